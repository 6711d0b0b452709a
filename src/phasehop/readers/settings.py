"""The settings that say how to read a file. None means that the file is to show it."""

from dataclasses import dataclass
from typing import Literal

from phasehop.errors import InputError

Column = str | int  # A name in the header, or a position from 1.
OptionalColumn = Column | Literal[False] | None  # False: use no column.


@dataclass(frozen=True, kw_only=True)
class TableSettings:
    """How text or a workbook is split into cells."""

    header: bool | None = None
    sheet: str | int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_flags(header=self.header)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal is {self.decimal!r}. Set decimal to '.' or ','.")


@dataclass(frozen=True, kw_only=True)
class NetworkSettings(TableSettings):
    """Which of a file's contents are the network. `read_network` describes each setting."""

    format: str | None = None
    source: Column | None = None
    target: Column | None = None
    weight: OptionalColumn = None
    variable: str | None = None

    def given(self) -> set[str]:
        """The names of the settings that are set."""
        return {name for name, value in vars(self).items() if value is not None}


def check_flags(**flags: object) -> None:
    for name, value in flags.items():
        if value not in (None, True, False):  # The text "false" would count as true.
            raise InputError(f"{name} is {value!r}. Set {name} to true or false.")
