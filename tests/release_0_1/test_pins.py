"""Seeds, draws of the disorder and values are those of release 0.1."""

import json

import pytest
from release_0_1 import pins

STORED = json.loads(pins.STORED.read_text())


def test_task_seeds(tmp_path):
    for study, seeds in pins.seeds(tmp_path).items():
        assert seeds == STORED[f"seeds: {study}"]


@pytest.mark.parametrize("name", pins.DRAWS)
def test_disorder(name):
    assert pins.draw(name) == pytest.approx(STORED[f"draw: {name}"], rel=1e-13)


@pytest.mark.parametrize("name", pins.RUNS)
def test_values(name):
    # Another CPU may round sums differently, and a fit magnifies that. One other jump would change far more.
    tolerance = 1e-6 if "quality" in name else 1e-9
    step_error = 1e-6 if name.startswith(("kuramoto", "meanfield")) else 1e-12  # their steps may be chosen anew
    if name.startswith("lna") and "network" in name:
        step_error = 1e-7  # that release interpolated Γ in a table there
    found, stored = pins.values(name), STORED[f"run: {name}"]
    assert found.keys() == stored.keys()
    for column, values in stored.items():
        assert found[column] == pytest.approx(values, rel=tolerance, abs=step_error, nan_ok=True), column
