"""Control variates for steady averages. With the generator L, the steady mean of LF is 0 for any function F.

LF(n) = Σ w(n → n') [F(n') − F(n)] is the rate at which F is expected to change. The functions F here ignore a common
rotation. They are P_a P_b*, where P_a is the part of Ψ that one bin of frequencies makes, and eleven higher products of
Ψ_k, the means of x^k. The oscillators of one bin and state, a *cell*, all change F alike, so their rates are added up.
"""

from typing import NamedTuple

import numpy as np

from phasehop.arithmetic import product, scaled
from phasehop.arrays import Array, Complexes, Floats
from phasehop.engines.ssa.sizes import HIGHER_CONTROLS, frequency_bins, link_scheme
from phasehop.engines.ssa.states import roots_of_unity
from phasehop.engines.streams import U
from phasehop.jit import bare_kernel, helper, inlined, summing
from phasehop.model.schemes import intrinsic_rates
from phasehop.model.system import System

_HARMONICS = 4
FORWARD, BACKWARD, _MEMBERS = range(3)


class Rates(NamedTuple):
    """Of a Markovian all-to-all system without a drive."""

    intrinsic: Floats  # [oscillator, way]; one row if all are alike
    of_link: Floats  # [n_j − n_i + m, way]
    nets_inputs: bool
    bins: int
    bin_of: Array  # [oscillator]
    powers: Complexes  # x^k, [n + 1, k − 1] for n = −1 … m


def build_rates(system: System) -> Rates:
    scheme, frequencies = link_scheme(system), system.frequencies
    omega = frequencies.values[:1] if frequencies.identical else frequencies.values
    link_rate = system.coupling_rate / (system.N - 1) / system.epsilon
    exponents = np.outer(np.arange(-1, system.m + 1), np.arange(1, _HARMONICS + 1))
    bins, rank = frequency_bins(system), np.argsort(np.argsort(omega))
    return Rates(
        intrinsic=np.column_stack(list(intrinsic_rates(system, omega).values())),
        of_link=link_rate * np.column_stack(scheme.shares(np.tile(system.coupling.table(system.m), 2))),
        nets_inputs=scheme.nets_inputs,
        bins=bins,
        bin_of=(rank * bins // len(omega)).astype(np.uint32),
        powers=roots_of_unity(system.m)[exponents % system.m],
    )


class _Tally(NamedTuple):
    """One sample, by state. It is empty between samples."""

    occupied: Array  # the states that hold any oscillator come first
    members: Array  # their number, [state]
    pull: Floats  # the rate of coupling jumps of one oscillator there, [state, way]
    leaving: Floats  # the total rate of all, [state, way]


def _new_tally(rates: Rates, N: int) -> _Tally:
    m = len(rates.powers) - 2
    return _Tally(np.empty(min(N, m) + 1, np.uint32), np.zeros(m, np.uint32), np.empty((m, 2)), np.empty((m, 2)))


def drifts(rates: Rates, states: Array) -> Floats:
    """The expected rate of change of each phase, [sample, N], for wrapped states [sample, N]."""
    pulls = np.empty(states.shape)
    _net_pulls(rates, states, _new_tally(rates, N=states.shape[1]), pulls)
    epsilon = 2 * np.pi / (len(rates.powers) - 2)
    return epsilon * (rates.intrinsic[:, FORWARD] - rates.intrinsic[:, BACKWARD] + pulls)


@bare_kernel
def _net_pulls(rates: Rates, states: Array, tally: _Tally, out: Floats) -> None:
    for sample in range(len(states)):
        _count(rates, states[sample], tally)
        for i in range(states.shape[1]):
            n = states[sample, i]
            out[sample, i], tally.members[n] = tally.pull[n, FORWARD] - tally.pull[n, BACKWARD], 0


def order_controls(rates: Rates, states: Array) -> Floats:
    """LF [sample, F] for wrapped states [sample, N]."""
    tally, out = _new_tally(rates, N=states.shape[1]), np.empty((len(states), rates.bins**2 + HIGHER_CONTROLS))
    cells = np.zeros((len(tally.members), rates.bins, 3))  # the sums of the intrinsic rates each way, and the members
    of_bins = np.zeros((3, rates.bins), complex)
    # Each jump's rate, and then the real and imaginary parts of the Ψ_k after it. The last one stands for staying.
    jumps = np.empty((1 + 2 * _HARMONICS, 2 * len(tally.occupied)))
    _order_controls(rates, states, tally, cells, of_bins, jumps, out)
    return out


@bare_kernel
def _order_controls(
    rates: Rates, states: Array, tally: _Tally, cells: Floats, of_bins: Complexes, jumps: Floats, out: Floats
) -> None:
    N = states.shape[1]
    for sample in range(len(states)):
        kinds = _count(rates, states[sample], tally)
        _fill_cells(rates, states[sample], tally, kinds, cells)
        _quadratic_controls(rates, tally, kinds, N, cells, of_bins, out[sample])
        _list_jumps(rates, tally, kinds, N, jumps)
        _higher_controls(jumps, 2 * kinds + 1, out[sample, -HIGHER_CONTROLS:])
        for n in tally.occupied[:kinds]:
            tally.members[n] = 0


@helper
def _count(rates: Rates, states: Array, tally: _Tally) -> int:
    """Fill in all but `leaving`. Returns how many states are occupied."""
    occupied, count, of_link, kinds = tally.occupied, tally.members, rates.of_link, U(0)
    if len(count) < len(states):
        for n in states:
            count[n] += 1
        for n in range(U(len(count))):
            occupied[kinds] = n
            kinds += U(count[n] != 0)
    else:
        for n in states:
            occupied[kinds] = n
            kinds += U(count[n] == 0)
            count[n] += 1
    for n in occupied[:kinds]:
        forward, backward, shift = -of_link[0, FORWARD], -of_link[0, BACKWARD], U(len(count) - n)  # less its own term
        for other in occupied[:kinds]:
            forward += count[other] * of_link[other + shift, FORWARD]
            backward += count[other] * of_link[other + shift, BACKWARD]
        if rates.nets_inputs:
            forward, backward = max(forward - backward, 0.0), max(backward - forward, 0.0)
        tally.pull[n, FORWARD], tally.pull[n, BACKWARD] = forward, backward
    return int(np.int64(kinds))


@inlined
def _fill_cells(rates: Rates, states: Array, tally: _Tally, kinds: int, cells: Floats) -> None:
    if len(rates.intrinsic) == 1:
        for n in tally.occupied[:kinds]:
            for way in (FORWARD, BACKWARD):
                cells[n, 0, way] = tally.members[n] * rates.intrinsic[0, way]
            cells[n, 0, _MEMBERS] = tally.members[n]
        return
    for i in range(U(len(states))):
        n, bin_ = states[i], rates.bin_of[i]
        cells[n, bin_, FORWARD] += rates.intrinsic[i, FORWARD]
        cells[n, bin_, BACKWARD] += rates.intrinsic[i, BACKWARD]
        cells[n, bin_, _MEMBERS] += 1


@helper
def _quadratic_controls(
    rates: Rates, tally: _Tally, kinds: int, N: int, cells: Floats, of_bins: Complexes, out: Floats
) -> None:
    """L(P_a P_b*) = (LP_a) P_b* + P_a (LP_b)*, and for a = b also what the squares of the jumps add.

    That matrix is Hermitian, so the sum of its real and imaginary parts holds it all. This empties the cells into
    `tally.leaving`.
    """
    P, LP, activity = of_bins[0], of_bins[1], of_bins[2]
    for a in range(rates.bins):
        P[a] = LP[a] = activity[a] = 0j
    turn = rates.powers[2, 0] - 1  # a step forward changes x by x times this
    for n in tally.occupied[:kinds]:
        x, all_forward, all_backward = rates.powers[U(n + 1), 0], 0.0, 0.0
        for a in range(U(rates.bins)):
            members = cells[n, a, _MEMBERS]
            forward = cells[n, a, FORWARD] + members * tally.pull[n, FORWARD]
            backward = cells[n, a, BACKWARD] + members * tally.pull[n, BACKWARD]
            P[a] += scaled(members, x)
            LP[a] += product(x, complex(turn.real * (forward + backward), turn.imag * (forward - backward)))
            activity[a] += forward + backward
            all_forward, all_backward = all_forward + forward, all_backward + backward
            cells[n, a, FORWARD] = cells[n, a, BACKWARD] = cells[n, a, _MEMBERS] = 0.0
        tally.leaving[n, FORWARD], tally.leaving[n, BACKWARD] = all_forward, all_backward
    scale = 1 / (N * N)
    for a in range(rates.bins):
        for b in range(rates.bins):
            change = product(LP[a], P[b].conjugate()) + product(P[a], LP[b].conjugate())
            out[a * rates.bins + b] = scale * (change.real + change.imag + (a == b) * activity[a].real * _squared(turn))


@helper
def _list_jumps(rates: Rates, tally: _Tally, kinds: int, N: int, jumps: Floats) -> None:
    powers, total, share = rates.powers, 0.0, 1 / N
    for place in range(U(kinds)):
        n = tally.occupied[place]
        jumps[0, place + place], jumps[0, place + place + U(1)] = tally.leaving[n, FORWARD], tally.leaving[n, BACKWARD]
        total += tally.leaving[n, FORWARD] + tally.leaving[n, BACKWARD]
    jumps[0, 2 * kinds] = -total
    for k in range(_HARMONICS):
        real, imaginary, psi = jumps[1 + 2 * k], jumps[2 + 2 * k], 0j
        for n in tally.occupied[:kinds]:
            weight, x = tally.members[n] * share, powers[U(n + 1), k]
            psi += scaled(weight, x)
        for place in range(U(kinds)):
            n, first, second = U(tally.occupied[place]), place + place, place + place + U(1)
            up, down = powers[n + U(2), k] - powers[n + U(1), k], powers[n, k] - powers[n + U(1), k]
            real[first], imaginary[first] = psi.real + share * up.real, psi.imag + share * up.imag
            real[second], imaginary[second] = psi.real + share * down.real, psi.imag + share * down.imag
        real[2 * kinds], imaginary[2 * kinds] = psi.real, psi.imag


@summing
def _higher_controls(jumps: Floats, count: int, out: Floats) -> None:
    """Σ rate F over the first `count` jumps. Each sum has a name of its own so that the loop vectorises."""
    rho_squared = rho_cubed = second = third = fourth = 0.0
    second_on_first = third_on_first = third_on_both = 0j
    for jump in range(count):
        rate = jumps[0, jump]
        psi1, psi2 = complex(jumps[1, jump], jumps[2, jump]), complex(jumps[3, jump], jumps[4, jump])
        psi3, psi4 = complex(jumps[5, jump], jumps[6, jump]), complex(jumps[7, jump], jumps[8, jump])
        squared, back = _squared(psi1), psi1.conjugate()
        weighted_back = scaled(rate, back)
        rho_squared += rate * squared * squared
        rho_cubed += rate * squared * squared * squared
        second += rate * _squared(psi2)
        third += rate * _squared(psi3)
        fourth += rate * product(psi4, product(psi2, psi2).conjugate()).real
        second_on_first += product(product(psi2, back), weighted_back)
        third_on_first += product(product(psi3, weighted_back), product(back, back))
        third_on_both += product(product(psi3, weighted_back), psi2.conjugate())
    out[0], out[1], out[2], out[3], out[4] = rho_squared, rho_cubed, second, third, fourth
    out[5], out[6], out[7] = second_on_first.real, third_on_first.real, third_on_both.real
    out[8], out[9], out[10] = second_on_first.imag, third_on_first.imag, third_on_both.imag


@inlined
def _squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag
