"""An estimate must foresee how long a run grows. The work is counted here, and `make validate` times it."""

import pytest

import phasehop as ph
from phasehop.engines.paths import Paths
from phasehop.measures.costs import estimate
from phasehop.measures.requests import make_request
from phasehop.model.model import system_of

RING = {"omega": 1, "kappa": 1, "network": {"kind": "ring"}}
NORMAL, CAUCHY = {"distribution": "normal"}, {"distribution": "cauchy"}


@pytest.fixture
def times_run(monkeypatch):
    """The model time that is covered, summed over replicas."""
    covered, resumable = [], Paths._resumable

    def counted(paths, *arguments):
        before, total = paths.now, resumable(paths, *arguments)
        covered.append(paths.count * (paths.now - before))
        return total

    monkeypatch.setattr(Paths, "_resumable", counted)
    return covered


@pytest.mark.parametrize(
    ("model", "measure", "engine", "options"),
    [
        ({"m": 20, "N": 500, "omega": NORMAL, "kappa": 1.45}, "steady", "ssa", {"precision": "2%"}),
        ({"m": 100, "N": 10, **RING}, "quality", "ssa", {"precision": "2%"}),
        ({"m": 20, "N": 40, **RING}, "sync_time", "ssa", {"replicas": 64}),
        ({"m": 20, "N": 100, **RING}, "steady", "ssa", {}),
        ({"m": 20, "N": 100, "omega": CAUCHY, "kappa": 2.9}, "steady", "meanfield", {}),
        ({"m": 20, "N": 100, "omega": NORMAL, "kappa": 3}, "sync_time", "meanfield", {}),
    ],
)
def test_the_estimate_foresees_the_work(times_run, model, measure, engine, options):
    model = ph.Model(**model)
    request = make_request(system_of(model), measure, engine, options, seed=1)
    seconds_per_time = request.engine.seconds(request.problem, 1.0) - request.engine.seconds(request.problem, 0.0)
    ph.measure(model, measure, engine, seed=1, **options)
    assert 1 / 10 < sum(times_run) * seconds_per_time / estimate(request).seconds < 3
