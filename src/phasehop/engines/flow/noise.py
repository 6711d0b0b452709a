"""The white noise that stands for the jumps and for `noise`. The arrays are as in velocity.py."""

import math

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.flow.field import EXCHANGED, OF_EACH_LINK, OF_NET_DRIFT, Field
from phasehop.engines.flow.vectors import indices
from phasehop.engines.flow.velocity import by_links
from phasehop.jit import helper, inlined
from phasehop.model.wiring import SparseRows


@inlined
def follows_state(field: Field) -> bool:
    return field.noise == OF_EACH_LINK or field.noise == OF_NET_DRIFT


@inlined
def own_variance(field: Field, time: float, theta: Floats, seen: Floats, v: Floats, out: Floats, work: Floats) -> None:
    """What each oscillator gains in unit time, without the exchanged part. OF_NET_DRIFT reads the velocity v there."""
    if not follows_state(field):
        for i in indices(field.variance):
            out[i] = field.variance[i]
        return
    if field.noise == OF_EACH_LINK:
        by_links(field, theta, seen, out[:0], work[0], out[:0], out)
    for i in indices(field.variance):
        driven = 0.0
        if len(field.drive):
            driven = field.drive[i] * math.sin(field.drive_frequency * time + field.drive_phase - theta[i])
        coupled = out[i] if field.noise == OF_EACH_LINK else abs(v[i] - field.omega[i] - driven)
        out[i] = field.variance[i] + field.jump_variance * (coupled + abs(driven))


def noise_draws(field: Field) -> int:
    """How many normal variates `white_noise` takes."""
    N, blocks = len(field.variance), len(field.block_weights)
    if field.noise != EXCHANGED:
        return N
    return N + max(N + blocks * (blocks - 1) // 2, len(field.links.inputs))


@helper
def white_noise(field: Field, variance: Floats, duration: float, eta: Floats, out: Floats) -> None:
    """Its integral over `duration`. The first N normals are the oscillators' own, and the rest are exchanged."""
    N = len(field.variance)
    for i in indices(field.variance):
        out[i] = math.sqrt(variance[i] * duration) * eta[i]
    if field.noise != EXCHANGED:
        return
    for_unit_weight = field.jump_variance * field.kappa * duration
    if len(field.starts):
        _exchange_in_blocks(field.starts, field.block_weights, for_unit_weight, eta[N:], out)
    else:
        _exchange_on_links(field.links, for_unit_weight, eta[N:], out)


@helper
def _exchange_on_links(links: SparseRows, for_unit_weight: float, eta: Floats, out: Floats) -> None:
    for i in range(len(links.pointers) - 1):
        for link in range(links.pointers[i], links.pointers[i + 1]):  # each pair comes twice, with half its variance
            flux = math.sqrt(for_unit_weight * abs(links.weights[link]) / 2) * eta[link]
            out[i] += flux
            out[links.inputs[link]] -= flux


@helper
def _exchange_in_blocks(starts: Words, weights: Floats, for_unit_weight: float, eta: Floats, out: Floats) -> None:
    """The Laplacian of blocks is a projection inside each, plus one flux for each pair that its members share."""
    N = int(np.int64(starts[-1]))
    for a in range(len(weights)):
        size, strength, shared, mean = starts[a + 1] - starts[a], 0.0, 0.0, 0.0
        for b in range(len(weights)):
            weight = abs(weights[a, b]) * (starts[b + 1] - starts[b])
            strength += weight
            if b != a:
                pair = max(a, b) * (max(a, b) - 1) // 2 + min(a, b)
                shared += math.copysign(math.sqrt(for_unit_weight * weight / size), a - b) * eta[N + pair]
        for i in range(starts[a], starts[a + 1]):
            mean += eta[i] / size
        for i in range(starts[a], starts[a + 1]):
            out[i] += math.sqrt(for_unit_weight * strength) * (eta[i] - mean) + shared
