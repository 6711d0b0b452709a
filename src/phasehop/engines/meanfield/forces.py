"""What coupling and a drive add to the rates of change of the modes X[k, class] = ⟨e^{ikθ}⟩.

It is (i sin kε/ε) ⟨v e^{ikθ}⟩ + ((cos kε − 1)/ε) ⟨a e^{ikθ}⟩, where v(θ) is their drift and a(θ) their jump rate
times ε. Unless the scheme is rectified, a is constant and belongs to the linear part instead.
"""

import math
from typing import NamedTuple

from phasehop.arithmetic import around, product, scaled
from phasehop.arrays import Complexes, Floats, Ints
from phasehop.engines.streams import U
from phasehop.jit import fused, gathering, helper, hot_loop, inlined


class Forces(NamedTuple):
    weights: Floats  # each class's share of its group
    bounds: Ints  # the classes of the group g are bounds[g] … bounds[g + 1] − 1
    hears: Floats  # [group, group]: κ times the weight, with its sign
    drift: Complexes  # an input with the modes X adds Σ_h drift[h] X_h e^{−ihθ} to v(θ)
    activity: Complexes  # the same for a(θ)
    driven: bool  # whether any group is
    drive: Floats  # F or 0, [group]
    drive_frequency: float
    drive_phase: float
    rectified: bool
    nets_inputs: bool  # if so, the coupling's a is the magnitude of its v
    roots: Complexes  # e^{ikε}


class Fields(NamedTuple):
    """Space that `forcing` writes to. Functions of θ are held as their coefficients of e^{−ihθ}."""

    v: Complexes  # [group, h]
    a: Complexes
    signal: Complexes  # the drive's sin(Ωt + α − θ), [h]
    signal_size: Complexes  # its magnitude if the scheme is rectified, else 0
    values: Floats  # of a function at the m phases


@helper
def forcing(forces: Forces, X: Complexes, time: float, fields: Fields, out: Complexes) -> None:
    """Set `out` to what is added to dX/dt, and `fields` to what makes it."""
    _couple(forces, X, fields)
    if forces.driven:
        _drive(forces, time, fields)
    m, bounds = len(X), forces.bounds
    per_epsilon = m / (2 * math.pi)
    _clear(out)
    for g in range(len(bounds) - 1):
        for h in range(m):
            v, a = scaled(per_epsilon, fields.v[g, h]), scaled(per_epsilon, fields.a[g, h])
            if v != 0 or a != 0:
                _add_harmonic(h, v, a, forces.roots, X, bounds[g], bounds[g + 1], out)


@inlined
def _clear(values: Complexes) -> None:
    for k in range(values.size):
        values.flat[k] = 0


@hot_loop
def _add_harmonic(
    h: int, v: complex, a: complex, roots: Complexes, X: Complexes, first: int, end: int, out: Complexes
) -> None:
    """It drives each mode k by the mode k − h, in the classes from `first` up to `end`."""
    m, classes = X.shape
    if classes == 1:  # then it is the loop over k that vectorises
        modes, added = X.flat, out.flat
        for k in range(U(1), U(h)):
            added[k] += product(_factor(roots[k], v, a), modes[k + U(m - h)])
        for k in range(U(max(h, 1)), U(m)):
            added[k] += product(_factor(roots[k], v, a), modes[k - U(h)])
        return
    for k in range(1, m):
        factor, source, target = _factor(roots[k], v, a), X[k - h], out[k]
        for c in range(U(first), U(end)):
            target[c] += product(factor, source[c])


@fused
def _factor(root: complex, v: complex, a: complex) -> complex:
    """i v sin kε + a (cos kε − 1)."""
    sine, fall = root.imag, root.real - 1
    return complex(fall * a.real - sine * v.imag, fall * a.imag + sine * v.real)


@inlined
def _couple(forces: Forces, X: Complexes, fields: Fields) -> None:
    groups, m = fields.v.shape
    _clear(fields.v)
    _clear(fields.a)
    for h in range(m):
        if forces.drift[h] != 0 or forces.activity[h] != 0:
            for heard in range(groups):
                mean = 0j
                for c in range(forces.bounds[heard], forces.bounds[heard + 1]):
                    mean += scaled(forces.weights[c], X[h, c])
                drift, activity = product(forces.drift[h], mean), product(forces.activity[h], mean)
                for g in range(groups):
                    fields.v[g, h] += scaled(forces.hears[g, heard], drift)
                    fields.a[g, h] += scaled(abs(forces.hears[g, heard]), activity)
    if forces.nets_inputs:
        for g in range(groups):
            _add_magnitude(fields.v[g], forces.roots, fields.values, fields.a[g])


@inlined
def _drive(forces: Forces, time: float, fields: Fields) -> None:
    """It is never netted with the coupling."""
    signal, size, angle = fields.signal, fields.signal_size, forces.drive_frequency * time + forces.drive_phase
    coefficient = complex(math.sin(angle) / 2, -math.cos(angle) / 2)
    _clear(signal)
    _clear(size)
    signal[1] += coefficient
    signal[-1] += coefficient.conjugate()
    if forces.rectified:
        _add_magnitude(signal, forces.roots, fields.values, size)
    for g, strength in enumerate(forces.drive):
        for h in range(len(signal)):
            fields.v[g, h] += scaled(strength, signal[h])
            fields.a[g, h] += scaled(strength, size[h])


@gathering
def _add_magnitude(v: Complexes, roots: Complexes, values: Floats, out: Complexes) -> None:
    """Add the Fourier coefficients of |v(θ)|, by way of its `values` at the m phases, which are scratch space."""
    m = U(len(v))
    for n in range(m):
        values[n] = 0.0
    for h in range(m):
        power = U(0)  # h n modulo m
        for n in range(m if v[h] != 0 else U(0)):
            values[n] += product(v[h], roots[power].conjugate()).real
            power = around(power + h, m)
    for h in range(m // U(2) + U(1)):
        coefficient, power = 0j, U(0)
        for n in range(m):
            coefficient += scaled(abs(values[n]), roots[power])
            power = around(power + h, m)
        out[h] += scaled(1 / m, coefficient)
        if U(0) < h < m - h:  # the function is real, which gives the other half
            out[m - h] += scaled(1 / m, coefficient.conjugate())
