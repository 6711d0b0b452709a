"""YAML as plain lists, mappings and text. Scalars stay text, so that 010 or 1e-3 can't be misread on the way."""

import re
from pathlib import Path
from typing import Any

import yaml

from phasehop import limits
from phasehop.errors import InputError, located
from phasehop.readers.text import read_text

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_yaml(path: Path) -> Any:
    text = read_text(path, limit=limits.CONFIG_BYTES)
    # Text from a web page has no-break spaces, and a comment in another code page decodes to control characters.
    text = re.sub("#.*", lambda comment: re.sub("[\x7f-\x9f]", "?", comment[0]), text.replace("\xa0", " "))
    with located(path):
        try:
            _check_size(text)
            root = yaml.compose(text, _Loader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            shown = "".join(text.split("\n")[line - 1 : line])
            hint = "Indent with spaces, not tabs." if "\t" in shown else f"The line is {shown.strip()[:60]!r}."
            raise InputError(f"line {line}: not valid YAML: {error.problem}. {hint}") from None
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}. Save the file as UTF-8.") from None
        if root is None:
            raise InputError("the file is empty. It needs a 'studies' section.")
        return _Builder().build(root, 0)


def _check_size(text: str) -> None:
    """Count on the event stream, before any recursion."""
    depth = aliases = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        limits.require("the depth of nesting", depth, limits.YAML_DEPTH)
        limits.require("the number of aliases", aliases, limits.YAML_ALIASES)


class _Builder:
    def __init__(self) -> None:
        self._nodes = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self._nodes += 1
        limits.require("the number of values, with aliases expanded,", self._nodes, limits.YAML_NODES)
        limits.require("the depth of nesting, with aliases expanded,", depth, limits.YAML_DEPTH)
        if node.tag and not node.tag.endswith((":str", ":seq", ":map", ":int", ":float", ":bool")):
            raise InputError(f"line {node.start_mark.line + 1}: the tag {node.tag} is not allowed in a config.")
        if isinstance(node, yaml.ScalarNode):
            if node.style:
                return node.value
            return None if node.value.lower() in ("null", "~") else node.value.strip()
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.build(key_node, depth + 1), self.build(value_node, depth + 1)
            line = f"line {key_node.start_mark.line + 1}"
            if not isinstance(key, str):
                raise InputError(f"{line}: a key must be a name.")
            if key in own:
                raise InputError(f"{line}: the key '{key}' is given twice.")
            if value == "":
                raise InputError(f"{line}: '{key}' has no value. Write 'key: value', and decimals with a point.")
            if key != "<<":
                own[key] = value
                continue
            for parent in value if isinstance(value, list) else [value]:
                if not isinstance(parent, dict):
                    raise InputError(f"{line}: '<<' must merge a mapping.")
                inherited = parent | inherited
        return inherited | own
