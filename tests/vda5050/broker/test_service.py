"""Orders on MQTT topics, bad messages, signals, logins and TLS."""

import json
import subprocess
from pathlib import Path

from plant import STARTS, Plant, Process, free_port, order, outcomes, stop
from relay import MASTER, SERVICE

SECRET = "correct-horse-battery"


def wait_for_connection(plant: Plant, mapf: Process) -> None:
    plant.until(lambda: "connected to" in mapf.err.read_text())


def test_a_service_needs_no_input_and_gets_the_requests_that_came_while_it_was_down(plant: Plant) -> None:
    def publish(topic: str, payload: str, retain: bool = False) -> None:
        plant.relay.client.publish(topic, payload, qos=1, retain=retain).wait_for_publish(30)

    def start() -> Process:
        mapf = plant.start_mapf("--mqtt-service", SERVICE, "--journal", plant.folder / "journal")
        assert mapf.handle.stdin
        mapf.handle.stdin.close()
        wait_for_connection(plant, mapf)
        return mapf

    requests, events = f"{SERVICE}/requests", plant.relay.events
    plant.start_vehicles(STARTS)
    publish(requests, json.dumps(order("stale", stop("dock"))), retain=True)
    mapf = start()
    publish(requests, "{not json")
    publish(requests, " " * 2_000_000)
    publish(f"{MASTER}/virtual/cart1/state", "[1, 2")
    publish(f"{MASTER}/virtual/cart2/state", " " * 2_000_000)
    publish(requests, json.dumps(order("A", stop("charger", "pick")) | {"line": 1}))
    plant.until(lambda: {"line": 1, "accepted": ["A"]} in events)
    assert [event["code"] for event in events if "error" in event] == ["malformed", "over_limit"]
    for cause in ("retained request", "cart1: a message on its topic state", "2,000,000 bytes"):
        plant.until(lambda cause=cause: any(cause in event.get("warning", "") for event in events))

    mapf.handle.terminate()
    assert mapf.handle.wait(30) == 0
    assert "no connection" not in mapf.err.read_text()
    publish(requests, json.dumps(order("B", stop("b")) | {"line": 2}))
    start()
    plant.until(lambda: len(outcomes(events)) == 2)
    assert outcomes(events) == {"A": "done", "B": "done"}


def make_certificates(folder: Path) -> None:
    """Two authorities, and a certificate for the name localhost from the first."""
    key = "-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    leaf = "-CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE"
    for name, more in [("ca", ""), ("other", ""), ("broker", leaf)]:
        command = f"openssl req {key} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def test_a_login_over_tls_checks_the_certificate_and_keeps_the_secret(plant: Plant) -> None:
    folder, port = plant.folder, free_port()
    make_certificates(folder)
    subprocess.run(["mosquitto_passwd", "-c", "-b", folder / "users", "fleet", SECRET], check=True)
    (folder / "password").write_text(SECRET + "\n")
    files = {"certfile": "broker.pem", "keyfile": "broker.key", "password_file": "users"}
    plant.start_broker(port, "\n".join(f"{key} {folder / file}" for key, file in files.items()))

    def start(host: str, authority: str | None, *flags: object, password: str = "") -> Process:
        login = ["--mqtt", f"mqtts://{host}:{port}", "--mqtt-user", "fleet", "--journal", folder / "journal"]
        trust = ["--mqtt-ca", folder / authority] if authority else []
        return plant.start_bare_mapf(*login, *trust, *flags, MAPF_MQTT_PASSWORD=password)

    for host, authority, password, words in [
        ("localhost", "ca.pem", SECRET + "!", "refuses the login"),
        ("localhost", "other.pem", SECRET, "invalid peer certificate"),
        ("localhost", None, SECRET, "certificate"),
        ("127.0.0.1", "ca.pem", SECRET, "not valid for name"),
    ]:
        mapf = start(host, authority, password=password)
        assert mapf.finish() == 2
        assert words in mapf.err.read_text()
    for flags, password in [([], SECRET), (["--mqtt-password-file", folder / "password"], "")]:
        mapf = start("localhost", "ca.pem", *flags, password=password)
        wait_for_connection(plant, mapf)
        mapf.handle.terminate()
        assert mapf.finish() == 0

    written = [*folder.glob("journal*"), *(log for mapf in plant.masters for log in (mapf.out, mapf.err))]
    assert folder / "journal" in written
    assert [file for file in written if SECRET.encode() in file.read_bytes()] == []
