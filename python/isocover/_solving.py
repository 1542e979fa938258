"""`solve` and `run`."""

import numbers
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from . import _progress
from ._keys import Keys
from ._native import Experiment, InputError, Worker
from ._results import Result, Study
from ._warnings import warn

Progress = bool | Callable[[float, str], object] | None

MOST_JOBS = 1024


def solve(*, jobs: int | None = None, progress: Progress = None, **keys: Any) -> Result:
    """Solves one case.

    Args:
        **keys: Those of an experiment file, such as `region`, `speed`, `circles`,
            `parameters`, `grids`, `demand` and `sites`. Wherever a file goes, so does an
            object with `__geo_interface__`, a data frame, a `DataArray` or
            `{"values": array, "x": ..., "y": ...}`. A key that is `None` is left out.
        jobs: How many threads to use. By default, one for each core.
        progress: Whether a long solve shows a bar; by default it does in a terminal or a
            notebook. Or a function, which gets the fraction that is done and a few words.

    Raises:
        InputError: A key or its data cannot be used.
        SolveError: The case has no answer, as when part of the region is never reached.
    """
    with _worker(jobs, progress) as worker:
        experiment = _load(worker, keys, "Covering")
        on_earth = experiment.on_earth()
        if len(on_earth) > 1:
            raise InputError(
                f"these keys make {len(on_earth)} cases; `isocover.run` takes a sweep"
            )
        solved = experiment.solve(worker, None)
    result = Study(solved, on_earth, jobs or 0).result(1)
    if result.status == "inexact":
        warn(f"the result is inexact: {result.message}")
    warn(*solved.warnings())
    return result


def run(
    experiment: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    name: str | None = None,
    jobs: int | None = None,
    progress: Progress = None,
) -> Study:
    """Solves every case of an experiment. One that fails gets its row and a warning.

    Args:
        experiment: A YAML file, or its keys as `solve` takes them, with any `sweep`.
        out: The folder for the tables, the figures, the report and the cache, as for
            `isocover run --out`. Without it, nothing is written.
        name: For keys, what a file's stem would be: it names the results in `out`.
            By default `experiment`.
        jobs: As for `solve`.
        progress: As for `solve`.

    Raises:
        InputError: The file, a key or its data cannot be used.
        OSError: `out` cannot be written.
    """
    folder = None if out is None else os.fsdecode(out)
    with _worker(jobs, progress) as worker:
        if isinstance(experiment, Mapping):
            loaded = _load(worker, experiment, "experiment" if name is None else name)
        elif isinstance(experiment, str | os.PathLike) and name is None:
            loaded = Experiment.of_file(worker, os.fsdecode(experiment))
            warn(*loaded.warnings())
        else:
            raise InputError(
                "an experiment is the path of one file, or a dict that may have a `name`"
            )
        solved = loaded.solve(worker, folder)
    told = [] if folder is None else solved.publish(folder)
    study = Study(solved, loaded.on_earth(), jobs or 0)
    warn(*told, *study._shortfalls(), *solved.warnings())
    return study


def _load(worker: Worker, given: Mapping[str, Any], name: str) -> Experiment:
    keys = Keys(given)
    experiment = Experiment.of_keys(worker, name, keys.tree, keys.data)
    keys.check_degrees(experiment.on_earth())
    warn(*experiment.warnings())
    return experiment


@contextmanager
def _worker(jobs: int | None, progress: Progress) -> Iterator[Worker]:
    if jobs is not None and not (
        isinstance(jobs, numbers.Integral) and 1 <= jobs <= MOST_JOBS
    ):
        raise InputError(f"`jobs` must be from 1 to {MOST_JOBS}, not {jobs!r}")
    if callable(progress):
        yield Worker(jobs or 0, progress)
        return
    bar = _progress.Bar()
    is_shown = _progress.is_watched() if progress is None else progress
    try:
        yield Worker(jobs or 0, bar if is_shown else None)
    finally:
        bar.clear()
