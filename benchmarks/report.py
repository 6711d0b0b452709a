"""Markdown on the standard output."""

import os
import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from statistics import median

from benchmarks.timing import Cost, Effort, Timing, draw

COST_COLUMNS = ("start-up", "draws an event", "with start-up")


def preamble(effort: Effort) -> None:
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("phasehop", "numpy", "numba"))
    print(f"# Benchmarks{' (quick, so rough)' if effort.quick else ''}\n")
    print(f"{_processor()}, {cores()} cores, {platform.system()}, load average {os.getloadavg()[0]:.1f} at the start.")
    print(f"Python {platform.python_version()}, {versions}.\n")
    print(
        "A *draw* is the time for one double from `numpy.random.default_rng(1).random(out=buffer)` with 16,384 "
        f"elements: {1e9 * median(draw() for _ in range(15)):.2f} ns now. It is timed again around every run. "
        f"Figures are medians of {effort.repeats} runs, ± half the interquartile range, in CPU time unless they say "
        "otherwise. An *event* is one jump. *Start-up* is the time of a run with next to no events."
    )


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def heading(title: str, text: str = "") -> None:
    print(f"\n## {title}" + (f"\n\n{text}" if text else ""), flush=True)


def columns(*names: str) -> None:
    """Open a table. Its rows follow as they are measured."""
    print()
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells: str) -> None:
    print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |", flush=True)


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def time_and_draws(timing: Timing) -> str:
    clock = f"{number(timing.seconds)} s" if timing.seconds >= 1 else f"{number(1e3 * timing.seconds)} ms"
    return f"{clock} ({number(timing.draws / 1e6)} M draws)"


def cost_cells(cost: Cost) -> Iterable[str]:
    return time_and_draws(cost.startup), number(cost.event), f"{number(cost.overall)} ± {cost.spread / 2:.0%}"


def verdict(met: bool, target: str) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def at_most(value: float, limit: float, unit: str = "") -> str:
    return verdict(value <= limit, f"≤ {limit:g}{unit}")
