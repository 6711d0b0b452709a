"""The chain of any small system. Its states are (0, n_2 − n_1, …, n_N − n_1), numbered in base m."""

import numpy as np

from phasehop.arrays import Ints
from phasehop.engines.exact.chain import Chain, Moves
from phasehop.engines.problem import Problem


def listed_chain(problem: Problem) -> Chain:
    system = problem.system
    N, m = system.N, system.m
    place_values = m ** np.arange(N - 1, -1, -1)
    numbers = np.arange(m ** (N - 1))
    states = numbers[:, None] // place_values % m

    def number_of(rows: Ints) -> Ints:
        return (rows - rows[:, :1]) % m @ place_values

    moves, drift = [], np.zeros(states.shape)
    for step, rates in system.scheme.jumps(system, states):
        moves.append(Moves(numbers, number_of(states + step), rates, turn=np.full(len(numbers), step[0])))
        drift += system.epsilon * np.outer(rates, step)
    starts = numbers if problem.initial.kind == "random" else number_of(problem.initial.states(system))
    phases = system.epsilon * states
    return Chain(
        system,
        Moves.joined(moves),
        start=np.bincount(starts, minlength=len(numbers)) / len(starts),
        observed=problem.need.observable.function(phases),
        signals=np.exp(1j * phases),
        drift=drift,
    )
