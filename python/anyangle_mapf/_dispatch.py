"""Driving unpunctual robots by a plan."""

import operator
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._common import counted
from ._errors import InputWarning, ReportError
from ._solution import Solution
from ._types import Floats

_Refusals = dict[int, tuple[str, str]]
"""The code and the message of each refused entry, by agent."""


@dataclass(frozen=True)
class Corner:
    """A place of a route. The robot drives in a straight line from each to the next."""

    point: tuple[float, float]
    place: str | None
    """The name that the map's file gives to it."""
    distance: float
    """How far along the route it lies."""
    stops: tuple[int, ...]
    """The stops that the robot serves here, as indices into the agent's."""
    wait: float
    """How long the robot has to stand here, to serve those stops and to turn."""
    held_until: float = 0.0
    """The releases of those stops keep the robot here until this time, however early it comes."""
    speed_limit: float | None = None
    """The speed limit of the edge to the next corner."""
    edge_id: str | None = None
    """The id that the map's file gives to the edge to the next corner."""


@dataclass(frozen=True)
class Route:
    """The line that a robot drives along, measured by the distance from its start."""

    corners: tuple[Corner, ...]

    @property
    def length(self) -> float:
        """The distance from the start to the goal."""
        return self.corners[-1].distance

    def position(self, distance: ArrayLike) -> Floats:
        """The point at a distance along the route: shape `(2,)` for one distance, and `(n, 2)` for n."""
        along, marks = np.asarray(distance, dtype=float), [corner.distance for corner in self.corners]
        axes = np.transpose([corner.point for corner in self.corners])
        return np.stack([np.interp(along, marks, axis) for axis in axes], axis=-1)


def build(solution: Solution, tolerance: float = 0.0) -> _native.Dispatcher:
    """The native dispatcher. Its warnings are issued at the line that called the caller."""
    dispatcher = _native.Dispatcher(solution.instance._native, solution._native, tolerance)
    for warning in dispatcher.warnings():
        warnings.warn(warning, InputWarning, stacklevel=3)
    return dispatcher


class Dispatcher:
    """Tells each robot how far along its route it may drive, so that the plan's order of passing holds.

    Agents are named by their index, and distances are in the instance's units. A plan that is invalid, or in
    which an agent has no margin, raises `InputError`. Reports are forgiven for being up to `tolerance`
    from the truth, which is at most a fifth of each margin. Threads may share a dispatcher.
    """

    def __init__(self, solution: Solution, *, tolerance: float = 0.0) -> None:
        self._native = build(solution, tolerance)
        self._count = len(solution.instance.agents)

    def report(self, driven: Mapping[int, float]) -> dict[int, float]:
        """Takes how far some robots have driven, and returns the allowances that have grown.

        An unknown agent, or a distance that is backwards or past its allowance, raises `ReportError`. The
        other entries count all the same.
        """
        known, unknown = self._sift(driven)
        allowed, refused = self._native.report(known)
        return _unless_refused(allowed, unknown | refused)

    def resume(self, driven: Mapping[int, float]) -> dict[int, float]:
        """Takes the latest reports of robots that drove under an earlier dispatcher, and returns `allowed`.

        If they break the plan's order of passing, this raises `ReportError` and changes nothing.
        """
        known, unknown = self._sift(driven)
        return _unless_refused(*(({}, unknown) if unknown else self._native.resume(known)))

    def _sift(self, driven: Mapping[int, float]) -> tuple[dict[int, float], _Refusals]:
        """The entries of known agents, and a refusal for each of the others."""
        entries = {operator.index(agent): float(distance) for agent, distance in driven.items()}
        cause = f"is unknown: the plan has {counted(self._count, 'agent')}, numbered from 0"
        strangers = (agent for agent in entries if not 0 <= agent < self._count)
        unknown = {agent: ("unknown_agent", f"agent {agent} {cause}") for agent in strangers}
        return {agent: distance for agent, distance in entries.items() if agent not in unknown}, unknown

    @property
    def allowed(self) -> dict[int, float]:
        """How far each robot may drive. One that enters is missing until it may appear."""
        return self._native.allowances()

    @property
    def driven(self) -> dict[int, float]:
        """How far each robot has driven. One that enters is missing until it has reported."""
        return self._native.driven()

    @property
    def finished(self) -> bool:
        """Whether every robot has reached the end of its route."""
        return self._native.all_finished()

    @property
    def waiting(self) -> dict[int, int]:
        """For each robot that is waiting, the robot that it is waiting for."""
        return self._native.waiting()

    @property
    def holdups(self) -> dict[int, list[int]]:
        """The robots that could drive on, each with all that wait behind it. The longest queue is first."""
        return dict(self._native.holdups())

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        """The route of each agent."""
        return tuple(
            Route(tuple(Corner(**{**corner, "stops": tuple(corner["stops"])}) for corner in corners))
            for corners in self._native.routes()
        )

    def __repr__(self) -> str:
        state = "all finished" if self.finished else f"{len(self.waiting)} waiting"
        return f"<Dispatcher: {counted(self._count, 'robot')}, {state}>"


def _unless_refused(allowed: dict[int, float], refused: _Refusals) -> dict[int, float]:
    if refused:
        codes = {agent: code for agent, (code, _) in refused.items()}
        messages = {agent: message for agent, (_, message) in refused.items()}
        raise ReportError("; ".join(messages.values()), messages, allowed, codes)
    return allowed
