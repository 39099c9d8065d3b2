"""What a fleet answers. Robots are given by index, and lengths are in the site's units."""

from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class RoutePoint:
    """A point of a route. The robot drives straight to it from the one before, which may be the same."""

    at: tuple[float, float]
    distance: float
    """How far along the route it lies."""
    vertex: int | None = None
    """The vertex of the roadmap, if the point is on one."""
    speed_limit: float | None = None
    """The speed limit on the way to the point."""
    order: str | None = None
    """The id of the order of which the robot serves a stop here."""
    stop: int | None = None
    """The index of that stop."""
    wait: float = 0.0
    """The wait of that stop."""
    face: float | None = None
    """The heading to which the robot may turn here, once it has served the stop."""


@dataclass(frozen=True)
class FleetReply:
    """The answer to one update."""

    joined: tuple[int, ...]
    """The robots whose place is now kept free. Their routes begin anew, at distance 0."""
    go: dict[int, tuple[RoutePoint, ...]]
    """The points that are added to each robot's route."""
    done: tuple[str, ...]
    """The orders whose last stop has been served."""
    dropped: dict[str, str]
    """The orders that have ended otherwise, each with the reason."""

    @classmethod
    def _from_keys(cls, keys: dict[str, Any]) -> Self:
        def point(keys: dict[str, Any]) -> RoutePoint:
            # Only a journal that `mapf fleet` has written can hold actions.
            keys.pop("actions", None)
            return RoutePoint(**{**keys, "at": tuple(keys["at"])})

        go = {int(robot): tuple(map(point, points)) for robot, points in keys.get("go", {}).items()}
        return cls(tuple(keys.get("joined", ())), go, tuple(keys.get("done", ())), keys.get("dropped", {}))


@dataclass(frozen=True)
class RobotStatus:
    """What one robot is doing."""

    name: str | None
    state: str
    """One of `idle`, `driving`, `serving`, `waiting`, `stuck`, `suspended`, `joining` and `removed`."""
    at: tuple[float, float] | None
    """Where its last report puts it, unless it is off the map."""
    driven: float
    granted: float
    """The length of its route."""
    order: str | None
    """The order that it is working on or heading for."""
    waits_for: int | None
    """The robot that has to pass before its route can grow."""


@dataclass(frozen=True)
class OrderStatus:
    """How far one order has got: how many of its `stops` are `granted`, and how many `served`."""

    id: str
    robot: int | None
    stops: int
    granted: int
    served: int
    age: float
    """The seconds since it came."""


@dataclass(frozen=True)
class FleetStatus:
    """Where each robot and each open order is."""

    paused: bool
    robots: tuple[RobotStatus, ...]
    orders: tuple[OrderStatus, ...]
    blocked: tuple[tuple[float, float], ...]

    @classmethod
    def _from_keys(cls, keys: dict[str, Any]) -> Self:
        robots = (RobotStatus(**{**each, "at": each["at"] and tuple(each["at"])}) for each in keys["robots"])
        orders = (OrderStatus(**each) for each in keys["orders"])
        return cls(keys["paused"], tuple(robots), tuple(orders), tuple((x, y) for x, y in keys["blocked"]))
