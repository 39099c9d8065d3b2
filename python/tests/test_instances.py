import math
import pickle

import numpy as np
import pytest

import anyangle_mapf as mapf


@pytest.mark.parametrize(
    "cells",
    [
        ".@.\n...",
        [list(".@."), list("...")],
        [[0, 1, 0], [0, 0, 0]],
        np.array([[0, -1, 0], [0, 0, 0]], dtype=np.int8),
        np.array([[0, math.nan, 0], [0, 0, 0]]),
        np.array([[False, False], [True, False], [False, False]]).T,
    ],
)
def test_every_form_of_a_grid_means_the_same(cells):
    grid = mapf.Grid(cells)
    assert grid == mapf.Grid([".@.", "..."]) != mapf.Grid(["...", ".@."])
    assert (grid.width, grid.height, np.argwhere(grid.blocked).tolist()) == (3, 2, [[0, 1]])


@pytest.mark.parametrize("cells", [[], [[]], [0, 1], [[0], [0, 1]], ["..", "."], [".x"], None])
def test_a_bad_grid_is_refused(cells):
    with pytest.raises(mapf.InputError):
        mapf.Grid(cells)


def test_agents_may_be_arrays_and_take_the_defaults(hall):
    trips = np.array([[[0, 0], [4, 4]], [[4, 0], [0, 4]]])
    instance = mapf.Instance(hall, trips, [[(2, 2, 0)]], radius=np.float32(0.25))
    assert instance.agents[1] == mapf.Agent((4, 0), (0, 4), radius=0.25, speed=1)
    assert mapf.Instance(hall, map(vars, instance.agents)).agents == instance.agents
    assert instance.obstacles == (mapf.Obstacle([(2, 2, 0)], radius=0.25),)


@pytest.mark.parametrize(
    ("agent", "place", "cause"),
    [
        (((0, 0), (9, 0)), "agents[0].goal", "outside"),
        (((0.5, 0), (1, 0)), "agents[0].start", "whole numbers"),
        ((0, 1), "agents[0].start", "not a vertex"),
        (mapf.Agent((0, 0), (1, 0), radius=-1), "agents[0].radius", "above 0"),
        (mapf.Agent((0, 0), (1, 0), speed=math.nan), "agents[0].speed", "not a finite number"),
        ((0, 0, 1, 1), "agents[0]", "a pair"),
    ],
)
def test_a_bad_agent_is_named(hall, agent, place, cause):
    with pytest.raises(mapf.InputError, match=cause) as caught:
        mapf.Instance(hall, [agent])
    assert pickle.loads(pickle.dumps(caught.value)).place == place


def test_a_missing_file_is_named():
    with pytest.raises(mapf.InputError, match=r"^absent\.json: cannot read") as caught:
        mapf.load("absent.json")
    assert caught.value.file == "absent.json"


def test_the_options_of_load_apply():
    instance = mapf.load("instances/rooms.scen", map="instances/rooms.map", agents=3, radius=0.3, speed=2)
    assert [(agent.radius, agent.speed) for agent in instance.agents] == [(0.3, 2)] * 3
    assert instance.map == mapf.load_map("instances/rooms.map")


@pytest.mark.parametrize("name", ["crossing", "junction", "lab", "mixed", "traffic"])
def test_an_instance_survives_a_file_a_pickle_and_a_rebuild(name):
    instance = mapf.load(f"instances/{name}.json")
    instance.save("copy.json")
    assert mapf.load("copy.json") == instance
    assert pickle.loads(pickle.dumps(instance)) == instance
    parts = pickle.loads(pickle.dumps((instance.map, instance.agents, instance.obstacles)))
    assert mapf.Instance(*parts) == instance


def test_a_grid_in_metres_has_y_upwards_and_tells_of_moved_ends():
    grid = mapf.Grid(["@@@@", "...."], cell_size=0.5, origin=(10, 20, 0))
    with pytest.warns(mapf.InputWarning, match="^the goal of agent 0 is moved by 0.050 m") as told:
        instance = mapf.Instance(grid, [((10.25, 20.25), (11.7, 20.25))], radius=0.2, speed=0.5)
    assert told[0].filename == __file__
    solution = mapf.solve(instance)
    assert np.allclose(solution.paths[0], [(10.25, 20.25, 0), (11.75, 20.25, 3)])
    assert mapf.validate(instance, solution.paths) == []


def test_scenarios_follow_their_seed_and_the_units_of_the_map():
    floor = mapf.load_map("instances/lab.yaml", cell_size=0.2)
    first, again, other = (
        mapf.generate_scenarios(floor, 2, agents=2, obstacles=3, radius=0.15, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert ([agent.radius for agent in first[1].agents], len(first[1].obstacles)) == ([0.15] * 2, 3)
    assert first[0].map == floor


def test_generating_refuses_what_cannot_be(hall):
    with pytest.raises(mapf.NoRoomError, match="cannot hold 99 agents"):
        mapf.generate_scenarios(hall, agents=99)
    with pytest.raises(mapf.OptionError, match="a density is for random maps"):
        mapf.generate_map("maze", density=0.1)


def test_a_site_keeps_its_parking_groups_and_accelerations() -> None:
    agents = [mapf.Agent((0, 0)), mapf.Agent((2, 0), acceleration=np.inf), mapf.Agent((4, 0), acceleration=2)]
    grid = mapf.Grid(np.zeros((3, 5), dtype=bool))
    site = mapf.Instance(
        grid, agents, acceleration=0.5, parking=[(0, 2)], groups={"docks": np.array([[4, 2]])}
    )
    assert [agent.acceleration for agent in site.agents] == [0.5, None, 2]
    assert (site.parking, site.groups) == (((0, 2),), {"docks": ((4, 2),)})
    assert mapf.Instance.from_json(site.to_json()) == site != mapf.Instance(grid, site.agents)
    with pytest.raises(mapf.InputError, match=r"parking\[0\]"):
        mapf.Instance(grid, agents, parking=[(9, 9)])
