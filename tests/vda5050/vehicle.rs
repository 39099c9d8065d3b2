//! A simulated vehicle that keeps to the letter of VDA 5050, and panics at a message that does not.

use std::collections::VecDeque;
use std::time::{Duration, UNIX_EPOCH};

use anyangle_mapf::Point;
use serde_json::{Value, json};

/// The seconds that an action takes.
const ACTION_TIME: f64 = 1.0;

/// How one kind of vehicle behaves.
#[derive(Clone)]
pub struct Model {
    pub version: &'static str,
    pub speed: f64,
    pub gives_position: bool,
    /// From how far it counts a node as reached.
    pub counts_early: f64,
    /// The longest time between two states.
    pub state_interval: f64,
    /// Its factsheet without the header. A vehicle with null never sends one.
    pub factsheet: Value,
}

impl Default for Model {
    fn default() -> Self {
        let factsheet = json!({});
        Self {
            version: "2.1.0",
            speed: 1.5,
            gives_position: true,
            counts_early: 0.0,
            state_interval: 30.0,
            factsheet,
        }
    }
}

/// A node of the order that has not been counted, with the edge that leads to it.
struct Ahead {
    node: Value,
    edge: Value,
}

pub struct Vehicle {
    pub name: String,
    pub model: Model,
    pub at: Point,
    pub odometer: f64,
    pub mode: &'static str,
    pub is_paused: bool,
    pub is_charging: bool,
    /// While this is set, it does not move.
    pub is_stalled: bool,
    /// While this is set, it rejects each order with these words.
    pub refusal: Option<&'static str>,
    pub errors: Vec<Value>,
    pub last_node: (String, u64),
    /// The type of each action of an order that has finished, and where.
    pub deeds: Vec<(String, Point)>,
    /// The orders that it has accepted.
    pub orders: Vec<Value>,
    order: (String, u64),
    base_end: Value,
    ahead: VecDeque<Ahead>,
    /// The node that it has counted but not reached, and the speed on the way.
    goal: Option<(Point, f64)>,
    /// The actions that are due, and for how long the first has run.
    due: (VecDeque<Value>, f64),
    action_states: Vec<Value>,
    is_driving: bool,
    header_id: u64,
    last_state: f64,
    has_news: bool,
    outbox: Vec<(String, String)>,
}

impl Vehicle {
    pub fn new(name: &str, model: Model, at: Point, node: &str) -> Self {
        Self {
            name: name.to_owned(),
            model,
            at,
            odometer: 0.0,
            mode: "AUTOMATIC",
            is_paused: false,
            is_charging: false,
            is_stalled: false,
            refusal: None,
            errors: Vec::new(),
            last_node: (node.to_owned(), 0),
            deeds: Vec::new(),
            orders: Vec::new(),
            order: (String::new(), 0),
            base_end: Value::Null,
            ahead: VecDeque::new(),
            goal: None,
            due: Default::default(),
            action_states: Vec::new(),
            is_driving: false,
            header_id: 0,
            last_state: f64::NEG_INFINITY,
            has_news: true,
            outbox: Vec::new(),
        }
    }

    pub fn topic(&self, last: &str) -> String {
        format!("uagv/v2/{}/{last}", self.name)
    }

    /// A message of this vehicle, with its header.
    pub fn message(&mut self, mut body: Value, now: f64) -> String {
        let (manufacturer, serial) = self.name.split_once('/').unwrap();
        let time = humantime::format_rfc3339_millis(UNIX_EPOCH + Duration::from_secs_f64(now));
        self.header_id += 1;
        body["headerId"] = self.header_id.into();
        body["timestamp"] = time.to_string().into();
        body["version"] = self.model.version.into();
        body["manufacturer"] = manufacturer.into();
        body["serialNumber"] = serial.into();
        body.to_string()
    }

    /// Stops where it is and forgets what is left of its order, whose ids stay.
    pub fn erase_order(&mut self) {
        (self.goal, self.due, self.is_driving, self.has_news) = (None, Default::default(), false, true);
        self.ahead.clear();
        for state in self.action_states.iter_mut().filter(|state| state["actionStatus"] != "FINISHED") {
            state["actionStatus"] = "FAILED".into();
        }
    }

    /// Forgets everything, as after a power cut.
    pub fn restart(&mut self) {
        let fresh = Self::new(&self.name, self.model.clone(), self.at, &self.last_node.0);
        let (deeds, orders) = (std::mem::take(&mut self.deeds), std::mem::take(&mut self.orders));
        *self = Self { odometer: self.odometer, deeds, orders, ..fresh };
    }

    /// Makes it send a state at its next tick.
    pub fn speak_up(&mut self) {
        self.has_news = true;
    }

    pub fn is_driving(&self) -> bool {
        self.is_driving
    }

    pub fn is_acting(&self) -> bool {
        !self.due.0.is_empty() && self.goal.is_none()
    }

    fn has_order(&self) -> bool {
        !self.ahead.is_empty() || !self.due.0.is_empty()
    }

    /// Takes a message from one of its topics.
    pub fn receive(&mut self, topic: &str, payload: &[u8], now: f64) {
        let message: Value = serde_json::from_slice(payload).unwrap();
        assert_eq!(
            format!("{}/{}", text(&message["manufacturer"]), text(&message["serialNumber"])),
            self.name
        );
        assert!(
            message["headerId"].is_u64() && humantime::parse_rfc3339(text(&message["timestamp"])).is_ok()
        );
        if topic == self.topic("order") {
            self.check(&message, payload.len());
            self.take_order(message, now);
        } else {
            assert_eq!(topic, self.topic("instantActions"));
            list(&message["actions"]).iter().for_each(|action| self.take_instant_action(action, now));
        }
    }

    fn check(&self, order: &Value, bytes: usize) {
        assert_eq!(order["version"], self.model.version);
        let (nodes, edges) = (list(&order["nodes"]), list(&order["edges"]));
        assert!(nodes.len() == edges.len() + 1 && nodes[0]["released"] == true, "{order}");
        for (pair, edge) in nodes.windows(2).zip(edges) {
            let first = number(&pair[0]["sequenceId"]);
            assert_eq!([&edge["sequenceId"], &pair[1]["sequenceId"]].map(number), [first + 1, first + 2]);
            assert_eq!([&edge["startNodeId"], &edge["endNodeId"]], [&pair[0]["nodeId"], &pair[1]["nodeId"]]);
            assert!(
                edge["released"] == pair[1]["released"]
                    && (edge["released"] == false || pair[0]["released"] == true)
            );
            assert_ne!(pair[0]["nodeId"], pair[1]["nodeId"], "{order}");
        }
        let strings = &self.model.factsheet["protocolLimits"]["maxStringLens"];
        assert!(
            bytes <= limit(&strings["msgLen"]) && nodes.len() <= self.array_limit("order.nodes"),
            "{order}"
        );
        let actions = nodes.iter().flat_map(|node| list(&node["actions"])).map(|action| &action["actionId"]);
        let places = nodes.iter().map(|node| &node["nodeId"]).chain(edges.iter().map(|edge| &edge["edgeId"]));
        for id in places.chain(actions).chain([&order["orderId"]]).map(text) {
            assert!(!id.is_empty() && id.len() <= limit(&strings["idLen"]), "{id}");
            assert!(strings["idNumericalOnly"] != true || id.parse::<u32>().is_ok(), "{id}");
        }
    }

    fn array_limit(&self, name: &str) -> usize {
        limit(&self.model.factsheet["protocolLimits"]["maxArrayLens"][name])
    }

    fn take_order(&mut self, order: Value, now: f64) {
        let ids = (text(&order["orderId"]).to_owned(), number(&order["orderUpdateId"]));
        if ids == self.order {
            return;
        }
        self.has_news = true;
        if let Some((kind, words)) = self.objection_to(&order, &ids) {
            let references = [("orderId", ids.0), ("orderUpdateId", ids.1.to_string())]
                .map(|(key, value)| json!({"referenceKey": key, "referenceValue": value}));
            let error = json!({
                "errorType": kind,
                "errorLevel": "WARNING",
                "errorDescription": words,
                "errorReferences": references,
            });
            return self.errors.push(error);
        }
        let (nodes, is_new) = (list(&order["nodes"]), ids.0 != self.order.0);
        if is_new {
            assert_eq!((ids.1, number(&nodes[0]["sequenceId"])), (0, 0));
            self.action_states.clear();
            self.ahead.push_back(Ahead { node: nodes[0].clone(), edge: Value::Null });
        }
        self.ahead.retain(|ahead| ahead.node["released"] == true);
        for (node, edge) in nodes[1..].iter().zip(list(&order["edges"])) {
            self.ahead.push_back(Ahead { node: node.clone(), edge: edge.clone() });
        }
        assert!(self.ahead.len() <= self.array_limit("state.nodeStates"), "{order}");
        for action in nodes[usize::from(!is_new)..].iter().flat_map(|node| list(&node["actions"])) {
            self.set_status(action, "WAITING");
        }
        self.errors.retain(|error| error["errorLevel"] == "FATAL");
        self.base_end = nodes.iter().rfind(|node| node["released"] == true).unwrap().clone();
        self.order = ids;
        self.orders.push(order);
        // This state has the new order's id with the old order's last node.
        self.send_state(now);
    }

    fn objection_to(&self, order: &Value, ids: &(String, u64)) -> Option<(&'static str, &'static str)> {
        let nodes = list(&order["nodes"]);
        let mut actions = nodes.iter().flat_map(|node| list(&node["actions"]));
        if let Some(words) = self.refusal {
            Some(("noRouteError", words))
        } else if actions.any(|action| action["actionType"] == "fly") {
            Some(("orderError", "I cannot fly"))
        } else if self.mode != "AUTOMATIC" || self.is_charging {
            Some(("orderError", "not now"))
        } else if ids.0 != self.order.0 {
            let deviation = nodes[0]["nodePosition"]["allowedDeviationXY"].as_f64().unwrap_or(0.05);
            let is_near = position(&nodes[0]).distance(self.at) <= deviation;
            (self.has_order() || !is_near).then_some(("orderError", "I am busy, or elsewhere"))
        } else if ids.1 < self.order.1 {
            Some(("orderUpdateError", "that is old"))
        } else {
            assert_eq!(nodes[0], self.base_end, "the stitching node has changed");
            let is_at_end =
                self.last_node == (text(&nodes[0]["nodeId"]).to_owned(), number(&nodes[0]["sequenceId"]));
            (!self.has_order() && !is_at_end).then_some(("orderUpdateError", "that does not go on from here"))
        }
    }

    fn take_instant_action(&mut self, action: &Value, now: f64) {
        let mut status = "FINISHED";
        match text(&action["actionType"]) {
            "stateRequest" => {}
            "factsheetRequest" if self.model.factsheet.is_null() => status = "FAILED",
            "factsheetRequest" => {
                let factsheet = self.message(self.model.factsheet.clone(), now);
                self.outbox.push((self.topic("factsheet"), factsheet));
            }
            "startPause" => self.is_paused = true,
            "stopPause" => self.is_paused = false,
            "stopCharging" => self.is_charging = false,
            "cancelOrder" if self.has_order() => self.erase_order(),
            "cancelOrder" => status = "FAILED",
            other => panic!("an unknown instant action, {other}"),
        }
        self.set_status(action, status);
    }

    fn set_status(&mut self, action: &Value, status: &str) {
        self.action_states.retain(|state| state["actionId"] != action["actionId"]);
        let mut state = json!({
            "actionId": action["actionId"],
            "actionType": action["actionType"],
            "actionStatus": status,
        });
        if action["actionType"] == "fumble" && status == "FAILED" {
            state["resultDescription"] = "the rack is empty".into();
        }
        self.action_states.push(state);
        self.has_news = true;
    }

    /// Lets some seconds pass, and returns the topics and payloads of its messages.
    pub fn tick(&mut self, seconds: f64, now: f64) -> Vec<(String, String)> {
        let was_driving = self.is_driving;
        self.is_driving = false;
        if !self.is_paused && !self.is_stalled && self.mode == "AUTOMATIC" {
            self.work(seconds);
        } else if self.is_stalled {
            // A vehicle that creeps still counts as driving.
            self.is_driving = was_driving;
        }
        if self.has_news
            || was_driving != self.is_driving
            || now - self.last_state >= self.model.state_interval
        {
            self.send_state(now);
        }
        std::mem::take(&mut self.outbox)
    }

    fn work(&mut self, seconds: f64) {
        if self.is_acting() {
            return self.act(seconds);
        }
        let next = self.ahead.front().filter(|next| next.node["released"] == true).map(|next| {
            let target = if next.edge.is_null() { self.at } else { position(&next.node) };
            (target, next.edge["maxSpeed"].as_f64().unwrap_or(f64::MAX).min(self.model.speed))
        });
        let Some((target, speed)) = self.goal.or(next) else { return };
        let (left, step) = (self.at.distance(target), speed * seconds);
        self.at = if left <= step { target } else { self.at + (target - self.at) * (step / left) };
        self.odometer += left.min(step);
        self.is_driving = left > 0.0;
        if self.goal.is_none() && left - step <= self.model.counts_early {
            let node = self.ahead.pop_front().unwrap().node;
            self.last_node = (text(&node["nodeId"]).to_owned(), number(&node["sequenceId"]));
            self.due = (list(&node["actions"]).iter().cloned().collect(), 0.0);
            (self.goal, self.has_news) = (Some((target, speed)), true);
        }
        self.goal.take_if(|_| self.at == target);
    }

    fn act(&mut self, seconds: f64) {
        let action = self.due.0[0].clone();
        if self.due.1 == 0.0 {
            self.set_status(&action, "RUNNING");
        }
        self.due.1 += seconds;
        let kind = text(&action["actionType"]);
        if self.due.1 < ACTION_TIME || kind == "waitForTrigger" {
            return;
        }
        self.set_status(&action, if kind == "fumble" { "FAILED" } else { "FINISHED" });
        self.is_charging |= kind == "startCharging";
        self.deeds.extend((kind != "fumble").then(|| (kind.to_owned(), self.at)));
        self.due.0.pop_front();
        self.due.1 = 0.0;
    }

    fn send_state(&mut self, now: f64) {
        let brief = |item: &Value, id: &str| {
            json!({
                id: item[id],
                "sequenceId": item["sequenceId"],
                "released": item["released"],
            })
        };
        let edges = self.ahead.iter().filter(|ahead| !ahead.edge.is_null());
        let mut state = json!({
            "orderId": self.order.0,
            "orderUpdateId": self.order.1,
            "lastNodeId": self.last_node.0,
            "lastNodeSequenceId": self.last_node.1,
            "nodeStates": self.ahead.iter().map(|ahead| brief(&ahead.node, "nodeId")).collect::<Value>(),
            "edgeStates": edges.map(|ahead| brief(&ahead.edge, "edgeId")).collect::<Value>(),
            "driving": self.is_driving,
            "paused": self.is_paused,
            "operatingMode": self.mode,
            "actionStates": self.action_states,
            "batteryState": {"batteryCharge": 80, "charging": self.is_charging},
            "errors": self.errors,
            "safetyState": {"eStop": "NONE", "fieldViolation": false},
        });
        if self.model.gives_position {
            state["agvPosition"] = json!({
                "x": self.at.x,
                "y": self.at.y,
                "theta": 0,
                "mapId": "depot",
                "positionInitialized": true,
            });
        }
        let state = self.message(state, now);
        self.outbox.push((self.topic("state"), state));
        (self.last_state, self.has_news) = (now, false);
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| panic!("{value} is no count"))
}

/// A limit of a factsheet, where 0 means none.
fn limit(value: &Value) -> usize {
    value.as_u64().filter(|&limit| limit > 0).map_or(usize::MAX, |limit| limit as usize)
}

fn position(node: &Value) -> Point {
    let [x, y] = ["x", "y"].map(|key| node["nodePosition"][key].as_f64().unwrap());
    Point::new(x, y)
}
