import doctest
import pickle
import re
import runpy
import threading

import numpy as np
import pytest

import anyangle_mapf as mapf


@pytest.fixture
def crossing():
    """The cart drives east through (3, 3), and then the tug south."""
    agents = [mapf.Agent((0, 3), (6, 3), name="cart"), mapf.Agent((3, 0), (3, 6), name="tug")]
    instance = mapf.Instance(mapf.Grid(["......."] * 7), agents, radius=0.4, margin=0.1)
    return mapf.Solution(instance, [[(0, 3, 0), (6, 3, 6)], [(3, 0, 0), (3, 0, 2), (3, 6, 8)]])


def test_the_example_drives_its_robots_safely(root, capsys):
    runpy.run_path(str(root / "python/examples/drive_robots.py"), run_name="__main__")
    output = capsys.readouterr().out
    arrival, planned, gap = map(float, re.findall(r"\d+\.\d+", output))
    assert "holds up" in output
    assert arrival > planned
    assert gap >= 0.05


def test_the_examples_of_the_manual_run(root):
    blocks = re.findall(r"```pycon\n(.*?)```", (root / "docs/dispatch.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "dispatch.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


def test_reports_extend_the_allowances(crossing):
    dispatcher = mapf.Dispatcher(crossing)
    assert dispatcher.allowed == {0: 6, 1: 2.1}
    assert dispatcher.report({np.int64(1): np.float64(2.1)}) == {}
    assert (dispatcher.waiting, dispatcher.holdups) == ({1: 0}, {0: [1]})
    assert repr(dispatcher) == "<Dispatcher: 2 robots, 1 waiting>"
    assert dispatcher.report({0: 6}) == {1: 6}
    assert not dispatcher.finished
    dispatcher.report({1: 6})
    assert dispatcher.finished


def test_a_refused_entry_loses_nothing_of_the_others(crossing):
    dispatcher = mapf.Dispatcher(crossing)
    with pytest.raises(mapf.ReportError, match=r'agent 1 \("tug"\) reports 3.0, which is past') as raised:
        dispatcher.report({0: 5, 1: 3, -1: 0, 2**70: 0})
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.allowed, set(error.refused)) == ({1: 6}, {1, -1, 2**70})
    assert error.codes == {1: "past_allowance", -1: "unknown_agent", 2**70: "unknown_agent"}
    assert error.code == "unknown_agent"
    assert dispatcher.driven == {0: 5, 1: 0}


def test_resuming_is_all_or_nothing(crossing):
    dispatcher = mapf.Dispatcher(crossing)
    for impossible in ({0: 1, 1: 5}, {0: 1, 2: 0}, {0: float("nan")}):
        with pytest.raises(mapf.ReportError):
            dispatcher.resume(impossible)
    assert dispatcher.driven == {0: 0, 1: 0}
    assert dispatcher.resume({0: 4, 1: 5}) == {0: 6, 1: 6}


def test_a_route_gives_the_point_at_a_distance(crossing):
    route = mapf.Dispatcher(crossing).routes[1]
    assert route.corners[-1] == mapf.Corner((3, 6), None, 6, (), 0)
    assert route.position(2.5).tolist() == [3, 2.5]
    assert route.position([-1, 9]).tolist() == [[3, 0], [3, 6]]


def test_a_plan_that_cannot_be_dispatched_is_refused(cross, crossing):
    with pytest.raises(mapf.InputError, match="agent 0 has no margin"):
        mapf.Dispatcher(mapf.solve(cross))
    with pytest.raises(mapf.InputError, match="collides"):
        mapf.simulate(mapf.Solution(crossing.instance, [crossing.paths[0], [(3, 0, 0), (3, 6, 6)]]))


def test_moving_obstacles_earn_a_warning(hall):
    instance = mapf.Instance(hall, [((0, 0), (4, 0))], [mapf.Obstacle([(0, 4, 0)])], radius=0.3, margin=0.1)
    with pytest.warns(mapf.InputWarning, match="not covered"):
        mapf.Dispatcher(mapf.solve(instance))


def test_a_simulation_gives_its_figures_paths_and_page(crossing):
    simulation = mapf.simulate(crossing, runs=5, seed=2, breakdowns=[(0, 1, 100)])
    worst = simulation.runs[simulation.worst_run]
    assert simulation.punctual.makespan < 8 < 106 < worst.makespan
    assert worst.clearance.agents == (0, 1)
    assert sum(path.cost for path in simulation.paths()) == pytest.approx(worst.sum_of_costs)
    assert "Outage" in simulation.view(title="Outage").html()
    for bad in ({"runs": 0}, {"period": -1}, {"breakdowns": [(-1, 0, 1)]}, {"breakdowns": [(2, 0, 1)]}):
        with pytest.raises(mapf.OptionError):
            mapf.simulate(crossing, **bad)
    with pytest.raises(mapf.OptionError):
        simulation.paths(5)


def test_ctrl_c_ends_a_simulation(crossing, request, press_ctrl_c):
    presser = threading.Timer(0.3, press_ctrl_c)
    request.addfinalizer(presser.cancel)
    presser.start()
    with pytest.raises(KeyboardInterrupt):
        mapf.simulate(crossing, runs=1_000_000, period=0.001)
