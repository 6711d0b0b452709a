"""What the kernels share: their start, and reading records of integer states."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from phasehop.arithmetic import product, scaled
from phasehop.arrays import Array, Complexes, Floats, Ints
from phasehop.engines.paths import Paths, group_size
from phasehop.engines.problem import Problem, Quantity
from phasehop.engines.streams import initial_fractions
from phasehop.jit import bare_kernel, kernel
from phasehop.model.groups import Groups
from phasehop.model.initial import rows_for
from phasehop.model.observables import order_channels, pair_order

if TYPE_CHECKING:
    from phasehop.engines.ssa.controls import Rates


def start_states(problem: Problem, replicas: range) -> Ints:
    """n_i at t = 0, [replica, N]."""
    system = problem.system
    if problem.initial.kind == "random":
        return np.asarray(initial_fractions(problem.seed, replicas, system.N) * system.m, np.int64)
    return rows_for(replicas, problem.initial.states(system))


@lru_cache(maxsize=2)
def roots_of_unity(m: int) -> Complexes:
    return np.exp(2j * np.pi * np.arange(m) / m)


@bare_kernel
def _squared_order(states: Array, roots: Complexes, rho: Floats) -> None:
    """|Ψ|² for each row of wrapped states."""
    N = states.shape[1]
    for row in range(len(states)):
        even, odd = 0j, 0j  # two sums hide the latency of an addition
        for i in range(N // 2):
            even += roots[states[row, 2 * i]]
            odd += roots[states[row, 2 * i + 1]]
        total = even + odd + (roots[states[row, N - 1]] if N % 2 else 0j)
        rho[row] = min(1.0, (total.real * total.real + total.imag * total.imag) / (N * N))


@kernel
def _group_fields(states: Array, roots: Complexes, members: Array, starts: Ints) -> Complexes:
    """`Groups.fields` for each row of wrapped states."""
    fields = np.empty((len(states), len(starts) - 1, 2), np.complex128)
    for row in range(len(states)):
        for group in range(len(starts) - 1):
            first, second, share = 0j, 0j, 1 / (starts[group + 1] - starts[group])
            for i in members[starts[group] : starts[group + 1]]:
                x = roots[states[row, i]]
                first, second = first + x, second + product(x, x)
            fields[row, group, 0], fields[row, group, 1] = scaled(share, first), scaled(share, second)
    return fields


class StatePaths(Paths):
    """Paths that record states: unwrapped as int64, or modulo m and unsigned when no phase is asked for."""

    def __init__(self, problem: Problem, replicas: range, seconds_per_time: float) -> None:
        super().__init__(problem, len(replicas), seconds_per_time * group_size(problem.system))
        self._rates: Rates | None = None

    def _wrapped(self, record: Array) -> Array:
        return (record % self.system.m).astype(np.uint32) if record.dtype == np.int64 else record

    def _phases(self, record: Array) -> Floats:
        return self.system.epsilon * record

    def signals(self, record: Array) -> Complexes:
        return roots_of_unity(self.system.m)[self._wrapped(record)]

    def _fields(self, record: Array, groups: Groups) -> Complexes:
        states = self._wrapped(record).reshape(-1, self.system.N)
        fields = _group_fields(states, roots_of_unity(self.system.m), groups.listed, groups.starts)
        return fields.reshape(*record.shape[:2], -1, 2)

    def controls(self, record: Array) -> Floats:
        from phasehop.engines.ssa import controls

        if self._rates is None:
            self._rates = controls.build_rates(self.system)
        compute = controls.drifts if self.need.quantity is Quantity.FREQUENCIES else controls.order_controls
        return compute(self._rates, self._wrapped(record).reshape(-1, self.system.N)).reshape(*record.shape[:2], -1)

    def _order(self, record: Array) -> Floats:
        states, roots = self._wrapped(record), roots_of_unity(self.system.m)
        if self.system.N == 2:
            return pair_order(roots[states[..., 0].astype(np.int64) - states[..., 1]])
        rho = np.empty(states.shape[:2])
        _squared_order(states.reshape(-1, self.system.N), roots, rho.reshape(-1))
        return order_channels(rho, chi=None)
