"""Verdicts follow the tables: each test alters one, and sees a verdict change."""

import math

import pandas as pd
import pytest
from replication.accuracy import good_from
from replication.claims import CHECKS, CLAIMS, audit, judge
from replication.facts import facts
from replication.studies import Tables


def verdict(tables, name):
    claims, checks = ([claim for claim in group if claim.test.__name__ == name] for group in (CLAIMS, CHECKS))
    return (judge(tables, claims) if claims else audit(tables, checks))["verdict"].item()


def altered(tables, study, query, **changes):
    frame = tables(study).copy()
    chosen = frame.eval(query)
    assert chosen.any()
    for column, expression in changes.items():
        frame.loc[chosen, column] = frame.eval(expression) if column != "flag" else expression
    return Tables({**tables.frames, study: frame})


def test_claims_cover_every_section():
    assert len(CLAIMS) >= 15
    assert {claim.section for claim in CLAIMS} == {"II", "III", "IV", "V", "VI", "A", "B", "C"}


YES, PARTLY, NO = "reproduced", "partly", "not reproduced"
EXACT, SAMPLED = "engine == 'exact'", "engine == 'ssa'"


@pytest.mark.parametrize(
    ("name", "study", "query", "changes", "before", "after"),
    [
        ("single_autocorrelation", "single", SAMPLED, {"phase": "1.3 * phase"}, YES, NO),
        ("single_quality", "many_quality", "N == 1", {"Q": "3 * Q"}, YES, NO),
        ("classical_limit", "pair_steady", "case == 'still fine'", {"X_re": "0.9"}, YES, PARTLY),
        ("coarse_is_sooner", "sync_times", EXACT, {"tau_half": "1 / tau_half"}, YES, NO),
        ("slowest_at_finite_m", "sync_times", EXACT, {"tau_nu": "log(m)"}, YES, NO),
        ("slowest_at_finite_m", "sync_times", "nu == 0.9", {"tau_nu": "log(m)"}, YES, PARTLY),
        ("frequency_sum", "pair_steady", EXACT, {"R": "0.7"}, YES, NO),
        ("peak_below_critical", "pair_steady", EXACT, {"R": "1 - 1 / m"}, YES, NO),
        ("continued_fraction", "pair_steady", SAMPLED, {"R": "R + 6 * R_se"}, YES, NO),
        ("one_optimum", "map_quality", EXACT, {"Q": "2 - (kappa - 0.5) ** 2"}, PARTLY, YES),
        ("one_optimum", "map_quality", EXACT, {"Q": "1 + kappa"}, PARTLY, NO),
        ("two_optima", "map_quality", EXACT, {"Q": "3 + 2 * (kappa == 0) - abs(kappa - 1.4)"}, NO, PARTLY),
        ("no_synchrony_at_five", "onset", "engine == 'ssa' and m == 5", {"R": "0.5"}, YES, NO),
        ("lna_order", "map_steady", "engine == 'lna'", {"R": "0.5 * R"}, YES, NO),
        ("errors_of_synchrony", "many_steady", SAMPLED, {"R_se": "0.005"}, "failed", "passed"),
        ("runs_finished", "onset", SAMPLED, {"flag": "capped"}, "passed", "failed"),
    ],
)
def test_an_altered_table_changes_the_verdict(tables, name, study, query, changes, before, after):
    assert verdict(tables, name) == before
    assert verdict(altered(tables, study, query, **changes), name) == after


@pytest.mark.parametrize(("shift", "outcome"), [(0, "passed"), (8, "failed")])
def test_a_biased_sampler_fails_the_build_check(tables, shift, outcome):
    biased = altered(tables, "schemes", SAMPLED, R=f"R + {shift} * R_se")
    alone = {study: rows if study == "schemes" else rows[:0] for study, rows in biased.frames.items()}
    assert verdict(Tables(alone), "samples_match_solutions") == outcome


def test_a_claim_without_rows_is_untested(tables):
    onset = tables("onset")
    assert verdict(Tables({**tables.frames, "onset": onset[onset["m"] != 5]}), "no_synchrony_at_five") == "untested"


@pytest.mark.parametrize("kept", [slice(0), slice(1), slice(None, None, 7)])
def test_sparse_tables_break_nothing(tables, kept):
    sparse = Tables({study: rows.iloc[kept] for study, rows in tables.frames.items()})
    assert "untested" in {*judge(sparse)["verdict"], *audit(sparse)["verdict"]}
    assert len(facts(sparse))


def test_the_lna_is_good_from_its_last_crossing():
    m = pd.Series([5, 10, 20, 40, 80])
    assert good_from(pd.DataFrame({"m": m, "error": [9, 0.5, -2.25, 0.5625, 0.14]})) == pytest.approx(30)
    assert math.isnan(good_from(pd.DataFrame({"m": m, "error": 2.0})))
