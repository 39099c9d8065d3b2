"""Two simulated robots work through some orders. Run it in the repository's folder."""

import math
from collections import deque

import anyangle_mapf as mapf

PERIOD = 0.2
SPEED = 1.0


class Robot:
    """Stands in for a real robot: it drives its route, and waits at its stops."""

    def __init__(self) -> None:
        self.points: deque[mapf.RoutePoint] = deque()
        self.driven = 0.0
        self.waited = 0.0

    def work(self, seconds: float) -> list[tuple[str, int]]:
        """Drives and serves for so long, and returns the stops that it has finished."""
        served = []
        while self.points and seconds > 0:
            point = self.points[0]
            driving = min(seconds, (point.distance - self.driven) / SPEED)
            waiting = min(seconds - driving, point.wait - self.waited)
            self.driven = min(self.driven + driving * SPEED, point.distance)
            self.waited += waiting
            seconds -= driving + waiting
            if math.isclose(self.driven, point.distance) and math.isclose(self.waited, point.wait):
                self.driven, self.waited = self.points.popleft().distance, 0.0
                if point.order is not None and point.stop is not None:
                    served.append((point.order, point.stop))
        return served


def main() -> None:
    site = mapf.load("instances/shop.json")
    robots = [Robot() for _ in site.agents]
    shelves = [(2, 0), (7, 0), (7, 2), (9, 1)]
    orders = [mapf.Order(f"A{k}", [mapf.Stop(at, 2), mapf.Stop((8, 3), 3)]) for k, at in enumerate(shelves)]
    with mapf.Fleet(site) as fleet:
        time, reply = 0.0, fleet.update(0.0, orders=orders)
        while True:
            for order in reply.done:
                print(f"{order} is done after {time:.0f} s")
            if not fleet.status().orders:
                return
            for robot, points in reply.go.items():
                robots[robot].points.extend(points)
            time += PERIOD
            served = [stop for robot in robots for stop in robot.work(PERIOD)]
            reply = fleet.update(
                time, driven={k: robot.driven for k, robot in enumerate(robots)}, served=served
            )


if __name__ == "__main__":
    main()
