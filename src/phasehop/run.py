"""Sampled paths, as `simulate` returns them."""

import math
from collections.abc import Callable
from dataclasses import InitVar, dataclass
from typing import NamedTuple

from phasehop.arrays import Floats, Ints
from phasehop.engines.snapshot import Snapshot
from phasehop.errors import InputError


class Origin(NamedTuple):
    """What a Run knows besides its fields."""

    m: int
    phases: Floats | None  # None where the states give them
    final: Snapshot | Callable[[], Snapshot]  # a large one is not kept, but made by running again


@dataclass(frozen=True)
class Run:
    """The paths that `simulate` returns.

    Attributes:
        t: The times.
        states: The unwrapped integers n_i, [replica, time, oscillator]. None from an engine with continuous phases.
        seed: The seed that was used.
        phases: The unwrapped θ_i in radians, in the same shape, from any engine.
        final: Where each replica ended, with its clocks, history and random streams. Give it as `initial` to
            `simulate` or `measure` to go on from there, also in a changed model.

    Example:
        >>> import phasehop as ph
        >>> model = ph.Model(m=20, omega=[0.75, 1.25], kappa=1)
        >>> first = ph.simulate(model, [1, 2], seed=1)
        >>> rest = ph.simulate(model, [3], initial=first.final)
        >>> bool((rest.phases == ph.simulate(model, [5], seed=1).phases).all())
        True
    """

    t: Floats
    states: Ints | None
    seed: int
    origin: InitVar[Origin | None] = None

    def __post_init__(self, origin: Origin | None) -> None:
        vars(self)["_origin"] = origin

    @property
    def phases(self) -> Floats:
        origin = self._known_origin()
        if origin.phases is not None:
            return origin.phases
        assert self.states is not None
        return 2 * math.pi / origin.m * self.states

    @property
    def final(self) -> Snapshot:
        origin = self._known_origin()
        if isinstance(origin.final, Snapshot):
            return origin.final
        final = origin.final()
        vars(self)["_origin"] = origin._replace(final=final)
        return final

    def _known_origin(self) -> Origin:
        origin: Origin | None = vars(self).get("_origin")
        if origin is None:
            raise InputError("this Run was not made by simulate, so it has only t, states and seed.")
        return origin
