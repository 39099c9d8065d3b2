"""A map with its agents and moving obstacles."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, Unpack

from numpy.typing import ArrayLike, NDArray

from . import _native
from ._common import counted, to_json, with_warnings
from ._discs import Agent, Obstacle, Place, Stop, as_agent
from ._map import Grid, Map, Roadmap, map_of
from ._types import File
from ._view import View, ViewOptions

# The keys that an instance file may give once for all its agents.
_DEFAULTS = ("radius", "speed", "acceleration", "margin", "turn_speed", "enters", "leaves")


class Instance:
    """A checked problem, which never changes. Lengths are in cells, or in metres if the map is.

    An agent may be a pair `(start, goal)`, and an obstacle its waypoints. `radius` (0.5 by default) and
    `speed` (1) are for the discs that give none, and `margin`, `turn_speed`, `enters` and `leaves` for the
    agents that give none. The solver chooses from `goals` for the agents that give neither a goal nor goals.
    A fleet also heeds `acceleration`, sends idle robots to `parking`, and draws the orders of a simulated
    shift between named `groups` of places. Bad input raises `InputError`.
    """

    def __init__(
        self,
        map: Map,
        agents: Iterable[Agent | Sequence[Place] | Mapping[str, Any] | NDArray[Any]],
        obstacles: Iterable[Obstacle | ArrayLike] = (),
        *,
        radius: float | None = None,
        speed: float | None = None,
        margin: float | None = None,
        turn_speed: float | None = None,
        enters: bool | None = None,
        leaves: bool | None = None,
        goals: Iterable[Place] | None = None,
        acceleration: float | None = None,
        parking: Iterable[Place] | None = None,
        groups: Mapping[str, Iterable[Place]] | None = None,
    ) -> None:
        if not isinstance(map, Map):
            raise TypeError(f"the map must be a Grid or a Roadmap, not {type(map).__name__}")
        written = [dict(vars(as_agent(k, agent))) for k, agent in enumerate(agents)]
        turn_speed = _finite(written, "turn_speed", turn_speed)
        acceleration = _finite(written, "acceleration", acceleration)
        text = to_json(
            radius=radius,
            speed=speed,
            margin=margin,
            turn_speed=turn_speed,
            enters=enters,
            leaves=leaves,
            goals=goals,
            acceleration=acceleration,
            parking=parking,
            groups=None if groups is None else dict(groups),
            agents=written,
            obstacles=[vars(disc if isinstance(disc, Obstacle) else Obstacle(disc)) for disc in obstacles],
        )
        self._native = with_warnings(map._native.with_discs(text))

    @classmethod
    def _wrap(cls, problem: _native.Problem) -> Self:
        self = cls.__new__(cls)
        self._native = problem
        return self

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The instance in the text of a JSON instance file."""
        return cls._wrap(with_warnings(_native.Problem.from_json(text)))

    @cached_property
    def _keys(self) -> Any:
        return json.loads(self._native.discs_to_json())

    @cached_property
    def map(self) -> Grid | Roadmap:
        """The map, on which further instances can be built."""
        return map_of(self._native)

    @cached_property
    def agents(self) -> tuple[Agent, ...]:
        """The agents as they are planned: each with the instance's defaults, and on cell centres."""
        shared = {key: self._keys.get(key) for key in _DEFAULTS}
        goals = _places(self._keys.get("goals", ()))
        return tuple(_planned(goals, **shared | agent) for agent in self._keys["agents"])

    @cached_property
    def obstacles(self) -> tuple[Obstacle, ...]:
        """The moving obstacles."""
        return tuple(Obstacle(**obstacle) for obstacle in self._keys.get("obstacles", ()))

    @property
    def parking(self) -> tuple[Place, ...]:
        """The places to which a fleet's idle robots go."""
        return _places(self._keys.get("parking", ()))

    @property
    def groups(self) -> dict[str, tuple[Place, ...]]:
        """Named lists of places, between which a simulated shift draws its orders."""
        return {name: _places(places) for name, places in self._keys.get("groups", {}).items()}

    def to_json(self) -> str:
        """The text of a JSON instance file, map included."""
        return self._native.to_json()

    def save(self, file: File) -> None:
        """Writes the JSON instance file, atomically."""
        _native.write(file, self.to_json())

    def view(self, **options: Unpack[ViewOptions]) -> View:
        """The instance as a page or a picture, with the agents at their starts."""
        return View(self._native, **options)

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Instance) else NotImplemented

    def __reduce__(self) -> tuple[object, ...]:
        return Instance.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        agents, obstacles = counted(len(self.agents), "agent"), counted(len(self.obstacles), "obstacle")
        return f"<Instance: {agents} and {obstacles} on {self.map!r}>"

    def _repr_html_(self) -> str:
        return self.view(title="Instance")._repr_html_()


def load(
    file: File,
    *,
    map: File | None = None,
    obstacles: File | None = None,
    walls: File | None = None,
    agents: int | None = None,
    any_goal: bool = False,
    any_start: bool = False,
    ignore_speed_limits: bool = False,
    radius: float | None = None,
    speed: float | None = None,
    acceleration: float | None = None,
    margin: float | None = None,
    turn_speed: float | None = None,
    start_heading: float | None = None,
    goal_heading: float | None = None,
    enters: bool | None = None,
    leaves: bool | None = None,
    plan_for_turns: bool = False,
    cell_size: float | None = None,
    level: str | None = None,
    vehicle_type: str | None = None,
) -> Instance:
    """The instance in a file of any supported format, as `mapf solve` reads it.

    `map` and `obstacles` are further files, as a MovingAI scenario may need. `agents` takes only the first
    so many. The keywords from `radius` to `leaves` are for the agents that give none, and `radius` is for
    obstacles too. `plan_for_turns` takes the headings and rotation speeds of AA-SIPP(m)'s XML even if the
    file does not ask for that. With `any_goal` the solver chooses which agent takes which of their goals.
    With `any_start`, the robots of a `Fleet` may start between cell centres or vertices.
    `cell_size`, `level`, `vehicle_type`, `walls` and `ignore_speed_limits` are as for `load_map`.
    """
    files = {"map": map, "obstacles": obstacles, "walls": walls, "agents": agents}
    choices = {
        "cell_size": cell_size,
        "level": level,
        "vehicle_type": vehicle_type,
        "plan_for_turns": plan_for_turns,
        "any_goal": any_goal,
        "any_start": any_start,
        "ignore_speed_limits": ignore_speed_limits,
    }
    discs = {"radius": radius, "speed": speed, "margin": margin, "enters": enters, "leaves": leaves}
    discs["acceleration"] = acceleration
    turning = {"turn_speed": turn_speed, "start_heading": start_heading, "goal_heading": goal_heading}
    return Instance._wrap(with_warnings(_native.Problem.read(file, {**files, **choices, **discs, **turning})))


def _finite(agents: list[dict[str, Any]], key: str, default: float | None) -> float | None:
    """Rewrites the agents' values of one key as a file has them, and gives the default to go with them.

    A file has no infinity. It states none for such an agent, which must then not inherit a default.
    """
    if default != math.inf and all(agent[key] != math.inf for agent in agents):
        return default
    for agent in agents:
        value = default if agent[key] is None else agent[key]
        agent[key] = None if value == math.inf else value
    return None


def _planned(shared_goals: Sequence[Place], start: Any, stops: Iterable[Any] = (), **rest: Any) -> Agent:
    served = [Stop(**stop | {"at": _place(stop["at"])}) for stop in stops]
    if "goal" in rest:
        rest["goal"] = _place(rest["goal"])
    else:
        rest["goals"] = _places(rest["goals"]) if "goals" in rest else shared_goals
    return Agent(_place(start), stops=served, **rest)


def _places(places: Iterable[Any]) -> tuple[Place, ...]:
    return tuple(_place(place) for place in places)


def _place(place: Any) -> Place:
    return place if isinstance(place, int | str) else tuple(place)
