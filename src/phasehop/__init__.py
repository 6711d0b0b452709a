"""Kuramoto oscillators whose phases hop between m discrete states.

The names in `__all__` are the whole public interface. Submodules are private, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from phasehop.api import measure, simulate
    from phasehop.engines.meanfield.onset import critical_kappa, critical_m
    from phasehop.errors import InputError, InputWarning
    from phasehop.model.model import Model
    from phasehop.model.sbml import export_sbml
    from phasehop.plotting import plot
    from phasehop.readers.network import read_network
    from phasehop.run import Run
    from phasehop.store.locations import snakefile
    from phasehop.store.tables import load
    from phasehop.sweep.scan import scan

__version__ = "0.3.1"
__all__ = [
    "InputError",
    "InputWarning",
    "Model",
    "Run",
    "critical_kappa",
    "critical_m",
    "export_sbml",
    "load",
    "measure",
    "plot",
    "read_network",
    "scan",
    "simulate",
    "snakefile",
]

# Names load on first use, because every Snakemake job imports this package.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Model": "model.model",
    "Run": "run",
    "critical_kappa": "engines.meanfield.onset",
    "critical_m": "engines.meanfield.onset",
    "export_sbml": "model.sbml",
    "load": "store.tables",
    "measure": "api",
    "plot": "plotting",
    "read_network": "readers.network",
    "scan": "sweep.scan",
    "simulate": "api",
    "snakefile": "store.locations",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'phasehop' has no attribute '{name}'")
    return getattr(import_module(f"phasehop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
