"""What Snakemake was started with: which config, and whether for a cluster. `workflow` is Snakemake's own object."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from phasehop.config.source import Source, check_config, read_config
from phasehop.errors import InputError


def find_config(workflow: Any, config: Mapping[str, Any]) -> Source:
    """The one config to run.

    Where it has a file, that is read again: Snakemake's `config` is merged with others and has lost doubled keys.
    """
    if "configfile" in config:  # --config configfile=…, or a module's config
        overrides = {key: value for key, value in config.items() if key != "configfile"}
        return read_config(Path(config["configfile"]), overrides)
    if _is_handed_to_a_module(workflow, config):
        plain = json.loads(json.dumps(config, default=str))
        return check_config(plain, name="config", folder=Path())
    files = workflow.overwrite_configfiles
    if len(files) > 1:
        raise InputError("give one --configfile. Configs are not merged.")
    path = Path(files[0]) if files else Path("config.yaml")
    if path.is_relative_to(Path.cwd()):  # Snakemake made it absolute; messages show it as it was typed
        path = Path(os.path.relpath(path))
    return read_config(path, overrides=workflow.config_settings.config)


def _is_handed_to_a_module(workflow: Any, config: Mapping[str, Any]) -> bool:
    """Whether `config` has studies that are not those of a --configfile."""
    if "studies" not in config:
        return False
    from_command_line = workflow.config_settings.overwrite_config.get("studies")
    return not workflow.overwrite_configfiles or config["studies"] != from_command_line


def is_cluster(workflow: Any) -> bool:
    """The executor is chosen after the Snakefile is loaded, so go by the flags that come with a remote one."""
    settings = workflow.resource_settings
    return settings.nodes is not None and (settings.cores is None or settings.local_cores is not None)
