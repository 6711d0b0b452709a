"""Formats that are not read. Many would pass for a table under a few titles, so each is refused by its name."""

import re

from phasehop.errors import InputError
from phasehop.readers.content import Content

_AS_CSV = "Save the data as CSV."
_AS_GRAPHML = "Save it as GraphML, or its edges as CSV."
_UNPACK = "Unpack it first."
MATPOWER = (
    "this is a MATPOWER case, which is not read. Save its branches as an edge list: "
    "writematrix(mpc.branch(mpc.branch(:, 11) > 0, 1:2), 'grid.csv'), and set directed to false."
)
_COMMENTS = r"(?:\s*(?:#|%|//).*\n|\s*/\*(?s:.*?)\*/)*+\s*"

# Each is its name, how its bytes start, and the way out.
_BINARY = (
    ("a 7-Zip archive", rb"7z\xbc\xaf", _UNPACK),
    ("a RAR archive", rb"Rar!\x1a", _UNPACK),
    ("a Zstandard file", rb"\x28\xb5\x2f\xfd", _UNPACK),
    ("a file of Unix compress", rb"\x1f\x9d", _UNPACK),
    ("an HDF5 file", rb"\x89HDF", "Save the matrix with numpy.save, or in MATLAB with save(..., '-v7')."),
    ("a NetCDF file", rb"CDF[\x01\x02\x05]", _AS_CSV),
    ("a Python pickle", rb"\x80[\x02-\x05]", "Loading one can run any code. Save the data as CSV or GraphML."),
    ("an R data file", rb"RD[AXB][23]\n|X\n\0\0", "Save it with write.csv or igraph's write_graph."),
    ("a Feather file", rb"ARROW1\0|FEA1.*\0", "Save it as Parquet or CSV."),
    ("an ORC file", rb"ORC[\0-\x08\x0b-\x1f]|ORC\n[\0-\x1f]", "Save it as Parquet or CSV."),
    ("a Stata file", rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", _AS_CSV),
    ("a PDF document", rb"%PDF", _AS_CSV),
    ("an SQLite database", rb"SQLite format 3\0", _AS_CSV),
    ("a graph-tool file", rb"\xe2\x9b\xbe gt", _AS_GRAPHML),
    ("a password-protected workbook", rb"(?s)\xd0\xcf\x11\xe0.*E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0", "Save it without one."),
)
# Each is its name, how its text starts after any comments, and the way out.
_TEXT = (
    ("a Graphviz DOT file", r"(?:strict\s+)?(?:di)?graph\b[^\n{,;]*\s*\{(?!'|\})", _AS_GRAPHML),
    (
        "a UCINET DL file",
        r"dl(?:[\s,]+(?:n|nr|nc|nm|format)\s*=|\s+n\s+\d+\s*\n\s*(?:format|data|labels))",
        _AS_GRAPHML,
    ),
    ("a NetDraw VNA file", r"\*(?:node|tie) (?:data|properties)", _AS_GRAPHML),
    ("a Network Workbench file", r"\*nodes\b", _AS_GRAPHML),
    ("a GUESS GDF file", r"(?:node|edge)def>", _AS_GRAPHML),
    ("a LEDA graph", r"leda\.graph", _AS_GRAPHML),
    ("a LEMON graph", r"@(?:nodes|arcs|edges)\s*\n", _AS_GRAPHML),
    ("a Tulip file", r"\(tlp\b", _AS_GRAPHML),
    ("a DIMACS graph", r"(?:c\b.*\n\s*)*+p\s+(?:edges?|col|sp|max|min|asn|tw)\s+\d+\s+\d+", _AS_GRAPHML),
    ("a Trivial Graph Format file", r"(?:\d+(?: +\D.*)?\n)++#\s*\n\d+ +\d+", _AS_GRAPHML),
    ("a power flow case in IEEE's common format", r".*\nbus data follows", "Save its branches as CSV."),
    ("a PSS/E power flow case", r"\d *,.*/ *pss", "Save its branches as CSV."),
    ("a Git LFS pointer, not the data", r"version https://git-lfs", "Fetch the file with git lfs pull."),
    ("a web page", r"<!doctype html|<html|<table", "Download the raw file, or save the table as CSV."),
    ("an XML file other than GraphML or GEXF", r"<[?!a-z]", _AS_GRAPHML),
    ("a block of Markdown", "```", "Remove the lines of backticks."),
    ("JSON with comments", r'(?<=\s)(?:\{\s*"|\[\s*\{)', "Remove them."),
    ("a LaTeX or RTF document", r"\\(?:begin|documentclass)|\{\\rtf", _AS_CSV),
)
# These show nothing but their suffix.
_SUFFIXES = {
    ".lgl": "an LGL file",
    ".tgf": "a Trivial Graph Format file",
    ".metis": "a METIS graph",
    ".hgr": "an hMETIS hypergraph",
    ".p2g": "a P2G file",
}


def refuse_foreign(content: Content) -> None:
    """Refuse content that shows itself to be in a format that is not read."""
    if re.search(r"(?m)^[ \t]*(?:function\s+mpc\s*=|mpc\.\w+\s*=|function\s*\[\s*baseMVA)", content.head):
        raise InputError(MATPOWER)
    if content.opens_with("# Created by Octave") and not _is_one_octave_matrix(content):
        raise InputError("Octave's text format is read only if it holds one full matrix. Save it with save -v7.")
    found = [(name, way_out) for name, magic, way_out in _BINARY if re.match(magic, content.data)]
    found += [(name, way_out) for name, start, way_out in _TEXT if content.opens_with(f"{_COMMENTS}(?:{start})")]
    if found:
        name, way_out = found[0]
        raise InputError(f"this is {name}, which is not read. {way_out}")


def refuse_foreign_suffix(content: Content) -> None:
    """Refuse content whose suffix is that of a format that is not read."""
    name = _SUFFIXES[".metis"] if _is_metis(content) else _SUFFIXES.get(content.suffix)
    if name:
        raise InputError(
            f"by its suffix this is {name}, which is not read. {_AS_GRAPHML} If it is a plain table, set format."
        )


def _is_metis(content: Content) -> bool:
    """Edge lists use the suffix .graph too. METIS starts with the number of nodes, and gives each a line."""
    if content.suffix != ".graph":
        return False
    lines = [line for line in content.data.strip().splitlines() if not line.startswith(b"%")]
    return bool(lines) and lines[0].split()[:1] == [str(len(lines) - 1).encode()]


def _is_one_octave_matrix(content: Content) -> bool:
    """That is a plain table under comments. Several would run together, and a sparse one would pass for edges."""
    return content.data.count(b"# name:") == 1 and "# type: matrix\n# rows:" in content.head
