"""Checks of the replication itself: that its error bars are as small as intended, and honest."""

from collections import Counter

import numpy as np
import pandas as pd

from phasehop.arrays import Floats
from replication.claims.verdicts import Claims, Evidence, agreement, scores
from replication.studies import STUDIES, Tables, beside, need
from replication.wording import listed, number

CLAIMS = Claims()
_R_ERROR, _Q_ERROR = 0.005, 0.05
_ESTIMATES = ("R", "X_im", "rho", "chi_im", "tau_half", "tau_nu", "Q", "Q_tail")


@CLAIMS("", f"In figure 7, standard errors of R are at most {_R_ERROR}.")
def errors_of_synchrony(tables: Tables) -> Evidence:
    worst = need(tables("many_steady", engine="ssa"))["R_se"].max(skipna=False)
    return Evidence([worst <= _R_ERROR], f"The largest is {number(worst, digits=2)}.")


@CLAIMS("", f"In every figure, standard errors of Q and Q_tail are at most {_Q_ERROR:.0%}.")
def errors_of_quality(tables: Tables) -> Evidence:
    rows = need(pd.concat(tables(study, engine="ssa") for study in ("many_quality", "map_quality", "scheme_quality")))
    worst = np.max([rows[f"{name}_se"] / rows[name] for name in ("Q", "Q_tail")])
    return Evidence([worst <= _Q_ERROR], f"The largest is {number(100 * worst, digits=2)}%.")


@CLAIMS("", "Wherever a point is both simulated and solved exactly, the two agree.")
def samples_match_solutions(tables: Tables) -> Evidence:
    found: list[Floats] = [np.empty(0)]
    for study in STUDIES:
        rows = beside(tables(study, engine="ssa"), tables(study, engine="exact"))
        if columns := [name for name in _ESTIMATES if name in rows]:
            found.append(scores(rows, *columns))
    holds, text = agreement(np.concatenate(found))
    return Evidence([holds], f"{text} of the solution.")


@CLAIMS(
    "", "In figure 8, a far longer burn-in changes neither the simulations nor the Kuramoto model near their onsets."
)
def burn_in_suffices(tables: Tables) -> Evidence:
    late, finite = tables("onset", "late", "late coarse", "late classical"), tables("onset", "finite")
    rows = pd.concat(
        beside(late[late["engine"] == name], finite[finite["engine"] == name]) for name in ("ssa", "kuramoto")
    )
    holds, text = agreement(scores(rows.assign(R_se=np.hypot(rows["R_se"], rows["R_se_ref"])), "R"))
    shift = number((rows["R"] - rows["R_ref"]).abs().max(), digits=1)
    return Evidence([holds], f"{text} of the plotted values, and R moves by at most {shift}.")


@CLAIMS("", "Every run converged, and none stopped at a cap before it reached its precision.")
def runs_finished(tables: Tables) -> Evidence:
    flags = Counter(word for study in STUDIES for flag in tables(study)["flag"] for word in flag.split())
    found = listed(f"{word} ({count})" for word, count in sorted(flags.items()))
    return Evidence([not flags["capped"] and not flags["unconverged"]], f"Rows are flagged {found}.")
