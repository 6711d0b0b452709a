"""Run the benchmarks, and print Markdown tables."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

for library in ("OMP", "OPENBLAS", "MKL"):  # one core, unless a benchmark asks for more
    os.environ[f"{library}_NUM_THREADS"] = "1"

from benchmarks import builds, comparison, deterministic, report, sampler, scaling, sweep  # noqa: E402
from benchmarks.timing import FULL, QUICK, Effort  # noqa: E402

SECTIONS: dict[str, Callable[[Effort], None]] = {
    "targets": sampler.targets,
    "outlier": sampler.outlier,
    "schemes": sampler.schemes,
    "clocks": sampler.clocks,
    "threads": sampler.threads,
    "startup": builds.startup,
    "peers": comparison.peers,
    "kuramoto": deterministic.kuramoto,
    "hubs": deterministic.hubs,
    "scaling": scaling.cost_against_size,
    "sweep": sweep.stages,
    "paper": builds.paper,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; all if none is named")
    parser.add_argument(
        "--quick",
        action="store_true",
        help="short runs, for rough figures: `paper` builds a small example, and docs/img/cost.png is left alone",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"unknown section '{unknown[0]}'. Choose from {', '.join(SECTIONS)}.")
    os.chdir(Path(__file__).resolve().parents[1])
    effort = QUICK if arguments.quick else FULL
    report.preamble(effort)
    for name in arguments.sections or SECTIONS:
        SECTIONS[name](effort)


if __name__ == "__main__":
    main()
