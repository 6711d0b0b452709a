"""A damaged file gives a result or an InputError, and a mistake in phasehop is never blamed on the file."""

import io
import random
import re
import zipfile

import numpy as np
import pytest
from files.writers import INPUTS, QUICK, file_of, random_matrix, zipped

from phasehop.errors import InputError
from phasehop.readers import arrays, graphs, matrices, sheets
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies
from phasehop.readers.network import read_network

TRIALS = 25
# What no library here writes.
SAMPLES = {
    "book.ods": (INPUTS / "book.ods").read_bytes(),
    "book.xls": (INPUTS / "book.xls").read_bytes(),
    "out.konect": b"% bip posweighted\n% 3 2 2\n1 1 0.5 100\n1 2 2 200\n2 2 1 300\n",
    "two.sif": b"a pp b c\nb pd c\nd\n",
    "lists.net": b'*Vertices 4 2\n1 "a"\n*Arcslist :1 "x"\n1 3 4\n*Edges\n2 3 0.5 c Red\n*Matrix\n1 0\n0 2\n',
    "brain.zip": zipped({"weights.txt": "0 1\n2 0\n", "centres.txt": "lA 1 2 3\nrA 4 5 6\n"}),
}
TOKENS = [b"", b"0", b"-1", b"1e999", b"9" * 5000, "²".encode(), *b"nan x , ; \" ' # % * [ ] { } < > /".split(), b"\n"]


def damaged(data, rng):
    """The data cut short, or with a byte, a word or a line changed. In an archive, a member may be hit instead."""
    if zipfile.is_zipfile(io.BytesIO(data)) and rng.random() < 0.7:
        return with_damaged_member(data, rng)
    how = rng.choice(["cut", "byte", "word", "word", "line"])
    if how == "cut":
        return data[: rng.randrange(len(data))]
    if how == "byte":
        at = rng.randrange(len(data))
        return data[:at] + rng.randbytes(1) + data[at + 1 :]
    parts = re.split(rb"([\w.]+)", data) if how == "word" else data.splitlines(keepends=True)
    parts[rng.randrange(len(parts))] = rng.choice(rng.choice([TOKENS, parts]))
    return b"".join(parts)


def with_damaged_member(data, rng):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(result, "w") as archive:
        hit = rng.choices(whole.namelist(), [member.file_size for member in whole.infolist()])[0]
        for name in whole.namelist():
            archive.writestr(name, damaged(whole.read(name), rng) if name == hit else whole.read(name))
    return result.getvalue()


def read_weights(path):
    network = read_network(path, directed=True)
    assert len(set(network.labels)) == network.matrix.shape[0] == network.matrix.shape[1]
    assert (network.matrix.data > 0).all()
    return network.matrix.data


def refusal(read, path):
    """The message, or None after a sound result."""
    try:
        assert np.isfinite(read(path)).all()
    except InputError as error:
        return str(error)
    return None


@pytest.mark.filterwarnings("ignore::phasehop.errors.InputWarning")
@pytest.mark.parametrize("name", [*QUICK, *SAMPLES])
def test_damaged_files_raise_only_input_errors(tmp_path, name):
    rng, path = random.Random(name), tmp_path / name
    whole = SAMPLES.get(name) or file_of(random_matrix(seed=0), name)
    messages = []
    for _ in range(TRIALS):
        path.write_bytes(damaged(whole, rng))
        messages.append(refusal(read_weights, path))
        messages.append(refusal(lambda path: read_frequencies(path).values, path))
        messages.append(refusal(lambda path: read_curve(path)[1], path))
    assert any(messages[::3]), "the damage never reached the network's reader"
    assert all(message.startswith(f"{path}: ") for message in messages if message)


@pytest.mark.parametrize("mistake", [KeyError, ValueError, TypeError])
@pytest.mark.parametrize(
    ("name", "module", "function"),
    [
        ("matrix.csv", matrices, "match_sides"),
        ("networkx.graphml", graphs, "check_names"),
        ("csr.npz", arrays, "check_size"),
        ("matrix.xlsx", sheets, "_is_prose"),
    ],
)
def test_a_programming_error_is_not_reported_as_damage(tmp_path, monkeypatch, name, module, function, mistake):
    def broken(*_, **__):
        raise mistake("a bug")

    monkeypatch.setattr(module, function, broken)
    path = tmp_path / name
    path.write_bytes(file_of(random_matrix(seed=0), name))
    with pytest.raises(mistake) as caught:
        read_network(path, directed=True)
    assert type(caught.value) is mistake
