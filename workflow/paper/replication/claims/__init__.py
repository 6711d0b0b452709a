"""The paper's statements, each tested on the tables; and checks of the replication's own sampling."""

from collections.abc import Iterable

import pandas as pd

from replication.claims import many, model, pair, sampling
from replication.claims.verdicts import Claim, Evidence
from replication.studies import Rows, Tables, Untestable

_SECTIONS = ("II", "III", "IV", "V", "VI", "A", "B", "C")
CLAIMS = sorted([*model.CLAIMS, *pair.CLAIMS, *many.CLAIMS], key=lambda claim: _SECTIONS.index(claim.section))
CHECKS = list(sampling.CLAIMS)


def _evidence(claim: Claim, tables: Tables) -> Evidence:
    try:
        return claim.test(tables)
    except Untestable:
        return Evidence([], "The config has no points that test this.")


def _table(claims: Iterable[Claim], tables: Tables, verdicts: tuple[str, str, str]) -> Rows:
    rows = []
    for claim in claims:
        evidence = _evidence(claim, tables)
        held, tests = sum(map(bool, evidence.tests)), len(evidence.tests)
        verdict = verdicts[0 if held == tests else 1 if held else 2] if tests else "untested"
        rows.append((claim.test.__name__, claim.section, claim.statement, evidence.text, held, tests, verdict))
    return pd.DataFrame(rows, columns=["name", "section", "statement", "evidence", "held", "tests", "verdict"])


def judge(tables: Tables, claims: Iterable[Claim] = CLAIMS) -> Rows:
    """A row for each claim. Its verdict says whether all, some or none of its tests hold."""
    return _table(claims, tables, ("reproduced", "partly", "not reproduced"))


def audit(tables: Tables, checks: Iterable[Claim] = CHECKS) -> Rows:
    return _table(checks, tables, ("passed", "failed", "failed")).drop(columns="section")
