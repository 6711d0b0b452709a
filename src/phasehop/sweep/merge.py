"""Merge shards into a study's two tables: `runs.parquet`, and its average over realizations, `points.parquet`.

A *point* of the grid has one *run* for each realization. A run has one *row*, or one for each time, replica or
oscillator, and all runs of a point have equally many. Runs are numbered point by point, as the manifest lists them.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phasehop.arrays import Ints
from phasehop.config.selections import value_columns
from phasehop.measures import MEASURES
from phasehop.store.locations import Results
from phasehop.store.parquet import ArrowColumn, ArrowTable, parquet_writer
from phasehop.store.plans import StudyManifest, read_plan_and_hash
from phasehop.store.provenance import stamp
from phasehop.store.shards import StoredRuns, read_runs
from phasehop.store.tables import table_writer
from phasehop.sweep.realizations import RealizationGroups, average_table

_BLOCK_ROWS = 200_000  # merged at a time, so that parameters are never in memory for every row of a large table
_MOST_LISTED_VALUES = 200  # of each parameter in the provenance, which is for people to read


def merge_study(results: Results, study: str) -> None:
    """Write the study's tables as its manifest lays them out, from whichever shards hold its runs."""
    manifest, plan_hash = read_plan_and_hash(results.manifest(study), StudyManifest)
    stored = read_runs(results, manifest.tasks, measure=manifest.measure)
    parameters = pa.table({name: _parameter_column(values) for name, values in manifest.columns.items()})
    shards = stored.shards.values()
    provenance = stamp(
        "table",
        results.points(study),
        parents=stored.shards,
        study=study,
        measure=manifest.measure,
        seed=manifest.seed,
        plan=plan_hash,
        axes=_axes(parameters),
        parameters={name: pc.unique(parameters[name]).to_pylist()[:_MOST_LISTED_VALUES] for name in manifest.columns},
        fingerprints={engine: code for shard in shards for engine, code in shard["fingerprints"].items()},
        inputs=sorted({name for shard in shards for name in shard["inputs"]}),
    )

    blocks = _Merger(manifest, parameters, stored).blocks()
    first = next(blocks)  # it gives the writers their schemas
    with (
        parquet_writer(results.runs(study), first.runs.schema, provenance) as runs_writer,
        table_writer(results.points(study), first.points.schema, provenance) as append_points,
    ):
        for block in itertools.chain([first], blocks):
            runs_writer.write_table(block.runs)
            append_points(block.points)


class _MergedBlock(NamedTuple):
    """What some consecutive points add to each table."""

    runs: ArrowTable
    points: ArrowTable


class _RowLabels(NamedTuple):
    """What each row of a block of `runs.parquet` belongs to. All are [row]."""

    point: Ints
    run: Ints
    place: Ints  # among the rows of its run, from 0


class _Merger:
    """Puts stored rows beside their parameters, in the order of the grid."""

    def __init__(self, manifest: StudyManifest, parameters: ArrowTable, stored: StoredRuns) -> None:
        self._estimates = MEASURES[manifest.measure].estimates
        self._stored = stored
        self._keys = pa.array(manifest.tasks)  # [run]
        self._value_names = value_columns(manifest.measure, manifest.columns)
        if "node" in self._value_names and stored.rows["node"].null_count == len(stored.rows):
            self._value_names.remove("node")  # no network has labels

        # The rest are [point].
        self._parameters = parameters
        self._disordered = np.array(manifest.disordered)
        self._realizations = parameters["realizations"].to_numpy()
        self._first_run = _starts(self._realizations)
        self._last_run = self._first_run + self._realizations - 1
        self._rows_per_run = stored.row_count[self._first_run]
        # Where nothing is random, every realization is the same task.
        self._one_run = stored.first_row[self._first_run] == stored.first_row[self._last_run]

    def blocks(self) -> Iterator[_MergedBlock]:
        """Both tables, in blocks of whole points with about `_BLOCK_ROWS` rows of runs."""
        rows_per_point = (self._rows_per_run * self._realizations).tolist()
        start = rows = 0
        for stop, point_rows in enumerate(rows_per_point, start=1):
            rows += point_rows
            if rows >= _BLOCK_ROWS or stop == len(rows_per_point):
                yield self._merge(np.arange(start, stop))
                start, rows = stop, 0

    def _merge(self, points: Ints) -> _MergedBlock:
        labels = self._label_rows(points)
        stored_rows = self._stored.rows.take(self._stored.first_row[labels.run] + labels.place)
        values = stored_rows.select(self._value_names)
        runs = _side_by_side(
            self._parameters.drop_columns("realizations").take(labels.point),
            pa.table({"realization": labels.run - self._first_run[labels.point], "seed": stored_rows["seed"]}),
            values,
            pa.table({"task": self._keys.take(labels.run)}),
        )
        if not self._estimates:  # single paths have no meaningful mean
            return _MergedBlock(runs=runs, points=runs.drop_columns(["seed", "task"]))
        return _MergedBlock(runs=runs, points=self._average(values, labels, points))

    def _label_rows(self, points: Ints) -> _RowLabels:
        runs = np.arange(self._first_run[points[0]], self._last_run[points[-1]] + 1)
        point_of_run = np.repeat(points, self._realizations[points])
        row_count = self._stored.row_count[runs]
        return _RowLabels(
            point=np.repeat(point_of_run, row_count),
            run=np.repeat(runs, row_count),
            place=np.arange(row_count.sum()) - np.repeat(_starts(row_count), row_count),
        )

    def _average(self, values: ArrowTable, labels: _RowLabels, points: Ints) -> ArrowTable:
        """The block of `points.parquet`. Rows at the same place in the runs of one point form a group."""
        groups_per_point = self._rows_per_run[points]
        first_group = _starts(groups_per_point)
        point_of_group = np.repeat(points, groups_per_point)
        groups = RealizationGroups(
            of_row=first_group[labels.point - points[0]] + labels.place,
            size=self._realizations[point_of_group],
            disordered=self._disordered[point_of_group],
            one_run=self._one_run[point_of_group],
        )
        return _side_by_side(self._parameters.take(point_of_group), average_table(values, groups, self._estimates))


def _starts(lengths: Ints) -> Ints:
    """Where pieces of these lengths start, when they are laid end to end."""
    return np.cumsum(lengths) - lengths


def _side_by_side(*tables: ArrowTable) -> ArrowTable:
    names = [name for table in tables for name in table.column_names]
    return pa.table([column for table in tables for column in table.columns], names=names)


def _parameter_column(values: list[Any]) -> ArrowColumn:
    """A column has one type, so numbers become text where they stand among names."""
    if any(isinstance(value, str) for value in values):
        values = [f"{value:.15g}" if isinstance(value, int | float) else value for value in values]
    return pa.array(values)


def _axes(parameters: ArrowTable) -> list[str]:
    """The parameters that vary, leaving out those that merely follow the ones before them."""
    axes = []
    combination = np.zeros(len(parameters), np.int64)  # [point]: numbers the distinct values of the columns so far
    for name in parameters.column_names:
        level = pc.dictionary_encode(parameters[name].combine_chunks(), null_encoding="encode").indices.to_numpy()
        _, refined = np.unique(combination * (int(level.max()) + 1) + level, return_inverse=True)
        if refined.max() > combination.max():  # it tells further points apart
            axes.append(name)
        combination = refined
    return axes
