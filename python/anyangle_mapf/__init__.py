"""Multi-agent path finding in continuous time with any-angle moves.

>>> import anyangle_mapf as mapf
>>> instance = mapf.Instance(mapf.Grid(["....."] * 4), [((0, 0), (4, 3))])
>>> mapf.solve(instance).sum_of_costs
5.0
"""

from ._bench import bench, read_results, report
from ._discs import Agent, Obstacle, Stop
from ._dispatch import Corner, Dispatcher, Route
from ._errors import (
    Error,
    InputError,
    InputWarning,
    InvalidPlanError,
    JournalError,
    NoRoomError,
    OptionError,
    OutputError,
    ReportError,
    RequestError,
)
from ._fleet import Fleet, Order, Pose
from ._fleet_replies import FleetReply, FleetStatus, OrderStatus, RobotStatus, RoutePoint
from ._generate import generate_map, generate_scenarios
from ._instance import Instance, load
from ._itinerary import Itinerary, Stay
from ._map import Grid, Map, Roadmap, load_map
from ._native import VERSION as _VERSION
from ._path import Path
from ._shift import Flow, ShiftReport, simulate_shift
from ._simulate import Clearance, Outcome, Simulation, simulate
from ._solution import Solution, Stats, Status, load_solution, validate
from ._solve import Interrupted, Options, Planner, Progress, solve
from ._view import View

__version__ = _VERSION

__all__ = [
    "Agent",
    "Clearance",
    "Corner",
    "Dispatcher",
    "Error",
    "Fleet",
    "FleetReply",
    "FleetStatus",
    "Flow",
    "Grid",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "InvalidPlanError",
    "Itinerary",
    "JournalError",
    "Map",
    "NoRoomError",
    "Obstacle",
    "OptionError",
    "Options",
    "Order",
    "OrderStatus",
    "Outcome",
    "OutputError",
    "Path",
    "Planner",
    "Pose",
    "Progress",
    "ReportError",
    "RequestError",
    "Roadmap",
    "RobotStatus",
    "Route",
    "RoutePoint",
    "ShiftReport",
    "Simulation",
    "Solution",
    "Stats",
    "Status",
    "Stay",
    "Stop",
    "View",
    "bench",
    "generate_map",
    "generate_scenarios",
    "load",
    "load_map",
    "load_solution",
    "read_results",
    "report",
    "simulate",
    "simulate_shift",
    "solve",
    "validate",
]
