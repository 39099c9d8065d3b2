"""The broker, a vehicle and `mapf` itself are killed while the work goes on."""

from plant import STARTS, Plant, all_done, order, stop, transports


def after_more_orders(plant: Plant, count: int) -> None:
    """Waits for so many more messages on the topics `order`, or for all four orders to end."""

    def sent() -> int:
        return sum(len(plant.relay.of(name, "order")) for name in STARTS)

    target = sent() + count
    plant.until(lambda: sent() >= target or len(plant.outcomes()) == 4)


def test_mapf_goes_on_from_its_journal(plant: Plant) -> None:
    plant.start_vehicles(STARTS)
    plant.relay.loss = 0.1
    flags = ["--journal", plant.folder / "journal"]
    mapf = plant.start_mapf(*flags)
    mapf.send(transports(4) | {"line": 1})
    for count in (1, 4, 3, 7, 5):
        after_more_orders(plant, count)
        mapf.kill()
        mapf = plant.start_mapf(*flags)
        mapf.send(transports(4) | {"line": 1})
    assert mapf.finish() == 0
    assert plant.outcomes() == all_done(4)
    finished = plant.relay.finished_actions()
    assert (finished["pick"], finished["drop"]) == (4, 4)


def test_the_broker_comes_back(plant: Plant) -> None:
    plant.start_vehicles(STARTS)
    mapf = plant.start_mapf()
    mapf.send(transports(4))
    for outages in (1, 2):
        after_more_orders(plant, 6)
        plant.broker.kill()
        plant.until(lambda count=outages: mapf.said("no connection") >= count)
        plant.broker = plant.start_broker()
        plant.until(lambda count=outages: mapf.said("connected to") > count)
    assert mapf.finish() == 0
    assert plant.outcomes() == all_done(4)
    assert "offline" in plant.conditions("virtual/cart1")


def test_a_vehicle_comes_back_with_no_memory(plant: Plant) -> None:
    name = "virtual/cart1"
    plant.start_vehicles({other: start for other, start in STARTS.items() if other != name})
    vehicle = plant.start_vehicles({name: STARTS[name]}, speedup=4)
    mapf = plant.start_mapf()
    mapf.send(order("A", stop("b", "noop", duration=1), stop("rack3", "noop", duration=1), robot=name))
    plant.until(lambda: plant.relay.has_passed(name, "c"))
    vehicle.kill()
    plant.until(lambda: plant.conditions(name)[-1:] == ["offline"])
    position = plant.relay.state(name)["agvPosition"]
    plant.start_vehicles({name: (position["x"], position["y"])})
    assert plant.outcome("A") == "done"
    assert plant.relay.finished_actions()["noop"] == 2


def test_a_vehicle_comes_back_elsewhere(plant: Plant) -> None:
    name = "virtual/cart1"
    vehicle = plant.start_vehicles({name: STARTS[name]}, speedup=2)
    mapf = plant.start_mapf()
    mapf.send(order("A", stop("rack3", "pick"), robot=name))
    plant.until(lambda: plant.relay.has_passed(name, "b"))
    vehicle.kill()
    plant.start_vehicles({name: STARTS[name]})
    assert plant.outcome("A") == "done"
    assert plant.conditions(name)[-2:] == ["off_route", "ready"]
