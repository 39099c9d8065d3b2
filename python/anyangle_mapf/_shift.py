"""A shift of orders under the fleet manager, with simulated robots."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Unpack

from . import _native
from ._common import to_json, with_warnings
from ._errors import OptionError
from ._instance import Instance
from ._types import File
from ._view import View, ViewOptions


@dataclass(frozen=True)
class Flow:
    """Orders that each go from a random place of one of the site's groups to one of another."""

    origin: str
    destination: str
    rate: float | None = None
    """How many come in an hour on average. With `None` they never run out."""
    wait: float = 0.0
    """The seconds for which a robot stands at each of the two stops."""


@dataclass(frozen=True)
class ShiftReport:
    """The result of `simulate_shift`."""

    runs: tuple[dict[str, Any], ...] = field(repr=False)
    """The figures of each run, from the smallest fleet: `robots`, and the keys of `mapf simulate`'s JSON."""
    fewest_robots: int | None
    """The smallest fleet that has 95% of its orders within the deadline in every run."""
    _site: Instance = field(repr=False, compare=False)
    _report: _native.ShiftReport = field(repr=False, compare=False)

    def chart(self) -> str:
        """An SVG chart of the orders an hour and the lead times against the number of robots."""
        return self._report.chart()

    def heat_map(self) -> str:
        """An SVG picture of where robots waited in the recorded run."""
        return self._report.heat_map()

    def view(self, **options: Unpack[ViewOptions]) -> View:
        """The recorded run as a page or a picture."""
        options.setdefault("title", "Shift")
        return View(self._site._native, (("shift", self._report),), **options)


def simulate_shift(
    site: Instance,
    orders: File | Iterable[Flow] | Iterable[Mapping[str, Any]] | None = None,
    *,
    duration: float | None = None,
    robots: int | Iterable[int] = (),
    runs: int = 1,
    seed: int = 0,
    backlog: float = 1.5,
    deadline: float | None = None,
    stall_rate: float | None = None,
    shortest_stall: float | None = None,
    longest_stall: float | None = None,
    breakdowns: Iterable[tuple[int, float, float]] = (),
    breakdown_rate: float = 0.0,
    repair_time: float = 300.0,
    period: float = 0.1,
    think: float | None = None,
    whole_edges: bool = False,
    moves: str | int = "any",
    record: int | None = 0,
    threads: int = 0,
) -> ShiftReport:
    """Runs the fleet manager against simulated robots, as `mapf simulate SITE` does with these flags.

    `orders` is a CSV or JSON file, flows, or orders with the keys of such JSON. A problem of the League of
    Robot Runners brings its own. `record` is the run of the largest fleet that is kept for `view` and
    `heat_map`, and `None` saves that memory.
    """
    request = {
        "duration": duration,
        "robots": [*robots] if isinstance(robots, Iterable) else [robots],
        "runs": runs,
        "seed": seed,
        "deadline": deadline,
        "stall_rate": stall_rate,
        "shortest_stall": shortest_stall,
        "longest_stall": longest_stall,
        "breakdowns": [*map(tuple, breakdowns)],
        "breakdown_rate": breakdown_rate,
        "repair_time": repair_time,
        "period": period,
        "think": think,
        "whole_edges": whole_edges,
        "moves": moves,
        "record": record,
        "threads": threads,
    }
    report = with_warnings(_native.ShiftReport(site._native, _orders(site, orders, backlog), request))
    keys = json.loads(report.to_json())
    figures = tuple({"robots": fleet["robots"], **run} for fleet in keys["fleets"] for run in fleet["runs"])
    return ShiftReport(figures, keys["fewest_robots"], site, report)


def _orders(site: Instance, orders: File | Iterable[object] | None, backlog: float) -> _native.ShiftOrders:
    if orders is None:
        own = _native.ShiftOrders.of_league(site._native)
        if own is None:
            raise OptionError("no orders are given, and the site is no problem of the League")
        return own
    if isinstance(orders, str | os.PathLike):
        return _native.ShiftOrders.read(orders)
    listed = [*orders]
    flows = [flow for flow in listed if isinstance(flow, Flow)]
    if not flows:
        return _native.ShiftOrders.from_json(to_json(orders=listed))
    if len(flows) < len(listed) or len({flow.rate is None for flow in flows}) > 1:
        raise OptionError("give only flows or only orders, and a rate for every flow or for none")
    drawn = [
        (each.origin, each.destination, 1 if each.rate is None else each.rate, each.wait) for each in flows
    ]
    return _native.ShiftOrders.drawn(drawn, backlog if flows[0].rate is None else None)
