//! The master control: messages and times in, messages and events out.

use std::collections::HashMap;
use std::path::Path;

use super::event::{Ended, Event};
use super::layout::Layout;
use super::ledger::{Book, Ledger};
use super::options::Options;
use super::topics::Name;
use super::vehicle::{Context, News, Obstacle, Presence, Standing, Vehicle};
use crate::fleet::{self, Error, Manager, Reply, Request, RobotKey, Status};
use crate::site::{Problem, tidy};

mod commands;

/// The seconds of driving that are granted ahead by default. Many vehicles report only at nodes, and they should not
/// have to brake for the end of their base.
const LOOKAHEAD: f64 = 4.0;

/// After connecting, no route grows until all vehicles have said where they are, or for this many seconds.
const ROLL_CALL: f64 = 3.0;

/// With a journal, each request to the manager writes to the disk. So when nothing has happened for this many seconds,
/// it is asked only every [`LULL_INTERVAL`] seconds.
const LULL: f64 = 2.0;
const LULL_INTERVAL: f64 = 0.5;

/// The last levels of the topics on which vehicles publish.
const HEARD_TOPICS: [&str; 3] = ["connection", "factsheet", "state"];

/// A master control for the vehicles of a site, without a socket or a clock of its own.
///
/// Subscribe to its [`topics`](Self::topics), and say when that is [done](Self::set_connected). Pass it each message
/// and each [command](Self::command). After those, and at least ten times a second, call [`step`](Self::step), and send
/// what it returns. All times are Unix times in seconds.
#[derive(Debug)]
pub struct Master {
    manager: Manager,
    options: Options,
    vehicles: Vec<Vehicle>,
    /// The vehicle of each topic.
    topics: HashMap<String, usize>,
    book: Book,
    ledger: Ledger,
    is_connected: bool,
    /// When the roll call began, while it lasts.
    roll_call: Option<f64>,
    /// Whether the manager is paused, if it has been told.
    told_pause: Option<bool>,
    /// The number of the last request to the manager.
    line: u64,
    /// The last time at which the manager has been asked, and the last at which a request or a reply has held anything.
    time: f64,
    last_activity: f64,
    events: Vec<Event>,
}

/// What is to be sent after a step. All that it rests on is in the journal.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Output {
    /// For the vehicles, in this order, with QoS 0 and not retained.
    pub messages: Vec<Message>,
    /// For the user.
    pub events: Vec<Event>,
}

/// A message for a vehicle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// Its topic.
    pub topic: String,
    /// Its JSON.
    pub payload: String,
}

impl Master {
    /// A master control for a site whose agents are named `MANUFACTURER/SERIAL`. With a journal, it goes on where that
    /// ends. On a roadmap, routes consist of whole edges, whatever `planning` says.
    pub fn new(
        problem: &Problem,
        planning: &fleet::Options,
        options: &Options,
        journal: Option<&Path>,
    ) -> Result<Self, Error> {
        options.check().map_err(Error::Site)?;
        let described = describe_vehicles(problem, options).map_err(Error::Site)?;
        let is_roadmap = problem.instance.map().as_roadmap().is_some();
        let planning = planning
            .clone()
            .whole_edges(planning.whole_edges || is_roadmap)
            .lookahead(planning.lookahead.unwrap_or(LOOKAHEAD));
        let manager = match journal {
            Some(path) => Manager::with_journal(problem, &planning, path)?,
            None => Manager::new(problem, &planning)?,
        };
        let (ledger, book, records) = Ledger::open(&manager)?;
        let vehicles: Vec<_> = (described.into_iter().zip(records).enumerate())
            .map(|(index, ((name, sizes), record))| Vehicle::new(index, name, sizes, record))
            .collect();
        let topics = (vehicles.iter())
            .flat_map(|vehicle| {
                HEARD_TOPICS.map(|last| (vehicle.name.topic(&options.prefix, last), vehicle.index))
            })
            .collect();
        let events = book.undelivered.iter().cloned().map(Event::Ended).collect();
        let last_answer = manager.last_answer().map(|(line, reply)| (line as u64, reply.clone()));
        let mut master = Self {
            line: last_answer.as_ref().map_or(0, |&(line, _)| line).max(book.answered),
            manager,
            options: options.clone(),
            vehicles,
            topics,
            book,
            ledger,
            is_connected: false,
            roll_call: None,
            told_pause: None,
            time: f64::NEG_INFINITY,
            last_activity: f64::NEG_INFINITY,
            events,
        };
        if let Some((_, reply)) = last_answer.filter(|&(line, _)| line > master.book.answered) {
            master.read_reply(&reply, 0.0);
        }
        Ok(master)
    }

    /// What the site has that a fleet makes no use of, each as a sentence. Show them to the user.
    pub fn warnings(&self) -> Vec<String> {
        self.manager.warnings()
    }

    /// The topics to subscribe to. Those that end in `connection` need QoS 1.
    pub fn topics(&self) -> Vec<String> {
        let of = |vehicle: &Vehicle| HEARD_TOPICS.map(|last| vehicle.name.topic(&self.options.prefix, last));
        self.vehicles.iter().flat_map(of).collect()
    }

    /// Says whether the broker can be reached. While it cannot, all vehicles count as offline.
    pub fn set_connected(&mut self, is_connected: bool, now: f64) {
        if is_connected {
            self.roll_call = Some(now);
        } else if self.is_connected {
            self.vehicles.iter_mut().for_each(Vehicle::lose_broker);
        }
        self.is_connected = is_connected;
    }

    /// Takes a message from the broker. One that is malformed earns a warning. One that is not from a vehicle of the
    /// site is ignored, and so is a retained state, which may be of any age.
    pub fn receive(&mut self, topic: &str, payload: &[u8], is_retained: bool, now: f64) {
        // An empty message only clears what the broker has retained.
        let Some(&index) = self.topics.get(topic).filter(|_| !payload.is_empty()) else { return };
        let vehicle = &mut self.vehicles[index];
        let kind = topic.rsplit('/').next().unwrap_or_default();
        let result = match kind {
            "connection" => vehicle.receive_connection(payload),
            "factsheet" => vehicle
                .receive_factsheet(payload, Context { manager: &self.manager, options: &self.options, now }),
            _ if is_retained => Ok(()),
            _ => vehicle.receive_state(payload, now),
        };
        if let Err(fault) = result {
            self.skip(topic, &fault, now);
        }
    }

    /// Warns of a message that cannot be read.
    pub(super) fn skip(&mut self, topic: &str, fault: &str, now: f64) {
        if let Some((&index, (_, kind))) = self.topics.get(topic).zip(topic.rsplit_once('/')) {
            self.vehicles[index].warn(format!("a message on its topic {kind} is skipped: {fault}"), now);
        }
    }

    /// Reads the vehicles' latest states, lets the routes grow, and returns what is to be sent.
    ///
    /// An error means that the journal has failed. Nothing more can be sent then.
    pub fn step(&mut self, now: f64) -> Result<Output, Error> {
        self.report(now)?;
        self.let_vehicles_join(now)?;
        let context = Context { manager: &self.manager, options: &self.options, now };
        let obstacle = |vehicle: &Vehicle| {
            Some(Obstacle { position: vehicle.stray()?, radius: vehicle.radius + vehicle.reach })
        };
        let obstacles: Vec<_> = self.vehicles.iter().filter_map(obstacle).collect();
        let mut messages = Vec::new();
        for vehicle in &mut self.vehicles {
            if self.is_connected {
                for (last, payload) in vehicle.speak(self.book.is_paused, &obstacles, context) {
                    messages.push(Message { topic: vehicle.name.topic(&self.options.prefix, last), payload });
                }
            }
            // The user is spared the comings and goings of the roll call.
            if self.roll_call.is_none() && (self.is_connected || vehicle.has_been_reported()) {
                self.events.extend(vehicle.new_report(context).map(Event::Vehicle));
            }
            self.events.extend(vehicle.warnings.drain(..).map(|warning| Event::Warning { warning }));
        }
        // The rest of the notes can wait for the next request, since a restart would only work them out again.
        if !messages.is_empty() || !self.events.is_empty() {
            self.commit()?;
        }
        Ok(Output { messages, events: std::mem::take(&mut self.events) })
    }

    /// Where each vehicle and order is, and who waits for whom.
    pub fn status(&self) -> Status {
        Status { paused: self.book.is_paused, ..self.manager.status() }
    }

    /// The results that have not been [delivered](Self::delivered), the oldest first.
    pub fn undelivered(&self) -> &[Ended] {
        &self.book.undelivered
    }

    /// Says that the results up to this [number](Ended::result) have reached the user, and need not be repeated.
    pub fn delivered(&mut self, result: u64) -> Result<(), Error> {
        self.book.undelivered.retain(|ended| ended.result > result);
        self.commit()
    }

    /// Whether no order is open, and no vehicle that can be commanded has anything left to do.
    pub fn is_idle(&self, now: f64) -> bool {
        let context = Context { manager: &self.manager, options: &self.options, now };
        self.is_connected
            && self.roll_call.is_none()
// The manager may yet send a vehicle to park.
&& (now - self.last_activity).abs() >= LULL_INTERVAL
&& self.vehicles.iter().all(|vehicle| vehicle.is_at_rest(self.book.is_paused, context))
            && self.manager.status().orders.is_empty()
    }

    fn commit(&mut self) -> Result<(), Error> {
        if self.ledger.note(&mut self.manager, &self.book, &self.vehicles) {
            self.manager.commit()
        } else {
            Ok(())
        }
    }

    /// Tells the manager what the vehicles' states say.
    fn report(&mut self, now: f64) -> Result<(), Error> {
        let context = Context { manager: &self.manager, options: &self.options, now };
        let news: Vec<News> = self.vehicles.iter_mut().map(|vehicle| vehicle.read(context)).collect();
        let have_answered = self.vehicles.iter().all(Vehicle::has_answered);
        self.roll_call.take_if(|began| have_answered || (now - *began).abs() >= ROLL_CALL);
        let is_paused = self.book.is_paused || self.roll_call.is_some();
        let pause = Some(is_paused).filter(|_| self.told_pause.replace(is_paused) != Some(is_paused));
        let mut request = Request { pause, ..Request::default() };
        news.iter().enumerate().for_each(|(robot, news)| add_news(&mut request, robot, news));
        let is_lull = now - self.last_activity > LULL && (now - self.time).abs() < LULL_INTERVAL;
        if is_lull && request == Request::default() {
            return Ok(());
        }
        if self.ask(request, now)?.is_err() {
            // What is wrong with one vehicle's news must not keep back that of the others.
            self.told_pause = None;
            for (robot, news) in news.iter().enumerate().filter(|(_, news)| **news != News::default()) {
                let mut request = Request::default();
                add_news(&mut request, robot, news);
                if let Err(refusal) = self.ask(request, now)? {
                    self.vehicles[robot]
                        .warn(format!("the fleet manager refuses its report: {refusal}"), now);
                }
            }
        }
        Ok(())
    }

    /// Begins a new route for each vehicle that stands where it has none.
    fn let_vehicles_join(&mut self, now: f64) -> Result<(), Error> {
        for robot in 0..self.vehicles.len() {
            let context = Context { manager: &self.manager, options: &self.options, now };
            let Some((position, pose)) = self.vehicles[robot].pose_to_join(context) else { continue };
            let before = self.vehicles[robot].record.presence;
            let mut request = Request { join: vec![(robot.into(), pose)], ..Request::default() };
            request.remove.extend((before != Presence::Absent).then_some(RobotKey::Index(robot)));
            let record = self.vehicles[robot].record.clone();
            self.vehicles[robot].leave_map(Presence::Joining([position.x, position.y]), context);
            if let Err(refusal) = self.ask(request, now)? {
                self.vehicles[robot].record = record;
                self.vehicles[robot].take_refusal_to_join(position, refusal.to_string(), now);
            }
        }
        self.clear_starts(now)
    }

    /// Takes off the map each vehicle that is still expected at its start, although another has been found there.
    fn clear_starts(&mut self, now: f64) -> Result<(), Error> {
        let is_joining = |vehicle: &&Vehicle| matches!(vehicle.record.presence, Presence::Joining(_));
        if self.roll_call.is_some() || !self.vehicles.iter().any(|vehicle| is_joining(&vehicle)) {
            return Ok(());
        }
        let is_displaced = |absent: &&Vehicle| {
            let start = self.manager.route(absent.index).first().map(|start| crate::Point::from(start.at));
            self.vehicles.iter().filter(is_joining).any(|found| {
                let room = absent.radius + found.radius + 2.0 * (absent.reach + found.reach);
                found.stray().zip(start).is_some_and(|(position, start)| position.distance(start) < room)
            })
        };
        let is_unseen =
            |vehicle: &&Vehicle| vehicle.record.presence == Presence::Expected && vehicle.stray().is_none();
        let displaced: Vec<_> =
            self.vehicles.iter().filter(is_unseen).filter(is_displaced).map(|it| it.index).collect();
        if displaced.is_empty() {
            return Ok(());
        }
        displaced.iter().for_each(|&robot| self.vehicles[robot].record.presence = Presence::Absent);
        let remove = displaced.into_iter().map(RobotKey::Index).collect();
        self.ask(Request { remove, ..Request::default() }, now)?.map(drop)
    }

    /// Passes a request to the manager, together with the notes, and reads the reply. The inner error is a refusal.
    fn ask(&mut self, mut request: Request, now: f64) -> Result<Result<Reply, Error>, Error> {
        if request != Request::default() {
            self.last_activity = now;
        }
        self.time = now;
        request.time = self.options.is_simulated.then_some(now);
        self.line += 1;
        request.line = Some(self.line as f64);
        self.ledger.note(&mut self.manager, &self.book, &self.vehicles);
        match self.manager.handle(&request) {
            Ok(reply) => {
                self.read_reply(&reply, now);
                Ok(Ok(reply))
            }
            Err(refusal @ Error::Refused { .. }) => Ok(Err(refusal)),
            Err(error) => Err(error),
        }
    }

    fn read_reply(&mut self, reply: &Reply, now: f64) {
        let context = Context { manager: &self.manager, options: &self.options, now };
        // An empty reply may be read twice.
        if *reply != Reply::default() {
            (self.book.answered, self.last_activity) = (self.line, now);
        }
        for &robot in &reply.joined {
            if let Some(start) = self.manager.route(robot).first() {
                self.vehicles[robot].begin_route(start);
            }
        }
        for (&robot, points) in &reply.go {
            self.vehicles[robot].extend_route(points);
        }
        for order in reply.dropped.keys() {
            self.vehicles.iter_mut().for_each(|vehicle| vehicle.drop_stops_of(order, context));
        }
        if !reply.done.is_empty() || !reply.dropped.is_empty() {
            self.book.results += 1;
            let ended =
                Ended { done: reply.done.clone(), dropped: reply.dropped.clone(), result: self.book.results };
            self.book.undelivered.push(ended.clone());
            self.events.push(Event::Ended(ended));
        }
    }
}

/// Each agent's name as a vehicle, with its radius, half its margin and its deviation, in metres.
fn describe_vehicles(problem: &Problem, options: &Options) -> Result<Vec<(Name, [f64; 3])>, String> {
    let layout = Layout(problem);
    let mut indices = HashMap::new();
    let mut describe = |index: usize, agent: &crate::Agent| {
        let name = Name::parse(agent.name.as_deref())?;
        if let Some(other) = indices.insert(name.to_string(), index) {
            return Err(format!("has the same name as agent {other}"));
        }
        let reach = layout.metres(agent.margin) / 2.0;
        if reach <= 0.0 {
            return Err("needs a margin above 0, since no vehicle keeps to its route exactly".to_owned());
        }
        match options.deviation.unwrap_or(reach) {
            deviation if tidy(deviation) > tidy(reach) => Err(format!(
                "needs a margin of at least {} m for a deviation of {deviation} m",
                2.0 * deviation
            )),
            deviation => Ok((name, [layout.metres(agent.radius), reach, deviation])),
        }
    };
    let agents = problem.instance.agents().iter().enumerate();
    agents
        .map(|(k, agent)| describe(k, agent).map_err(|fault| format!("{} {fault}", agent.label(k))))
        .collect()
}

fn add_news(request: &mut Request, robot: usize, news: &News) {
    request.driven.extend(news.driven.map(|driven| (robot.into(), driven)));
    request.served.extend(news.served.clone());
    request.fail.extend(news.failed.clone());
    match news.standing {
        Some(Standing::Following) => request.resume.push(robot.into()),
        Some(Standing::Suspended) => request.suspend.push(robot.into()),
        Some(Standing::Strayed(position)) => request.strayed.push((robot.into(), position)),
        None => {}
    }
}
