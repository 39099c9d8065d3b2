"""Stops, turning, release times, entering, leaving and margins, and places that have names."""

import json
import math
import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pytest

import anyangle_mapf as mapf

PI = math.pi

COURIER = mapf.Agent(
    (0, 0),
    (2, 2),
    release=1,
    stops=[mapf.Stop((2, 0), wait=3)],
    turn_speed=PI / 2,
    start_heading=0,
    goal_heading=0,
    enters=True,
    leaves=True,
)
# It enters, drives, serves its stop, turns for a second, drives, and turns back.
COURIER_PATH = [(0, 0, 1), (2, 0, 3), (2, 0, 7), (2, 2, 9), (2, 2, 10)]


def test_every_key_survives_a_file_a_pickle_and_a_rebuild(hall: mapf.Grid) -> None:
    courier = replace(COURIER, radius=0.3, speed=2, margin=0.1)
    obstacle = mapf.Obstacle([(4, 4, 2), (4, 0, 6)], radius=0.2, enters=True, leaves=True)
    instance = mapf.Instance(hall, [courier, ((0, 4), (1, 4))], [obstacle])
    assert instance.agents == (courier, mapf.Agent((0, 4), (1, 4), radius=0.5, speed=1))
    assert instance.obstacles == (obstacle,)
    assert len({*instance.agents, courier}) == 2
    instance.save("copy.json")
    assert mapf.load("copy.json") == instance == pickle.loads(pickle.dumps(instance))
    assert mapf.Instance(hall, map(vars, instance.agents), instance.obstacles) == instance
    assert json.loads(instance.to_json())["version"] == 2


def test_an_instance_without_tasks_is_still_of_version_1(cross: mapf.Instance) -> None:
    assert json.loads(cross.to_json())["version"] == 1


def test_agents_take_the_defaults_that_they_do_not_override(hall: mapf.Grid) -> None:
    own = mapf.Agent((0, 0), (4, 4), margin=0, turn_speed=math.inf, enters=False, leaves=False)
    defaults = {"margin": 0.1, "turn_speed": 2, "enters": True, "leaves": True}
    plain = mapf.Agent((0, 0), (4, 4), radius=0.4, speed=1)
    assert mapf.Instance(hall, [plain, own], radius=0.4, **defaults).agents == (
        replace(plain, **defaults),
        plain,
    )
    assert mapf.Instance(hall, [plain], **defaults).agents == (replace(plain, **defaults),)
    assert mapf.Instance(hall, [plain], turn_speed=math.inf).agents == (plain,)


def test_a_stop_may_be_a_place_or_a_mapping(hall: mapf.Grid) -> None:
    stops = iter([(1, 1), np.array([2, 2]), {"at": (3, 3), "wait": np.float32(2)}])
    (agent,) = mapf.Instance(hall, [mapf.Agent((0, 0), (4, 4), stops=stops)]).agents
    assert agent.stops == (mapf.Stop((1, 1)), mapf.Stop((2, 2)), mapf.Stop((3, 3), 2))


def test_the_keywords_of_load_apply() -> None:
    keys = {
        "margin": 0.1,
        "turn_speed": 2,
        "start_heading": 1,
        "goal_heading": -1,
        "enters": True,
        "leaves": True,
    }
    (agent,) = mapf.load("instances/rooms.scen", agents=1, radius=0.3, **keys).agents
    assert {key: vars(agent)[key] for key in keys} == keys


@pytest.mark.parametrize(
    ("keys", "place", "cause"),
    [
        ({"stops": [(9, 9)]}, "stops[0].at", "outside"),
        ({"stops": [mapf.Stop((1, 1), wait=-1)]}, "stops[0].wait", "from 0"),
        ({"stops": [{"place": (1, 1)}]}, "stops[0]", "a Stop or a place"),
        ({"stops": mapf.Stop((1, 1))}, "stops", "a list of stops"),
        ({"turn_speed": 0}, "turn_speed", "above 0"),
        ({"release": -1}, "release", "from 0"),
        ({"start_heading": math.nan}, "start_heading", "finite"),
        ({"margin": 0.1}, "start", "includes its margin"),
    ],
)
def test_a_bad_task_is_named(hall: mapf.Grid, keys: dict[str, Any], place: str, cause: str) -> None:
    with pytest.raises(mapf.InputError, match=cause) as caught:
        mapf.Instance(hall, [{"start": (0, 0), "goal": (4, 4), **keys}])
    assert caught.value.place == f"agents[0].{place}"


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"release": 2}, "release"),
        ({"turn_speed": 0.5, "stops": []}, "turn"),
        ({"stops": [mapf.Stop((2, 0), wait=3.5)]}, "stop"),
        ({"stops": [(4, 4)]}, "stop"),
    ],
)
def test_the_validator_finds_the_faults_of_a_task(hall: mapf.Grid, change: dict[str, Any], word: str) -> None:
    assert mapf.validate(mapf.Instance(hall, [COURIER]), [COURIER_PATH]) == []
    faults = mapf.validate(mapf.Instance(hall, [replace(COURIER, **change)]), [COURIER_PATH])
    assert faults
    assert all(word in fault for fault in faults)


def test_an_itinerary_has_the_stops_the_turns_and_the_headings(hall: mapf.Grid) -> None:
    solution = mapf.Solution(
        mapf.Instance(hall, [COURIER, ((4, 4), (4, 3))]), [COURIER_PATH, [(4, 4, 0), (4, 3, 1)]]
    )
    assert solution.itineraries[0].stays[1] == mapf.Stay(
        point=(2, 0),
        name=None,
        arrival=3,
        departure=7,
        served=range(1),
        service=(3, 6),
        heading=0,
        turn=PI / 2,
        turning=(6, 7),
    )
    times = [0, 6, 6.5, 8, 9.5, 11]
    assert np.allclose(solution.headings(times), [[0, 0, PI / 4, PI / 2, PI / 4, 0], [-PI / 2] * 6])
    assert solution.on_map(times).tolist() == [[False, True, True, True, True, False], [True] * 6]
    assert (solution.headings(1).shape, solution.on_map(1).shape) == ((2,), (2,))
    assert np.isnan(solution.headings(math.nan)).all()
    assert pickle.loads(pickle.dumps(solution)).itineraries[0].stays == solution.itineraries[0].stays


def test_a_solution_without_a_plan_has_no_headings() -> None:
    solution = mapf.solve(mapf.Instance(mapf.Grid([".@."]), [((0, 0), (2, 0))]))
    assert (solution.headings([0, 1]).shape, solution.on_map([0, 1]).shape) == ((0, 2), (0, 2))


def test_headings_on_a_turned_map_in_metres_are_those_of_the_world() -> None:
    floor = mapf.Grid(["...."] * 4, cell_size=0.5, origin=(10, 20, PI / 2))
    start, corner, goal = (9.75, 20.25), (9.75, 21.25), (8.75, 21.25)
    agent = mapf.Agent(
        start, goal, stops=[corner], turn_speed=PI / 2, start_heading=PI / 2, goal_heading=-PI / 2
    )
    instance = mapf.Instance(floor, [agent], radius=0.15, margin=0.05)
    assert (instance.agents[0].margin, instance.agents[0].stops) == (0.05, agent.stops)
    solution = mapf.Solution(instance, [[(*start, 0), (*corner, 1), (*corner, 2), (*goal, 3), (*goal, 4)]])
    assert mapf.validate(instance, solution) == []
    assert np.allclose(solution.headings([0.5, 1.5, 3.5, 4]), [[PI / 2, 3 * PI / 4, -3 * PI / 4, -PI / 2]])
    stay = solution.itineraries[0].stays[1]
    assert (stay.point, stay.turn) == (corner, pytest.approx(PI / 2))


def test_places_keep_their_names() -> None:
    names = ["dock", None, "shelf"]
    lanes = mapf.Roadmap([(0, 0), (3, 0), (3, 4)], [(0, 1), (1, 2)], names=names, in_metres=True)
    instance = pickle.loads(pickle.dumps(mapf.Instance(lanes, [("dock", 2)])))
    assert (instance.agents[0].goal, list(instance.map.names), instance.map.in_metres) == (
        "shelf",
        names,
        True,
    )
    assert [stay.name for stay in mapf.solve(instance).itineraries[0].stays] == names
    assert list(mapf.generate_scenarios(lanes)[0].map.names) == names
    with pytest.raises(mapf.InputError, match="shelves"):
        mapf.Instance(lanes, [("dock", "shelves")])


def test_generated_tasks_follow_their_keywords_in_the_units_of_the_map() -> None:
    floor = mapf.load_map("instances/lab.yaml", cell_size=0.2)
    robots = {"radius": 0.15, "margin": 0.05, "turn_speed": 2, "enters": True, "leaves": True}
    tasks = {"stops": 2, "wait": 4, "latest_release": 9, "stations": 3, "headings": True}
    (instance,) = mapf.generate_scenarios(floor, agents=20, **robots, **tasks)
    for agent in instance.agents:
        assert {key: vars(agent)[key] for key in robots} == robots
        assert [stop.wait for stop in agent.stops] == [4, 4]
        assert None not in (agent.start_heading, agent.goal_heading)
    assert 4.5 < max(agent.release for agent in instance.agents) <= 9
    assert len({stop.at for agent in instance.agents for stop in agent.stops}) == 3
    with pytest.raises(mapf.OptionError, match="a wait needs stops"):
        mapf.generate_scenarios(floor, wait=1)


@pytest.mark.parametrize("solver", ["ccbs", "pp", "lns"])
def test_generated_tasks_on_a_map_in_metres_are_solved_and_served(solver: Any) -> None:
    floor = mapf.load_map("instances/lab.yaml", cell_size=0.2)
    robots = {"radius": 0.15, "margin": 0.05, "turn_speed": 2, "headings": True}
    (instance,) = mapf.generate_scenarios(
        floor, agents=2, stops=2, wait=1, latest_release=3, leaves=True, **robots
    )
    solution = mapf.solve(instance, solver=solver, low="aa", suboptimality=1.5, iterations=3, time_limit=300)
    assert mapf.validate(instance, solution.paths) == []
    for agent, itinerary in zip(instance.agents, solution.itineraries, strict=True):
        served = [stay.point for stay in itinerary.stays for _ in stay.served]
        assert served == [stop.at for stop in agent.stops]
        assert itinerary.heading([0, math.inf]) == pytest.approx([agent.start_heading, agent.goal_heading])
