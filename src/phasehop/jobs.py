"""What the workflow's rules run: `python -m phasehop.jobs STAGE OUTDIR LOG [ARGUMENT …]`. It is private."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from phasehop.errors import InputError, explain
from phasehop.store.locations import Results

Report = Callable[[str], None]

# Each stage imports only what it needs, since most jobs are short.


def _shard(results: Results, report: Report, name: str, threads: str) -> None:
    from phasehop.sweep.shards import run_shard

    run_shard(results, name, int(threads), report)


def _merge(results: Results, report: Report, study: str) -> None:
    from phasehop.sweep.merge import merge_study

    merge_study(results, study)


def _plot(results: Results, report: Report, study: str) -> None:
    from phasehop.publish.artifacts import save_figure
    from phasehop.publish.plots import plot_study
    from phasehop.store.tables import load

    table = results.points(study)
    points = load(table)
    provenance = points.attrs.pop("provenance")
    flagged = points["flag"][points["flag"] != ""]
    if len(flagged):
        words = ", ".join(sorted({word for flags in flagged.unique() for word in flags.split()}))
        report(f"{study}: {len(flagged):,} of {len(points):,} rows are flagged ({words}). See the column 'flag'.")
    save_figure(
        plot_study(points, provenance["measure"], provenance["axes"], study), table.with_name("figure"), [table]
    )


def _numbers(results: Results, report: Report) -> None:
    from phasehop.publish.exports import export_numbers

    export_numbers(results, report)


def _manuscript(results: Results, report: Report, manuscript: str, *parents: str) -> None:
    from phasehop.publish.artifacts import build_manuscript

    build_manuscript(results, Path(manuscript), [Path(parent) for parent in parents])


STAGES: dict[str, Callable[..., None]] = {
    "shard": _shard,
    "merge": _merge,
    "plot": _plot,
    "numbers": _numbers,
    "manuscript": _manuscript,
}


def run(stage: Callable[..., None], outdir: str, log: str, *arguments: str) -> None:
    """Run a stage on one thread, with messages on the terminal and in its log."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    # Most jobs are short, and would spend a fifth of their time searching fresh imports for garbage, also on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)

    def report(message: str) -> None:
        print(f"phasehop: {message}", file=sys.stderr, flush=True)
        with suppress(OSError), open(log, "a", encoding="utf-8") as file:
            print(message, file=file)

    try:
        Path(log).write_bytes(b"")
        stage(Results(Path(outdir)), report, *arguments)
    except (InputError, OSError) as error:
        report(explain(error))
        sys.exit(1)
    except MemoryError:
        report("out of memory. Run fewer jobs at once or give each more, then run the same command.")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    if sys.argv[1] == "plot":
        sys.modules["scipy"] = None  # type: ignore[assignment]  # optional to seaborn, and slow to import
    run(STAGES[sys.argv[1]], *sys.argv[2:])
