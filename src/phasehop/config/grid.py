"""Expand a study into its axes: checked, normalised values, each with its entries for the table."""

import hashlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from phasehop import limits
from phasehop.config.schema import Point, Range, Study
from phasehop.errors import InputError, located
from phasehop.measures import MEASURES
from phasehop.measures.requests import OPTIONS, as_times, check_option_names
from phasehop.model.initial import as_initial
from phasehop.model.numbers import real
from phasehop.model.specs import VARIANTS, Values, fields_of, parse, parse_setting, spell_keys
from phasehop.store.inputs import Inputs, canonical

WHOLE_LISTS = ("values", "theta", "sin", "cos")  # a list under these keys is one value, not an axis
_INTEGERS = ("m", "N", "replicas", "max_replicas", "k", "width")
_SHRUNK = "Use fewer values or realizations, or split the config."


class Value(NamedTuple):
    live: Any  # with files at their own paths
    recorded: Any  # with files and long lists named by content
    columns: tuple[tuple[str, Any], ...]  # pairs, which are smaller than a dict


@dataclass(frozen=True)
class Case:
    """Axes to cross, in the order of `Point`'s fields."""

    label: str | None
    axes: dict[str, list[Value]]
    realizations: int
    given: frozenset[str]

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))


def expand_study(given: object, inputs: Inputs, earlier: int = 0) -> tuple[Study, list[Case]]:
    """`earlier` counts the runs of the studies before this one, which share its limit."""
    own, axes = fields_of(Study), fields_of(Point)
    settings = spell_keys(given, own | axes)
    study = parse(Study, {key: value for key, value in settings.items() if key in own})
    if study.cases is None:
        return study, [_expand_case(study, settings, None, inputs, earlier)]
    if not isinstance(study.cases, list) or not study.cases:
        raise InputError("cases must be a list of settings, such as [{kappa: 1, m: 10}, {kappa: 2, m: 20}].")
    cases: dict[str, Case] = {}
    for number, entry in enumerate(study.cases, 1):
        with located(f"case {number}"):
            changes = spell_keys(entry, axes | dict.fromkeys(("label", "t", "realizations")))
            label = changes.pop("label", str(number))
            if not isinstance(label, str | int | float) or str(label) in cases:
                raise InputError("label must be text that no other case has.")
            case = cases[str(label)] = _expand_case(study, settings | changes, str(label), inputs, earlier)
            earlier += case.size * case.realizations
    return study, list(cases.values())


def _expand_case(study: Study, settings: dict[str, Any], label: str | None, inputs: Inputs, earlier: int) -> Case:
    settings = {key: value for key, value in settings.items() if value is not None}
    realizations = parse(
        Study, {"measure": study.measure, "realizations": settings.get("realizations", 1)}
    ).realizations
    check_option_names(study.measure, [key for key in settings if key in OPTIONS])
    if "omega" not in settings:
        raise InputError("the key 'omega' is missing.")
    kind = MEASURES[study.measure]
    defaults = {name: field.default for name, field in fields_of(Point).items()}
    defaults |= {"initial": kind.initial, "nu": 0.95 if "nu" in kind.options else None}
    raw, runs = {}, realizations
    for name, default in defaults.items():
        with located(name):
            raw[name] = _alternatives(name, settings.get(name, default))
        runs *= len(raw[name])
        limits.require("the number of runs in the config", earlier + runs, limits.RUNS, _SHRUNK)
    axes = {name: _axis(name, values, inputs) for name, values in raw.items()}
    if "t" in settings:
        with located("t"):
            times = _alternatives("t", settings["t"])
        axes["t"] = [Value(*inputs.keep(as_times("t", times).tolist()), ())]
    return Case(label, axes, realizations, frozenset(settings))


def _axis(name: str, values: list[Any], inputs: Inputs) -> list[Value]:
    """The distinct values, checked."""
    if len(values) > 100 and all(
        type(value) is float and math.isfinite(value) for value in values
    ):  # a range: its ends vouch for the rest
        fraction = next((value for value in values if not value.is_integer()), values[0])
        (kind,) = {type(_check(name, value, inputs).live) for value in (min(values), max(values), fraction)}
        numbers = dict.fromkeys(_tidy(kind(value + 0.0)) for value in values)
        return [Value(number, number, ((name, number),)) for number in numbers]
    distinct = {}
    for value in values:
        checked = _check(name, value, inputs)
        distinct[checked.live if isinstance(checked.live, float | int) else canonical(checked.live)] = checked
    return list(distinct.values())


def _is_range(value: object) -> bool:
    return isinstance(value, dict) and any(str(key).strip().lower() in ("from", "to") for key in value)


def _alternatives(name: str, given: Any) -> list[Any]:
    """The values of an axis: lists and ranges flattened, also where they stand inside a mapping."""
    if name == "initial" and isinstance(given, list) and given and all(map(_is_integer, given)):
        return [{"values": given}]
    if given == []:
        raise InputError("the list is empty. Give at least one value.")
    values: list[Any] = []
    for item in given if isinstance(given, list) else [given]:
        if isinstance(item, list):
            raise InputError("a list is an axis, and can't hold lists. For one value an oscillator, use {values: […]}.")
        values.extend(_range(name, item) if _is_range(item) else _crossed(item) if isinstance(item, dict) else [item])
        limits.require("the number of values", len(values), limits.RUNS, _SHRUNK)
    return values


def _is_integer(value: object) -> bool:
    return str(value).lstrip("+-").isdigit()


def _crossed(mapping: dict[str, Any]) -> Iterator[dict[str, Any]]:
    axes, size = [], 1
    for key, value in mapping.items():
        with located(key):
            axes.append([value] if str(key).strip().lower() in WHOLE_LISTS else _alternatives(key, value))
        size *= len(axes[-1])
        limits.require("the number of combinations", size, limits.MAPPINGS, "Use fewer values.")
    return (dict(zip(mapping, values, strict=True)) for values in itertools.product(*axes))


def _range(name: str, given: dict[str, Any]) -> list[float]:
    span = parse(Range, given)
    if (span.num is None) == (span.step is None) or (span.log and span.step):
        raise InputError("a range needs either num or step, and num if log is true.")
    if span.log and min(span.start, span.to) <= 0:
        raise InputError("a range with log: true must lie above 0.")
    if span.step is None:
        values = (np.geomspace if span.log else np.linspace)(span.start, span.to, span.num or 1)
    else:
        steps = (span.to - span.start) / span.step
        if steps < 0:
            raise InputError(f"the range is empty: 'to' ({span.to:g}) is below 'from' ({span.start:g}).")
        limits.require("the number of values", steps, limits.RUNS, _SHRUNK)
        values = span.start + span.step * np.arange(math.floor(steps + 1e-9) + 1)
    if span.log and name in _INTEGERS:
        return list(dict.fromkeys(np.rint(values).tolist()))
    if not span.log:
        values[np.abs(values) < 1e-14 * np.abs(values).max()] = 0
    return values.tolist()  # type: ignore[no-any-return]


def _tidy(value: Any) -> Any:
    """Round floats to 15 digits, so that 0.1 + 0.2 from a range is the same point as a typed 0.3."""
    return float(f"{value:.15g}") if isinstance(value, float) else value


def _check(name: str, given: Any, inputs: Inputs) -> Value:
    if given is None:
        plain = {"network": "all-to-all", "coupling": "sakaguchi"}
        if name not in plain and (name in ("omega", "initial") or fields_of(Point)[name].default is not None):
            raise InputError(f"{name} can't be null.")
        return Value(None, None, ((name, plain.get(name)),))
    if name == "initial":
        with located(name):
            initial = as_initial(name, parse(Values, given).values if isinstance(given, dict) else given)
        if isinstance(initial, str):
            return Value(initial, initial, ((name, initial),))
        return Value(*inputs.keep(list(initial)), ((name, _label(list(initial))),))
    if name not in VARIANTS or (name == "omega" and not isinstance(given, dict)):
        value = _tidy(real(name, given) if name == "omega" else getattr(parse(Point, {name: given}), name))
        return Value(value, value, ((name, value),))
    with located(name):
        if not isinstance(given, dict | str):
            raise InputError(f"expected a name or a mapping, not {given!r}.")
        # Fields that later releases add must default to None, so that names and seeds stay as they are.
        spec = {key: _tidy(value) for key, value in parse_setting(name, given).model_dump(exclude_none=True).items()}
        if spec.get("kind") in ("all-to-all", "sakaguchi") and spec.get("normalize") != "none":
            return _check(name, None, inputs)
        title = next(key for key in ("file", "kind", "distribution", "values") if key in spec)
        columns = {name if key == title else f"{name}_{key}": _label(value) for key, value in spec.items()}
        return Value(*inputs.keep(spec), tuple(columns.items()))


def _label(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if len(value) <= 6:
        return "(" + ", ".join(f"{number:.15g}" for number in value) + ")"
    return f"{len(value)} values #{hashlib.sha256(canonical(value).encode()).hexdigest()[:8]}"
