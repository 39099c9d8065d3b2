"""Goals that the solver chooses, the makespan, speed limits and the releases of stops."""

import pickle

import pytest

import anyangle_mapf as mapf

FLOOR = mapf.Grid(["....."] * 7)
GOALS = ((4, 3), (0, 6))


def test_the_solver_chooses_the_goals_by_the_objective():
    instance = mapf.Instance(FLOOR, [mapf.Agent((0, 0)), mapf.Agent((4, 3))], goals=GOALS, radius=0.3)
    assert [(agent.goal, agent.goals) for agent in instance.agents] == [(None, GOALS)] * 2
    assert mapf.solve(instance).sum_of_costs == 6
    solution = mapf.solve(instance, objective="makespan")
    assert (solution.status, solution.objective, solution.makespan) == ("optimal", "makespan", 5)


def test_agents_with_any_kind_of_goal_can_be_passed_on():
    agents = [
        mapf.Agent((0, 0), (1, 1), stops=[mapf.Stop((2, 0), wait=1, release=9)]),
        mapf.Agent((4, 0), goals=GOALS),
        mapf.Agent((2, 2), goals=GOALS),
        mapf.Agent((4, 6)),
    ]
    instance = mapf.Instance(FLOOR, agents)
    assert instance.agents[0].stops[0].release == 9
    assert instance.agents[3].goals == ()
    assert mapf.Instance(FLOOR, instance.agents) == instance == pickle.loads(pickle.dumps(instance))


def test_a_goal_in_a_wall_is_refused_by_name():
    with pytest.raises(mapf.InputError, match=r"agents\[0\].goals\[1\]"):
        mapf.Instance(mapf.Grid(["..@"]), [mapf.Agent((0, 0), goals=[(1, 0), (2, 0)])])


def test_a_route_has_the_limits_and_ids_of_its_edges():
    lane = mapf.Roadmap([(0, 0), (3, 0)], [(0, 1)], speed_limits=[0.5], edge_ids=["aisle"])
    assert (lane.speed_limits, lane.clearances, lane.edge_ids) == ((0.5,), (None,), ("aisle",))
    solution = mapf.solve(mapf.Instance(lane, [(0, 1)], margin=0.1))
    assert solution.makespan == 6
    corner = mapf.Dispatcher(solution).routes[0].corners[0]
    assert (corner.speed_limit, corner.edge_id) == (0.5, "aisle")


def test_scenarios_may_share_their_goals():
    (instance,) = mapf.generate_scenarios(FLOOR, agents=3, any_goal=True)
    assert [len(agent.goals) for agent in instance.agents] == [3, 3, 3]
