//! `mapf fleet --mqtt` with 100 vehicles: the time from a state to the order update that answers it.
//!
//! `cargo bench --bench vda5050` prints a table. It needs `mosquitto`, which it starts on loopback, and runs the
//! program itself. A time runs from just before a vehicle publishes its state until it has the answer, so it includes
//! the broker in both directions, and the journal where there is one.
//!
//! A route grows as the timetable's clock advances and as other vehicles pass, so not every state is due an update.
//! Updates are therefore timed where each vehicle has a lane of its own and can hold only a few nodes: every node that
//! it passes makes room for another. On a shared grid, where the planner is busy, the time is that from the state with
//! an order's last action to the line that says `done`.

#[expect(dead_code, reason = "the tests do more with their vehicles")]
#[path = "../tests/vda5050/vehicle.rs"]
mod vehicle;

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use std::{env, fs, thread};

use anyangle_mapf::Point;
use anyhow::{Context, Result, ensure};
use clap::Parser;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::{Value, json};
use vehicle::{Model, Vehicle, list, text};

/// The metres between two nodes.
const SPACING: f64 = 2.0;

/// The nodes in a row.
const COLUMNS: usize = 30;

/// On lanes, the nodes that a vehicle can hold, and the seconds of route that are granted, which are more.
const NODES_AHEAD: usize = 3;
const LOOKAHEAD: &str = "10";

/// On the grid, a goal is at most this many rows and columns from its vehicle, so that many orders end in a run.
const TRIP: usize = 5;

/// The time between two moves of the vehicles.
const TICK: Duration = Duration::from_millis(10);

#[derive(Parser)]
struct Args {
    /// The number of vehicles
    #[arg(long, default_value_t = 100)]
    vehicles: usize,
    /// The seconds of each run
    #[arg(long, default_value_t = 45.0)]
    seconds: f64,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Site {
    Lanes,
    Grid,
}

/// What has come from the program, and when.
enum Arrival {
    Message(Instant, String, Vec<u8>),
    Line(Instant, Value),
}

/// A process that ends with the run.
struct Guard(Child);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

/// The vehicles, and what each is waiting for.
struct Trial {
    site: Site,
    vehicles: Vec<Vehicle>,
    /// For each vehicle, since when an answer is due.
    due: Vec<Option<Instant>>,
    /// For each vehicle, whether its base can still grow, which it cannot once it ends at a stop.
    is_open: Vec<bool>,
    times: Vec<Duration>,
    states: usize,
    rng: ChaCha8Rng,
}

impl Site {
    fn rows(self, vehicles: usize) -> usize {
        if self == Self::Lanes { vehicles } else { (9 * vehicles).div_ceil(COLUMNS).max(2) }
    }

    fn start(self, vehicle: usize) -> usize {
        // The lanes begin at different nodes, so that the vehicles reach their ends at different times.
        if self == Self::Lanes { vehicle * COLUMNS + vehicle % (COLUMNS / 2) } else { 9 * vehicle }
    }

    fn to_json(self, vehicles: usize) -> Value {
        let count = self.rows(vehicles) * COLUMNS;
        let along = (0..count).filter(|k| k % COLUMNS > 0).map(|k| [k - 1, k]);
        let across = (COLUMNS..count).filter(|_| self == Self::Grid).map(|k| [k - COLUMNS, k]);
        let vertices: Vec<_> = (0..count).map(position).map(|at| [at.x, at.y]).collect();
        let agent = |k| json!({"name": format!("bench/{k}"), "start": self.start(k)});
        json!({
            "map": {"vertices": vertices, "edges": along.chain(across).collect::<Vec<_>>()},
            "radius": 0.4, "margin": 0.2, "speed": 1.5,
            "agents": (0..vehicles).map(agent).collect::<Value>(),
        })
    }
}

fn position(vertex: usize) -> Point {
    Point::new((vertex % COLUMNS) as f64, (vertex / COLUMNS) as f64) * SPACING
}

impl Trial {
    fn new(site: Site, count: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let vehicle = |k| {
            // Different speeds keep the vehicles from reporting in step.
            let speed = rng.random_range(1.3..1.5);
            let most = if site == Site::Lanes { NODES_AHEAD } else { 0 };
            let factsheet = json!({"protocolLimits": {"maxArrayLens": {"state.nodeStates": most}}});
            let model = Model { speed, factsheet, state_interval: 1.0, ..Model::default() };
            Vehicle::new(&format!("bench/{k}"), model, position(site.start(k)), "")
        };
        let vehicles = (0..count).map(vehicle).collect();
        Self {
            site,
            vehicles,
            due: vec![None; count],
            is_open: vec![false; count],
            times: Vec::new(),
            states: 0,
            rng,
        }
    }

    /// The next order for a vehicle, whose id is the vehicle's index.
    fn order(&mut self, k: usize) -> String {
        let goal = match self.site {
            Site::Lanes => k * COLUMNS + (COLUMNS - 1) * (1 - self.vehicles[k].deeds.len() % 2),
            Site::Grid => {
                let (at, rows) = (self.vehicles[k].at, self.site.rows(self.vehicles.len()));
                let [column, row] = [(at.x, COLUMNS), (at.y, rows)].map(|(metres, count)| {
                    let node = (metres / SPACING).round() as usize;
                    self.rng.random_range(node.saturating_sub(TRIP)..count.min(node + TRIP + 1))
                });
                row * COLUMNS + column
            }
        };
        let stop = json!({"at": goal, "actions": [{"actionType": "drop"}]});
        json!({"orders": [{"id": k.to_string(), "robot": k, "stops": [stop]}]}).to_string() + "\n"
    }

    fn drive(&mut self, seconds: f64, client: &Client) -> Result<()> {
        for (k, vehicle) in self.vehicles.iter_mut().enumerate() {
            let before = (vehicle.last_node.clone(), vehicle.deeds.len());
            let messages = vehicle.tick(seconds, unix_time());
            let is_due = match self.site {
                Site::Lanes => self.is_open[k] && vehicle.last_node != before.0 && vehicle.last_node.1 > 0,
                Site::Grid => vehicle.deeds.len() > before.1,
            };
            if is_due {
                self.due[k].get_or_insert_with(Instant::now);
            }
            self.states += messages.len();
            for (topic, payload) in messages {
                client.publish(topic, QoS::AtMostOnce, false, payload)?;
            }
        }
        Ok(())
    }

    fn take(&mut self, arrival: Arrival, orders: &mut impl Write) -> Result<()> {
        match arrival {
            Arrival::Message(time, topic, payload) => {
                let k: usize = topic.split('/').nth(3).context("a topic has five levels")?.parse()?;
                self.vehicles[k].receive(&topic, &payload, unix_time());
                if self.site == Site::Lanes && topic.ends_with("/order") {
                    let order: Value = serde_json::from_slice(&payload)?;
                    let added = list(&order["nodes"])[1..].iter().rfind(|node| node["released"] == true);
                    if let Some(end) = added {
                        self.is_open[k] = list(&end["actions"]).is_empty();
                        self.answer(k, time);
                    }
                }
            }
            Arrival::Line(time, event) => {
                ensure!(
                    ["error", "dropped", "warning"].iter().all(|key| event.get(key).is_none()),
                    "{event}"
                );
                for id in event.get("done").map_or(&[][..], list) {
                    let k = text(id).parse()?;
                    if self.site == Site::Grid {
                        self.answer(k, time);
                    }
                    orders.write_all(self.order(k).as_bytes())?;
                }
            }
        }
        Ok(())
    }

    /// A message that was on its way before the state is no answer to it.
    fn answer(&mut self, k: usize, time: Instant) {
        self.times.extend(self.due[k].take().and_then(|since| time.checked_duration_since(since)));
    }
}

fn unix_time() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

fn start_broker(folder: &std::path::Path) -> Result<(Guard, u16)> {
    let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
    let settings = folder.join("mosquitto.conf");
    fs::write(
        &settings,
        format!("listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\nlog_dest none\n"),
    )?;
    let path = format!("{}:/usr/sbin", env::var("PATH").unwrap_or_default());
    let broker = Command::new("mosquitto").env("PATH", path).arg("-c").arg(settings).spawn();
    let broker = Guard(broker.context("cannot start mosquitto")?);
    let deadline = Instant::now() + Duration::from_secs(10);
    while TcpStream::connect(("127.0.0.1", port)).is_err() {
        ensure!(Instant::now() < deadline, "mosquitto does not listen");
        thread::sleep(TICK);
    }
    Ok((broker, port))
}

/// One connection for all the vehicles.
fn connect(port: u16, arrivals: Sender<Arrival>) -> Result<Client> {
    let mut options = MqttOptions::new("vehicles", "127.0.0.1", port);
    options.set_max_packet_size(1 << 20, 1 << 20);
    let (client, mut connection) = Client::new(options, 4096);
    let mut network = connection.eventloop.network_options();
    network.set_tcp_nodelay(true);
    connection.eventloop.set_network_options(network);
    for last in ["order", "instantActions"] {
        client.subscribe(format!("uagv/v2/bench/+/{last}"), QoS::AtMostOnce)?;
    }
    thread::spawn(move || {
        for event in connection.iter().map_while(Result::ok) {
            if let Event::Incoming(Packet::Publish(message)) = event {
                arrivals.send(Arrival::Message(Instant::now(), message.topic, message.payload.to_vec())).ok();
            }
        }
    });
    Ok(client)
}

fn measure(site: Site, has_journal: bool, args: &Args) -> Result<Trial> {
    // The system's temporary folder may be in memory, which would flatter the journal.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    fs::write(folder.path().join("site.json"), site.to_json(args.vehicles).to_string())?;
    let (_broker, port) = start_broker(folder.path())?;
    let (sender, arrivals): (_, Receiver<Arrival>) = mpsc::channel();
    let client = connect(port, sender.clone())?;
    let mut program = Command::new(env!("CARGO_BIN_EXE_mapf"));
    program
        .args(["fleet", "site.json", "--mqtt", &format!("mqtt://127.0.0.1:{port}")])
        .current_dir(folder.path());
    program.args(["--lookahead", LOOKAHEAD].iter().filter(|_| site == Site::Lanes));
    program.args(["--journal", "journal"].iter().filter(|_| has_journal));
    let mut program = Guard(program.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
    let mut orders = program.0.stdin.take().expect("it is piped");
    let lines = BufReader::new(program.0.stdout.take().expect("it is piped")).lines().map_while(Result::ok);
    thread::spawn(move || {
        for line in lines {
            sender
                .send(Arrival::Line(Instant::now(), serde_json::from_str(&line).expect("a line is JSON")))
                .ok();
        }
    });

    let mut trial = Trial::new(site, args.vehicles);
    for k in 0..args.vehicles {
        orders.write_all(trial.order(k).as_bytes())?;
    }
    let (start, mut moved) = (Instant::now(), Instant::now());
    while start.elapsed().as_secs_f64() < args.seconds {
        thread::sleep(TICK.saturating_sub(moved.elapsed()));
        arrivals.try_iter().try_for_each(|arrival| trial.take(arrival, &mut orders))?;
        let seconds = std::mem::replace(&mut moved, Instant::now()).elapsed().as_secs_f64();
        trial.drive(seconds, &client)?;
    }
    // An answer that is long overdue counts with the time that it has taken so far.
    let overdue = trial.due.iter().flatten().map(Instant::elapsed).filter(|time| *time > 10 * TICK);
    trial.times.extend(overdue);
    Ok(trial)
}

fn main() -> Result<()> {
    let args = Args::parse();
    println!(
        "| {} vehicles, from a state to | Journal | States a second | Answers | Median | 99% | Slowest |",
        args.vehicles
    );
    println!("|---|---|---|---|---|---|---|");
    for (site, name) in
        [(Site::Lanes, "its order update, on lanes"), (Site::Grid, "`done`, on a shared grid")]
    {
        for has_journal in [false, true] {
            let Trial { mut times, states, .. } = measure(site, has_journal, &args)?;
            ensure!(!times.is_empty(), "no state has been answered; give more seconds");
            times.sort();
            let at =
                |share: f64| times[((times.len() - 1) as f64 * share).ceil() as usize].as_secs_f64() * 1e3;
            let (journal, rate) = (if has_journal { "yes" } else { "no" }, states as f64 / args.seconds);
            let [median, most, slowest] = [0.5, 0.99, 1.0].map(at);
            println!(
                "| {name} | {journal} | {rate:.0} | {} | {median:.1} ms | {most:.1} ms | {slowest:.1} ms |",
                times.len()
            );
        }
    }
    Ok(())
}
