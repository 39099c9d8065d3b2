import pytest

import anyangle_mapf as mapf


@pytest.fixture
def stockroom() -> mapf.Instance:
    return mapf.load("instances/stockroom.json")


def test_a_sweep_has_a_row_for_each_run_and_can_be_shown(stockroom: mapf.Instance) -> None:
    flows = [mapf.Flow("racks", "docks")]
    report = mapf.simulate_shift(stockroom, flows, duration=90, robots=range(1, 5, 3), runs=2, backlog=2)
    assert [(run["robots"], run["seed"]) for run in report.runs] == [(1, 0), (1, 1), (4, 0), (4, 1)]
    assert report.runs[0]["done"] < report.runs[2]["done"]
    assert "Orders an hour" in report.chart()
    assert "Where 4 robots waited" in report.heat_map()
    assert "<title>Night</title>" in report.view(title="Night").html()


def test_orders_come_from_a_list_or_a_file(stockroom: mapf.Instance) -> None:
    orders = [{"time": 5, "robot": "ada", "stops": [mapf.Stop((7, 2), wait=3)]}]
    report = mapf.simulate_shift(stockroom, orders, stall_rate=0, deadline=30, record=None)
    assert (report.runs[0]["done"], report.fewest_robots) == (1, 6)
    with pytest.raises(mapf.OptionError, match="record"):
        report.heat_map()
    assert mapf.simulate_shift(stockroom, "instances/stockroom-orders.csv", duration=6).runs[0]["orders"] == 3


def test_bad_orders_and_options_are_refused(stockroom: mapf.Instance) -> None:
    with pytest.raises(mapf.InputError, match=r"orders\[0\]: stop 0"):
        mapf.simulate_shift(stockroom, [{"stops": [{"at": "attic"}]}])
    with pytest.raises(mapf.OptionError, match="no orders are given"):
        mapf.simulate_shift(stockroom)
    with pytest.raises(mapf.OptionError, match="a rate for every flow"):
        mapf.simulate_shift(stockroom, [mapf.Flow("racks", "docks", 60), mapf.Flow("intake", "racks")])
