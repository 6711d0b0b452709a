import subprocess
import sys

import pytest

from phasehop.errors import InputError
from phasehop.readers.text import read_text

TEXT = "name: Müller\nm: 20\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"],
)
def test_encodings_and_line_ends(save, encoding, end):
    assert read_text(save(TEXT.replace("\n", end).encode(encoding))) == TEXT


def test_other_code_pages_need_the_setting(save):
    path = save("a\nнейрон\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"line 2.*set encoding"):
        read_text(path)
    assert read_text(path, "cp1251") == "a\nнейрон\n"
    assert read_text(save("# нейрон\nm: 2".encode("cp1251"))).endswith("\nm: 2")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "binary"),
        (b"\x1f\x8b\x08", {}, "compressed"),
        ("é\n".encode() + "é\n".encode("cp1252"), {}, "line 2 is not UTF-8"),
        ("abc", {"limit": 2}, "above the limit of 2"),
        ("abc", {"encoding": "klingon"}, "unknown encoding"),
    ],
)
def test_refusals(save, content, options, message):
    with pytest.raises(InputError, match=message):
        read_text(save(content), **options)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


def test_imports_are_light():
    code = (
        "import sys, phasehop.readers.text\n"
        "assert not {'numpy', 'scipy'} & set(sys.modules)\n"
        "import phasehop.readers.network, phasehop.readers.frequencies\n"
        "assert not {'pandas', 'numba', 'networkx', 'openpyxl', 'scipy.io'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
