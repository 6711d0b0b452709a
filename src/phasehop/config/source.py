"""Read a config, and check everything in it that is not a grid."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phasehop.config.schema import Config, NamedNumber, NamedTable
from phasehop.config.yaml_reader import read_yaml
from phasehop.errors import InputError, located, suggest
from phasehop.model.specs import fields_of, parse, spell_keys
from phasehop.store.locations import RESERVED, Results


@dataclass(frozen=True)
class Source:
    """A config, and where it came from."""

    name: str
    folder: Path
    config: Config
    numbers: dict[str, NamedNumber]
    tables: dict[str, NamedTable]

    @property
    def results(self) -> Results:
        return Results(Path(os.path.expanduser(self.config.outdir)))

    def find(self, file: str) -> Path:
        """A file that the config names: beside the config, or else in the working directory."""
        path = Path(os.path.expanduser(file))
        for candidate in (self.folder / path, path):
            if os.path.isfile(candidate):
                return candidate
        raise InputError(f"there is no file {self.folder / path}. Paths are relative to the config file.")


def read_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Source:
    return check_config(read_yaml(path), str(path), path.parent, overrides)


def check_config(given: object, name: str, folder: Path, overrides: Mapping[str, Any] | None = None) -> Source:
    with located("--config"):
        overrides = spell_keys(overrides or {}, fields_of(Config))
    with located(name):
        config = parse(Config, spell_keys(given, fields_of(Config)) | overrides)
        if re.search(r"[{}<>\x00-\x1f]", config.outdir):
            raise InputError("outdir can't hold { } < > or control characters, which Snakemake reads as patterns.")
        if Path(config.outdir) == Path():
            raise InputError("outdir must be a folder of its own, such as results.")
        if not config.studies:
            raise InputError("studies: there is none.")
        _check_names("studies", config.studies, RESERVED)
        _check_names("tables", config.tables, ("numbers",))
        selections: dict[str, dict[str, Any]] = {"numbers": {}, "tables": {}}
        for section, model in (("numbers", NamedNumber), ("tables", NamedTable)):
            for key, entry in getattr(config, section).items():
                with located(f"{section}.{key}"):
                    if section == "numbers" and not re.fullmatch("[A-Za-z]+", str(key)):
                        raise InputError("the name becomes a LaTeX macro, so use only the letters a to z.")
                    selection = selections[section][key] = parse(model, entry)
                    if selection.study not in config.studies:
                        raise InputError(
                            f"unknown study '{selection.study}'. {suggest(selection.study, config.studies)}"
                        )
    return Source(name, folder, config, selections["numbers"], selections["tables"])


def _check_names(section: str, entries: Mapping[str, Any], reserved: tuple[str, ...]) -> None:
    seen = set()
    for name in entries:
        if not isinstance(name, str) or not re.fullmatch(r"\w(?:[\w.-]{0,62}\w)?", name):
            raise InputError(f"{section}: the name {name!r} becomes a path: use up to 64 letters, digits, - and _.")
        if name.lower() in reserved:
            raise InputError(f"{section}: the name '{name}' is reserved. Choose another.")
        if name.lower() in seen:
            raise InputError(f"{section}: '{name}' differs from another name only in case, which some disks ignore.")
        seen.add(name.lower())
