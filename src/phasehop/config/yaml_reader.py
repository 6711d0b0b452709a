"""YAML as plain lists, mappings and text. Scalars stay text, so that 010 or 1e-3 can't be misread on the way."""

import re
from pathlib import Path
from typing import Any

import yaml

from phasehop import limits
from phasehop.errors import InputError, located
from phasehop.readers.text import read_text

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # the faster one is there only if PyYAML has libyaml
_PLAIN_TAGS = (":str", ":seq", ":map", ":int", ":float", ":bool")
_NULLS = ("null", "~")
_MERGE_KEY = "<<"
_QUOTED_CHARACTERS = 60  # of a faulty line, in its message


def read_yaml(path: Path) -> Any:
    """The file's content. Doubled keys, empty values and sizes past the limits are refused."""
    text = _without_stray_characters(read_text(path, limit=limits.CONFIG_BYTES))
    with located(path):
        try:
            _check_size(text)
            root = yaml.compose(text, _LOADER)
        except yaml.MarkedYAMLError as error:
            raise InputError(_syntax_fault(error, text)) from None
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}. Save the file as UTF-8.") from None
        if root is None:
            raise InputError("the file is empty. It needs a 'studies' section.")
        return _NodeReader().read(root, depth=0)


def _without_stray_characters(text: str) -> str:
    """Text from a web page has no-break spaces, and a comment in another code page decodes to control characters."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    return re.sub("#.*", lambda comment: re.sub("[\x7f-\x9f]", "?", comment[0]), text)


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> str:
    lines = text.split("\n")
    index = error.problem_mark.line if error.problem_mark else 0
    line = lines[index] if index < len(lines) else ""
    hint = "Indent with spaces, not tabs." if "\t" in line else f"The line is {line.strip()[:_QUOTED_CHARACTERS]!r}."
    return f"line {index + 1}: not valid YAML: {error.problem}. {hint}"


def _check_size(text: str) -> None:
    """Count on the parser's flat stream of events, before anything recurses."""
    depth = aliases = 0
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
            limits.require("the depth of nesting", depth, limits.YAML_DEPTH)
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        elif isinstance(event, yaml.AliasEvent):
            aliases += 1
            limits.require("the number of aliases", aliases, limits.YAML_ALIASES)


def _line_of(node: yaml.Node) -> str:
    return f"line {node.start_mark.line + 1}"


class _NodeReader:
    """Turns YAML's nodes into Python values, and counts them, since a few aliases can stand for very many."""

    def __init__(self) -> None:
        self._count = 0

    def read(self, node: yaml.Node, depth: int) -> Any:
        self._count += 1
        limits.require("the number of values, with aliases expanded,", self._count, limits.YAML_NODES)
        limits.require("the depth of nesting, with aliases expanded,", depth, limits.YAML_DEPTH)
        if node.tag and not node.tag.endswith(_PLAIN_TAGS):
            raise InputError(f"{_line_of(node)}: the tag {node.tag} is not allowed in a config.")
        if isinstance(node, yaml.ScalarNode):
            if node.style:  # in quotes or a block, so taken as it is
                return node.value
            return None if node.value.lower() in _NULLS else node.value.strip()
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, depth + 1) for item in node.value]
        return self._read_mapping(node, depth)

    def _read_mapping(self, node: yaml.Node, depth: int) -> dict[str, Any]:
        """A mapping's own keys beat those that it merges with `<<`, and an earlier merge beats a later one."""
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = self.read(key_node, depth + 1)
            value = self.read(value_node, depth + 1)
            line = _line_of(key_node)
            if not isinstance(key, str):
                raise InputError(f"{line}: a key must be a name.")
            if key in own:
                raise InputError(f"{line}: the key '{key}' is given twice.")
            if value == "":
                raise InputError(f"{line}: '{key}' has no value. Write 'key: value', and decimals with a point.")
            if key != _MERGE_KEY:
                own[key] = value
                continue
            parents = value if isinstance(value, list) else [value]
            for parent in parents:
                if not isinstance(parent, dict):
                    raise InputError(f"{line}: '<<' must merge a mapping.")
                inherited = parent | inherited
        return inherited | own
