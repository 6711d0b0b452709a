"""A Markovian model as an SBML reaction network: the species x_i_n is 1 while oscillator i is in state n."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasehop import limits
from phasehop.arrays import Floats
from phasehop.errors import InputError
from phasehop.model.initial import as_initial, initial_states, require_size
from phasehop.model.model import Model, system_of
from phasehop.model.system import System


class Reaction(NamedTuple):
    name: str
    hops: list[tuple[int, int, int]]  # oscillator, state, step
    rate: str  # while the reactants are present
    inputs: list[str]


def export_sbml(
    model: Model, path: str | os.PathLike[str] | None = None, *, initial: str | ArrayLike = "aligned"
) -> str:
    """The model as SBML Level 3, also written to `path` if that is given. It needs the extra `sbml`.

    Oscillator i has the species x_i_0 … x_i_(m−1), of which exactly one is 1: simulate it stochastically.
    The parameters `kappa` and `omega_i` (which is |ω_i|) can be changed in the exported model.
    """
    text = sbml_text(system_of(model), initial)
    if path is not None:
        try:
            Path(path).write_text(text, encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}.") from None
    return text


def _species(i: int, n: int) -> str:
    return f"x_{i}_{n}"


def _number(value: float) -> str:
    return f"({float(value)!r} dimensionless)"


def _weighted_sum(inputs: Any, weights: Floats) -> tuple[str, list[str]]:
    """Σ weights[k, n] x_inputs[k]_n, grouped in halves: readers recurse on nested sums."""
    names = [_species(inputs[k], n) for k, n in np.argwhere(weights)]
    terms = [f"{_number(weight)} * {name}" for weight, name in zip(weights[weights != 0], names, strict=True)]
    while len(terms) > 1:
        terms = [f"({' + '.join(terms[k : k + 2])})" for k in range(0, len(terms), 2)]
    return "".join(terms), names


def _reactions(system: System) -> Iterator[Reaction]:
    m, c, table, scheme = system.m, system.wiring.matrix, system.coupling.table(system.m), system.scheme
    for i, omega in enumerate(system.frequencies.values):
        inputs = c.indices[c.indptr[i] : c.indptr[i + 1]]
        weights = c.data[c.indptr[i] : c.indptr[i + 1], None] / system.epsilon
        for n in range(m):
            yield Reaction(
                f"step_{i}_{n}", [(i, n, -1 if omega < 0 else 1)], f"omega_{i} * {_number(1 / system.epsilon)}", []
            )
            g = np.roll(table, n)  # Γ(θ_j − θ_i), by the state of j
            for sign, way in ((1, "up"), (-1, "down")):
                share = {"rectified": np.maximum(sign * g, 0), "rectified-sum": sign * g}.get(
                    scheme, (1 + sign * g) / 2
                )
                if scheme == "exchange":
                    for k, other in np.argwhere((inputs > i)[:, None] & (share > 0)):
                        hops = [(i, n, sign), (int(inputs[k]), int(other), -sign)]
                        rate = f"kappa * {_number(weights[k, 0] * share[other])}"
                        yield Reaction(f"{way}_{i}_{n}_{inputs[k]}_{other}", hops, rate, [])
                    continue
                total, names = _weighted_sum(inputs, weights * share)
                if scheme == "rectified-sum":
                    total = f"{_number(0.5)} * ({total} + abs({total}))"
                if names:
                    yield Reaction(f"{way}_{i}_{n}", [(i, n, sign)], f"kappa * {total}", names)


def sbml_text(system: System, initial: object) -> str:
    if system.delay or system.waiting_shape != 1:
        raise InputError("SBML export needs a Markovian model: waiting_shape = 1 and no delay.")
    terms = system.m * (system.N + 2 * system.m * system.wiring.edges)
    limits.require("the number of terms in the rate laws", terms, limits.SBML_TERMS, "Lower m, N or the degree.")
    start = as_initial("initial", initial)
    if start == "random":
        raise InputError("SBML needs one initial state: aligned, spread or a list.")
    require_size(start, system)
    try:
        import libsbml
    except ImportError:
        raise InputError("SBML export needs python-libsbml: install it, or phasehop's extra 'sbml'.") from None

    def create(element: Any, **attributes: Any) -> Any:
        for name, value in attributes.items():
            if getattr(element, f"set{name}")(value) != libsbml.LIBSBML_OPERATION_SUCCESS:
                raise RuntimeError(f"libsbml refused {name} = {value!r}")
        return element

    document = libsbml.SBMLDocument(3, 1)
    counted = dict.fromkeys(("SubstanceUnits", "ExtentUnits"), "dimensionless")
    model = create(document.createModel(), Id="phasehop", TimeUnits="second", **counted)
    per_second = create(model.createUnitDefinition(), Id="per_second")
    create(per_second.createUnit(), Kind=libsbml.UNIT_KIND_SECOND, Exponent=-1, Scale=0, Multiplier=1.0)
    create(model.createCompartment(), Id="cell", Size=1.0, SpatialDimensions=3, Units="litre", Constant=True)
    rates = {"kappa": system.kappa} | {f"omega_{i}": abs(omega) for i, omega in enumerate(system.frequencies.values)}
    for name, value in rates.items():
        create(model.createParameter(), Id=name, Value=float(value), Units="per_second", Constant=True)
    amounts = {"Compartment": "cell", "HasOnlySubstanceUnits": True, "BoundaryCondition": False, "Constant": False}
    for i, state in enumerate(initial_states(system, start) % system.m):
        for n in range(system.m):
            create(model.createSpecies(), Id=_species(i, n), InitialAmount=float(n == state), **amounts)
    for name, hops, rate, inputs in _reactions(system):
        reaction = create(model.createReaction(), Id=name, Reversible=False, Fast=False)
        reactants = [_species(i, n) for i, n, _ in hops]
        for reactant, (i, n, step) in zip(reactants, hops, strict=True):
            create(reaction.createReactant(), Species=reactant, Stoichiometry=1.0, Constant=True)
            create(
                reaction.createProduct(), Species=_species(i, (n + step) % system.m), Stoichiometry=1.0, Constant=True
            )
        for modifier in sorted(set(inputs) - set(reactants)):
            create(reaction.createModifier(), Species=modifier)
        create(reaction.createKineticLaw(), Math=libsbml.parseL3Formula(" * ".join([rate, *reactants])))
    return str(libsbml.writeSBMLToString(document))
