"""What an agent does along its path: which stops it serves, and how it turns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._common import counted
from ._types import Floats


@dataclass(frozen=True)
class Stay:
    """The time between two moves, or before the first, or after the last. It may have no duration."""

    point: tuple[float, float]
    name: str | None
    """The name of the roadmap's vertex, if it has one."""
    arrival: float
    departure: float
    served: range
    """The stops that are served, as indices into the agent's."""
    service: tuple[float, float]
    """When their service begins and ends."""
    heading: float
    """The heading before the turn, in radians from +x towards +y."""
    turn: float
    """The angle of the turn, from -π to π. A positive one turns from +x towards +y."""
    turning: tuple[float, float]
    """When the turn begins and ends."""


class Itinerary:
    """An agent's path as a list of stays. `Solution.itineraries` has one for each agent.

    In each stay the agent first awaits its release, then serves its next stops, then turns, and then waits.
    """

    def __init__(self, native: _native.Itinerary) -> None:
        self._native = native

    @cached_property
    def stays(self) -> tuple[Stay, ...]:
        """One stay for each run of waypoints at one place."""
        return tuple(Stay(served=range(*keys.pop("served")), **keys) for keys in self._native.stays())

    def heading(self, time: ArrayLike) -> Floats:
        """The way in which the agent faces, from -π to π, at a time or at each of an array of times."""
        times = np.asarray(time, dtype=np.float64)
        return np.array(self._native.headings(times.ravel().tolist())).reshape(times.shape)

    def __repr__(self) -> str:
        served = sum(len(stay.served) for stay in self.stays)
        return f"<Itinerary: {counted(len(self.stays), 'stay')}, {counted(served, 'stop')} served>"
