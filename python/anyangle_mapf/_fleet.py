"""Running robots through an endless stream of orders."""

import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from . import _native
from ._common import to_json
from ._discs import Place, Stop
from ._errors import InputWarning
from ._fleet_replies import FleetReply, FleetStatus
from ._instance import Instance
from ._types import File

Robot = int | str
"""A robot by its index among the site's agents, or by its name."""


@dataclass(frozen=True)
class Order:
    """A job for one robot: stops to serve in turn. A stop may be given as its place alone."""

    id: str
    stops: Sequence[Stop | Place]
    robot: Robot | None = None
    """The robot that must do it. Otherwise the fleet chooses one."""
    priority: float = 0.0
    """An order with a higher one is begun sooner."""


@dataclass(frozen=True)
class Pose:
    """Where a robot joins, and how it faces. The position need not be a cell's centre or a vertex."""

    at: Place
    heading: float | None = None


class Fleet:
    """A fleet manager for a site, whose agents are its robots. The options are those of `mapf fleet`.

    With a `journal`, it goes on from that file if it exists. A site that will not do raises `InputError`,
    and a journal that will not `JournalError`. Threads may share a fleet.
    """

    def __init__(
        self,
        site: Instance,
        *,
        journal: File | None = None,
        think: float | None = None,
        whole_edges: bool = False,
        tolerance: float = 0.0,
        lookahead: float | None = None,
        patience: float | None = None,
        low: str = "aa",
        moves: str | int = "any",
        seed: int = 0,
    ) -> None:
        times = {"think": think, "lookahead": lookahead, "patience": patience}
        routes = {"whole_edges": whole_edges, "tolerance": tolerance, "low": low, "moves": moves}
        self._native = _native.Fleet(site._native, {"journal": journal, "seed": seed, **times, **routes})
        for warning in self._native.warnings():
            warnings.warn(warning, InputWarning, stacklevel=2)

    def update(
        self,
        time: float | None = None,
        *,
        driven: Mapping[int, float] | Mapping[str, float] | None = None,
        served: Iterable[tuple[str, int]] = (),
        orders: Iterable[Order] = (),
        cancel: Iterable[str] = (),
        fail: Mapping[str, str] | None = None,
        block: Iterable[Place] = (),
        unblock: Iterable[Place] = (),
        remove: Iterable[Robot] = (),
        join: Mapping[int, Pose | Place] | Mapping[str, Pose | Place] | None = None,
        suspend: Iterable[Robot] = (),
        strayed: Mapping[int, Place] | Mapping[str, Place] | None = None,
        resume: Iterable[Robot] = (),
        pause: bool | None = None,
        line: int | None = None,
    ) -> FleetReply:
        """Takes the keys of one line of the protocol, and answers it. Call it several times a second.

        If the first call has a `time`, the fleet runs on that clock and plans before it answers. Otherwise it
        plans in the background. If anything is wrong, this raises `RequestError` and changes nothing.
        """
        poses = {str(robot): vars(at) if isinstance(at, Pose) else at for robot, at in (join or {}).items()}
        text = to_json(
            line=line,
            time=time,
            driven={str(robot): distance for robot, distance in (driven or {}).items()},
            served=served,
            orders=[{**vars(order), "stops": [_stop(stop) for stop in order.stops]} for order in orders],
            cancel=cancel,
            fail=dict(fail or {}),
            block=block,
            unblock=unblock,
            remove=remove,
            join=poses,
            suspend=suspend,
            strayed={str(robot): at for robot, at in (strayed or {}).items()},
            resume=resume,
            pause=pause,
        )
        return FleetReply._from_keys(json.loads(self._native.handle(text)))

    def status(self) -> FleetStatus:
        """Where each robot and order is, and who waits for whom."""
        return FleetStatus._from_keys(json.loads(self._native.status()))

    def close(self) -> None:
        """Lets go of the journal and the planning thread. Leaving a `with` block does the same."""
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _stop(stop: Stop | Place) -> dict[str, Any]:
    if not isinstance(stop, Stop):
        return {"at": stop}
    # A release of 0 is none, even on a clock that is still below 0.
    return {**vars(stop), "release": stop.release or None}
