"""The network between `mapf` and the vehicles: it records every message, and loses some.

Each side has its own prefix on the broker, and only the relay passes messages from one to the other.
"""

import json
import os
import random
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from itertools import combinations
from pathlib import Path
from typing import Any

import jsonschema
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

Json = dict[str, Any]

MASTER = "master/v2"
VEHICLES = "uagv/v2"
COMMANDS = ("order", "instantActions")
SERVICE = "plant/fleet"


def validators(kind: str, version: str) -> Iterator[jsonschema.Draft202012Validator]:
    """The schema of 2.1, which vda5050-sdk holds, and that of the message's own version if it is at hand.

    The vehicles of vda-5050-lib check what they get against the schemas of 2.0 themselves.
    """
    texts = [(files("vda5050.validation") / "schemas" / f"{kind}.json").read_text()]
    if folder := os.environ.get("VDA5050_SCHEMAS"):
        texts.append((Path(folder) / version / f"{kind}.schema").read_text())
    return (jsonschema.Draft202012Validator(json.loads(text)) for text in texts)


class Relay:
    def __init__(self, port: int) -> None:
        self.loss = 0.0
        self.lost: Counter[str] = Counter()
        # The name of the vehicle, the last level of the topic, and the payload.
        self.messages: list[tuple[str, str, Json]] = []
        self.events: list[Json] = []
        self.is_listening = False
        self._dice = {kind: random.Random(kind) for kind in (*COMMANDS, "state")}
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.reconnect_delay_set(1, 1)
        topics = [(f"{MASTER}/+/+/{kind}", 0) for kind in COMMANDS]
        topics += [(f"{VEHICLES}/+/+/{kind}", 1) for kind in ("state", "connection", "factsheet")]
        self.client.on_connect = lambda *_: self.client.subscribe([*topics, (f"{SERVICE}/events", 1)])
        self.client.on_subscribe = lambda *_: setattr(self, "is_listening", True)
        self.client.on_message = lambda _client, _data, message: self._pass_on(message)
        self.client.connect_async("127.0.0.1", port)
        self.client.loop_start()

    def _pass_on(self, message: MQTTMessage) -> None:
        payload = json.loads(message.payload)
        if message.topic.startswith(SERVICE):
            self.events.append(payload)
            return
        *_, manufacturer, serial, kind = message.topic.split("/")
        self.messages.append((f"{manufacturer}/{serial}", kind, payload))
        is_retained = kind in ("connection", "factsheet")
        if not is_retained and self._dice[kind].random() < self.loss:
            self.lost[kind] += 1
            return
        topic = f"{VEHICLES if kind in COMMANDS else MASTER}/{manufacturer}/{serial}/{kind}"
        self.client.publish(topic, message.payload, message.qos, is_retained)

    def of(self, name: str, kind: str) -> list[Json]:
        return [payload for *topic, payload in list(self.messages) if topic == [name, kind]]

    def state(self, name: str) -> Json:
        return [{}, *self.of(name, "state")][-1]

    def has_passed(self, name: str, node: str) -> bool:
        return any(state["lastNodeId"] == node for state in self.of(name, "state"))

    def finished_actions(self) -> Counter[str]:
        """How many different actions of each type the vehicles have finished."""
        finished = {
            (name, action["actionId"], action["actionType"])
            for name, _, payload in list(self.messages)
            for action in payload.get("actionStates", [])
            if action["actionStatus"] == "FINISHED"
        }
        return Counter(kind for *_, kind in finished)

    def check_schemas(self) -> None:
        commands = [(kind, payload) for _, kind, payload in self.messages if kind in COMMANDS]
        sorts = {(kind, payload["version"]) for kind, payload in commands}
        known = {sort: list(validators(*sort)) for sort in sorts}
        for kind, payload in commands:
            for validator in known[kind, payload["version"]]:
                validator.validate(payload)
        errors = [error for *_, payload in self.messages for error in payload.get("errors", [])]
        assert [error for error in errors if "validation" in error["errorType"].lower()] == []

    def check_claims(self) -> None:
        """No node is ever released to two vehicles, or to one while another stands there."""
        claims: dict[str, set[str]] = {}
        for name, kind, state in self.messages:
            if kind == "state":
                ahead = {node["nodeId"] for node in state["nodeStates"] if node["released"]}
                is_on_node = state["nodeStates"] and not state["driving"]
                claims[name] = ahead or ({state["lastNodeId"]} if is_on_node else set())
                for (one, ours), (other, theirs) in combinations(claims.items(), 2):
                    assert not ours & theirs, f"{one} and {other} both hold {ours & theirs}"
