"""Agents with their tasks, and moving obstacles."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._path import Path

Place: TypeAlias = Sequence[float] | NDArray[Any] | int | str


@dataclass(frozen=True)
class Stop:
    """A place at which an agent has to stand for `wait` seconds, apart from any turn."""

    at: Place
    wait: float = 0.0
    release: float = 0.0
    """Serving it cannot begin before this time."""


@dataclass(frozen=True)
class Agent:
    """A disc to bring from its start, by way of its stops, to its goal.

    A place is `(x, y)` on a grid, and on a roadmap a vertex's index or name. Where `radius`, `speed`,
    `acceleration`, `margin`, `turn_speed`, `enters` or `leaves` is `None`, the agent takes the instance's.
    """

    start: Place
    goal: Place | None = None
    """With neither this nor `goals`, the agent takes the instance's `goals`, or may end anywhere."""
    _: KW_ONLY
    goals: Sequence[Place] | None = None
    """The goals from which the solver chooses, in place of `goal`. With an empty list it may end anywhere."""
    radius: float | None = None
    speed: float | None = None
    name: str | None = None
    margin: float | None = None
    """The clearance that it keeps from walls and from other discs."""
    turn_speed: float | None = None
    """Radians a second. It drives forwards only, and turns on the spot. `math.inf` takes no time."""
    start_heading: float | None = None
    """The way in which it faces at first, in radians from +x towards +y. `None` allows any."""
    goal_heading: float | None = None
    """The way in which it must face at the end. `None` allows any."""
    release: float = 0.0
    """It neither moves, turns nor serves a stop before this time."""
    enters: bool | None = None
    """Whether it is off the map until its first waypoint, so that it may share its start."""
    leaves: bool | None = None
    """Whether it is off the map after its last waypoint, so that it may share its goal."""
    stops: Sequence[Stop] = ()
    """The places that it serves, in order, before its goal. A bare place is a stop without a wait."""
    acceleration: float | None = None
    """How quickly it gains and loses speed. Only a fleet heeds this. With `math.inf` it takes no time."""

    def __post_init__(self) -> None:
        if isinstance(self.stops, str | Mapping) or not isinstance(self.stops, Iterable):
            raise _refused("stops", f"expected a list of stops, not {self.stops!r}")
        object.__setattr__(self, "stops", tuple(_stop(k, stop) for k, stop in enumerate(self.stops)))


@dataclass(frozen=True, init=False)
class Obstacle:
    """A disc that follows waypoints `(x, y, t)`. Without a radius it takes the instance's."""

    path: Path
    radius: float | None
    enters: bool = False
    """Whether it is absent before its first waypoint, instead of resting there."""
    leaves: bool = False
    """Whether it is absent after its last waypoint, instead of resting there."""

    def __init__(
        self, path: ArrayLike, *, radius: float | None = None, enters: bool = False, leaves: bool = False
    ) -> None:
        vars(self).update(path=Path(path), radius=radius, enters=enters, leaves=leaves)


def as_agent(index: int, agent: Any) -> Agent:
    """The agent at `index` of an instance, given as an `Agent`, a pair, or a mapping of its keys."""
    if isinstance(agent, Agent):
        return agent
    place = f"agents[{index}]"
    try:
        if isinstance(agent, Mapping):
            return Agent(**agent)
        start, goal = agent
        return Agent(start, goal)
    except InputError as error:
        raise _refused(f"{place}.{error.place}", error.cause) from None
    except (TypeError, ValueError):
        raise _refused(place, f"expected an Agent or a pair (start, goal), not {agent!r}") from None


def _stop(index: int, stop: Any) -> Stop:
    if isinstance(stop, Stop):
        return stop
    try:
        return Stop(**stop) if isinstance(stop, Mapping) else Stop(stop)
    except TypeError:
        raise _refused(f"stops[{index}]", f"expected a Stop or a place, not {stop!r}") from None


def _refused(place: str, cause: str) -> InputError:
    return InputError(f"{place}: {cause}", place=place, cause=cause)
