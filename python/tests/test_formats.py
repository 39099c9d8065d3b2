"""Fleets' route graphs, other planners' plans, and plans for other programs."""

import json
import math
import pickle
from pathlib import Path

import pytest

import anyangle_mapf as mapf


@pytest.fixture
def samples(root: Path) -> Path:
    return root / "tests/formats/fixtures"


@pytest.mark.parametrize(
    ("file", "start", "goal"),
    [("nav2.geojson", "30", "10"), ("rmf.yaml", "dock", "007"), ("lif.json", "dock", "007")],
)
def test_a_route_graph_keeps_its_names_and_metres(samples: Path, file: str, start: str, goal: str) -> None:
    lanes = pickle.loads(pickle.dumps(mapf.load_map(samples / file)))
    assert lanes.in_metres
    solution = mapf.solve(mapf.Instance(lanes, [(start, goal)], speed=0.5))
    stays = solution.itineraries[0].stays
    assert (stays[0].name, stays[-1].name, solution.makespan) == (start, goal, pytest.approx(9))
    assert mapf.validate(solution.instance, solution.paths) == []


def test_a_level_is_chosen() -> None:
    level = "{{vertices: [[0, 0, {{name: lift}}], [{x}, 0, {{name: desk}}]], lanes: [[0, 1, {{}}]]}}"
    Path("tower.yaml").write_text(f"levels:\n  low: {level.format(x=3)}\n  high: {level.format(x=5)}\n")
    Path("trip.json").write_text('{"agents": [{"start": "lift", "goal": "desk"}]}')
    with pytest.raises(mapf.InputError, match="high"):
        mapf.load_map("tower.yaml")
    assert mapf.load_map("tower.yaml", level="low").vertices[1, 0] == 3
    assert mapf.solve(mapf.load("trip.json", map="tower.yaml", level="high")).makespan == 5


def test_a_vehicle_type_is_chosen(samples: Path) -> None:
    layout = json.loads((samples / "lif.json").read_text())
    for node in layout["layouts"][0]["nodes"][:2]:
        node["vehicleTypeNodeProperties"].append({"vehicleTypeId": "tug"})
    layout["layouts"][0]["edges"][0]["vehicleTypeEdgeProperties"].append({"vehicleTypeId": "tug"})
    Path("two.json").write_text(json.dumps(layout))
    with pytest.raises(mapf.InputError, match="tug"):
        mapf.load_map("two.json")
    assert len(mapf.load_map("two.json", vehicle_type="tug").edges) == 1
    assert len(mapf.load(samples / "fleet.json", map="two.json", vehicle_type="fork").map.edges) == 2


def test_the_turns_of_aa_sipp_count_when_they_are_asked_for(samples: Path) -> None:
    agent = mapf.load(samples / "aa-sipp.xml", plan_for_turns=True).agents[0]
    assert (agent.turn_speed, agent.goal_heading) == pytest.approx((math.pi, -math.pi / 2))


@pytest.mark.parametrize("file", ["plan-by-agent.txt", "plan-by-step.txt", "schedule.yaml"])
def test_another_planners_plan_is_matched_to_the_instance(samples: Path, file: str) -> None:
    instance = mapf.load(samples / "hall.scen", radius=0.35)
    solution = mapf.load_solution(samples / file, instance)
    assert [path.cost for path in solution.paths] == [5, 4]
    assert mapf.validate(instance, solution) == []


def test_what_a_reader_of_plans_assumes_is_a_warning(samples: Path) -> None:
    with pytest.warns(mapf.InputWarning, match="radius") as told:
        mapf.load_solution(samples / "plan-by-agent.txt", mapf.load(samples / "hall.scen"))
    assert told[0].filename == __file__


def test_csv_has_headings_on_request_and_no_rows_for_an_absent_agent(hall: mapf.Grid) -> None:
    instance = mapf.Instance(hall, [((0, 0), (0, 1))], enters=True)
    solution = mapf.Solution(instance, [[(0, 0, 2), (0, 1, 3)]])
    assert solution.to_csv(step=1).split() == ["agent,name,t,x,y", "0,,2,0,0", "0,,3,0,1"]
    assert solution.to_csv(headings=True).split()[:2] == ["agent,name,t,x,y,heading", "0,,2,0,0,1.570796327"]
