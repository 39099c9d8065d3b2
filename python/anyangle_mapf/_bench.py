"""Experiments, their rows and their reports."""

import json
import math
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._errors import InputWarning, InvalidPlanError, OptionError, OutputError
from ._instance import Instance
from ._types import File

# JSON has no infinity, so these columns may hold it as text.
_MAY_BE_INFINITE = ("protect_starts", "turn_speed", "acceleration")


def bench(
    sources: File | Instance | Iterable[File | Instance],
    output: File | None = None,
    *,
    stop_at: Literal["failure", "no-plan"] | None = None,
    first: int | None = None,
    threads: int = 0,
    map: File | None = None,
    walls: File | None = None,
    level: str | None = None,
    vehicle_type: str | None = None,
    flow: tuple[str, str] | None = None,
    **lists: object,
) -> list[dict[str, Any]]:
    """Runs an experiment as `mapf bench` does, and gives its rows as `read_results` does.

    A source is an instance's file, a folder of them, or an `Instance`. `lists` are `agents`, `obstacles`,
    `solve_threads`, the options of `solve`, and the keywords of `load` that change an instance. Each takes
    one value or several. With an `output` the rows are saved there as they come, and the same call goes on
    after an interruption.

    With `shift`, each run simulates a fleet for so many seconds, and `think`, `stall_rate` and `wait` are
    lists too. Its orders go from the first group of `flow` to the second.
    """
    request = {"stop_at": stop_at, "first": first, "map": map, "walls": walls}
    choices = {"level": level, "vehicle_type": vehicle_type, "flow": flow}
    given = {key: _listed(values) for key, values in lists.items() if values is not None}
    if empty := [key for key, values in given.items() if not values]:
        raise OptionError(f"{empty[0]} has no values")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        files = [_as_file(source, scratch, k) for k, source in enumerate(_listed(sources))]
        experiment = _native.Experiment(files, {**request, **choices}, given)
        _warn(experiment.warnings())
        results = Path(scratch, "results.csv") if output is None else output
        _check(experiment.run(results, threads))
        return read_results(results)


def read_results(file: File) -> list[dict[str, Any]]:
    """The rows of a results file of any version, by column and in order of runs. An empty field is None."""
    rows: list[dict[str, Any]] = json.loads(_native.read_results(file))
    return [row | {key: math.inf for key in _MAY_BE_INFINITE if row[key] == "inf"} for row in rows]


def report(
    results: File | Iterable[File],
    output: File | None = None,
    *,
    to: Literal["html", "text", "latex", "csv", "svg"] | None = None,
    charts: str | Iterable[str] = (),
    tables: str | Iterable[str] = (),
    maps: str | Iterable[str] = (),
) -> str:
    """The report of `mapf report`, which is also written to `output` if that is given.

    The format is `to`, or else that of the output's ending. Without either it is the tables as text.
    `charts`, `tables` and `maps` select parts by name.
    """
    files = _listed(results)
    if output is not None and any(Path(file).resolve() == Path(output).resolve() for file in files):
        raise OutputError(f"{output}: the output would overwrite an input; choose another name")
    parts = {"charts": _listed(charts), "tables": _listed(tables), "maps": _listed(maps)}
    text, remarks, errors = _native.report(files, {"output": output, "to": to, **parts})
    if output is not None:
        _native.write(output, text)
    _warn(remarks)
    _check(errors)
    return text


def _listed(values: object) -> list[Any]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def _as_file(source: File | Instance, folder: str, number: int) -> File:
    if not isinstance(source, Instance):
        return source
    file = Path(folder, f"instance-{number}.json")
    source.save(file)
    return file


def _warn(remarks: list[str]) -> None:
    for remark in remarks:
        warnings.warn(remark, InputWarning, stacklevel=3)


def _check(errors: list[str]) -> None:
    if errors:
        raise InvalidPlanError("\n".join(errors))
