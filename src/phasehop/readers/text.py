"""Bytes to text: the one place that decodes. Imports nothing heavy, since the Snakefile loads it."""

import codecs
import re

from phasehop.errors import InputError, located
from phasehop.readers.files import FilePath, read_bytes

HEAD_BYTES = 4096  # A file's encoding is judged by this much of its start.
OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # how an .xls workbook starts

_BYTE_ORDER_MARK = "\ufeff"
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_COMPRESSED = (b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"BZh91AY")
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_COMMENT = re.compile(rb"(?m)(?:^|[ \t])#[^\r\n]*")
# Western text has lone accents, while other scripts come in runs.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
# Accented and Greek letters, and punctuation, as UTF-8 writes them.
_UTF8_CHARACTER = re.compile(rb"[\xc2-\xc5\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_UNDEFINED_IN_CP1252 = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")
_REMEDY = "Save the file as UTF-8, or set encoding (such as cp1250, cp1251, gbk or shift_jis)."


def read_text(path: FilePath, encoding: str | None = None, limit: int | None = None) -> str:
    """The file's text, with LF line ends. `limit` is in bytes, and defaults to `limits.FILE_BYTES`."""
    with located(path):
        text, _ = decode(read_bytes(path, limit), encoding)
    return text


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and notes on what was assumed. A byte-order mark is certain, so it beats `encoding`."""
    if data.startswith(_COMPRESSED):
        raise InputError("this is a compressed file, not text. Unpack it first.")
    if data.startswith(OLD_OFFICE):
        raise InputError("this is an Office file, not text.")
    notes = []
    encoding = _marked_encoding(data) or encoding
    if encoding is None:
        encoding = _wide_encoding(data) if b"\0" in data else _narrow_encoding(data)
        if encoding != "utf-8":
            notes.append(f"encoding: assumed {encoding}")
    text = _decoded(data, encoding)
    text = text.replace(_BYTE_ORDER_MARK, "")  # Files joined with `cat` have marks in the middle.
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")  # DOS programs end a file with Ctrl-Z.
    if found := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line} holds the control character {found[0]!r}. Is this a binary file?")
    return text, notes


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"line {line} is not valid {encoding}. {_REMEDY}") from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}. Set encoding to a name such as cp1252.") from None


def _marked_encoding(data: bytes) -> str | None:
    for encoding in ("utf-8", *_WIDE_ENCODINGS):
        if data.startswith(_BYTE_ORDER_MARK.encode(encoding)):
            return encoding
    return None


def _wide_encoding(data: bytes) -> str:
    """UTF-16 or UTF-32 without a mark. In the right one, digits, separators and line ends come out as ASCII."""
    for encoding in _WIDE_ENCODINGS:
        head = data[:HEAD_BYTES].decode(encoding, "replace")
        ascii_characters = sum(map(str.isascii, head))
        if ascii_characters > len(head) / 4 and not _CONTROL_CHARACTER.search(head):
            return encoding
    raise InputError("this is a binary file, not text: it holds NUL bytes.")


def _narrow_encoding(data: bytes) -> str:
    """UTF-8 if the bytes are valid so, else what an XML file declares, else the Western code page."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        first_bad_line = data.count(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    if declared := _XML_ENCODING.match(data):
        name = declared[1].decode()
        try:
            return codecs.lookup(name).name
        except LookupError:
            raise InputError(f"line 1 declares the unknown encoding {name!r}. {_REMEDY}") from None
    if _CONTROL_CHARACTER.search(data[:HEAD_BYTES].decode("latin-1")):
        raise InputError("this is a binary file, not text.")
    # A mix of encodings would split one name into two. Comments change no result, so they may hold anything.
    without_comments = _COMMENT.sub(b"", data)
    if _OTHER_SCRIPT.search(without_comments) or _UTF8_CHARACTER.search(without_comments):
        raise InputError(f"line {first_bad_line} is not UTF-8, and the file is not in one Western code page. {_REMEDY}")
    return "latin-1" if _UNDEFINED_IN_CP1252.search(data) else "cp1252"
