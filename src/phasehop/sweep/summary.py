"""What `phasehop check` and `phasehop provenance` print."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from phasehop.config.grid import Case
from phasehop.model import specs
from phasehop.readers.curves import read_curve
from phasehop.readers.frequencies import read_frequencies
from phasehop.readers.network import read_network
from phasehop.store.inputs import canonical
from phasehop.store.provenance import parents_of, read_provenance
from phasehop.store.storage import Damaged, file_hash, read_parquet
from phasehop.sweep.plan import Plan, duration


def file_notes(plan: Plan) -> Iterator[str]:
    """How each input file was read."""
    files = {
        canonical(value.live): (setting, value.live)
        for study in plan.studies.values()
        for case in study.cases
        for setting in specs.VARIANTS
        for value in case.axes[setting]
        if isinstance(value.live, dict) and "file" in value.live
    }
    nodes: dict[str, list[str]] = {}
    labelled = set()
    for key, (setting, given) in files.items():
        spec = specs.parse_setting(setting, given)
        assert isinstance(spec, specs.TableFile)
        if isinstance(spec, specs.NetworkFile):
            network = read_network(spec.file, **spec.reader_options())
            if network.labelled:
                nodes[key] = list(network.labels)
            free = int((network.matrix.sum(axis=1) == 0).sum())
            notes = (*network.notes, f"normalize: {spec.normalize}", f"nodes without inputs, which run free: {free:,}")
        elif setting == "omega":
            frequencies = read_frequencies(spec.file, **spec.reader_options())
            notes = frequencies.notes
            if frequencies.labels is not None:
                labelled.add(key)
        else:
            notes = read_curve(spec.file, **spec.reader_options())[2]
        yield f"{spec.file} ({setting})"
        yield from (f"  {note}" for note in notes)
    cases = (case for study in plan.studies.values() for case in study.cases)
    yield from dict.fromkeys(note for case in cases for note in _pairings(case, nodes, labelled))


def _pairings(case: Case, nodes: dict[str, list[str]], labelled: set[str]) -> Iterator[str]:
    """Frequencies that have no labels, and so are given to a labelled network's nodes by position."""
    for network in (value.live for value in case.axes["network"] if canonical(value.live) in nodes):
        order = ", ".join(nodes[canonical(network)][:3])
        for omega in (value.live for value in case.axes["omega"] if isinstance(value.live, dict)):
            if "distribution" not in omega and canonical(omega) not in labelled:
                yield (
                    f"{omega.get('file', 'omega.values')}: the frequencies have no labels, so they go to the nodes of "
                    f"{network['file']} in the order {order}, …. A file with labels is matched by name."
                )


def study_rows(plan: Plan) -> Iterator[tuple[str, ...]]:
    yield "study", "measure", "points", "runs", "runs to do", "jobs", "estimated time"
    for study in plan.studies.values():
        tasks = [task for job in study.jobs.values() for task in job]
        counts = (len(study.points), len(study.keys), len(tasks), len(study.jobs))
        yield study.name, study.measure, *(f"{n:,}" for n in counts), duration(sum(task.cost.seconds for task in tasks))


def lineage(path: Path, rows: int | None) -> dict[str, Any]:
    """A file's provenance, with that of its parents in turn, down to the first `rows` records of each shard."""
    seen: set[Path] = set()

    def follow(file: Path) -> dict[str, Any]:
        provenance = read_provenance(file)
        if provenance["kind"] == "shard":
            table = read_parquet(file, ["task", "record", "seed"]).group_by(
                ["task", "record", "seed"], use_threads=False
            )
            records = table.aggregate([]).slice(0, rows).to_pylist()
            provenance["tasks"] = len(provenance["tasks"])
            provenance["records"] = [row | {"record": json.loads(row["record"])} for row in records]
        parents = []
        for parent, digest in parents_of(file, provenance).items():
            entry: dict[str, Any] = {"file": str(parent), "sha256": digest}
            if not parent.is_file() or file_hash(parent) != digest:
                entry["status"] = "changed since" if parent.is_file() else "missing"
            elif parent not in seen:
                seen.add(parent)
                with suppress(Damaged):  # a source file, such as a manuscript, has no record of its own
                    entry |= follow(parent)
            parents.append(entry)
        return {"file": str(file)} | provenance | {"parents": parents}

    return follow(path)
