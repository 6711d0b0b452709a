"""A task is one run: a record of everything that its values depend on, named by a hash."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from phasehop.engines import ENGINES
from phasehop.measures.base import Request
from phasehop.measures.requests import OPTIONS, make_request
from phasehop.model.build import build_coupling, build_parts
from phasehop.model.disorder import Disorder
from phasehop.model.system import System
from phasehop.store.inputs import canonical

Record = dict[str, Any]
_SAMPLING = ("T", "burn_in", "replicas", "precision", "max_T", "max_replicas")


@cache
def fingerprint(engine: str) -> str:
    """A hash of the code that this engine's numbers come from. Other engines, plots and the sweep are left out."""
    package = Path(__file__).parents[1]
    own = package.joinpath(*type(ENGINES[engine]).__module__.split(".")[1:])
    model = [path for path in package.glob("model/**/*.py") if path.name != "sbml.py"]
    shared = [path for part in ("readers", "statistics", "measures") for path in package.glob(f"{part}/*.py")]
    digest = hashlib.sha256()
    for path in sorted([*model, *package.glob("engines/*.py"), *own.glob("*.py"), *shared]):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def task_key(text: str, engine: str) -> str:
    """The name of the task whose canonical record is `text`."""
    return hashlib.sha256((text + fingerprint(engine)).encode()).hexdigest()[:32]


def essential(record: Record, request: Request) -> Record:
    """The record without what can't change its values, so that equal work is done once."""
    engine, kept = request.engine, dict(record)
    if engine.solves(request.problem):
        for name in _SAMPLING:
            kept.pop(name, None)
    if not engine.stepped:
        kept.pop("dt", None)
    if engine.name == "kuramoto" and isinstance(request.problem.initial, str):
        kept["m"] = 2
    if not request.random and not is_disordered(request):
        kept["seed"] = None
    return kept


def is_disordered(request: Request) -> bool:
    """Whether realizations differ. An engine for N → ∞ takes the distribution whole."""
    return request.system.disordered and (request.engine.finite or request.problem.measure == "frequency")


def run_seed(record: Record) -> int:
    """The seed of a task's streams, from its parameters alone.

    It ignores the times `t`, so that a finer grid shows the same paths; how a file is spelt; and m for continuous
    phases, so that one integration serves every m.
    """
    ignored = ("t",) if ENGINES[record["engine"]].discrete else ("t", "m")
    basis = {
        name: "file" if isinstance(value, dict) and "file" in value else value
        for name, value in record.items()
        if name not in ignored
    }
    return int.from_bytes(hashlib.sha256(canonical(basis).encode()).digest()[:8], "big") >> 1


class Builder:
    """Turns records into requests. Neighbouring points share their frequencies, network and coupling."""

    def __init__(self, resolve: Callable[[Any], Any]) -> None:
        self._resolve = resolve
        self._parts: tuple[Any, Any] = (None, None)
        self._couplings: dict[tuple[str, float], Any] = {}

    def request(self, record: Record, seed: int = 0) -> Request:
        get, resolve = record.get, self._resolve
        shape = (record["omega"], get("network"), get("N"), get("seed") or 0, get("realization", 0))
        if shape != self._parts[0]:
            self._parts = shape, build_parts(resolve(shape[0]), resolve(shape[1]), shape[2], Disorder(*shape[3:]))
        name = str(get("coupling")), record["phi0"]
        if name not in self._couplings:
            if len(self._couplings) > 100:
                self._couplings.clear()
            self._couplings[name] = build_coupling(resolve(get("coupling")), record["phi0"])
        frequencies, wiring = self._parts[1]
        system = System(
            record["m"],
            record["kappa"],
            frequencies,
            wiring,
            self._couplings[name],
            record["scheme"],
            record["waiting_shape"],
            record["delay"],
        )
        options = {name: resolve(record[name]) for name in record if name in OPTIONS}
        return make_request(system, record["measure"], record["engine"], options, seed)
