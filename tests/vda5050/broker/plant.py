"""The processes of one test: a broker on loopback, vehicles, and `mapf`."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from relay import MASTER, Json, Relay

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
DEPOT = ROOT / "instances/depot.json"
STARTS = {"virtual/cart1": (0, -3), "virtual/cart2": (4, -3), "virtual/cart3": (8, -3)}

# The seconds after which a test gives up. They are many, for the sake of a slow machine.
PATIENCE = 90


class Process:
    """A process whose output goes to files."""

    def __init__(self, command: list[Any], log: Path, environment: dict[str, str]) -> None:
        self.out, self.err = log.with_suffix(".out"), log.with_suffix(".err")
        with self.out.open("w") as out, self.err.open("w") as err:
            self.handle = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
                env=os.environ | environment,
                cwd=ROOT,
            )

    def send(self, request: Json) -> None:
        assert self.handle.stdin
        self.handle.stdin.write(json.dumps(request).encode() + b"\n")
        self.handle.stdin.flush()

    def finish(self) -> int:
        """Ends its input, and waits for its exit code."""
        self.handle.communicate(timeout=PATIENCE)
        return self.handle.returncode

    def kill(self) -> None:
        self.handle.kill()
        self.handle.wait()

    def said(self, words: str) -> int:
        """How often it has written these words."""
        return (self.out.read_text() + self.err.read_text()).count(words)

    def events(self) -> list[Json]:
        return [json.loads(line) for line in self.out.read_text().split("\n")[:-1]]


class Plant:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.processes: list[Process] = []
        self.masters: list[Process] = []
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.broker = self.start_broker()
        self.relay = Relay(self.port)

    def start(self, command: list[Any], **environment: str) -> Process:
        log = self.folder / f"{len(self.processes)}-{Path(command[0]).name}"
        self.processes.append(Process(command, log, environment))
        return self.processes[-1]

    def start_broker(self, port: int | None = None, settings: str = "allow_anonymous true") -> Process:
        port = port or self.port
        file = self.folder / f"{port}.conf"
        # As root, Mosquitto would become another user, who cannot read the test's files.
        user = "user root\n" if os.geteuid() == 0 else ""
        file.write_text(f"{user}set_tcp_nodelay true\nlistener {port} 127.0.0.1\n{settings}\n")
        broker = self.start(["mosquitto", "-c", file])
        self.until(lambda: broker.said(" running"))
        return broker

    def start_vehicles(self, places: dict[str, Any], *, sdk: bool = False, speedup: int = 10) -> Process:
        program = [sys.executable, HERE / "sdk_vehicles.py"] if sdk else ["node", "examples/vehicles.js"]
        arguments = [f"{name}@{x:.4f},{y:.4f}" for name, (x, y) in places.items()]
        vehicles = self.start([*program, self.url, *arguments], SPEEDUP=str(speedup))
        self.until(lambda: vehicles.said("is online") == len(places) or vehicles.handle.poll() is not None)
        assert vehicles.handle.poll() is None
        return vehicles

    def start_mapf(self, *flags: Any, site: Path = DEPOT) -> Process:
        """Starts `mapf` behind the relay."""
        self.until(lambda: self.relay.is_listening)
        own = ["--mqtt", self.url, "--mqtt-prefix", MASTER, "--resend", 0.3]
        return self.start_bare_mapf(*own, *flags, site=site)

    def start_bare_mapf(self, *flags: Any, site: Path = DEPOT, **environment: str) -> Process:
        self.masters.append(self.start([os.environ["MAPF"], "fleet", site, *flags], **environment))
        return self.masters[-1]

    def until(self, holds: Callable[[], Any]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not holds():
            assert time.monotonic() < deadline, "it never came to that"
            time.sleep(0.05)

    def events(self) -> list[Json]:
        """What every run of `mapf` has written."""
        return [event for master in self.masters for event in master.events()]

    def conditions(self, name: str) -> list[str]:
        """A vehicle's conditions in turn, without `joining`, which is reported only if it takes long."""
        reported = [event["condition"] for event in self.events() if event.get("vehicle") == name]
        return [condition for condition in reported if condition != "joining"]

    def outcomes(self) -> dict[str, str]:
        return outcomes(self.events())

    def outcome(self, order: str) -> str:
        self.until(lambda: order in self.outcomes())
        return self.outcomes()[order]

    def close(self) -> None:
        """Ends all processes, and prints what is shown if the test has failed."""
        self.relay.client.disconnect()
        self.relay.client.loop_stop()
        for process in reversed(self.processes):
            process.kill()
            print(process.handle.args, process.out.read_text()[-4000:], process.err.read_text()[-2000:])
        for message in self.relay.messages[-12:]:
            print(message)


def outcomes(events: list[Json]) -> dict[str, str]:
    """For each order that has ended, "done" or why it was dropped. Only a whole result may come twice."""
    results = {event["result"]: event for event in events if "result" in event}
    assert all(event == results[event["result"]] for event in events if "result" in event)
    ends = [(order, "done") for result in results.values() for order in result.get("done", [])]
    ends += [end for result in results.values() for end in result.get("dropped", {}).items()]
    assert len(ends) == len(dict(ends)), f"an order has ended twice: {ends}"
    return dict(ends)


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def stop(at: Any, action: str | None = None, **parameters: Any) -> Json:
    if action in ("pick", "drop"):
        parameters |= {"stationType": "floor", "loadType": "EPAL"}
    return {"at": at, "actions": [{"actionType": action, "actionParameters": parameters}] if action else []}


def order(name: str, *stops: Json, **more: Any) -> Json:
    """A request with one order."""
    return {"orders": [{"id": name, "stops": stops, **more}]}


def transports(count: int) -> Json:
    """A request with orders "0", "1" and so on, which cross each other's ways."""
    stations = ["rack1", "dock", "rack2", "charger", "rack3"]
    trips = [[stop(stations[k % 5], "pick"), stop(stations[(2 * k + 1) % 5], "drop")] for k in range(count)]
    return {"orders": [{"id": str(k), "stops": stops} for k, stops in enumerate(trips)]}


def all_done(count: int) -> dict[str, str]:
    return {str(k): "done" for k in range(count)}
