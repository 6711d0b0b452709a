"""Random systems, as keywords of a `ph.Model`. To add a term, write a function that draws it and list it in TERMS."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

import phasehop as ph
from validation.references.base import System

Keywords = dict[str, Any]
Option = TypeVar("Option")

# The m for each small N at which the master equation has at most a few thousand states.
SMALL = {2: (5, 8, 13, 20, 30, 50, 100, 200), 3: (5, 8, 12, 20, 30, 50), 4: (5, 8, 10, 13), 5: (4, 5, 6)}


class Code(str):
    """An expression in `np` that stands for its value in a call, where the value would be too long to print."""

    def __repr__(self) -> str:
        return str(self)


def evaluate(value: object) -> Any:
    """What the printed form of `value` means, so that a printed call is exactly the one that ran."""
    return eval(repr(value), {"np": np})


def generator(seed: int, number: int, *words: str) -> Generator:
    """Each purpose has its own stream, so that adding one leaves the others' draws as they were."""
    return np.random.default_rng([seed, number, *(zlib.crc32(word.encode()) for word in words)])


def pick(rng: Generator, options: Sequence[Option] | Mapping[Option, float]) -> Option:
    """One of a list, or of a mapping with weights."""
    weights = np.array(list(options.values()), float) if isinstance(options, Mapping) else np.ones(len(options))
    return list(options)[rng.choice(len(weights), p=weights / weights.sum())]


def between(rng: Generator, low: float, high: float) -> float:
    return round(float(rng.uniform(low, high)), 2)


def size(rng: Generator, drawn: Keywords) -> Keywords:
    kind = pick(rng, {"small": 68, "medium": 17, "large": 15})
    if kind == "small":
        N = pick(rng, {2: 4, 3: 4, 4: 3, 5: 1})
        return {"m": pick(rng, SMALL[N]), "N": N}
    N = pick(rng, (6, 8, 10, 12) if kind == "medium" else (20, 20, 30, 40, 60, 100))
    return {"m": pick(rng, (10, 20, 30, 50, 100)), "N": N}


def strength(rng: Generator, drawn: Keywords) -> Keywords:
    return {"kappa": round(float(np.exp(rng.uniform(np.log(0.2), np.log(4)))), 2)}


def scheme(rng: Generator, drawn: Keywords) -> Keywords:
    name = pick(rng, {"independent": 55, "rectified": 15, "rectified-sum": 15, "exchange": 15})
    return {} if name == "independent" else {"scheme": name}


def _exchanges(drawn: Keywords) -> bool:
    """That scheme needs symmetric links, an odd Γ and no delay."""
    return drawn.get("scheme") == "exchange"


def frequencies(rng: Generator, drawn: Keywords) -> Keywords:
    N, centre, width = drawn["N"], pick(rng, (1, 1, 1, 0.5, 2)), pick(rng, (0.05, 0.1, 0.25, 0.5))
    kind = pick(rng, {"identical": 3, "list": 3 if N <= 12 else 0, "outlier": 1, "distribution": 3})
    if kind == "identical":
        return {"omega": centre}
    if kind == "list":
        signs = [pick(rng, {1: 9, -1: 1}) for _ in range(N)]
        return {"omega": [sign * between(rng, centre - width + 0.02, centre + width) for sign in signs]}
    if kind == "outlier":
        return {"omega": Code(f"[{centre * pick(rng, (3, 5, 10))}] + [{centre}] * {N - 1}")}
    loc = pick(rng, {centre: 2, 0: 1})
    spec: Keywords = {"distribution": pick(rng, ("normal", "cauchy", "uniform", "bimodal")), "loc": loc, "scale": width}
    if spec["distribution"] == "uniform":
        spec = {"distribution": "uniform", "low": round(loc - 2 * width, 2), "high": round(loc + 2 * width, 2)}
    if spec["distribution"] == "bimodal":
        spec["separation"] = 4 * width
    return {"omega": spec | pick(rng, ({}, {"sampling": "quantiles"})), "seed": int(rng.integers(1000))}


def network(rng: Generator, drawn: Keywords) -> Keywords:
    N, symmetric = drawn["N"], _exchanges(drawn)
    weights: dict[str, float] = {"all": 4, "directed": 0 if symmetric else 2}
    if N > 2:
        weights |= {"star": 1.5}
    if N > 3:
        weights |= {"ring": 2.5, "modular": 1.5}
    if N > 5:
        weights |= {"watts-strogatz": 0.7, "barabasi-albert": 0.7}
    kind = pick(rng, weights)
    if kind == "all":
        return {}
    if kind == "star":
        return {"network": Code(f"{pick(rng, (1, round(2 / N, 2)))} * np.not_equal.outer(*[np.arange({N}) == 0] * 2)")}
    if kind == "modular":
        inside, across = round(2 / N, 3), round(pick(rng, (0.03, 0.1, 0.3)) * 2 / N, 4)
        together = f"np.equal.outer(*[np.arange({N}) < {N // 2}] * 2)"
        return {"network": Code(f"np.where({together}, {inside}, {across}) * (1 - np.eye({N}))")}
    if kind == "directed" and N <= 5:
        links = np.round(rng.uniform(0.2, 1, (N, N)), 1) * (rng.random((N, N)) < 0.5) * (1 - np.eye(N))
        links[np.arange(1, N), np.arange(N - 1)] = 1  # a chain, so that the first reaches all
        return {"network": links.tolist()}
    spec: Keywords = {"kind": kind}
    if kind == "directed":
        spec = {"kind": "erdos-renyi", "degree": 4, "directed": True}
    if kind == "ring" and N > 5:
        spec |= pick(rng, ({}, {"k": 4}))
    return {"network": spec | ({"normalize": "mean"} if symmetric else {})}


def coupling(rng: Generator, drawn: Keywords) -> Keywords:
    lags = 0 if _exchanges(drawn) else 1
    kind = pick(rng, {"sine": 5, "harmonics": 2, "lag": 2 * lags, "repulsion": 1})
    if kind == "lag":
        return {"phi0": between(rng, -1.5, 1.5)}
    if kind == "repulsion":
        return {"phi0": pick(rng, (3.14, between(rng, 1.55, 3)))} if lags else {"coupling": {"sin": [-1]}}
    if kind == "harmonics":
        sines, cosines = pick(rng, (2, 2, 3)), lags * pick(rng, (0, 1))
        parts = rng.dirichlet(np.ones(sines + cosines)) * [1, *rng.choice([1, 1, -1], sines + cosines - 1)]
        terms = (np.trunc(100 * parts) / 100).tolist()  # rounded towards 0, so that |Γ| ≤ 1
        return {"coupling": {"sin": terms[:sines]} | ({"cos": terms[sines:]} if cosines else {})}
    return {}


def delay(rng: Generator, drawn: Keywords) -> Keywords:
    return {"delay": pick(rng, (0.2, 0.5, 1, 2, 3))} if rng.random() < 0.14 and not _exchanges(drawn) else {}


def clocks(rng: Generator, drawn: Keywords) -> Keywords:
    return {"waiting_shape": pick(rng, (2, 2, 3, 4))} if rng.random() < 0.12 else {}


# In order: each sees what the earlier ones drew.
TERMS: tuple[Callable[[Generator, Keywords], Keywords], ...] = (
    size,
    strength,
    scheme,
    frequencies,
    network,
    coupling,
    delay,
    clocks,
)
PLAIN_RING_SHARE = 0.03  # the terms would seldom all come out plain, as the ring's closed form needs


def draw_system(seed: int, number: int) -> Keywords:
    rng = generator(seed, number, "plain ring")
    if rng.random() < PLAIN_RING_SHARE:
        ring = {"m": pick(rng, (100, 150, 200)), "N": pick(rng, (20, 20, 30, 60, 100)), "omega": 1}
        return ring | {"kappa": between(rng, 1.5, 3), "network": {"kind": "ring"}}
    drawn: Keywords = {}
    for term in TERMS:
        drawn |= term(generator(seed, number, term.__name__), drawn)
    return drawn


def plain(keywords: Keywords) -> System:
    """The system as the references take it. phasehop supplies only its draws of the frequencies and the network."""
    model = ph.Model(**evaluate(keywords))
    N, series = model.N, keywords.get("coupling", {"sin": [1]})
    harmonics = -1j * np.exp(-1j * keywords.get("phi0", 0)) * np.array(series["sin"])
    harmonics[: len(series.get("cos", []))] += series.get("cos", [])
    return System(
        m=keywords["m"],
        omega=np.array(model.omega, float),
        kappa=float(keywords["kappa"]),
        c=(1 - np.eye(N)) / (N - 1) if model.network is None else model.network.toarray(),
        harmonics=harmonics,
        scheme=keywords.get("scheme", "independent"),
        waiting_shape=keywords.get("waiting_shape", 1),
        delay=float(keywords.get("delay", 0)),
        distribution=keywords["omega"] if isinstance(keywords["omega"], dict) else None,
    )
