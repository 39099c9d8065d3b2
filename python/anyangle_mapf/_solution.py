"""Results, and judging them."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._common import counted, to_json, with_warnings
from ._instance import Instance
from ._itinerary import Itinerary
from ._path import Path
from ._types import File, Floats, Moves
from ._view import View, ViewOptions


class Status(StrEnum):
    """How a solve ended. Each equals its name in lower case."""

    OPTIMAL = "optimal"
    """The plan is proven optimal, to 1e-4, for the moves allowed."""
    FEASIBLE = "feasible"
    """There is a plan, but it is not proven optimal."""
    INFEASIBLE = "infeasible"
    """It is proven that there is no plan."""
    TIMEOUT = "timeout"
    """A limit or Ctrl-C ended the search before any plan was found."""
    FAILED = "failed"
    """An incomplete solver gave up."""


@dataclass(frozen=True)
class Stats:
    """The work of a solve, under the names of the solution file."""

    runtime_s: float
    tables_s: float
    searches: int
    iterations: int
    validations: int
    nodes: int


class Solution:
    """How a solve ended, and its plan in the units of the instance. It is true if it has a plan.

    The constructor wraps paths from elsewhere, unchecked, to view or to save them.
    """

    def __init__(self, instance: Instance, paths: Iterable[ArrayLike]) -> None:
        keys = {
            k: {"name": agent.name, "enters": agent.enters, "leaves": agent.leaves}
            for k, agent in enumerate(instance.agents)
        }
        agents = [{**keys.get(k, {}), "path": path} for k, path in enumerate(paths)]
        units = "metres" if instance._native.in_metres() else None
        self._instance, self._native = instance, _native.Plan.from_json(to_json(units=units, agents=agents))

    @classmethod
    def _wrap(cls, instance: Instance, plan: _native.Plan) -> Self:
        self = cls.__new__(cls)
        self._instance, self._native = instance, plan
        return self

    @classmethod
    def from_json(cls, text: str, instance: Instance) -> Self:
        """The solution in the text of a solution file, unchecked."""
        return cls._wrap(instance, _native.Plan.from_json(text))

    @cached_property
    def _keys(self) -> Any:
        return json.loads(self.to_json())

    def _figure(self, key: str) -> float | None:
        return float(self._keys[key]) if key in self._keys else None

    @property
    def instance(self) -> Instance:
        """What this is a solution of."""
        return self._instance

    @property
    def status(self) -> Status:
        """How the solve ended."""
        return Status(self._keys["status"])

    @property
    def reason(self) -> str | None:
        """Why there is no plan, or why the plan is not proven to be as good as was asked."""
        reason: str | None = self._keys.get("reason")
        return reason

    @property
    def code(self) -> str | None:
        """A word for the kind of reason, such as "time_limit". Unlike the sentence, it stays the same."""
        code: str | None = self._keys.get("code")
        return code

    @property
    def sum_of_costs(self) -> float | None:
        """The sum of the agents' arrival times, if there is a plan."""
        return self._figure("sum_of_costs")

    @property
    def makespan(self) -> float | None:
        """The latest arrival, if there is a plan."""
        return self._figure("makespan")

    @property
    def objective(self) -> str:
        """What was minimized: "sum-of-costs" or "makespan"."""
        return str(self._keys.get("objective", "sum-of-costs"))

    @property
    def lower_bound(self) -> float | None:
        """A proven bound on the least value of the objective."""
        return self._figure("lower_bound")

    @property
    def stats(self) -> Stats:
        """The work done."""
        return Stats(**self._keys["stats"])

    @cached_property
    def paths(self) -> tuple[Path, ...]:
        """One path for each agent, or none if there is no plan."""
        return tuple(Path(agent["path"]) for agent in self._keys["agents"])

    def positions(self, time: ArrayLike) -> Floats:
        """Where all agents are: shape `(agents, 2)` at one time, and `(agents, n, 2)` at n times."""
        places = np.array([path.position(time) for path in self.paths])
        return places.reshape(len(self.paths), *np.shape(time), 2)

    @cached_property
    def itineraries(self) -> tuple[Itinerary, ...]:
        """For each path, the stops that its agent serves and the turns that it makes."""
        return tuple(map(Itinerary, self._native.itineraries(self._instance._native)))

    def headings(self, time: ArrayLike) -> Floats:
        """The ways in which all agents face: shape `(agents,)` at one time, and `(agents, n)` at n times."""
        headings = np.array([itinerary.heading(time) for itinerary in self.itineraries])
        return headings.reshape(len(self.itineraries), *np.shape(time))

    def on_map(self, time: ArrayLike) -> NDArray[np.bool_]:
        """Which agents have entered and have not yet left, in the shape of `headings`.

        An agent counts as present at the times of its first and last waypoints.
        """
        times = np.asarray(time, dtype=np.float64)
        present = np.zeros((len(self.itineraries), *times.shape), dtype=np.bool_)
        for k, (agent, path) in enumerate(zip(self._instance.agents, self.paths, strict=False)):
            if len(path):
                first, last = path[0, 2] if agent.enters else -np.inf, path.cost if agent.leaves else np.inf
                present[k] = (first <= times) & (times <= last)
        return present

    def to_json(self) -> str:
        """The text of the solution file."""
        return self._native.to_json()

    def to_csv(self, step: float | None = None, *, headings: bool = False) -> str:
        """The plan as `agent,name,t,x,y`: a row for each waypoint, or for each multiple of `step`.

        `headings` adds the column `heading`, and named vertices add `place`. An agent has rows only while it
        is on the map.
        """
        return self._native.to_csv(step, self._instance._native if headings else None)

    def to_schedule(self, step: float | None = None) -> str:
        """The plan as the YAML of libMultiRobotPlanning. `step` is as for `to_csv`."""
        return self._native.to_schedule(step)

    def save(self, file: File) -> None:
        """Writes the JSON solution file, atomically."""
        _native.write(file, self.to_json())

    def view(self, overlay: "Solution | None" = None, **options: Unpack[ViewOptions]) -> View:
        """The plan as a page or a picture, with any faults marked, and another plan laid over it."""
        second = () if overlay is None else (("overlay", overlay._native),)
        return View(self._instance._native, (("solution", self._native), *second), **options)

    def __bool__(self) -> bool:
        return self.sum_of_costs is not None

    def __reduce__(self) -> tuple[object, ...]:
        return Solution.from_json, (self.to_json(), self._instance)

    def __repr__(self) -> str:
        if not self:
            return f"<Solution: {self.status}, {self.reason or 'there is no plan'}>"
        costs = f"sum of costs {self.sum_of_costs:.4f}, makespan {self.makespan:.4f}"
        return f"<Solution: {self.status}, {counted(len(self.paths), 'agent')}, {costs}>"

    def _repr_html_(self) -> str:
        return self.view()._repr_html_()


def load_solution(file: File, instance: Instance) -> Solution:
    """The solution of `instance` in a file. It is unchecked: `validate` judges it.

    The file may also be a plan of LaCAM, EECBS or MAPF-LNS2, or a schedule of libMultiRobotPlanning.
    """
    return Solution._wrap(instance, with_warnings(_native.Plan.read(file, instance._native)))


def validate(
    instance: Instance, plan: Solution | Iterable[ArrayLike], *, moves: Moves | None = None
) -> list[str]:
    """Every fault of a solution, or of one path for each agent. An empty list means a valid plan.

    `moves` is by default what the solution records, and for paths `"any"`.
    """
    solution = plan if isinstance(plan, Solution) else Solution(instance, plan)
    return solution._native.faults(instance._native, moves)
