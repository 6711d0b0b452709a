"""Save figures, derived tables and the manuscript, each with its provenance inside."""

import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from phasehop.errors import InputError
from phasehop.store.locations import Results
from phasehop.store.provenance import MARK, as_comment, stamp
from phasehop.store.storage import Provenance, write_sealed
from phasehop.store.tables import table_writer

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def _write_pdf(path: Path, content: bytes, provenance: Provenance) -> None:
    end = content.rindex(b"startxref")  # a comment here moves nothing that the file points to
    write_sealed(path, content[:end] + as_comment(provenance) + content[end:])


def save_figure(figure: "Figure", stem: Path, parents: Iterable[Path]) -> None:
    """Write `stem`.png and `stem`.pdf."""
    provenance, png, pdf = stamp("figure", stem, parents), io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", metadata={MARK: json.dumps(provenance)}, pil_kwargs={"compress_level": 3})
    figure.set_layout_engine("none")  # it is laid out now
    figure.savefig(pdf, format="pdf")
    write_sealed(stem.with_name(f"{stem.name}.png"), png.getvalue())
    _write_pdf(stem.with_name(f"{stem.name}.pdf"), pdf.getvalue(), provenance)


def save_table(frame: "pd.DataFrame", stem: Path, parents: Iterable[Path]) -> None:
    """Write `stem`.parquet and `stem`.csv."""
    import pyarrow as pa

    table, path = pa.Table.from_pandas(frame, preserve_index=False), stem.with_name(f"{stem.name}.parquet")
    with table_writer(path, table.schema, stamp("table", path, parents)) as write:
        write(table)


def build_manuscript(results: Results, manuscript: Path, parents: list[Path]) -> None:
    """Compile with Typst. The manuscript finds the results folder, its studies and the provenance in `sys.inputs`."""
    import typst

    path = results.paper / "paper.pdf"
    provenance = stamp("paper", path, parents)
    inputs = {"results": results.root.resolve().as_posix(), "provenance": json.dumps(provenance)}
    inputs["studies"] = json.dumps([parent.parent.name for parent in parents if parent.name == "figure.pdf"])
    source = manuscript.resolve()
    try:
        content = typst.compile(str(source), root=source.anchor, sys_inputs=inputs, ignore_system_fonts=True)
    except typst.TypstError as error:
        raise InputError(f"{manuscript}: {error.diagnostic or error}") from None
    assert isinstance(content, bytes)
    _write_pdf(path, content, provenance)
