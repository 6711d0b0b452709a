"""For an alias table that outgrows the cache: fetch the next block's columns while this block is applied."""

from typing import Any, NamedTuple

import numpy as np

from phasehop.arrays import Words
from phasehop.engines.ssa.channels import Channels
from phasehop.engines.ssa.instructions import prefetch
from phasehop.engines.streams import LANES, U, copy_wide, fill, split
from phasehop.jit import inlined

_UNCACHED_BYTES = 2**23  # about a core's share of the last cache level


class Lookahead(NamedTuple):
    alias: Words
    stream: Words  # this and the next are scratch space
    words: Words  # those that will pick the next block's channels


def new_lookahead(channels: Channels, events: int) -> Lookahead | None:
    if channels.alias.nbytes < _UNCACHED_BYTES:
        return None
    return Lookahead(channels.alias, np.empty((4, LANES), U), np.empty(events, U))


@inlined
def look_ahead(lookahead: Lookahead, next_stream: Words) -> None:
    copy_wide(next_stream, lookahead.stream)
    fill(lookahead.stream, lookahead.words, len(lookahead.words) // LANES)


@inlined
def fetch(lookahead: Lookahead, k: Any) -> None:
    """The column of the next block's event k."""
    prefetch(lookahead.alias[split(lookahead.words[k], len(lookahead.alias))[0]])
