"""XML as a stream of elements that know their line. No tree is kept, so memory follows the data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from phasehop.errors import InputError

_CHUNK = 2**16  # characters parsed at a time


@dataclass(kw_only=True, slots=True)
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    text: str = ""  # what follows the last tag that opened, stripped
    values: dict[str, str] = field(default_factory=dict)  # for a reader to collect what the children say

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def get(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).strip()


def closed_elements(text: str) -> Iterator[tuple[Element, Element]]:
    """Each element with its parent, as it closes, and so after its children. The root's parent has no tag."""
    parser = expat.ParserCreate("utf-8", " ")
    open_elements = [Element(tag="", attributes={}, line=0)]
    characters: list[str] = []
    closed: list[tuple[Element, Element]] = []

    def open_element(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        open_elements.append(Element(tag=tag, attributes=attributes, line=parser.CurrentLineNumber))
        characters.clear()

    def close_element(_: str) -> None:
        element = open_elements.pop()
        element.text = "".join(characters).strip()
        closed.append((element, open_elements[-1]))

    def refuse_entity(*_: object) -> None:  # Entities can expand without bound.
        raise InputError(f"line {parser.CurrentLineNumber}: XML entities are not read. Write their text out.")

    parser.StartElementHandler = open_element
    parser.EndElementHandler = close_element
    parser.CharacterDataHandler = characters.append
    parser.EntityDeclHandler = refuse_entity
    # The declaration goes, since the text is decoded already and blank lines may come first.
    text = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text)
    for start in range(0, len(text) + 1, _CHUNK):
        try:
            parser.Parse(text[start : start + _CHUNK].encode(), start + _CHUNK > len(text))
        except expat.ExpatError as error:
            raise InputError(f"line {error.lineno}: the XML is broken: {expat.ErrorString(error.code)}.") from None
        yield from closed
        closed.clear()
