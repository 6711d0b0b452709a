"""τ_half and τ_ν: when the ensemble mean ρ(t) first reaches 1/2, and ν R. A time that never comes is NaN."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from phasehop.arrays import Floats
from phasehop.measures.base import ENOUGH, Measure, Request, Result
from phasehop.measures.ensemble import Ensemble
from phasehop.measures.steady import Steady
from phasehop.measures.transient import default_replicas

_FIRST, _DOUBLINGS = 16, 6  # the first horizon, in relaxation times, and how often it may double
_BINS = 128  # replicas are pooled into this many independent curves


def _stretches(request: Request, first: float, doublings: int) -> Iterator[Floats]:
    """Times up to a horizon that keeps doubling: 3% apart, but close enough to follow a beat."""
    quickest = request.system.quickest(request.engine.discrete)
    opening = 0.01 * min(quickest, 1 / max(request.system.frequencies.max_detuning, 1e-100))
    time, horizon = 0.0, first * request.relaxation
    times = [0.0]
    for _ in range(doublings + 1):
        while time < horizon:
            time += min(max(0.03 * time, opening), max(quickest / 2, horizon / 1000))
            times.append(time)
        yield np.array(times)
        times, horizon = [], 2 * horizon


def _crossing(t: Floats, excess: Floats) -> float:
    """When `excess` first reaches 0, between samples by a straight line."""
    k = int(np.argmax(excess >= 0))
    if excess[k] < 0:
        return math.nan
    return float(t[k] - (t[k] - t[k - 1]) * excess[k] / (excess[k] - excess[k - 1])) if k else 0.0


def _noisy_crossing(t: Floats, excess: Floats, se: Floats) -> tuple[float, float]:
    """The time and its standard error, from where bands around the curve cross, however the curve bends."""
    if np.isnan(se).any():
        return _crossing(t, excess), math.nan
    bounds = {z: np.nan_to_num(_crossing(t, excess - z * se), nan=t[-1]) for z in (-3, -2, 2, 3)}
    # The narrow band's width is noisy itself. The wide one's is steadier, but may never close.
    error = (bounds[2] - bounds[-2]) / 4
    if bounds[3] < t[-1] / 2:
        error = max(error, (bounds[3] - bounds[-3]) / 6)
    # Noise makes a first crossing early, as much as it makes the last one within the band late.
    inside = t <= t[min(int(np.searchsorted(t, bounds[2])), len(t) - 1)]
    first, last = _crossing(t, excess), -_crossing(-t[inside][::-1], -excess[inside][::-1])
    return (first + last) / 2 if first < last and bounds[2] < t[-1] / 2 else first, error


def _smooth_crossing(t: Floats, excess: Floats) -> float:
    """The same for a curve without noise. Creeping up to the threshold, to within rounding, is no crossing."""
    from scipy.interpolate import CubicSpline

    if excess[0] >= -1e-12:
        return 0.0
    if excess.max() < 1e-9:
        return math.nan
    return float(CubicSpline(t, excess, extrapolate=False).roots()[0])


class SyncTime(Measure):
    name = "sync_time"
    options = ("nu", "replicas", "precision", "max_replicas")
    estimates = targets = ("tau_half", "tau_nu")
    exact_columns = ("replicas_used",)

    def defaults(self, request: Request) -> dict[str, Any]:
        return {"replicas": 4 * default_replicas(request) if request.system.N < 50 else default_replicas(request)}

    def duration(self, request: Request) -> float:
        return (1.5 if request.random else 0.5) * _FIRST * request.relaxation

    def samples(self, request: Request) -> float:
        return 250

    def run(self, request: Request) -> Result:
        return self._sampled(request) if request.random else self._deterministic(request)

    def _deterministic(self, request: Request) -> Result:
        asking = request.asking("steady")
        steady = Steady().run(replace(asking, **Steady().defaults(asking)))
        R, R_se = float(steady.columns["R"]), float(steady.columns["R_se"])
        ensemble, t, rho = Ensemble(request, self.duration(request)), np.empty(0), np.empty(0)
        flags = steady.flags
        for times in _stretches(request, _FIRST / 8, _DOUBLINGS + 3):
            latest = ensemble.gather(lambda paths: paths.order(times), keep=True)[0, :, 0]  # noqa: B023
            t, rho = np.append(t, times), np.append(rho, latest)
            taus = np.array([_smooth_crossing(t, rho - level) for level in (0.5, request.nu * R)])
            settled = np.abs(latest - R).max() < max(1e-7, 0.01 * (0.5 - R)) and not np.isnan(taus[1])
            if settled or not np.isnan(taus).any():
                break
        else:
            if latest[-1] > rho[: -len(latest)].max() + 1e-6:  # still climbing
                flags.add("unconverged")
        early, late = (_smooth_crossing(t, rho - request.nu * (R + sign * R_se)) for sign in (-1, 1))
        errors = np.array([0.0, (late - early) / 2]) + 0 * taus
        return Result({}, flags | ensemble.flags).add(self.estimates, taus, errors)

    def _sampled(self, request: Request) -> Result:
        ensemble, bins = Ensemble(request, self.duration(request)), min(_BINS, request.replicas)
        sizes = np.bincount(np.arange(request.replicas) % bins)
        t, curves = np.empty(0), np.empty((bins, 0))
        result = Result({"replicas_used": request.replicas}, {"few_replicas"} if bins < ENOUGH else set())

        def pooled(values: Floats) -> tuple[Floats, Floats]:
            """The mean over replicas and its standard error, from the bins' means [bin, …]."""
            mean = sizes @ values / sizes.sum()
            return mean, np.sqrt(sizes @ (values - mean) ** 2 / (sizes.sum() * (bins - 1) or math.nan))

        for times in _stretches(request, _FIRST, _DOUBLINGS):
            sums = np.zeros((bins, len(times)))
            values = ensemble.map(lambda paths: paths.order(times)[..., 0], keep=True)  # noqa: B023
            for rho, group in zip(values, ensemble.groups, strict=True):
                sums[np.array(group) % bins] += rho
            t, curves = np.append(t, times), np.hstack([curves, sums / sizes[:, None]])
            third, fourth = (curves[:, (t > a * t[-1]) & (t <= (a + 0.25) * t[-1])].mean(axis=1) for a in (0.5, 0.75))
            drift, drift_se = pooled(fourth - third)
            plateau = (third + fourth) / 2
            # Slow growth from near 0 can hide in the noise, so the threshold must also lie well behind.
            reached = _crossing(t, pooled(curves)[0] - min(request.nu, 0.95) * pooled(plateau)[0])
            if not abs(drift) > 2.5 * drift_se + 1e-9 and not reached > t[-1] / 4:
                break
        else:
            result.flags.add("unconverged")
        taus, errors = np.full(2, math.nan), np.full(2, math.nan)
        for k, excess in enumerate((curves - 0.5, curves - request.nu * plateau[:, None])):
            mean, se = pooled(excess)
            mean += 1e-12
            early, certain = (_crossing(t, mean + z * np.nan_to_num(se)) for z in (2, -4))
            within_noise = k == 1 and mean[t > t[-1] / 2].mean() < 2 * se[t > t[-1] / 2].mean()
            if within_noise or (math.isnan(certain) and not math.isnan(early)):
                result.flags.add("marginal")
            if k == 1 or not math.isnan(certain):  # ν R is sure to be reached, but 1/2 is not
                taus[k], errors[k] = _noisy_crossing(t, mean, se)
        result.flags |= ensemble.flags
        if "unstable" in result.flags:
            taus[:] = errors[:] = math.nan
        return result.add(self.estimates, taus, errors)
