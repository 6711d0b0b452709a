"""The keys of a config. These models validate it, and generate its JSON Schema and reference."""

from typing import Annotated, Any, Literal

from pydantic import Field

from phasehop import limits
from phasehop.engines import ENGINES
from phasehop.errors import InputError, choose
from phasehop.measures import MEASURES
from phasehop.measures.requests import OPTIONS, as_precision
from phasehop.model.numbers import real, whole
from phasehop.model.specs import Count, NonNegative, Number, Positive, Spec, Text, checked
from phasehop.model.system import SCHEMES


def _one_of(choices: Any) -> Any:
    return Annotated[Literal[tuple(choices)], checked(choose, tuple(choices))]


def _precision(name: str, given: object) -> float | str:
    target, relative = as_precision(name, given)
    return f"{100 * target:.12g}%" if relative else target


def _mapping(name: str, given: object) -> object:
    if not isinstance(given, dict):
        raise InputError(f"{name} must hold 'name: …' entries, indented below it.")
    return given


EngineName: Any = _one_of(ENGINES)
MeasureName: Any = _one_of(MEASURES)
Scheme: Any = _one_of(SCHEMES)
Replicas = Annotated[int, checked(OPTIONS["replicas"])]
Section = Annotated[dict[str, Any], checked(_mapping)]


class Point(Spec):
    """The settings that can be axes, from the outermost to the innermost."""

    engine: EngineName = Field("ssa", description="How to compute it.")
    scheme: Scheme = Field("independent", description="How coupling makes jumps.")
    network: Any = Field(None, description="A kind of network or a file. All-to-all if unset.")
    coupling: Any = Field(None, description="Γ as a Fourier series or a table. sin(θ − phi0) if unset.")
    omega: Any = Field(None, description="Required. One frequency for all, values, a file or a distribution.")
    N: Annotated[int, checked(whole, 1, limits.N)] | None = Field(
        None, description="Number of oscillators, if neither omega nor the network gives it."
    )
    phi0: Number = Field(0.0, description="Phase lag of the sine coupling.")
    waiting_shape: Annotated[float, checked(real, limits.WAITING_SHAPE)] = Field(
        1.0, description="Gamma shape of the waiting times between intrinsic steps."
    )
    delay: NonNegative = Field(0.0, description="How long ago the phases were that an oscillator sees.")
    initial: Any = Field(None, description="aligned, spread, random, or {values: [states]}.")
    T: Positive | None = Field(
        None, description="Time that each replica is averaged over, after burn-in. If unset, it grows as the data ask."
    )
    burn_in: NonNegative | None = Field(None, description="Time discarded first. If unset, it grows as the data ask.")
    replicas: Replicas | None = Field(None, description="Independent runs of the same system.")
    nu: Annotated[float, checked(OPTIONS["nu"])] | None = Field(None, description="ν of τ_ν. 0.95 if unset.")
    precision: Annotated[float | str, checked(_precision)] | None = Field(
        None, description="Standard error to reach: a number, or a share of the value such as 2%."
    )
    max_T: Positive | None = Field(None, description="Cap on T with precision. 256 T if unset.")
    max_replicas: Replicas | None = Field(None, description="Cap on replicas with precision. 256 times if unset.")
    dt: Positive | None = Field(None, description="Time step of lna, kuramoto and meanfield.")
    kappa: NonNegative = Field(0.0, description="Coupling strength. Required for more than one oscillator.")
    m: Annotated[int, checked(whole, 2, limits.M)] | None = Field(
        None, description="States in a cycle. Required, except for kuramoto."
    )


class Study(Spec):
    """A study's settings that are never axes."""

    measure: MeasureName = Field(description="What to compute.")
    realizations: Annotated[int, checked(whole, 1, limits.RUNS)] = Field(
        1, description="Draws of the random frequencies and network to average over."
    )
    t: Any = Field(None, description="Times to report: a list or a range.")
    cases: Any = Field(None, description="A list of settings that vary together, each with an optional label.")
    description: Text | None = Field(None, description="The caption in the report.")


class Range(Spec):
    """Evenly spaced values, with both ends. Give num or step."""

    start: Number = Field(alias="from")
    to: Number
    num: Annotated[int, checked(whole, 1, limits.RUNS)] | None = None
    step: Positive | None = None
    log: bool = Field(False, description="Space num values evenly in the logarithm.")


class Selection(Spec):
    study: Text = Field(description="The study whose points to read.")
    where: Section = Field({}, description="Keep the rows with these values.")
    digits: Annotated[int, checked(whole, 1, 15)] = Field(4, description="Significant digits of a value without error.")


class NamedNumber(Selection):
    column: Text = Field(description="The column to read.")
    at_max: Text | None = Field(None, description="Of several rows, take the one where this column is largest.")
    at_min: Text | None = Field(None, description="The same for the smallest.")


class NamedTable(Selection):
    columns: list[str] = Field(min_length=1, description="The columns to show. Errors come with their values.")


class Config(Spec):
    studies: Section = Field(description="The studies, by name.")
    seed: Annotated[int, checked(whole, 0)] = Field(0, description="The root of all random numbers.")
    outdir: Text = Field("results", description="Where results go, relative to the working directory.")
    shard_seconds: Positive | None = Field(
        None, description="Estimated work in a job. If unset, 10 to 300 s locally and 1,800 s on a cluster."
    )
    threads: Count = Field(1, description="Cores for a job that holds one heavy point with several replicas.")
    max_core_hours: Positive = Field(limits.CORE_HOURS, description="Refuse a sweep whose new work is above this.")
    numbers: Section = Field({}, description="Named values for a paper, in numbers.tex and numbers.json.")
    tables: Section = Field({}, description="Named LaTeX tables.")
    manuscript: Text | None = Field(None, description="A Typst file to build into paper/paper.pdf.")
