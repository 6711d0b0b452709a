"""The distribution that a chain tends to from its start, also when it has several stationary ones."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from phasehop.arrays import Floats, Sparse
from phasehop.engines.exact import dimension
from phasehop.engines.exact.chains import Chain


def long_run(chain: Chain) -> tuple[Floats, set[str]]:
    """The limit of the time-averaged distribution, and the flag `unconverged` if it is in doubt."""
    Q = chain.generator / (np.abs(chain.generator.diagonal()).max() or 1)
    Q.eliminate_zeros()
    direct = dimension(chain.system) <= 2
    count, label = csgraph.connected_components(Q, connection="strong")
    target, source = Q.nonzero()
    closed = np.ones(count, bool)
    closed[label[source[label[source] != label[target]]]] = False
    mass = 1.0 * closed
    if closed.sum() > 1:
        passing = np.flatnonzero(~closed[label])
        arrived = chain.start.copy()
        if chain.start[passing].any():
            arrived += Q[:, passing] @ _solve(-Q[passing][:, passing], chain.start[passing], direct)
        mass = np.bincount(label, arrived) * closed
    sizes = np.bincount(label)
    p, sound = mass[label] * (sizes[label] == 1), abs(mass.sum() - 1) < 1e-8
    for component in np.flatnonzero((mass > 1e-15) & (sizes > 1)):
        members = np.flatnonzero(label == component)
        within, agreed = _irreducible(Q[members][:, members], direct)
        p[members], sound = mass[component] * within, sound and agreed
    return p, set() if sound else {"unconverged"}


def _solve(A: Sparse, b: Floats, direct: bool) -> Floats:
    if direct or len(b) <= 2000:
        return np.atleast_1d(linalg.spsolve(A.tocsc(), b))
    return np.asarray(linalg.gcrotmk(A, b, rtol=1e-13, maxiter=500)[0])


def _irreducible(Q: Sparse, direct: bool) -> tuple[Floats, bool]:
    """Solve Q p = 0 from two starts. They differ if the chain has wells that it leaves too rarely to resolve."""
    size = Q.shape[0]
    p = np.column_stack([np.ones(size), np.linspace(1, 0, size) ** 8])
    p /= p.sum(axis=0)
    if direct or size <= 2000:
        inverse = linalg.splu((1e-13 * sparse.eye_array(size) - Q).tocsc())
        for _ in range(8):
            p = inverse.solve(p)
            p /= p.sum(axis=0)
    else:
        for column in p.T:
            column += linalg.gcrotmk(Q, -(Q @ column), rtol=0, atol=1e-15, maxiter=500)[0]
    agreed = bool(np.abs(p[:, 0] - p[:, 1]).sum() < 1e-8 and np.abs(Q @ p).sum() < 1e-10)
    if not agreed and size <= 2000:
        return _without_subtraction(Q.T.toarray()), True
    return p[:, 0], agreed


def _without_subtraction(rates: Floats) -> Floats:
    """Grassmann–Taksar–Heyman elimination, which keeps tiny escape rates accurate."""
    size = len(rates)
    for n in range(size - 1, 0, -1):
        into = np.flatnonzero(rates[:n, n])
        rates[into, n] /= rates[n, :n].sum()
        rates[into, :n] += np.outer(rates[into, n], rates[n, :n])
    p = np.zeros(size)
    p[0] = 1
    for n in range(1, size):
        p[n] = p[:n] @ rates[:n, n]
        p /= p.sum()
    return p
