"""Runs on disk that have a task's record, but that other code made: to keep, or to warn of."""

from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from functools import cached_property

from phasehop.config.points import Task
from phasehop.config.tasks import OWN_START
from phasehop.store.shards import record_texts
from phasehop.store.stock import Stock
from phasehop.sweep.wording import counted

# In a record's text. Every run of release 0.1 kept to the start that it named.
_NOT_IN_FORMAT_1 = f',"{OWN_START}":true'


class OtherVersions:
    def __init__(self, stock: Stock, *, reuse: bool) -> None:
        self._stock, self._reuse = stock, reuse
        self.reused: set[str] = set()  # the keys of the stored runs that stand in

    def stand_in(self, task: Task) -> Task:
        """The task, under the key of a stored run if that is to be kept in its place."""
        if self._reuse and task.key not in self._stock.file_of and (key := self._every_run.key_of(task)):
            self.reused.add(key)
            return task._replace(key=key)
        return task

    def warnings(self, tasks: Mapping[str, Task]) -> Iterator[str]:
        """What becomes of such runs in a plan with these tasks."""
        if self.reused:
            yield f"{self._origin(list(self.reused))}, and kept because of 'reuse: any-version'."
        pending = [task for key, task in tasks.items() if key not in self._stock.file_of]
        if pending and not self._reuse:
            stored = _RunsByRecord(self._stock, apart_from=tasks)
            if again := {key: task for task in pending if (key := stored.key_of(task))}:
                hours = sum(task.cost.seconds for task in again.values()) / 3600
                yield (
                    f"{self._origin(list(again))}. Computing them again takes about "
                    f"{float(f'{hours:.2g}'):,g} core-hours. To keep them instead, set 'reuse: any-version'."
                )

    def _origin(self, keys: list[str]) -> str:
        files = {self._stock.file_of[key] for key in keys}
        versions = ", ".join(sorted({self._stock.provenance[path]["version"] for path in files}))
        verb = "was" if len(keys) == 1 else "were"
        return f"{counted(len(keys), 'run')} on disk {verb} made by other code (phasehop {versions})"

    @cached_property
    def _every_run(self) -> "_RunsByRecord":
        return _RunsByRecord(self._stock, apart_from=())


class _RunsByRecord:
    def __init__(self, stock: Stock, apart_from: Container[str]) -> None:
        """Files that hold only tasks to leave out are not read."""
        self._keys: dict[str, str] = {}  # of the newest run, by its record's text
        self._keys_of_format_1: dict[str, str] = {}
        for path, shard in sorted(stock.provenance.items(), key=lambda entry: (entry[1]["time"], entry[0])):
            if any(key not in apart_from for key in shard["tasks"]):
                keys = self._keys_of_format_1 if shard["format"] == 1 else self._keys
                with suppress(FileNotFoundError):  # a job's saved runs, which a merge has just removed
                    keys |= {text: key for key, text in record_texts(path).items() if key in shard["tasks"]}

    def key_of(self, task: Task) -> str | None:
        return self._keys.get(task.text) or self._keys_of_format_1.get(task.text.replace(_NOT_IN_FORMAT_1, ""))
