"""Runs that go on from an earlier run's final state, and starts given as phases."""

import pickle

import numpy as np
import pytest
from checks import DETUNED, agrees, row
from reference import Brute
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import phasehop as ph
from phasehop import api
from phasehop.engines import ENGINES
from phasehop.engines.problem import Quantity

TRIO = {"m": 12, "omega": [0.5, 1, -1.5], "kappa": 1.2}
KINDS = [
    {},
    {"waiting_shape": 2.5},
    {"delay": 0.7},
    {"delay": 3.0, "waiting_shape": 0.5, "scheme": "rectified-sum"},
    {"omega": [0.5, 1, 1e4]},
    {"omega": [1, 1, 1], "phi0": 2.5},
]
CASES = [
    (name, kind)
    for name, engine in ENGINES.items()
    for kind in KINDS
    if Quantity.PATHS in engine.gives and set(kind) & {"delay", "waiting_shape"} <= engine.features
]


@pytest.mark.parametrize("initial", ["random", "spread"])
@pytest.mark.parametrize(("engine", "kind"), CASES, ids=str)
def test_a_run_in_pieces_is_the_unbroken_run(engine, kind, initial):
    model, t = ph.Model(**TRIO | kind), np.array([0.25, 1.0])
    options = {"engine": engine, "replicas": 70, "initial": initial, "seed": 4}
    whole = ph.simulate(model, np.concatenate([t, 1 + t, 2 + t]), **options).phases
    first = ph.simulate(model, t, **options)
    second = ph.simulate(model, t, engine=engine, initial=pickle.loads(pickle.dumps(first)).final, threads=2)
    third = ph.simulate(model, t, engine=engine, initial=second.final, seed=4, replicas=3)
    assert np.array_equal(np.concatenate([first.phases, second.phases], axis=1), whole[:, :4])
    assert np.array_equal(third.phases, whole[:3, 4:])
    again = ph.measure(model, "trajectory", engine, t=t, initial=first.final)
    assert np.array_equal(again.phase, second.phases.ravel())
    assert again.t.unique().tolist() == t.tolist()


def test_a_final_state_too_large_to_keep_is_made_on_demand(monkeypatch):
    model = ph.Model(**TRIO, delay=1)
    kept = ph.simulate(model, [2], replicas=500, seed=1)
    monkeypatch.setattr(api, "_KEPT_FINAL_BYTES", 0)
    dropped = ph.simulate(model, [2], replicas=500, seed=1)
    assert len(pickle.dumps(dropped)) < len(pickle.dumps(kept)) / 2
    onward = (ph.simulate(model, [3], initial=run.final).states for run in (kept, dropped))
    assert np.array_equal(*onward)


@pytest.mark.parametrize("engine", ["ssa", "exact"])
def test_a_quench_follows_the_master_equation(engine):
    before, after = {"m": 4, "omega": [0.5, 1, -1.5], "kappa": 3}, {"m": 4, "omega": [2, 1, 0], "kappa": 0.3}
    final = ph.simulate(ph.Model(**before), [0.6], replicas=20_000, seed=1).final
    old, new = Brute(**before).build(), Brute(**after).build()
    truth = [new.rho @ expm(new.W * t) @ old.at(0.6) for t in (0, 0.5)]
    found = ph.measure(ph.Model(**after), "transient", engine, t=[0, 0.5], initial=final)
    agrees(
        found.assign(rho_se=0.3 / 20_000**0.5), "rho", truth, 3e-3
    )  # both start from the sample; |Ψ|² scatters by 0.3


@pytest.mark.parametrize("kind", [KINDS[1], {"delay": 1.1}, KINDS[3]], ids=str)
def test_fresh_streams_keep_clocks_and_history(kind):
    """Another seed takes the path of a changed model. The unbroken run then gives the right distribution."""
    model, replicas = ph.Model(**TRIO | {"omega": [3, 1, -1.5], "kappa": 3} | kind), 20_000
    unbroken = ph.simulate(model, [1.2, 2.0], replicas=replicas, seed=1).states

    def difference(states):
        gain, expected = states[:, -1] - states[:, 0], unbroken[:, 1] - unbroken[:, 0]
        pairs = [(gain, expected), (gain * states[:, 0], expected * unbroken[:, 0]), (gain**2, expected**2)]
        return max(abs(stats.ttest_ind(*pair).statistic).max() for pair in pairs)

    first = ph.simulate(model, [1.0], replicas=replicas, seed=2)
    second = ph.simulate(model, [0.2], initial=first.final, seed=3)  # shorter than the delay
    assert difference(ph.simulate(model, [0, 0.8], initial=second.final, seed=2).states) < 4
    # Without them it would differ.
    forgetful = ph.simulate(model.replace(delay=0, waiting_shape=1), [0], initial=second.final)
    assert difference(ph.simulate(model, [0, 0.8], initial=forgetful.final).states) > 8


def test_a_wait_in_progress_finishes_at_the_new_frequency():
    clock = ph.Model(m=8, omega=1, waiting_shape=1e8)  # it steps every π/4
    final = ph.simulate(clock, [0.75 * np.pi / 4], seed=1).final
    quarter = 0.25 * np.pi / 4 / 5
    assert ph.simulate(
        clock.replace(omega=-5), [0.99 * quarter, 1.01 * quarter], initial=final
    ).states.ravel().tolist() == [0, -1]


@pytest.mark.parametrize("new_delay", [0.5, 0.83, 1.5])
def test_kuramoto_reads_the_history_of_a_changed_model(new_delay):
    """The source's speed jumps, and its listener sees that one delay later. The old delay bounds what is known."""
    model = ph.Model(m=4, omega=DETUNED, kappa=1, delay=0.83, network=[[0, 0], [1, 0]])
    first = ph.simulate(model, [2.0], engine="kuramoto", initial={"phases": [0, 1]})
    changed = model.replace(omega=[-2, 1.25], kappa=2, delay=new_delay)
    second = ph.simulate(changed, [0.3], engine="kuramoto", initial=first.final)
    third = ph.simulate(changed.replace(m=5), [2.7], engine="kuramoto", initial=second.final)

    def source(t):
        return 1.5 + (0.75 * max(t, -0.83) if t < 0 else -2 * t)

    def listener(t, theta):
        return 1.25 + 2 * np.sin(source(t - new_delay) - theta)

    truth = solve_ivp(listener, (0, 3), first.phases[0, 0, 1:], rtol=1e-10, atol=1e-10, max_step=0.01).y[0, -1]
    assert third.phases[0, 0] == pytest.approx([source(3), truth], abs=2e-4)  # the kinks lie off the grid


def test_the_lna_keeps_its_fluctuations_in_a_changed_model():
    model = ph.Model(m=30, omega=DETUNED, kappa=1)
    first = ph.simulate(model, [6], engine="lna", initial="aligned", replicas=4000, seed=1)
    changed = model.replace(kappa=0.6)
    second = ph.simulate(changed, [0, 20], engine="lna", initial=first.final)
    assert np.array_equal(second.phases[:, 0], first.phases[:, 0])
    steady = ph.measure(changed, "steady", "lna", initial=first.final).iloc[0]
    assert steady[["R", "R_se"]].tolist() == pytest.approx([ph.measure(changed, "steady", "lna").R[0], 0])
    agrees(ph.measure(changed, "transient", "lna", t=[0], initial=second.final), "rho", steady.R, 3e-3)


def test_one_seed_never_repeats_its_noise_along_a_chain_of_runs():
    slow, fast = (ph.Model(m=100, omega=1, N=20, kappa=kappa) for kappa in (0, 1e-12))
    run, gains = ph.simulate(slow, [0, 5], seed=1), set()
    for model in (fast, slow, fast, slow):
        gains.add(np.diff(run.states, axis=1).tobytes())
        run = ph.simulate(model, [0, 5], initial=run.final, seed=1)
    assert len(gains) == 4


def test_many_replicas_branch_from_one_but_not_from_several():
    model = ph.Model(**TRIO)
    one, three = (ph.simulate(model, [1], replicas=replicas, seed=1) for replicas in (1, 3))
    branches = ph.simulate(model, [0, 9], replicas=20, initial=one.final).states
    assert (branches[:, 0] == one.states[0, 0]).all()
    assert len(np.unique(branches[:, 1], axis=0)) == 20
    assert ph.measure(model, "steady", initial=three.final).replicas_used[0] == 3
    assert ph.measure(model, "transient", initial=three.final, precision=1e-3).flag[0] == "capped few_replicas"
    with pytest.raises(ph.InputError, match="holds 3 replicas"):
        ph.simulate(model, [1], replicas=4, initial=three.final)


def test_another_engine_or_m_takes_the_phases_alone():
    model = ph.Model(**TRIO)
    run = ph.simulate(model, [5], replicas=2, seed=1)
    assert np.array_equal(ph.simulate(model.replace(m=36), [0], initial=run.final).states, 3 * run.states)
    smooth = ph.simulate(model.replace(m=7), [0, 1], engine="kuramoto", initial=run.final)
    assert np.array_equal(smooth.phases[:, :1], run.phases)
    assert smooth.states is None
    back = ph.simulate(model, [0], initial=smooth.final)
    assert abs(back.phases[:, 0] - smooth.phases[:, 1]).max() <= np.pi / 12
    delayed = model.replace(delay=1)
    with pytest.raises(ph.InputError, match="history can go on only with the same engine and m"):
        ph.simulate(delayed, [1], engine="kuramoto", initial=ph.simulate(delayed, [1]).final)
    with pytest.raises(ph.InputError, match="3 states for 2 oscillators"):
        ph.simulate(model.replace(omega=DETUNED), [1], initial=run.final)


@pytest.mark.parametrize("engine", ENGINES)
def test_phases_are_rounded_only_by_the_discrete_engines(engine):
    found = row({"m": 4, "omega": DETUNED, "kappa": 1}, "transient", engine, t=[0], initial={"phases": [-0.1, 7.5]})
    apart = np.pi / 2 if ENGINES[engine].discrete else 7.6
    assert found.rho == pytest.approx((1 + np.cos(apart)) / 2)
