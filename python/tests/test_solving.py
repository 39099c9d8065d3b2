import math
import multiprocessing
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import anyangle_mapf as mapf


def test_a_path_gives_positions_at_any_time(hall):
    solution = mapf.solve(mapf.Instance(hall, [((0, 0), (4, 3))], speed=2))
    (path,) = solution.paths
    assert (solution.status, path.length, path.cost) == ("optimal", 5, 2.5)
    assert path.position([-1, 1.25, math.inf]).tolist() == [[0, 0], [2, 1.5], [4, 3]]
    assert (path[:, 0].tolist(), [t for _, _, t in path]) == ([0, 4], [0, 2.5])
    assert np.isnan(path.position(math.nan)).all()
    assert (solution.positions(1).shape, solution.positions([0, 1, 2]).shape) == ((1, 2), (1, 3, 2))
    with pytest.raises(ValueError, match="read-only"):
        path.waypoints[0, 0] = 1


def test_no_plan_is_a_status():
    solution = mapf.solve(mapf.Instance(mapf.Grid([".@."]), [((0, 0), (2, 0))]))
    assert not solution
    assert (solution.status, solution.paths, solution.makespan) == (mapf.Status.INFEASIBLE, (), None)
    assert solution.reason in repr(solution)
    assert solution.positions(0).shape == (0, 2)


def test_moves_reach_the_solver_and_the_validator(hall):
    instance = mapf.Instance(hall, [((0, 0), (4, 3))])
    assert mapf.solve(instance, moves=4).sum_of_costs == pytest.approx(7)
    assert mapf.validate(instance, mapf.solve(instance), moves=4)


@pytest.mark.parametrize("key", ["solver", "heuristic", "order", "moves"])
def test_every_choice_in_the_types_is_accepted(cross, key):
    for choice in get_args(mapf.Options.__annotations__[key]):
        assert mapf.validate(cross, mapf.solve(cross, iterations=3, **{key: choice})) == []


@pytest.mark.parametrize("key", mapf.Options.__annotations__)
def test_every_option_refuses_a_bad_value(cross, key):
    with pytest.raises(mapf.OptionError, match=f"invalid value 'fast' for {key}"):
        mapf.solve(cross, **{key: "fast"})


def test_a_count_may_be_a_whole_float(cross):
    assert mapf.solve(cross, memory_limit=1e9)
    for bad in (-1, 0.5, math.nan, math.inf):
        with pytest.raises(mapf.OptionError, match="a whole number"):
            mapf.solve(cross, seed=bad)


def test_an_unknown_or_unsound_option_is_refused(cross):
    with pytest.raises(TypeError, match="timeout"):
        mapf.solve(cross, timeout=1)
    with pytest.raises(mapf.OptionError, match="at least 1"):
        mapf.solve(cross, suboptimality=0.5)


def test_the_validator_finds_a_collision(cross):
    (fault,) = mapf.validate(cross, [[(0, 2, 0), (4, 2, 4)], [(2, 0, 0), (2, 4, 4)]])
    assert "collides" in fault


def test_a_solution_survives_a_file_and_a_pickle(cross):
    solution = mapf.solve(cross)
    solution.save(Path("plan.json"))
    for copy in (mapf.load_solution("plan.json", cross), pickle.loads(pickle.dumps(solution))):
        assert (copy.paths, copy.status, copy.instance) == (solution.paths, "optimal", cross)
    with pytest.raises(mapf.OutputError, match=r"plan\.json"):
        solution.save("plan.json/below")


def test_threads_share_a_planner():
    instances = mapf.generate_scenarios(mapf.generate_map("random"), 8, obstacles=5)
    with ThreadPoolExecutor(4) as pool:
        costs = [solution.sum_of_costs for solution in pool.map(mapf.Planner().solve, instances)]
    assert costs == pytest.approx([mapf.solve(instance).sum_of_costs for instance in instances])


def test_ctrl_c_from_another_thread_keeps_the_best_plan(fleet, press_ctrl_c):
    has_plan = threading.Event()
    presser = threading.Thread(target=lambda: has_plan.wait(60) and press_ctrl_c())
    presser.start()
    with pytest.raises(mapf.Interrupted) as caught:
        mapf.solve(fleet, solver="lns", time_limit=60, progress=lambda now: now.cost and has_plan.set())
    presser.join()
    assert mapf.validate(fleet, caught.value.solution) == []
    assert "time limit" not in caught.value.solution.reason


@pytest.mark.parametrize(
    "endless",
    [
        lambda fleet: mapf.solve(fleet, solver="lns", time_limit=math.inf),
        lambda fleet: mapf.generate_scenarios(fleet.map, 10**9, agents=100),
    ],
)
def test_endless_work_lets_other_threads_run_and_heeds_ctrl_c(fleet, endless, request, press_ctrl_c):
    presser = threading.Timer(0.3, press_ctrl_c)
    request.addfinalizer(presser.cancel)
    presser.start()
    with pytest.raises(KeyboardInterrupt):
        endless(fleet)


def test_an_error_in_the_progress_callback_ends_the_solve(fleet):
    with pytest.raises(ZeroDivisionError):
        mapf.solve(fleet, solver="lns", time_limit=math.inf, progress=lambda _: 1 / 0)


def test_views_are_pages_and_pictures_in_which_names_stay_text(hall):
    solution = mapf.solve(mapf.Instance(hall, [mapf.Agent((0, 0), (4, 3), name="<blink>")]))
    for shown in (solution, solution.instance, solution.view(solution, theme="dark")):
        assert shown._repr_html_().startswith("<iframe")
    assert "<blink>" not in solution.view(title="<blink>").html()
    assert "<animate" in solution.view(duration=2).svg()
    solution.view(at=1).save("still.svg")
    assert "<animate" not in Path("still.svg").read_text()
    with pytest.raises(mapf.OptionError, match="a view is a page"):
        solution.view().save("plan.png")


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_forked_worker_solves_after_its_parent_has(fleet):
    solve = partial(mapf.solve, solver="lns", iterations=5)
    expected = solve(fleet)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(solve, [fleet]).get(60).paths == expected.paths
        assert pool.apply_async(mapf.Solution._repr_html_, [expected]).get(60).startswith("<iframe")


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("target", "goal"),
        ("target-reasoning", "goal"),
        ("corridor-reasoning", "corridor"),
        ("disjoint-splitting", "disjoint"),
        ("prioritizing-conflicts", "look-ahead"),
        ("cardinal", "look-ahead"),
        ("independence-detection", "groups"),
    ],
)
def test_without_takes_the_names_of_the_literature_too(cross, alias, name):
    expected = mapf.solve(cross, moves=4, without=name)
    assert expected.status == "optimal"
    assert mapf.solve(cross, moves=4, without=alias).paths == expected.paths
    assert mapf.solve(cross, moves=4, without=[alias]).paths == expected.paths
