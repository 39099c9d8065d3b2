"""Whole orders, with the vehicles of vda-5050-lib and of vda5050-sdk."""

import json
import re

import pytest
from plant import DEPOT, ROOT, STARTS, Plant, all_done, order, stop, transports
from relay import Json


def test_the_manual_moves_its_vehicles(plant: Plant) -> None:
    manual = (ROOT / "docs/vda5050.md").read_text()
    site, first_request = map(json.loads, re.findall(r"```json\n(.*?)```", manual, re.DOTALL))
    requests = list(map(json.loads, (ROOT / "instances/depot.orders.jsonl").read_text().splitlines()))
    assert site | {"$schema": "../schemas/instance.schema.json"} == json.loads(DEPOT.read_text())
    assert first_request == requests[0]

    [vehicles] = re.findall(r"^(node .*) &$", manual, re.MULTILINE)
    plant.start(vehicles.replace("1883", str(plant.port)).split(), SPEEDUP="10")
    mapf = plant.start_bare_mapf("--mqtt", plant.url)
    for request in requests:
        mapf.send(request)
    assert mapf.finish() == 0
    assert plant.outcomes() == {"A": "done", "B": "done", "C": "done"}


@pytest.mark.parametrize("loss", [0, 0.2])
@pytest.mark.parametrize(("sdk", "version"), [(False, "2.0.0"), (True, "2.1.0")])
def test_each_action_is_done_once(plant: Plant, sdk: bool, version: str, loss: float) -> None:
    plant.relay.loss = loss
    plant.start_vehicles(STARTS | {"virtual/guest": (40, 40)}, sdk=sdk)
    mapf = plant.start_mapf()
    mapf.send(transports(4))
    assert mapf.finish() == 0
    assert plant.outcomes() == all_done(4)

    finished = plant.relay.finished_actions()
    assert (finished["pick"], finished["drop"]) == (4, 4)
    assert {sent["version"] for name in STARTS for sent in plant.relay.of(name, "order")} == {version}
    assert all(bool(plant.relay.lost[kind]) == bool(loss) for kind in ("order", "state"))
    assert {condition for name in STARTS for condition in plant.conditions(name)} <= {"offline", "ready"}
    assert plant.relay.of("virtual/guest", "order") + plant.relay.of("virtual/guest", "instantActions") == []


def test_vehicles_cross_a_ros_map_from_where_they_stand(plant: Plant) -> None:
    site = plant.folder / "site.json"
    agents = [{"name": "virtual/a", "start": [-1.1, 0.1]}, {"name": "virtual/b", "start": [6.9, 0.1]}]
    lab = {"file": str(ROOT / "instances/lab.yaml"), "cell_size": 0.2}
    site.write_text(json.dumps({"map": lab, "radius": 0.2, "margin": 0.1, "speed": 1.5, "agents": agents}))
    plant.start_vehicles({"virtual/a": (-0.93, 0.27), "virtual/b": (6.9, 0.1)})
    mapf = plant.start_mapf(site=site)
    mapf.send(order("A", stop([6.9, 3.9], "pick"), stop([6.9, 0.1], "drop"), robot="virtual/a"))
    mapf.send(order("B", stop([-1.1, 3.9], "pick"), robot="virtual/b"))
    assert mapf.finish() == 0
    assert plant.outcomes() == {"A": "done", "B": "done"}
    position = plant.relay.state("virtual/a")["agvPosition"]
    assert (position["x"], position["y"]) == pytest.approx((6.9, 0.1))


def test_failed_and_rejected_actions_end_their_orders_and_charging_ends_for_the_next(plant: Plant) -> None:
    plant.start_vehicles(STARTS)
    mapf = plant.start_mapf()
    mapf.send(order("failed", stop("c", "drop"), stop("dock", "pick"), robot=2))
    assert "no load to drop" in plant.outcome("failed")
    mapf.send(order("rejected", stop("d", "waitForTrigger"), robot=2))
    assert "not supported" in plant.outcome("rejected")
    mapf.send(order("charge", stop("charger", "startCharging"), stop("d", "noop", duration=1), robot=2))
    assert plant.outcome("charge") == "done"
    finished = plant.relay.finished_actions()
    assert (finished["pick"], finished["startCharging"], finished["noop"]) == (0, 1, 1)


def test_cancelling_and_pausing(plant: Plant) -> None:
    def state() -> Json:
        return plant.relay.state("virtual/cart3")

    def actions() -> list[Json]:
        return state().get("actionStates", [])

    plant.start_vehicles(STARTS)
    mapf = plant.start_mapf()
    mapf.send(order("endless", stop("d", "noop", duration=1e6), robot=2))
    plant.until(lambda: ("noop", "RUNNING") in [(it["actionType"], it["actionStatus"]) for it in actions()])
    mapf.send({"cancel": ["endless"]})
    assert "cancel" in plant.outcome("endless")

    mapf.send(order("far", stop("rack3", "pick"), stop("charger", "drop"), robot=2))
    plant.until(lambda: state()["driving"])
    mapf.send({"pause": True})
    plant.until(lambda: state()["paused"])
    assert "far" not in plant.outcomes()
    mapf.send({"pause": False})
    assert plant.outcome("far") == "done"
    finished = plant.relay.finished_actions()
    assert finished["cancelOrder"] >= 1
    assert finished["noop"] == 0
