"""Solving."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, TypedDict, Unpack

from . import _native
from ._common import with_warnings
from ._instance import Instance
from ._solution import Solution
from ._types import Moves

# Each line has the names of one part of ccbs, except the last.
Technique = Literal[
    "spot",
    "goal", "target", "target-reasoning",
    "corridor", "corridor-reasoning",
    "disjoint", "disjoint-splitting",
    "look-ahead", "prioritizing-conflicts", "cardinal",
    "groups", "independence-detection",
    "incumbent",
    "crossing", "rectangle-reasoning",
    "coupled",
    "bypass",
    "high-level-heuristic",
    "all", "none",
]  # fmt: skip


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve."""

    solution: Solution
    """What the search had found by then, as at a time limit."""


class Progress(NamedTuple):
    """How far a solve has come."""

    lower_bound: float
    cost: float | None
    """The sum of costs of the best plan, or its makespan if that is the objective, once there is one."""
    planned: int
    """How many agents have a path, while there is no plan for all."""
    nodes: int


class Options(TypedDict, total=False):
    """The keyword arguments of `solve`: the flags of `mapf solve`, with the same defaults."""

    solver: Literal["ccbs", "pp", "lns", "lacam"]
    """ccbs (the default) is optimal, pp is the quickest, and lns improves a plan until a limit."""
    objective: Literal["sum-of-costs", "makespan"]
    """What to minimize: the sum of the agents' arrival times (the default), or the latest of them."""
    low: Literal["ito", "nto", "aa"] | None
    """The low level: by default ito under ccbs, and aa otherwise."""
    heuristic: Literal["auto", "euclid", "perfect"]
    moves: Moves
    """The moves allowed on a grid: at any angle (the default), or to that many neighbours."""
    time_limit: float
    """Seconds, 30 by default. May be infinite."""
    suboptimality: float
    """Stop once the cost is proven to be within this factor of the optimum."""
    memory_limit: int
    """Bytes, 2 GiB by default."""
    iterations: int | None
    """The most groups that lns replans, which makes it reproducible."""
    seed: int
    threads: int
    """0, the default, uses all cores."""
    order: Literal["given", "shortest", "longest", "random"]
    """The order in which pp first tries the agents."""
    protect_starts: float | None
    """For how long pp keeps others off the start of an agent that has no path yet."""
    without: Technique | Iterable[Technique]
    """Parts of ccbs to switch off."""


class Planner:
    """Solves instances, and keeps the tables of the latest map for the next. Threads may share one."""

    def __init__(self) -> None:
        self._native = _native.Planner()

    def solve(
        self,
        instance: Instance,
        *,
        progress: Callable[[Progress], object] | None = None,
        **options: Unpack[Options],
    ) -> Solution:
        """As the function `solve`, with this planner's tables."""
        if not isinstance(instance, Instance):
            raise TypeError(f"expected an Instance, such as load gives, not {type(instance).__name__}")
        solving = self._native.start(instance._native, dict(options))
        try:
            return Solution._wrap(instance, with_warnings(_wait(solving, progress)))
        except KeyboardInterrupt:
            interrupted = Interrupted()
        finally:
            solving.cancel()
        interrupted.solution = Solution._wrap(instance, _wait(solving, None))
        raise interrupted


def _wait(solving: _native.Solving, progress: Callable[[Progress], object] | None) -> _native.Plan:
    """The loop is here and not in Rust, so that the interpreter can shut down during a callback."""
    while (plan := solving.poll()) is None:
        if progress is not None:
            progress(Progress(*solving.progress()))
    return plan


def solve(
    instance: Instance, *, progress: Callable[[Progress], object] | None = None, **options: Unpack[Options]
) -> Solution:
    """Plans for all agents, from a cold start. To solve many instances on one map, keep a `Planner`.

    Any plan has passed the validator, and having none is a `Status`. `Options` lists the options. Other
    threads run meanwhile, and `progress` is called about 20 times a second. Ctrl-C raises `Interrupted`,
    which holds the best solution so far.
    """
    return Planner().solve(instance, progress=progress, **options)
