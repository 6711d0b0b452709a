"""The signals e^{ikθ}, and their sums over each oscillator's inputs. Real and imaginary parts are kept apart."""

import numpy as np

from phasehop.arrays import Floats, Words
from phasehop.engines.flow.field import Field
from phasehop.engines.flow.trig import cos_sin
from phasehop.engines.flow.vectors import indices
from phasehop.jit import hot_loop, inlined, summing
from phasehop.model.wiring import SparseRows


@hot_loop
def on_circle(k: int, theta: Floats, weight: Floats, cosine: Floats, sine: Floats) -> None:
    """e^{ikθ}, times the weights if there are any."""
    for i in indices(theta):
        x, y = cos_sin(k * theta[i])
        factor = weight[i] if len(weight) else 1.0
        cosine[i], sine[i] = factor * x, factor * y


@inlined
def sum_inputs(field: Field, cosine: Floats, sine: Floats, x: Floats, y: Floats) -> None:
    """x + iy = c (cosine + i sine)."""
    if not len(field.starts):
        sum_links(field.links, field.edge_delays, cosine, sine, x, y)
        return
    starts = field.starts
    sum_blocks(starts, field.block_weights, cosine[:0], cosine, sine, x, y)
    for a in range(len(starts) - 2, -1, -1):  # from the last, since no block starts before the entry that holds its sum
        all_x, all_y, own = x[a], y[a], field.block_weights[a, a]
        for i in range(starts[a], starts[a + 1]):
            x[i], y[i] = all_x - own * cosine[i], all_y - own * sine[i]


@summing
def sum_blocks(
    starts: Words, weights: Floats, factors: Floats, cosine: Floats, sine: Floats, x: Floats, y: Floats
) -> None:
    """O(N), with one x + iy for each block. It still holds each member's own term. Any `factors` weigh the signals."""
    blocks = len(weights)
    for b in range(blocks):
        block_x = block_y = 0.0
        for j in range(starts[b], starts[b + 1]):
            factor = factors[j] if len(factors) else 1.0
            block_x += factor * cosine[j]
            block_y += factor * sine[j]
        for a in range(blocks):
            x[a] = weights[a, b] * block_x + (x[a] if b else 0.0)
            y[a] = weights[a, b] * block_y + (y[a] if b else 0.0)


@summing
def sum_links(links: SparseRows, signal_for_each: bool, cosine: Floats, sine: Floats, x: Floats, y: Floats) -> None:
    """O(edges), with a signal for each oscillator or for each link."""
    for i in range(len(x)):
        sum_x = sum_y = 0.0
        own_links = range(np.uint64(links.pointers[i]), np.uint64(links.pointers[i + 1]))
        if signal_for_each:  # a loop of its own, which vectorises
            for link in own_links:
                sum_x += links.weights[link] * cosine[link]
                sum_y += links.weights[link] * sine[link]
        else:
            for link in own_links:
                sum_x += links.weights[link] * cosine[np.uint64(links.inputs[link])]
                sum_y += links.weights[link] * sine[np.uint64(links.inputs[link])]
        x[i], y[i] = sum_x, sum_y
