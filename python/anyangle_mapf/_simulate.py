"""Running a plan under the dispatcher, with robots that stall at random."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Unpack

from . import _native
from ._dispatch import build
from ._errors import OptionError
from ._path import Path
from ._solution import Solution
from ._view import View, ViewOptions


@dataclass(frozen=True)
class Clearance:
    """The moment of a run at which two robots are closest."""

    distance: float
    """The gap between their discs, without the margins."""
    agents: tuple[int, int]
    time: float


@dataclass(frozen=True)
class Outcome:
    """The figures of one run."""

    sum_of_costs: float
    makespan: float
    stalls: int
    clearance: Clearance | None
    """`None` if no two robots are ever on the map together."""
    breakdowns: int = 0


@dataclass(frozen=True)
class Simulation:
    """The result of `simulate`."""

    solution: Solution
    punctual: Outcome
    """A run without stalls or breakdowns, which shows what the dispatcher itself costs."""
    runs: tuple[Outcome, ...] = field(repr=False)
    _simulator: _native.Simulator = field(repr=False, compare=False)

    @property
    def worst_run(self) -> int:
        """The number of the run with the largest sum of costs."""
        return max(range(len(self.runs)), key=lambda number: self.runs[number].sum_of_costs)

    def paths(self, run: int | None = None) -> tuple[Path, ...]:
        """Where each robot was at each time of a run, by default the worst."""
        return tuple(Path(waypoints) for waypoints in self._record(run).paths())

    def view(self, run: int | None = None, **options: Unpack[ViewOptions]) -> View:
        """A run, by default the worst, with the plan laid over it."""
        layers = (("run", self._record(run)), ("plan", self.solution._native))
        return View(self.solution.instance._native, layers, **options)

    def _record(self, run: int | None) -> _native.Recording:
        number = self.worst_run if run is None else run
        if not 0 <= number < len(self.runs):
            raise OptionError(f"there is no run {number}: they are numbered from 0 to {len(self.runs) - 1}")
        return self._simulator.record(self.solution.instance._native, number)


def simulate(
    solution: Solution,
    *,
    runs: int = 20,
    seed: int = 0,
    stall_rate: float = 0.05,
    shortest_stall: float = 0.5,
    longest_stall: float = 5.0,
    period: float = 0.1,
    breakdowns: Iterable[tuple[int, float, float]] = (),
    threads: int = 0,
) -> Simulation:
    """Runs a plan under the dispatcher, as `mapf simulate` does.

    A robot stalls `stall_rate` times in a second of driving on average, and all report every `period`
    seconds. A breakdown is an agent's index, a time and a duration, and happens in every run.
    """
    stalls = {"stall_rate": stall_rate, "shortest_stall": shortest_stall, "longest_stall": longest_stall}
    request = {"runs": runs, "seed": seed, "period": period, "threads": threads, **stalls}
    simulator = _native.Simulator(build(solution), {**request, "breakdowns": [*map(tuple, breakdowns)]})
    figures = json.loads(simulator.run_all())
    outcomes = tuple(map(_outcome, figures["runs"]))
    return Simulation(solution, _outcome(figures["punctual"]), outcomes, simulator)


def _outcome(keys: dict[str, Any]) -> Outcome:
    least = keys.pop("clearance")
    clearance = least and Clearance(least["distance"], tuple(least["agents"]), least["time"])
    return Outcome(**keys, clearance=clearance)
