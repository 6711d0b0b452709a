"""Which runs are made of each system, and which reference judges each.

To add a measure, list it in MEASURES and give a method of its name to the references that know it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from validation.references import master, ring
from validation.references.base import Start, System
from validation.references.kuramoto import Kuramoto, rests
from validation.references.lna import LinearNoise
from validation.references.meanfield import MeanField
from validation.references.sampler import Sampler
from validation.systems import Code, Keywords, draw_system, evaluate, generator, plain

MANUAL = Path(__file__).parents[1] / "docs/model.md"


class Measure(NamedTuple):
    start: str  # the documented default
    columns: tuple[str, ...]  # the estimates
    keys: tuple[str, ...] = ()  # the columns that tell its rows apart


MEASURES = {
    "steady": Measure("aligned", ("R", "X_re", "X_im")),
    "transient": Measure("spread", ("rho", "chi_re", "chi_im"), keys=("t",)),
    "sync_time": Measure("spread", ("tau_half", "tau_nu")),
    "quality": Measure("aligned", ("Q", "Q_tail", "omega_eff", "decay_rate")),
    "frequency": Measure("aligned", ("frequency",), keys=("oscillator",)),
    "trajectory": Measure("spread", ("phase",), keys=("t", "oscillator")),
}

# The chance that a measure of a system is run. Coverage needs many rows, and most sampled ones come from `ssa`.
ENGINES = {"ssa": 0.65, "exact": 0.2, "lna": 0.2, "kuramoto": 0.2, "meanfield": 0.25}
# Lower chances for the runs that take seconds each, and would otherwise use most of the search's time.
COSTLY = {("lna", "sync_time"): 0.04, ("lna", "transient"): 0.1, ("lna", "quality"): 0.12, ("ssa", "sync_time"): 0.45}
CONTINUOUS = {"lna": LinearNoise, "kuramoto": Kuramoto, "meanfield": MeanField}


@dataclass(frozen=True)
class Case:
    model: Keywords
    measure: str
    engine: str
    options: Keywords = field(default_factory=dict)
    seed: int = 0
    number: int = 0  # of the system in the search

    @property
    def call(self) -> str:
        model = ", ".join(f"{name}={value!r}" for name, value in self.model.items())
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"ph.measure(ph.Model({model}), {self.measure!r}, {self.engine!r}, seed={self.seed}{options})"

    @cached_property
    def system(self) -> System:
        return plain(self.model)

    @property
    def start(self) -> Start:
        given = evaluate(self.options.get("initial", MEASURES[self.measure].start))
        return given if isinstance(given, str) else np.array(given["phases"], float)

    @property
    def reference(self) -> type | None:
        """The best that knows this measure of this system."""
        system = self.system
        candidates: list[type] = []
        if self.engine in CONTINUOUS:
            is_random_path = self.engine == "lna" and self.measure == "trajectory"
            candidates = [] if is_random_path else [CONTINUOUS[self.engine]]
        elif not system.delay and master.state_count(system) <= master.MOST_STATES:
            candidates = [master.MasterEquation]
        elif self.engine == "ssa":
            candidates = [Sampler, ring.Ring] if ring.is_plain_ring(system) else [Sampler]
        return next((candidate for candidate in candidates if hasattr(candidate, self.measure)), None)


@cache
def _support() -> dict[str, dict[str, bool]]:
    """The manual's table, [feature][engine]. A feature is a row's quoted words, such as "delay exchange"."""
    table = MANUAL.read_text(encoding="utf-8").split("<!-- generated: support -->")[1].split("<!-- end -->")[0]
    header, _, *lines = table.strip().splitlines()
    engines, support = re.findall("`(.+?)`", header), {}
    for line in lines:
        feature, *cells = line.strip("| ").split("|")
        answers = [cell.strip() != "no" for cell in cells]
        support[" ".join(re.findall("`(.+?)`", feature))] = dict(zip(engines, answers, strict=True))
    return support


def is_supported(case: Case) -> bool:
    """By the manual."""
    involved = {case.measure, case.system.scheme, *case.model}
    return all(engines[case.engine] for feature, engines in _support().items() if set(feature.split()) <= involved)


def cases_of(seed: int, number: int) -> Iterator[Case]:
    """The runs of system `number`, which depend on nothing else but the seed."""
    model = draw_system(seed, number)
    for engine, chance in ENGINES.items():
        for measure in MEASURES:
            rng = generator(seed, number, engine, measure)
            if rng.random() >= COSTLY.get((engine, measure), chance):
                continue
            case = Case(model, measure, engine, seed=int(rng.integers(10**6)), number=number)
            if is_supported(case) and case.reference is not None:
                yield case
                if _rests_for_ever(case):
                    yield replace(case, options={"initial": _given_start(case)})


def _rests_for_ever(case: Case) -> bool:
    if case.engine not in CONTINUOUS or MEASURES[case.measure].start != "spread":
        return False
    return case.engine == "meanfield" or rests(case.system, case.system.first_phases("spread"))


def _given_start(case: Case) -> str | dict[str, Code]:
    if case.engine == "meanfield" and case.system.distribution is not None:
        return "aligned"  # it takes no list with a distribution
    return {"phases": Code(f"np.random.default_rng({case.seed}).uniform(0, 5, {case.system.N})")}
