"""What the kernels note at each step of a mean over time."""

from typing import NamedTuple

from phasehop.arithmetic import scaled
from phasehop.arrays import Complexes, Floats
from phasehop.jit import helper


class Readout(NamedTuple):
    """A *row* is a set of oscillators. Outside a mean, `taper` is empty and nothing is noted."""

    shares: Floats  # of each row, [row, class]
    taper: Floats  # the mean's weight, at the start and after each step
    fields: Complexes  # Ψ and Ψ₂ at these times, [time, row, 2]
    shifts: Floats  # the integral of the taper times what coupling and the drive add to a speed, [class] or empty


@helper
def note_fields(readout: Readout, time: int, first: Complexes, second: Complexes) -> None:
    """From the classes' means of x and x²."""
    for row in range(len(readout.shares)):
        psi, psi2 = 0j, 0j
        for c in range(len(first)):
            psi += scaled(readout.shares[row, c], first[c])
            psi2 += scaled(readout.shares[row, c], second[c])
        readout.fields[time, row, 0], readout.fields[time, row, 1] = psi, psi2
