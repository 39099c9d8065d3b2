"""Random maps and scenarios, the same as `mapf generate` makes from the same seed."""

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
    seed: int = 0,
) -> list[Instance]:
    """Random agents among moving obstacles that do not collide. Each agent alone could reach its goal.

    `radius` and `speed` are in the map's units. A map that is too full raises `NoRoomError`.
    """
    discs = {"agents": agents, "obstacles": obstacles, "radius": radius, "speed": speed}
    problems = _native.generate_scenarios(map._native, {"count": count, "seed": seed, **discs})
    return [Instance._wrap(problem) for problem in problems]
