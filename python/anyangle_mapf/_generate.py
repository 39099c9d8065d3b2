"""Random maps and scenarios, the same as `mapf generate` makes from the same seed."""

import math
from typing import Literal

from . import _native
from ._instance import Instance
from ._map import Grid, Map


def generate_map(
    kind: Literal["random", "warehouse", "arena", "maze"],
    *,
    width: int | None = None,
    height: int | None = None,
    density: float | None = None,
    corridor: int | None = None,
    seed: int = 0,
) -> Grid:
    """A grid. `density` is a random map's share of walls, and `corridor` the width of aisles or corridors."""
    shape = {"width": width, "height": height, "density": density, "corridor": corridor}
    return Grid._wrap(_native.generate_map({"kind": kind, "seed": seed, **shape}))


def generate_scenarios(
    map: Map,
    count: int = 1,
    *,
    agents: int = 1,
    obstacles: int = 0,
    radius: float = 0.5,
    speed: float = 1.0,
    margin: float = 0.0,
    turn_speed: float = math.inf,
    headings: bool = False,
    stops: int = 0,
    wait: float = 0.0,
    latest_release: float = 0.0,
    enters: bool = False,
    leaves: bool = False,
    stations: int | None = None,
    any_goal: bool = False,
    seed: int = 0,
) -> list[Instance]:
    """Random agents among moving obstacles that do not collide. Each agent alone could reach its goal.

    The keywords from `margin` to `stations` give the agents tasks, and there is then a plan for all of them
    together. Each agent has so many `stops` of one `wait`, a release from 0 to `latest_release`, and with
    `headings` a random heading at each end. Agents stop, enter and leave at `stations` shared places.
    With `any_goal` the solver chooses which agent takes which goal.

    `radius`, `margin` and `speed` are in the map's units. A map that is too full raises `NoRoomError`.
    """
    discs = {"agents": agents, "obstacles": obstacles, "radius": radius, "speed": speed}
    robots = {"margin": margin, "turn_speed": turn_speed, "headings": headings, "any_goal": any_goal}
    visits = {"stops": stops, "wait": wait, "enters": enters, "leaves": leaves, "stations": stations}
    request = {"count": count, "seed": seed, "latest_release": latest_release, **discs, **robots, **visits}
    problems = _native.generate_scenarios(map._native, request)
    return [Instance._wrap(problem) for problem in problems]
