"""Grids and roadmaps."""

import json
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._common import counted, read_only, to_json, with_warnings
from ._errors import InputError
from ._native import Problem
from ._types import File, Floats
from ._view import View, ViewOptions


class Map:
    """Where agents may stand and drive: a `Grid` or a `Roadmap`. It never changes."""

    _native: Problem

    def _build(self, **keys: object) -> None:
        self._native = Problem.from_json(to_json(map=keys, agents=[]))

    @classmethod
    def _wrap(cls, problem: Problem) -> Self:
        self = cls.__new__(cls)
        self._native = problem
        return self

    @cached_property
    def _keys(self) -> Any:
        return json.loads(self._native.to_json())["map"]

    @property
    def in_metres(self) -> bool:
        """Whether positions, radii, margins and speeds on this map are in metres."""
        return self._native.in_metres()

    def view(self, **options: Unpack[ViewOptions]) -> View:
        """The map as a page or a picture."""
        return View(self._native, **options)

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Map) else NotImplemented

    def __getstate__(self) -> Any:
        return self._keys

    def __setstate__(self, keys: Any) -> None:
        self._build(**keys)


class Grid(Map):
    """Square cells, on whose centres agents stand.

    `cells` is rows of text from the top, with `.` free and `@` blocked, or a 2-D array indexed `[y, x]`
    in which all but 0 is blocked. With a `cell_size` the grid lies in a world in metres whose y grows
    upwards, as a ROS map does, and `origin` is the `(x, y, yaw)` of its lower left corner.
    """

    def __init__(
        self,
        cells: Sequence[str] | ArrayLike,
        *,
        cell_size: float | None = None,
        origin: Sequence[float] | None = None,
    ) -> None:
        if cell_size is None and origin is not None:
            raise InputError("an origin goes only with a cell_size")
        frame = {"cell_size": cell_size, "origin": (0, 0, 0) if origin is None else origin}
        self._build(rows=_rows(cells), frame=None if cell_size is None else frame)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self._keys["rows"][0])

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self._keys["rows"])

    @cached_property
    def blocked(self) -> NDArray[np.bool_]:
        """The walls, indexed `[y, x]` from the top left."""
        letters = np.frombuffer("".join(self._keys["rows"]).encode(), dtype=np.uint8)
        return read_only(letters.reshape(self.height, self.width) != ord("."))

    @property
    def cell_size(self) -> float | None:
        """The side of a cell in metres, or `None` if lengths are in cells."""
        return float(self._keys["frame"]["cell_size"]) if "frame" in self._keys else None

    @property
    def origin(self) -> tuple[float, ...] | None:
        """The `(x, y, yaw)` of the lower left corner, or `None` if lengths are in cells."""
        return tuple(map(float, self._keys["frame"]["origin"])) if "frame" in self._keys else None

    def __repr__(self) -> str:
        size = f" of {self.cell_size} m" if self.cell_size else ""
        return f"<Grid: {self.width} by {self.height} cells{size}>"


class Roadmap(Map):
    """A graph in the plane: `(x, y)` vertices, and straight edges that are pairs of their indices.

    `names` has a name, or `None`, for each vertex. Agents may give these in place of indices.
    `speed_limits`, `clearances` and `edge_ids` each have a value, or `None`, for each edge.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        edges: ArrayLike,
        *,
        directed: bool = False,
        names: Iterable[str | None] | None = None,
        in_metres: bool = False,
        speed_limits: Iterable[float | None] | None = None,
        clearances: Iterable[float | None] | None = None,
        edge_ids: Iterable[str | None] | None = None,
    ) -> None:
        units = "metres" if in_metres else None
        by_edge = {"speed_limits": speed_limits, "clearances": clearances, "edge_ids": edge_ids}
        self._build(vertices=vertices, edges=edges, directed=directed, names=names, units=units, **by_edge)

    @cached_property
    def names(self) -> tuple[str | None, ...]:
        """The name of each vertex, or `None` for one that has no name."""
        return tuple(self._native.vertex_names())

    @cached_property
    def vertices(self) -> Floats:
        """An array of shape `(n, 2)`."""
        return read_only(np.array(self._keys["vertices"], dtype=np.float64))

    @cached_property
    def edges(self) -> NDArray[np.int64]:
        """An array of shape `(m, 2)`."""
        return read_only(np.array(self._keys["edges"], dtype=np.int64).reshape(-1, 2))

    @cached_property
    def speed_limits(self) -> tuple[float | None, ...]:
        """The speed limit of each edge, or `None`. An agent drives at the lesser of that and its speed."""
        return tuple(self._keys.get("speed_limits", [None] * len(self.edges)))

    @cached_property
    def clearances(self) -> tuple[float | None, ...]:
        """Each edge's distance from a wall, or `None`. It is closed to an agent that needs more."""
        return tuple(self._keys.get("clearances", [None] * len(self.edges)))

    @cached_property
    def edge_ids(self) -> tuple[str | None, ...]:
        """The id of each edge, or `None` for one that has no id."""
        return tuple(self._native.edge_ids()) or (None,) * len(self.edges)

    @property
    def directed(self) -> bool:
        """Whether an edge leads only from its first vertex to its second."""
        return bool(self._keys["directed"])

    def __repr__(self) -> str:
        edges = counted(len(self.edges), "directed edge" if self.directed else "edge")
        return f"<Roadmap: {len(self.vertices)} vertices, {edges}>"


def load_map(
    file: File,
    *,
    cell_size: float | None = None,
    level: str | None = None,
    vehicle_type: str | None = None,
    walls: File | None = None,
    ignore_speed_limits: bool = False,
) -> Grid | Roadmap:
    """The map in a file of any supported format.

    `cell_size` coarsens a ROS map to cells of that side. `level` chooses a level of an Open-RMF graph or a
    layout of a LIF file, and `vehicle_type` the vehicle whose nodes and edges to take from a LIF file.
    `walls` is a ROS map beside a route graph: an edge is closed to an agent that would touch a wall on it.
    """
    problem = Problem.read_map(file, cell_size, level, vehicle_type, walls, ignore_speed_limits)
    return map_of(with_warnings(problem))


def map_of(problem: Problem) -> Grid | Roadmap:
    bare = problem.with_discs(to_json(agents=[]))
    return Grid._wrap(bare) if bare.is_grid() else Roadmap._wrap(bare)


def _rows(cells: Sequence[str] | ArrayLike) -> list[str]:
    if isinstance(cells, str):
        return cells.split()
    expected = "a grid is rows of text, or a 2-D array of numbers"
    try:
        array = np.asarray(cells)
    except ValueError as error:
        raise InputError(f"{expected}, but these rows differ in length") from error
    if array.dtype.kind == "U" and array.ndim in (1, 2):
        return ["".join(row) for row in array]
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(f"{expected}, not an array of {array.dtype} with shape {array.shape}")
    return [row.tobytes().decode() for row in np.where(array != 0, b"@", b".")]
