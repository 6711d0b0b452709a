import io

import openpyxl
import pytest


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, or a dict of sheets to a file."""

    def write(content, suffix=".csv"):
        if isinstance(content, dict):
            book, stream, suffix = openpyxl.Workbook(), io.BytesIO(), ".xlsx"
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(stream)
            content = stream.getvalue()
        path = tmp_path / f"input{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
