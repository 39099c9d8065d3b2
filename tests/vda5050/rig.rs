//! A master control and simulated vehicles on a simulated network, under a referee.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyangle_mapf::formats::read_instance;
use anyangle_mapf::site::Problem;
use anyangle_mapf::vda5050::{Event, Master, Options};
use anyangle_mapf::{Point, fleet};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::vehicle::{Model, Vehicle, list, text};

const TICK: f64 = 0.1;

/// What can happen to each state, order and instant action.
#[derive(Clone, Copy, Default)]
pub struct Network {
    pub loss: f64,
    pub repeats: f64,
    /// The longest delay of a state, in seconds. States overtake each other.
    pub delay: f64,
}

pub struct Rig {
    pub master: Option<Master>,
    pub vehicles: Vec<Vehicle>,
    pub network: Network,
    /// The vehicles that can neither send nor receive.
    pub cut_off: Vec<usize>,
    pub now: f64,
    pub events: Vec<Value>,
    /// The last level of the topic and the payload of all that the master control has sent, by vehicle.
    pub sent: Vec<Vec<(String, Value)>>,
    /// Whether results are acknowledged.
    pub delivers: bool,
    /// Whether each vehicle's route has had one beginning, so that its reports can be held against its odometer.
    pub checks_progress: bool,
    pub rng: ChaCha8Rng,
    problem: Problem,
    options: Options,
    journal: Option<PathBuf>,
    /// The messages on their way to the master control, each with the time of its arrival.
    on_the_way: Vec<(f64, String, String)>,
    _folder: TempDir,
}

/// A site from its JSON, whose files are those of `instances`.
pub fn site(mut site: Value) -> Problem {
    if let Some(file) = site["map"]["file"].as_str() {
        site["map"]["file"] = json!(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(file));
    }
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("site.json");
    std::fs::write(&path, site.to_string()).unwrap();
    read_instance(path).unwrap()
}

/// The site of the manual, with so many of its three vehicles.
pub fn depot(vehicles: usize) -> Problem {
    let mut depot: Value = serde_json::from_str(include_str!("../../instances/depot.json")).unwrap();
    depot["agents"].as_array_mut().unwrap().truncate(vehicles);
    site(depot)
}

/// Three vehicles on a ROS map.
pub fn lab() -> Problem {
    site(json!({
        "map": {"file": "lab.yaml", "cell_size": 0.2}, "radius": 0.2, "margin": 0.1, "speed": 1.5,
        "agents": [
            {"name": "acme/1", "start": [-1.1, 0.1]},
            {"name": "acme/2", "start": [6.9, 0.1]},
            {"name": "acme/3", "start": [1.3, 3.9]},
        ],
    }))
}

/// An order to pick at one place and to drop at another.
pub fn transport(id: &str, from: impl Into<Value>, to: impl Into<Value>) -> Value {
    let stop = |at: Value, action: &str| json!({"at": at, "actions": [{"actionType": action}]});
    json!({"id": id, "stops": [stop(from.into(), "pick"), stop(to.into(), "drop")]})
}

/// An order for one vehicle to go to a place.
pub fn errand(id: &str, robot: usize, to: impl Into<Value>) -> Value {
    json!({"id": id, "robot": robot, "stops": [{"at": to.into()}]})
}

impl Rig {
    /// With each vehicle at its start, and nothing sent yet.
    pub fn new(problem: Problem, model: &Model) -> Self {
        let vehicle = |agent: &anyangle_mapf::Agent| {
            let start = problem.instance.map().position(agent.start).unwrap();
            let start = problem.frame.map_or(start, |frame| frame.to_metres(start));
            let node = problem.place_name(agent.start).unwrap_or_default();
            Vehicle::new(agent.name.as_deref().unwrap(), model.clone(), start, node)
        };
        let vehicles: Vec<_> = problem.instance.agents().iter().map(vehicle).collect();
        let mut rig = Self {
            master: None,
            sent: vec![Vec::new(); vehicles.len()],
            vehicles,
            network: Network::default(),
            cut_off: Vec::new(),
            now: 1_800_000_000.0,
            events: Vec::new(),
            delivers: true,
            checks_progress: true,
            rng: ChaCha8Rng::seed_from_u64(0),
            problem,
            options: Options::default().is_simulated(true).map_id("depot".to_owned()),
            journal: None,
            on_the_way: Vec::new(),
            _folder: TempDir::new().unwrap(),
        };
        rig.restart();
        rig
    }

    pub fn with_journal(mut self) -> Self {
        self.journal = Some(self._folder.path().join("journal"));
        self.restart();
        self
    }

    /// Drops the master control without warning, and starts another.
    pub fn restart(&mut self) {
        self.master = None;
        let planning = fleet::Options::default();
        let mut master =
            Master::new(&self.problem, &planning, &self.options, self.journal.as_deref()).unwrap();
        master.set_connected(true, self.now);
        self.master = Some(master);
    }

    pub fn master(&mut self) -> &mut Master {
        self.master.as_mut().unwrap()
    }

    /// Sends a request, and returns its answer.
    pub fn ask(&mut self, request: Value) -> Value {
        let (now, before) = (self.now, self.events.len());
        self.master().command(request.to_string().as_bytes(), now).unwrap();
        self.step();
        let is_answer = |event: &&Value| event.get("accepted").or(event.get("error")).is_some();
        self.events[before..].iter().find(is_answer).unwrap().clone()
    }

    #[track_caller]
    pub fn tell(&mut self, request: Value) {
        let answer = self.ask(request);
        assert!(answer.get("accepted").is_some(), "{answer}");
    }

    #[track_caller]
    pub fn order(&mut self, order: Value) {
        self.tell(json!({"orders": [order]}));
    }

    /// Publishes the state of a vehicle's connection.
    pub fn announce(&mut self, vehicle: usize, state: &str) {
        let payload = self.vehicles[vehicle].message(json!({"connectionState": state}), self.now);
        self.inject(vehicle, "connection", &payload);
    }

    /// Hands the master control a message on one of a vehicle's topics.
    pub fn inject(&mut self, vehicle: usize, last: &str, payload: &str) {
        let (topic, now) = (self.vehicles[vehicle].topic(last), self.now);
        self.master().receive(&topic, payload.as_bytes(), false, now);
    }

    pub fn step(&mut self) {
        self.now += TICK;
        let now = self.now;
        for k in 0..self.vehicles.len() {
            for (topic, payload) in self.vehicles[k].tick(TICK, now) {
                for _ in 0..self.copies(k) {
                    let arrival = now + self.rng.random_range(0.0..=self.network.delay);
                    self.on_the_way.push((arrival, topic.clone(), payload.clone()));
                }
            }
        }
        let arrived: Vec<_> = self.on_the_way.extract_if(.., |(arrival, ..)| *arrival <= now).collect();
        if let Some(master) = &mut self.master {
            arrived
                .iter()
                .for_each(|(_, topic, payload)| master.receive(topic, payload.as_bytes(), false, now));
            let output = master.step(now).unwrap();
            for event in output.events {
                if let (Event::Ended(ended), true) = (&event, self.delivers) {
                    master.delivered(ended.result).unwrap();
                }
                self.events.push(json!(event));
            }
            for message in output.messages {
                self.pass_on(&message.topic, &message.payload);
            }
        }
        self.judge();
    }

    fn copies(&mut self, vehicle: usize) -> usize {
        let is_lost = self.cut_off.contains(&vehicle) || self.rng.random_bool(self.network.loss);
        if is_lost { 0 } else { 1 + usize::from(self.rng.random_bool(self.network.repeats)) }
    }

    fn pass_on(&mut self, topic: &str, payload: &str) {
        let last = topic.rsplit('/').next().unwrap();
        let k =
            self.vehicles.iter().position(|vehicle| vehicle.topic(last) == topic).expect("it is in the site");
        self.sent[k].push((last.to_owned(), serde_json::from_str(payload).unwrap()));
        for _ in 0..self.copies(k) {
            self.vehicles[k].receive(topic, payload.as_bytes(), self.now);
        }
    }

    /// No two vehicles may touch, and the fleet manager may never have one further than it is.
    fn judge(&self) {
        let radius = self.problem.instance.agents()[0].radius
            * self.problem.frame.map_or(1.0, |frame| frame.cell_size());
        for (k, vehicle) in self.vehicles.iter().enumerate() {
            for other in &self.vehicles[..k] {
                assert!(
                    vehicle.at.distance(other.at) >= 2.0 * radius,
                    "{} touches {}",
                    vehicle.name,
                    other.name
                );
            }
        }
        let Some(master) = self.master.as_ref().filter(|_| self.checks_progress) else { return };
        for (robot, vehicle) in master.status().robots.iter().zip(&self.vehicles) {
            assert!(
                robot.driven <= vehicle.odometer + 1e-3,
                "{robot:?}, but it has driven {}",
                vehicle.odometer
            );
        }
    }

    pub fn run(&mut self, seconds: f64) {
        (0..(seconds / TICK).round() as usize).for_each(|_| self.step());
    }

    /// Runs until something holds, for at most 20 minutes of the fleet's time.
    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) {
        for _ in 0..12_000 {
            if holds(self) {
                return;
            }
            self.step();
        }
        let last_sent: Vec<_> =
            self.sent.iter().map(|sent| sent.last().map(|(_, message)| message.to_string())).collect();
        let status = self.master.as_ref().map(|master| json!(master.status()).to_string());
        panic!(
            "it never came to that\nevents: {}\nstatus: {status:?}\nlast sent: {last_sent:?}",
            json!(self.events)
        );
    }

    /// Runs until an order has ended, and returns "done" or the reason why it was dropped.
    #[track_caller]
    pub fn outcome(&mut self, id: &str) -> String {
        self.until(|rig| rig.outcomes().contains_key(id));
        self.outcomes()[id].clone()
    }

    /// How each order has ended. None may end twice, unless a result is repeated under its number.
    pub fn outcomes(&self) -> BTreeMap<String, String> {
        let results: BTreeMap<_, _> =
            self.events.iter().filter_map(|event| Some((event["result"].as_u64()?, event))).collect();
        let mut outcomes = BTreeMap::new();
        for event in results.values() {
            let done = event.get("done").map_or(&[][..], list).iter().map(|id| (text(id), "done"));
            let dropped = event["dropped"]
                .as_object()
                .into_iter()
                .flatten()
                .map(|(id, reason)| (id.as_str(), text(reason)));
            for (id, outcome) in done.chain(dropped) {
                assert_eq!(outcomes.insert(id.to_owned(), outcome.to_owned()), None, "{id} has ended twice");
            }
        }
        outcomes
    }

    /// The last condition that has been reported for a vehicle, and its reason.
    pub fn condition(&self, vehicle: usize) -> (&str, &str) {
        let report = self.events.iter().rfind(|event| event["vehicle"] == *self.vehicles[vehicle].name);
        report.map_or(("", ""), |report| {
            (text(&report["condition"]), report["reason"].as_str().unwrap_or_default())
        })
    }

    #[track_caller]
    pub fn until_condition(&mut self, vehicle: usize, condition: &str) -> String {
        self.until(|rig| rig.condition(vehicle).0 == condition);
        self.condition(vehicle).1.to_owned()
    }

    pub fn warnings(&self) -> Vec<&str> {
        self.events.iter().filter_map(|event| event["warning"].as_str()).collect()
    }

    /// The messages that a vehicle has been sent on the topic `order`.
    pub fn orders_to(&self, vehicle: usize) -> Vec<&Value> {
        self.sent[vehicle].iter().filter(|(topic, _)| topic == "order").map(|(_, order)| order).collect()
    }

    /// How often a vehicle has been sent an instant action of this type.
    pub fn count_of(&self, vehicle: usize, action_type: &str) -> usize {
        self.sent[vehicle]
            .iter()
            .filter(|(_, message)| message["actions"][0]["actionType"] == action_type)
            .count()
    }

    /// Where a node of the layout is.
    pub fn node(&self, id: &str) -> Point {
        self.problem.instance.map().position(self.problem.place_named(id).unwrap()).unwrap()
    }

    /// The types of the actions that a vehicle has finished.
    pub fn deeds(&self, vehicle: usize) -> Vec<&str> {
        self.vehicles[vehicle].deeds.iter().map(|(kind, _)| kind.as_str()).collect()
    }
}
