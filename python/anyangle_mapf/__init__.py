"""Multi-agent path finding in continuous time with any-angle moves.

>>> import anyangle_mapf as mapf
>>> instance = mapf.Instance(mapf.Grid(["....."] * 4), [((0, 0), (4, 3))])
>>> mapf.solve(instance).sum_of_costs
5.0
"""

from ._discs import Agent, Obstacle, Stop
from ._dispatch import Corner, Dispatcher, Route
from ._errors import (
    Error,
    InputError,
    InputWarning,
    InvalidPlanError,
    NoRoomError,
    OptionError,
    OutputError,
    ReportError,
)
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
    "Flow",
    "Grid",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "InvalidPlanError",
    "Itinerary",
    "Map",
    "NoRoomError",
    "Obstacle",
    "OptionError",
    "Options",
    "Outcome",
    "OutputError",
    "Path",
    "Planner",
    "Progress",
    "ReportError",
    "Roadmap",
    "Route",
    "ShiftReport",
    "Simulation",
    "Solution",
    "Stats",
    "Status",
    "Stay",
    "Stop",
    "View",
    "generate_map",
    "generate_scenarios",
    "load",
    "load_map",
    "load_solution",
    "simulate",
    "simulate_shift",
    "solve",
    "validate",
]
