"""How each of a plan's input files was read, for `phasehop check` to print."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phasehop.config.grid import Case
from phasehop.errors import held_warnings
from phasehop.model import files, specs
from phasehop.readers.curves import read_curve
from phasehop.store.inputs import canonical
from phasehop.sweep.plan import Plan

_LABELS_SHOWN = 3  # enough to recognise an order by


class _FileReading(NamedTuple):
    title: str
    notes: Sequence[str]
    labels: Sequence[str] | None  # of its nodes or frequencies, if the file gives any


def file_notes(plan: Plan) -> Iterator[str]:
    """Lines for each file, then for frequencies that might reach the wrong nodes."""
    cases = [case for study in plan.studies.values() for case in study.cases]
    sizes = {point["N"] for study in plan.studies.values() for point in study.points if "N" in point}
    readings: dict[str, _FileReading] = {}  # by the canonical text of the setting that names the file
    for case in cases:
        for setting in specs.VARIANTS:
            for given in (value.live for value in case.axes[setting]):
                if isinstance(given, dict) and "file" in given and canonical(given) not in readings:
                    reading = readings[canonical(given)] = _read(setting, given, sizes)
                    yield reading.title
                    yield from (f"  {note}" for note in reading.notes)
    labels = {text: reading.labels for text, reading in readings.items() if reading.labels is not None}
    yield from dict.fromkeys(note for case in cases for note in _matched_by_position(case, labels))


def _read(setting: str, given: dict[str, object], sizes: set[int]) -> _FileReading:
    """`sizes` are the plan's numbers of oscillators, which may have settled what a first row is."""
    spec = specs.parse_setting(setting, given)
    assert isinstance(spec, specs.TableFile)
    title = f"{spec.file} ({setting})"
    if isinstance(spec, specs.FrequencyFile):
        frequencies = files.settled(files.frequency_readings(spec), sizes)
        return _FileReading(title=title, notes=frequencies.notes, labels=frequencies.labels)
    if isinstance(spec, specs.NetworkFile):
        network = files.settled(files.network_readings(spec), sizes)
        free = int((network.matrix.sum(axis=1) == 0).sum())
        notes = [*network.notes, f"normalize: {spec.normalize}", f"nodes without inputs, which run free: {free:,}"]
        return _FileReading(title=title, notes=notes, labels=network.labels if network.labelled else None)
    with held_warnings():  # The plan has them.
        _theta, _values, curve_notes = read_curve(spec.file, **spec.reader_options())
    return _FileReading(title=title, notes=curve_notes, labels=None)


def _matched_by_position(case: Case, labels: dict[str, Sequence[str]]) -> Iterator[str]:
    """Frequencies that have no labels, and so are given to a labelled network's nodes by position."""
    networks = [value.live for value in case.axes["network"] if canonical(value.live) in labels]
    omegas = [value.live for value in case.axes["omega"] if isinstance(value.live, dict)]
    unlabelled = [omega for omega in omegas if "distribution" not in omega and canonical(omega) not in labels]
    for network in networks:
        order = ", ".join(labels[canonical(network)][:_LABELS_SHOWN])
        for omega in unlabelled:
            yield (
                f"{omega.get('file', 'omega.values')}: the frequencies have no labels, so they go to the nodes of "
                f"{network['file']} in the order {order}, …. A file with labels is matched by name."
            )
