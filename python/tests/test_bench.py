import math
from pathlib import Path

import numpy as np
import pytest

import anyangle_mapf as mapf

ROOMS = "instances/rooms.scen"


def test_each_combination_has_a_row_that_says_what_solve_says():
    rows = mapf.bench(ROOMS, agents=range(2, 4), radius=np.array([0.3, 0.4]), moves=["any", 8], solver="pp")
    assert len({(row["agents"], row["radius"], row["moves"]) for row in rows}) == len(rows) == 8
    for row in rows:
        instance = mapf.load(ROOMS, agents=row["agents"], radius=row["radius"])
        solution = mapf.solve(instance, solver="pp", moves=row["moves"])
        assert (row["cost"], row["makespan"]) == (solution.sum_of_costs, solution.makespan)
        assert row["success"] is True
        assert row["without"] is None


def test_instances_in_memory_and_sets_of_parts(cross):
    parts = [(), "bypass", ["spot", "goal"], "all"]
    rows = mapf.bench([cross], without=parts, turn_speed=math.inf, moves=4)
    assert {row["without"] for row in rows} == {"none", "bypass", "spot+goal", "all"}
    assert {(row["instance"], row["turn_speed"]) for row in rows} == {("instance-0.json", math.inf)}
    plain = mapf.solve(cross, without="all", moves=4)
    assert [row["cost"] for row in rows] == pytest.approx([plain.sum_of_costs] * 4, abs=1e-4)


def test_a_saved_experiment_is_not_run_again_and_has_a_report():
    rows = mapf.bench(ROOMS, "r.csv", agents=[2, 3], solver=["pp", "lacam"])
    assert rows == mapf.bench(ROOMS, "r.csv", agents=[3, 2], solver=["lacam", "pp"])
    assert rows == mapf.read_results("r.csv")
    assert "Every plan is valid" in mapf.report("r.csv")
    assert mapf.report(["r.csv"], "t.tex", tables="totals") == Path("t.tex").read_text()
    assert Path("t.tex").read_text().count(r"\begin{tabular}") == 1
    assert mapf.report("r.csv", to="svg", charts=["cactus"]).count("<svg") == 1
    with pytest.raises(mapf.OutputError, match="overwrite"):
        mapf.report("r.csv", "r.csv")


def test_a_ladder_stops_at_its_first_failure():
    rows = mapf.bench(ROOMS, agents=[5, 6, 7], stop_at="failure", time_limit=1e-9)
    assert [row["status"] for row in rows] == ["timeout", "skipped", "skipped"]


def test_warnings_and_errors():
    with pytest.warns(mapf.InputWarning, match="--without has no effect"):
        mapf.bench(ROOMS, agents=2, solver="pp", without="spot")
    with pytest.raises(mapf.OptionError, match="at least 1"):
        mapf.bench(ROOMS, suboptimality=[1, 0.5])
    with pytest.raises(mapf.OptionError, match="no values"):
        mapf.bench(ROOMS, agents=range(5, 2))
    with pytest.raises(TypeError, match="radios"):
        mapf.bench(ROOMS, radios=0.3)
    with pytest.raises(mapf.InputError, match="nowhere"):
        mapf.bench("nowhere")
    with pytest.raises(mapf.InputError, match="not the columns"):
        mapf.read_results(ROOMS)


def test_shifts_are_benched_too():
    site = "instances/stockroom.json"
    rows = mapf.bench(site, shift=90, flow=("racks", "docks"), agents=[2, 6], think=0, stall_rate=0)
    assert [(row["solver"], row["agents"]) for row in rows] == [("fleet", 2), ("fleet", 6)]
    assert 0 < rows[0]["throughput"] < rows[1]["throughput"]
