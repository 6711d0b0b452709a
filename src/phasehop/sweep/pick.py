"""Take one model out of a config, to export it."""

from pathlib import Path

from phasehop.config.grid import expand_study
from phasehop.config.points import Grid, live_builder
from phasehop.config.selections import matching
from phasehop.config.source import read_config
from phasehop.errors import InputError, choose, located, suggest
from phasehop.model.sbml import sbml_text
from phasehop.model.specs import VARIANTS
from phasehop.store.files import write_bytes
from phasehop.store.inputs import Inputs

_MODEL = (
    "case",
    "m",
    "kappa",
    "N",
    "phi0",
    "omega",
    "network",
    "coupling",
    "scheme",
    "waiting_shape",
    "delay",
    "initial",
)


def export_point(config: Path, study: str | None, where: list[str], output: Path) -> None:
    """Write the model that `where` (entries such as m=20) leaves of the study's grid. Disorder is realization 0."""
    source = read_config(config)
    studies = source.config.studies
    with located(config):
        if study is None and len(studies) > 1:
            raise InputError(f"pick a study with --study: {', '.join(studies)}.")
        name = choose("study", study or next(iter(studies)), studies)
    with located(f"{config}: studies.{name}"):
        settings, cases = expand_study(studies[name], Inputs(source.find))
        points = [point for case in cases for point in Grid(case, settings.measure, source.config.seed)]
        for entry in where:
            key, _, wanted = (part.strip() for part in entry.partition("="))
            known = {column: None for point in points for column in point.columns}
            if key not in known or not wanted:
                raise InputError(f"--where takes a parameter=value, not '{entry}'. {suggest(key, known)}")
            keep = matching([point.columns.get(key) for point in points], key, wanted)
            points = [point for point, kept in zip(points, keep, strict=True) if kept]
        columns = [column for column in points[0].columns if column.startswith(tuple(f"{key}_" for key in VARIANTS))]
        varied = [key for key in (*_MODEL, *columns) if len({point.columns.get(key) for point in points}) > 1]
        if varied:
            raise InputError(f"it has several models. Pick one with --where, for {', '.join(varied)}.")
        if points[0].columns.get("m") is None:
            raise InputError("the key 'm' is missing.")
        record = points[0].record | {"m": points[0].columns["m"], "seed": source.config.seed, "engine": "ssa"}
        request = live_builder(cases).request(record)
        text = sbml_text(request.system, request.problem.initial)
    write_bytes(output, text.encode())
