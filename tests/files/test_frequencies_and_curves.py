import numpy as np
import pytest

from phasehop.errors import InputError
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("0.75\n-1.25\n2\n", None),
        ("0.75, −1.25, 2", None),
        ("0,75;-1,25;2", None),
        ("[0.75, -1.25, 2]", None),
        ('{"a": 0.75, "b": -1.25, "c": 2}', "abc"),
        ("Measured in May\n\nOmega (rad/s)\n0,75\n-1,25\n2\n", None),
        ('Report\n""\nomega\n0.75\n-1.25\n2\n', None),
        ("My own values\n0.75\n-1.25\n2\n", None),
        ("omega,remark\n0.75,ok\n-1.25,ok\n2,\n", None),
        ("a 0.75\nb -1.25\nc 2\n", "abc"),
        ("Title\nFREQUENCY;sd;Node\n0,75;1;a \n-1,25;1; b\n2;1;c\n", "abc"),
        (",name,omega\n0,a,0.75\n1,b,-1.25\n2,c,2\n", "abc"),
        ("a,b,c\n0.75,-1.25,2\n", "abc"),
        ("3,0.75\n1,-1.25\n2,2\n", "312"),
        (",0\n0,0.75\n1,-1.25\n2,2\n", "012"),
        ({"s": [["id", "ω"], [3, 0.75], [1, -1.25], [2, 2]]}, "312"),
    ],
)
def test_frequencies_saved_in_many_ways(save, content, labels):
    found = read_frequencies(save(content))
    assert found.values.tolist() == [0.75, -1.25, 2]
    assert found.labels == (labels and list(labels))


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", [[1], [2]])
    assert read_frequencies(tmp_path / "a.npy").values.tolist() == [1, 2]
    np.save(tmp_path / "a.npy", np.eye(2))
    with pytest.raises(InputError, match="one row or one column"):
        read_frequencies(tmp_path / "a.npy")


@pytest.mark.parametrize(
    ("content", "message", "options", "values"),
    [
        ("0,75\n1,25\n", "Set decimal", {"decimal": ","}, [0.75, 1.25]),
        ("x,y\n0.5,1.5\n2.5,3.5\n", "Set column", {"column": "y"}, [1.5, 3.5]),
        ("cell,period\na,24\nb,25\n", "periods", {"column": "period"}, [24, 25]),
        ("node,omega\na,1\na,2\n", "line 3.*also on line 2", {"label": False}, [1, 2]),
        ("a 0,5\nb 1,5\n", "Set delimiter", {"delimiter": "whitespace"}, [0.5, 1.5]),
    ],
)
def test_ambiguous_frequencies(save, content, message, options, values):
    with pytest.raises(InputError, match=message):
        read_frequencies(save(content))
    assert read_frequencies(save(content), **options).values.tolist() == values


@pytest.mark.parametrize(
    ("content", "line"),
    [("nan\n1\n2\n", 1), ("1.O\n1\n2\n", 1), ('omega\n1\n""\n2\n', 3), ("a,1\nb,2\nTotal,3\n", 3), ("1\n#N/A\n", 2)],
)
def test_a_bad_frequency_is_never_skipped(save, content, line):
    with pytest.raises(InputError, match=f"line {line}"):
        read_frequencies(save(content))


@pytest.mark.parametrize(
    "content",
    [
        "0,0\n1.5,1\n3,-0.5\n",
        "My curve\nGamma;Theta (rad)\n1;1,5\n0;0\n-0,5;3\n",
        "Γ(θ) θ\n0 0\n1 1.5\n-0.5 3\n",
        {"s": [["phase", "value"], [0, 0], [1.5, 1], [3, -0.5]]},
    ],
)
def test_curves(save, content):
    theta, gamma, _ = read_curve(save(content))
    assert (theta.tolist(), gamma.tolist()) == ([0, 1.5, 3], [0, 1, -0.5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,0\n90,1\n180,0\n", "radians"),
        ("0,0\n1,1.5\n-0.5,3\n", "may not be the phase"),
        ("0,0\n1,1\n1,0\n", "line 3.*also on line 2"),
        ("0,0,0\n1,1,1\n", "3 columns"),
    ],
)
def test_bad_curves(save, content, message):
    with pytest.raises(InputError, match=message):
        read_curve(save(content))
