"""What `simulate` promises, and the random numbers under it."""

import gc
import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from checks import SCHEMES, agrees, row
from scipy import stats

import phasehop as ph
from phasehop.engines import streams
from phasehop.engines.ssa import channels, counting, lookahead, variates
from phasehop.jit import kernel
from phasehop.measures.requests import make_request
from phasehop.model.model import system_of

pytestmark = pytest.mark.usefixtures("plain_estimator")

KINDS = [{"scheme": scheme} for scheme in SCHEMES] + [{"waiting_shape": 2.5}, {"delay": 0.4}]


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_seed_gives_one_path_on_any_grid(kind):
    model = ph.Model(m=20, omega=[0.5, 1, -1.5], kappa=1, **kind)
    coarse = ph.simulate(model, [0, 1, 7.5, 100], replicas=3, initial="random", seed=5).states
    fine = ph.simulate(model, np.arange(0, 200, 0.25), replicas=70, initial="random", seed=5, threads=2).states
    assert (fine[:3, [0, 4, 30, 400]] == coarse).all()
    assert len(np.unique(fine.reshape(70, -1), axis=0)) == 70
    assert (ph.simulate(model, [100], replicas=3, initial="random", seed=6).states[:, 0] != coarse[:, 3]).any()


def test_samples_between_rare_jumps_show_the_state_at_that_time():
    t = np.array([0.0, 1.0, 10.0, 100.0])
    counts = ph.simulate(ph.Model(m=4, omega=0.01), t, replicas=40_000, seed=1).states[:, :, 0]
    mean = 0.01 * t / (np.pi / 2)
    for half in (counts[:20_000], counts[20_000:]):  # later replicas are as correct as the first
        assert (abs(half.mean(axis=0) - mean) <= 4 * np.sqrt(mean / 20_000)).all()
    assert abs(np.corrcoef(counts[:-1, -1], counts[1:, -1])[0, 1]) < 4 / 200


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_nothing_moves_without_rates(kind):
    model = {"m": 4, "omega": [0.0, -0.0], "kappa": -0.0, **kind}
    assert ph.simulate(ph.Model(**model), [0, 1e9], seed=1).states.tolist() == [[[0, 2], [0, 2]]]
    assert row(model, initial=[0, 1])[["R", "R_se", "flag"]].tolist() == [pytest.approx(0.5), 0, ""]


@pytest.mark.parametrize("engine", ["ssa", "exact", "lna"])
def test_a_signal_that_never_decays_has_no_quality(engine):
    found = row({"m": 8, "omega": 0}, "quality", engine)
    assert np.isnan(found.Q)
    assert found.flag == "no_decay"


@pytest.mark.parametrize("engine", ["ssa", "exact", "lna", "kuramoto"])
def test_one_oscillator_is_in_step_with_itself(engine):
    assert row({"m": 2, "omega": 1}, engine=engine)[["R", "R_se"]].tolist() == pytest.approx([1, 0])
    assert row({"m": 2, "omega": 1}, "sync_time", engine).tau_half == 0


@pytest.mark.parametrize("kind", [{}, {"waiting_shape": 2}, {"delay": 1e-9}], ids=str)
def test_one_oscillator_with_a_self_loop_drifts_by_gamma_of_zero(kind):
    model = {"m": 8, "omega": 1, "kappa": 2, "phi0": 0.3, "network": [[0.5]], **kind}
    agrees(row(model, "frequency", T=1e4), "frequency", 1 - np.sin(0.3), 0.02)


def test_an_extreme_outlier_takes_its_own_steps():
    model = ph.Model(m=20, omega=np.r_[1e9, np.ones(499)], kappa=1)
    steps = ph.simulate(model, [2], replicas=400, initial="aligned", seed=1).states[:, 0, 0]
    mean = 2e9 * 20 / (2 * np.pi)
    assert stats.kstest((steps - mean) / mean**0.5, "norm").pvalue > 1e-3


def test_direction_of_a_chain_and_a_node_without_inputs():
    chain = ph.Model(m=100, omega=[1.0, 1.2, 1.4], kappa=2, network=np.eye(3, k=-1))  # i listens to i − 1
    found = ph.measure(chain, "frequency", T=2e4, seed=1)
    assert (abs(found.frequency - 1) < 4 * found.frequency_se).all()
    assert found.frequency_se.max() < 0.003


@pytest.mark.parametrize(
    ("measure", "kind"), [("steady", {}), ("quality", {}), ("frequency", {}), ("steady", {"delay": 1.0})], ids=str
)
def test_memory_does_not_grow_with_the_run(measure, kind):
    def peak(T):
        tracemalloc.start()
        row({"m": 5, "omega": 1, "N": 10, "kappa": 1, **kind}, measure, T=T)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(100)
    assert peak(2e5) < 1.2 * peak(2e4)


@pytest.mark.parametrize(
    ("engine", "kind"), [("ssa", {}), ("ssa", {"delay": 0.1}), ("kuramoto", {}), ("exact", {"N": 3})], ids=str
)
def test_a_finished_run_frees_its_tables_without_the_garbage_collector(engine, kind):
    """Jobs run thousands of points, and seldom collect."""
    model = {"m": 60, "omega": {"distribution": "normal"}, "N": 20_000, "kappa": 1, **kind}
    measure, options = ("transient", {"t": [0.1]}) if engine == "exact" else ("steady", {"T": 0.1, "burn_in": 0})
    row(model, measure, engine, **options)
    gc.disable()
    tracemalloc.start()
    try:
        row(model, measure, engine, **options)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert kept < peak / 20


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_long_run(threads):
    code = f"""
import phasehop as ph, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
model = ph.Model(m=20, omega=1, N=500, kappa=1)
ph.measure(model, "steady", T=1)
threading.Timer(0.5, print, ["running"], dict(flush=True)).start()
ph.measure(model, "steady", T=1e9, replicas=2, threads={threads})
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]  # the run itself would take hours
        finally:
            child.kill()


def test_kernel_calls_are_short_enough_to_interrupt():
    request = make_request(system_of(ph.Model(m=20, omega=1, N=500, kappa=1)), "trajectory", "ssa", {}, seed=1)
    paths, stops = request.engine.prepare(request.problem)(range(1)), []
    paths.on_step = stops.append
    events_in_unit_time = 500 * 2 * 20 / (2 * np.pi)
    paths.skip(1.2e8 / events_in_unit_time)
    assert np.diff([0, *stops]).max() * events_in_unit_time < 5e7  # a few tenths of a second


@kernel
def _words(wide, scalar):
    out = np.empty(64 * streams.LANES, np.uint64)
    streams.fill(wide, out, 64)
    return out, np.array([streams.word(scalar) for _ in range(64)])


def test_generator_is_numpys_sfc64():
    wide = streams.wide_streams(1, "test", range(1))[0]
    expected = []
    for lane in wide.T:
        generator = np.random.SFC64()
        generator.state = generator.state | {"state": {"state": lane.copy()}}
        expected.append(generator.random_raw(64))
    lanes, scalar = _words(wide.copy(), wide[:, 0].copy())
    assert (expected == lanes.reshape(64, -1).T).all()
    assert (scalar == expected[0]).all()


@kernel
def _variates(stream, parameter, poisson):
    out = np.empty(200_000)
    for k in range(len(out)):
        out[k] = variates.poisson(stream, parameter) if poisson else variates.gamma(stream, parameter)
    return out


@pytest.mark.parametrize("parameter", [0.05, 0.7, 1.0, 3.3, 10.0, 64.0, 250.0, 3e9])
def test_variates_have_their_distributions(parameter):
    stream = streams.scalar_streams(1, "test", range(1), 1)[0, 0]
    assert stats.kstest(_variates(stream, parameter, False), stats.gamma(parameter).cdf).pvalue > 1e-3
    counts, law = _variates(stream, parameter, True), stats.poisson(parameter)
    smoothed = law.cdf(counts) - np.random.default_rng(1).random(len(counts)) * (law.cdf(counts) - law.cdf(counts - 1))
    assert stats.kstest(smoothed, "uniform").pvalue > 1e-3


def test_alias_table_bias_is_below_two_to_the_minus_32():
    rates = np.random.default_rng(1).lognormal(0, 3, 5000)
    own, other = channels._alias_table(rates, np.arange(5000, dtype=np.uint64)).astype(np.int64).T
    keep = ((own & 0xFFFF) << 16 | other & 0xFFFF) / 2**32
    chance = (np.bincount(own >> 16, keep) + np.bincount(other >> 16, 1 - keep, 5000)) / 5000
    assert abs(chance - rates / rates.sum()).max() < 2**-32


def test_counts_of_events_are_poisson_on_any_grid_also_in_epochs_that_are_placed_in_parts():
    def counts(expected):
        seeds = streams.scalar_streams(1, "test", range(400), 3)
        return counting.events_by(expected, 1500.0, seeds, np.zeros((400, 3), np.int64))

    fine = counts(np.arange(0.0, 4000, 100))
    assert (counts(np.array([700.0, 1500, 3900])) == fine[:, [7, 15, 39]]).all()
    gains = np.diff(fine).ravel()
    assert abs(gains.mean() - 100) < 4 * np.sqrt(100 / len(gains))
    assert abs(gains.var() - 100) < 4 * 100 * np.sqrt(2 / len(gains))


def test_fetching_ahead_changes_no_path(monkeypatch):
    model = ph.Model(m=7, kappa=1, omega=np.linspace(-1, 2, 30))
    usual = ph.simulate(model, [1, 50], seed=1).states
    monkeypatch.setattr(lookahead, "_UNCACHED_BYTES", 0)
    assert np.array_equal(ph.simulate(model, [1, 50], seed=1).states, usual)


def test_the_vectorised_logarithm_is_right_to_rounding():
    @kernel
    def logarithms(words, out):
        for k in range(len(words)):
            out[k] = streams.log_of_fraction(words[k])

    rng = np.random.default_rng(1)
    words = rng.integers(2**64, size=5000, dtype=np.uint64) >> rng.integers(64, size=5000, dtype=np.uint64)
    words, found = np.concatenate([words, ~words]), np.empty(10_000)
    logarithms(words, found)
    assert found == pytest.approx(np.log(((words >> np.uint64(12)) + 0.5) * 2.0**-52), rel=1e-15, abs=0)
