"""Random streams for quenched disorder."""

from typing import NamedTuple

import numpy as np


class Disorder(NamedTuple):
    """Which draw of frequencies and network to make. It ignores m, κ and the engine, so all see the same."""

    seed: int = 0
    realization: int = 0

    def generator(self, purpose: str, N: int) -> np.random.Generator:
        """A stream of its own for each `purpose`, told apart by its first four letters."""
        key = (int.from_bytes(purpose.encode()[:4], "big"), N, self.realization)
        return np.random.Generator(np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=key)))
