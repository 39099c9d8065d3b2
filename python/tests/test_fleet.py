import subprocess
import sys

import numpy as np
import pytest

import anyangle_mapf as mapf


@pytest.fixture
def site(root):
    return mapf.load(root / "instances/shop.json")


def test_the_example_of_the_manual_finishes_its_orders(root):
    example = root / "python/examples/run_fleet.py"
    run = subprocess.run([sys.executable, example], cwd=root, capture_output=True, text=True, check=True)
    assert sorted(line.split()[0] for line in run.stdout.splitlines()) == ["A0", "A1", "A2", "A3"]


def test_every_key_reaches_the_manager(site):
    fleet = mapf.Fleet(site, lookahead=5, low="ito", moves=4, seed=np.int64(3))
    orders = [mapf.Order("a", [(1, 2)], robot="ada"), mapf.Order("b", np.array([[5, 1]]), priority=2)]
    reply = fleet.update(0, orders=[*orders, mapf.Order("wall", [(1, 1)])], block=[(5, 1)], remove=["bo"])
    assert reply.go[0][-1] == mapf.RoutePoint((1, 2), 1, order="a", stop=0)
    assert "no robot fits" in reply.dropped["wall"]

    reply = fleet.update(
        1, driven={"ada": 1}, served=[("a", 0)], join={1: mapf.Pose((6.5, 0), 3)}, pause=True
    )
    assert (reply.done, reply.joined) == (("a",), (1,))
    status = fleet.status()
    assert (status.paused, status.blocked, status.robots[1].at) == (True, ((5, 1),), (6.5, 0))
    assert status.orders == (mapf.OrderStatus("b", None, 1, 0, 0, 1),)

    reply = fleet.update(2, fail={"b": "no pallet"}, unblock=[(5, 1)], suspend=[0], strayed={1: (6, 0)})
    assert reply.dropped == {"b": "no pallet"}
    assert [robot.state for robot in fleet.status().robots] == ["suspended"] * 2
    fleet.update(3, resume=[0, 1])
    assert "suspended" not in [robot.state for robot in fleet.status().robots]


def test_a_refused_update_has_a_code(site):
    fleet = mapf.Fleet(site)
    with pytest.raises(mapf.RequestError, match="past the end") as refusal:
        fleet.update(0, driven={0: 5})
    assert refusal.value.code == "past_end"
    with pytest.raises(mapf.InputError, match="has no margin"):
        mapf.Fleet(mapf.Instance(mapf.Grid([".."]), [mapf.Agent((0, 0))]))


def test_a_journal_outlives_its_fleet(site, tmp_path):
    with mapf.Fleet(site, journal=tmp_path / "journal") as fleet:
        reply = fleet.update(0, orders=[mapf.Order("a", [(9, 0)])], line=1)
        with pytest.raises(mapf.JournalError, match="in use"):
            mapf.Fleet(site, journal=tmp_path / "journal")
    with pytest.raises(mapf.Error, match="closed"):
        fleet.status()
    with mapf.Fleet(site, journal=tmp_path / "journal") as fleet:
        assert fleet.update(0, line=1) == reply
        assert fleet.update(1, cancel=["a"]).dropped == {"a": "cancelled"}


def test_a_dispatcher_forgives_rounding_within_its_tolerance():
    solution = mapf.solve(
        mapf.Instance(mapf.Grid(["...", "..."]), [((0, 0), (2, 1))], radius=0.4, margin=0.1)
    )
    with pytest.raises(mapf.ReportError):
        mapf.Dispatcher(solution).report({0: 2.24})
    dispatcher = mapf.Dispatcher(solution, tolerance=0.005)
    dispatcher.report({0: 2.24})
    assert dispatcher.finished
