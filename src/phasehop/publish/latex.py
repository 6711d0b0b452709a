"""Text, tables and macros as LaTeX that needs no package."""

from collections.abc import Mapping, Sequence

from phasehop.publish.labels import LABELS

_AS_MATHEMATICS = {
    "ε": r"\varepsilon",
    "θ": r"\theta",
    "κ": r"\kappa",
    "ν": r"\nu",
    "π": r"\pi",
    "ρ": r"\rho",
    "τ": r"\tau",
    "φ": r"\varphi",
    "χ": r"\chi",
    "ω": r"\omega",
    "Γ": r"\Gamma",
    "Δ": r"\Delta",
    "−": "-",
    "<": "<",  # in text, LaTeX's default font shows other signs for these three
    ">": ">",
    "|": "|",
}
_ESCAPES = str.maketrans(
    {
        **{char: f"\\{char}" for char in "&%$#_{}"},
        **{char: f"${symbol}$" for char, symbol in _AS_MATHEMATICS.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "[": "{[}",  # at the start of a row, it would open an option of the \\ before it
    }
)


def escape(text: str) -> str:
    """LaTeX that shows the text literally."""
    return text.translate(_ESCAPES)


def _head(column: str) -> str:
    if LABELS.get(column, "").startswith("$"):  # a symbol; words would make the column wide
        return LABELS[column]
    return f"${column}$" if len(column) == 1 else escape(column)


def tabular(columns: Sequence[str], cells: Sequence[Sequence[str]]) -> str:
    """A right-aligned table with these columns' heads. `cells` [row, column] are LaTeX already."""

    def row(entries: Sequence[str]) -> str:
        return " & ".join(entries) + r" \\"

    lines = [
        r"\begin{tabular}{" + "r" * len(columns) + "}",
        r"\hline",
        row([_head(column) for column in columns]),
        r"\hline",
        *map(row, cells),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def macros(definitions: Mapping[str, str]) -> str:
    """A line that defines each name as its LaTeX."""
    return "".join(rf"\newcommand{{\{name}}}{{{body}}}" + "\n" for name, body in definitions.items())
