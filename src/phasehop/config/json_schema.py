"""The config's JSON Schema, for editors: the models' own schemas, with axes allowed wherever they can be."""

from typing import Any

from phasehop.config.grid import WHOLE_LISTS
from phasehop.config.schema import Config, NamedNumber, NamedTable, Point, Range, Study
from phasehop.model.initial import NAMED
from phasehop.model.specs import VARIANTS, Spec

_EXPRESSION = {"type": "string", "pattern": r"^[-+0-9.eE */]*(pi|π)?[0-9. /]*$"}  # such as 1e-3 or pi/4
_NUMBER = {"$ref": "#/$defs/number"}
_RANGE = {"$ref": "#/$defs/range"}


def _list_of(item: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": 1}


def _forms(field: dict[str, Any]) -> list[dict[str, Any]]:
    forms = []
    for form in field.get("anyOf", [field]):
        form = {key: value for key, value in form.items() if key not in ("title", "description", "default")}
        if form.get("items") == {"type": "number"}:
            form["items"] = _NUMBER
        forms.append(_NUMBER if form.get("type") == "number" else form)
    return forms


def _axis(forms: list[dict[str, Any]]) -> list[dict[str, Any]]:
    numeric = any(form == _NUMBER or form.get("type") == "integer" for form in forms)
    single = [*forms, _RANGE] if numeric else forms
    return [*single, _list_of({"anyOf": single})]


def _object(model: type[Spec], axes: bool = False, **forms: list[dict[str, Any]]) -> dict[str, Any]:
    schema = model.model_json_schema()
    for name, field in schema["properties"].items():
        choices = forms.get(name) or _forms(field)
        notes = {key: field[key] for key in ("description", "default") if field.get(key) not in (None, {})}
        schema["properties"][name] = notes | {"anyOf": _axis(choices) if axes and name not in WHOLE_LISTS else choices}
    return schema


def json_schema() -> dict[str, Any]:
    definitions = {"number": {"anyOf": [{"type": "number"}, _EXPRESSION]}, "range": _object(Range)}
    settings: dict[str, list[dict[str, Any]]] = {}
    for setting, (_, named, keyed) in VARIANTS.items():
        models = {model.__name__: model for model in (*named.values(), *keyed.values())}
        definitions |= {name: _object(model, axes=True) for name, model in models.items()}
        plain = [_NUMBER] if setting == "omega" else [{"enum": list(named)}, {"type": "null"}]
        settings[setting] = [*plain, *({"$ref": f"#/$defs/{name}"} for name in models)]
    initial: list[dict[str, Any]] = [{"enum": list(NAMED)}, {"$ref": "#/$defs/Values"}, _list_of({"type": "integer"})]
    point = _object(Point, axes=True, **settings, initial=initial)
    definitions |= {f"setting-{name}": field for name, field in point["properties"].items()}
    shared = {name: {"$ref": f"#/$defs/setting-{name}"} for name in point["properties"]}
    study = _object(Study, t=_axis([_NUMBER]))
    case = shared | {name: study["properties"][name] for name in ("t", "realizations")} | {"label": {"type": "string"}}
    study["properties"]["cases"]["anyOf"] = [_list_of({"properties": case, "additionalProperties": False})]
    study["properties"] |= shared
    sections = {"studies": study, "numbers": _object(NamedNumber), "tables": _object(NamedTable)}
    named_entries = {name: [{"type": "object", "additionalProperties": entry}] for name, entry in sections.items()}
    return _object(Config, False, **named_entries) | {"title": "phasehop config", "$defs": definitions}
