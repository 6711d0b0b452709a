"""The engine `meanfield`: its limits and its costs."""

from dataclasses import replace

import numpy as np

from phasehop.engines.base import Engine, Footprint, Solved, Starter
from phasehop.engines.meanfield.classes import MOST_LISTED, classes_of, most_classes
from phasehop.engines.meanfield.groups import group_of_each, groups_of, populations_of
from phasehop.engines.meanfield.times import settling_time, time_step
from phasehop.engines.problem import Problem, Quantity
from phasehop.errors import InputError
from phasehop.model.arrhenius import Arrhenius
from phasehop.model.groups import Groups
from phasehop.model.initial import Initial
from phasehop.model.schemes import KuramotoScheme
from phasehop.model.system import System
from phasehop.model.uniqueness import can_freeze, may_be_multistable


def _require_told_apart(problem: Problem, groups: Groups) -> None:
    """A class has one density. A group may take a part of it only if all its members have that same one."""
    system, is_listed = problem.system, problem.system.frequencies.distribution is None
    forgets_start = problem.need.steady and not can_freeze(system)
    if len(groups.names) == 1 or (is_listed and (forgets_start or problem.initial.kind in ("aligned", "random"))):
        return
    class_of = classes_of(problem).of_each(system) if is_listed else group_of_each(system)
    sizes = np.bincount(class_of)
    for name, nodes in zip(groups.names, groups.members, strict=True):
        if sizes[np.unique(class_of[nodes])].sum() > len(nodes):
            alike = "of its population and frequency" if is_listed else "of its population"
            remedy = "start from 'aligned' or 'random'" if is_listed else "list the frequencies"
            raise InputError(
                f"engine 'meanfield' can't tell the group '{name}' from the other oscillators {alike}. "
                f"Make it a population, {remedy}, or use engine 'ssa'."
            )


class MeanField(Engine):
    name = "meanfield"
    gives = frozenset({Quantity.ORDER, Quantity.FIELDS, Quantity.FREQUENCIES})
    features = frozenset({"populations", "negative weights", "noise", "drive"})
    schemes = (KuramotoScheme, Arrhenius)
    finite = False
    stepped = True

    def adapt(self, system: System) -> System:
        """Each oscillator stands for infinitely many, so even a lone one hears its own population."""
        wiring, populations = system.wiring, system.wiring.populations
        if populations and populations.sizes.min() == 1:
            strength = np.abs(populations.weights).sum(axis=1)
            mean = float(populations.sizes @ strength / system.N)
            return system.with_wiring(replace(wiring, mean_strength=mean, max_strength=float(strength.max())))
        if wiring.complete and system.N == 1:
            return system.with_wiring(replace(wiring, mean_strength=1.0, max_strength=1.0))
        return system

    def check(self, problem: Problem) -> None:
        system, groups = problem.system, groups_of(problem.system)
        if system.frequencies.distribution is not None:
            whole = "engine 'meanfield' takes a frequency distribution whole, so"
            if problem.initial.rows is not None:
                raise InputError(f"{whole} it can't start from a list.")
            if len(groups) > len(populations_of(system).sizes):
                raise InputError(
                    f"{whole} the drive's nodes must be whole populations. Make them one, or list the frequencies."
                )
        elif not system.frequencies.identical and system.N > MOST_LISTED:
            distinct = sum(len(np.unique(system.frequencies.values[group.members])) for group in groups)
            if distinct > MOST_LISTED:
                counted = ", counting each population and the driven nodes apart" if len(groups) > 1 else ""
                raise InputError(
                    f"engine 'meanfield' takes at most {MOST_LISTED:,} distinct frequencies, not {distinct:,}"
                    f"{counted}. Give their distribution instead."
                )
        if problem.need.observable.groups is not None:
            _require_told_apart(problem, problem.need.observable.groups)

    def may_be_multistable(self, problem: Problem) -> bool:
        system = problem.system
        if system.N <= 2:  # each stands for infinitely many, so what holds for a pair says nothing
            system = system.with_wiring(replace(system.wiring, N=3))
        return may_be_multistable(system, hops=True)

    def refines(self, problem: Problem) -> bool:
        return True

    def probes(self, problem: Problem) -> int:
        return 1

    def other_starts(self, problem: Problem) -> list[Initial]:
        """As N → ∞, every random start is the uniform density."""
        return [Initial("random")]

    def solves(self, problem: Problem) -> bool:
        return problem.need.steady

    def solve(self, problem: Problem) -> Solved:
        from phasehop.engines.meanfield.steady import solve

        return solve(problem, self._seconds_per_time(problem))

    def prepare(self, problem: Problem) -> Starter:
        from phasehop.engines.meanfield.density import Density

        return lambda replicas: Density(problem, self._seconds_per_time(problem))

    def _seconds_per_time(self, problem: Problem) -> float:
        system, harmonics = problem.system, problem.system.coupling.harmonics
        groups = len(groups_of(system))
        if isinstance(system.scheme, Arrhenius):  # rough CPU seconds for each of the ten solves in a step
            solve = 5e-8 + system.m * (5e-9 * most_classes(problem) + groups * (3e-8 + 5e-10 * groups * system.m))
            return 10 * solve / time_step(problem)
        assert isinstance(system.scheme, KuramotoScheme)
        terms = 2 * len(harmonics) if harmonics is not None and system.scheme.always_steps else system.m
        # Rough CPU seconds. Setting up a term takes as long as applying it to one class.
        stage = 2e-7 + 1e-9 * ((most_classes(problem) + groups) * system.m * (terms + 4) + groups**2 * terms)
        return 4 * stage / time_step(problem)

    def seconds(self, problem: Problem, duration: float) -> float:
        return 0.01 + self._seconds_per_time(problem) * duration

    def seconds_to_solve(self, problem: Problem) -> float:
        return self.seconds(problem, duration=settling_time(problem.system))

    def memory(self, problem: Problem) -> Footprint:
        return Footprint(1000.0 * most_classes(problem) * problem.system.m)
