"""Read a model's files. Where a first row may be data or a header, the number of oscillators can tell which."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from phasehop.errors import InputError, located
from phasehop.model.specs import FrequencyFile, NetworkFile
from phasehop.readers.frequencies import FrequencyList, read_frequencies
from phasehop.readers.layout import MAY_BE_HEADER
from phasehop.readers.network import Network, load_network
from phasehop.readers.settings import NetworkSettings

Reading = TypeVar("Reading", FrequencyList, Network)


def frequency_readings(spec: FrequencyFile) -> list[FrequencyList]:
    """The file as it is usually read, and then, if its first row is in doubt, with that as a header."""
    return _readings(lambda options: read_frequencies(spec.file, **options), spec.reader_options())


def network_readings(spec: NetworkFile) -> list[Network]:
    """As `frequency_readings`."""

    def read(options: dict[str, Any]) -> Network:
        with located(spec.file):
            settings = NetworkSettings(**options)
        return load_network(spec.file, settings)

    return _readings(read, spec.reader_options())


def _readings(read: Callable[[dict[str, Any]], Reading], options: dict[str, Any]) -> list[Reading]:
    readings = [read(options)]
    if MAY_BE_HEADER in readings[0].doubts:
        with suppress(InputError):  # Then there is no second reading.
            readings.append(read(options | {"header": True}))
    return readings


def size_of(reading: FrequencyList | Network) -> int:
    return len(reading.values) if isinstance(reading, FrequencyList) else len(reading.labels)


def settled(readings: Sequence[Reading], sizes: Collection[int]) -> Reading:
    """The only one of two readings that has one of these `sizes`. Otherwise the usual one, with its doubt."""
    fits = [size_of(reading) in sizes for reading in readings]
    if len(readings) == 1 or sum(fits) != 1:
        return readings[0]
    chosen: Reading = readings[fits.index(True)]
    role = "data" if fits[0] else "a header"
    return replace(
        chosen,
        notes=(*chosen.notes, f"the first row is {role}, since there are {size_of(chosen):,} oscillators"),
        doubts={kind: doubt for kind, doubt in readings[0].doubts.items() if kind != MAY_BE_HEADER},
    )
