"""Plans for three robots on a ROS map, and drives them by the plan although they stall at random.

Run it in the root of the repository: `python python/examples/drive_robots.py`. To drive real robots, replace
`Robot` by a class that sends each its allowance and reads how far it has come.
"""

import itertools
import math
import random
from dataclasses import dataclass

import anyangle_mapf as mapf

PERIOD = 0.1
"""The seconds from one round of reports to the next."""
STALLS_PER_SECOND = 0.1


@dataclass
class Robot:
    """A simulated robot. It follows its route as far as it is allowed, unless it has stalled."""

    agent: mapf.Agent
    route: mapf.Route
    allowed: float = 0.0
    driven: float = 0.0
    stalled_until: float = 0.0

    def drive(self, now: float, rng: random.Random) -> None:
        if now < self.stalled_until:
            return
        if rng.random() < STALLS_PER_SECOND * PERIOD:
            self.stalled_until = now + rng.uniform(1, 8)
        else:
            self.driven = min(self.allowed, self.driven + self.agent.speed * PERIOD)

    def gap_to(self, other: "Robot") -> float:
        centres = math.dist(self.route.position(self.driven), other.route.position(other.driven))
        return centres - self.agent.radius - other.agent.radius


def main() -> None:
    instance = mapf.load("instances/lab.json", margin=0.05)
    solution = mapf.solve(instance)
    dispatcher = mapf.Dispatcher(solution)
    robots = [Robot(agent, route) for agent, route in zip(instance.agents, dispatcher.routes, strict=True)]

    rng, now, least_gap = random.Random(1), 0.0, math.inf
    allowed = dispatcher.allowed
    while not dispatcher.finished:
        now += PERIOD
        for index, distance in allowed.items():
            robots[index].allowed = distance
        for robot in robots:
            robot.drive(now, rng)
        allowed = dispatcher.report({index: robot.driven for index, robot in enumerate(robots)})

        least_gap = min(least_gap, *(a.gap_to(b) for a, b in itertools.combinations(robots, 2)))
        if round(now / PERIOD) % 50 == 0:
            for index, queue in dispatcher.holdups.items():
                names = ", ".join(str(robots[other].agent.name) for other in queue)
                print(f"at {now:.0f} s, {robots[index].agent.name} holds up {names}")

    print(f"all arrived after {now:.1f} s, where the plan has {solution.makespan:.1f} s")
    print(f"least gap: {least_gap:.3f} m")


if __name__ == "__main__":
    main()
