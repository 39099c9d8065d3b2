//! Whether the fleet manager can run for months, and how quickly it replies on the real clock.
//!
//! `cargo bench --bench fleet` prints three tables: the time and memory for each tenth of a million orders, the size of a
//! journal and the time to restart from it, and the times of the replies to 1,000 robots.

#[path = "../tests/fleet/robot.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod robot;

use std::fs;
use std::time::{Duration, Instant};

use anyangle_mapf::fleet::{Manager, Options, Order, OrderStop, Reply, Request, limits};
use anyangle_mapf::site::Problem;
use anyangle_mapf::{Agent, Grid, Instance};
use anyhow::Result;
use clap::Parser;
use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use robot::Robot;
use serde_json::json;

#[derive(Parser)]
struct Args {
    /// The orders of the long run
    #[arg(long, default_value_t = 1_000_000)]
    orders: usize,
    /// The seconds of the run on the real clock
    #[arg(long, default_value_t = 60)]
    seconds: u32,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// Punctual robots in a warehouse, for which there are always more orders.
struct Warehouse {
    site: Problem,
    cells: Vec<[i64; 2]>,
    robots: Vec<Robot>,
    rng: ChaCha8Rng,
    opened: usize,
    done: usize,
}

impl Warehouse {
    /// Shelves of 10 by 2 cells, with aisles of 2 between them.
    fn new(width: usize, height: usize, robots: usize) -> Result<Self> {
        let grid = Grid::from_fn(width, height, |x, y| x % 12 >= 2 && y % 4 >= 2)?;
        let cells = (0..width as i64).cartesian_product(0..height as i64);
        let cells = cells.filter(|&(x, y)| !grid.is_blocked(x, y)).map(Into::into).collect_vec();
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let starts: Vec<[i64; 2]> = cells.sample(&mut rng, robots).copied().collect();
        let agents = starts.iter().map(|&start| Agent::without_goal(start).radius(0.25).margin(0.1));
        let site = Instance::new(grid, agents.collect(), Vec::new())?.into();
        let robots =
            starts.iter().map(|start| Robot::new(start.map(|value| value as f64), 1.0, f64::INFINITY));
        Ok(Self { site, cells, robots: robots.collect(), rng, opened: 0, done: 0 })
    }

    /// The request after the robots have worked for a period. It keeps so many orders open.
    fn request(&mut self, period: f64, open: usize) -> Request {
        let mut request = Request::default();
        for (k, robot) in self.robots.iter_mut().enumerate() {
            robot.work(period, &mut request.served);
            request.driven.push((k.into(), robot.driven));
        }
        while self.opened < self.done + open {
            let stops = self
                .cells
                .sample(&mut self.rng, 2)
                .map(|cell| OrderStop::new(cell.map(|value| value as f64)));
            request.orders.push(Order::new(self.opened.to_string(), stops));
            self.opened += 1;
        }
        request
    }

    fn hear(&mut self, reply: Reply) {
        self.done += reply.done.len();
        reply.go.into_iter().for_each(|(k, points)| self.robots[k].points.extend(points));
    }

    /// Runs on a clock of Unix timestamps until so many orders are done.
    fn run_until(&mut self, done: usize, open: usize, manager: &mut Manager, time: &mut f64) -> Result<()> {
        while self.done < done {
            *time += 1.0;
            let mut request = self.request(1.0, open);
            request.time = Some(1.8e9 + *time);
            self.hear(manager.handle(&request)?);
        }
        Ok(())
    }
}

/// The memory of this process in MiB, on Linux.
fn resident_memory() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f64>().ok()? / 1024.0)
}

fn long_run(orders: usize) -> Result<()> {
    let mut warehouse = Warehouse::new(26, 14, 8)?;
    let mut manager = Manager::new(&warehouse.site, &Options::default().think(0.0))?;
    println!("| Orders | Days | µs for each order | MiB |\n|---|---|---|---|");
    let mut time = 0.0;
    for tenth in 1..=10 {
        let clock = Instant::now();
        warehouse.run_until(orders * tenth / 10, 12, &mut manager, &mut time)?;
        let each = clock.elapsed().as_secs_f64() * 1e6 / (orders / 10) as f64;
        let memory = resident_memory().unwrap_or(f64::NAN);
        println!("| {} | {:.1} | {each:.0} | {memory:.1} |", warehouse.done, time / 86_400.0);
    }
    Ok(())
}

fn restarts() -> Result<()> {
    println!("\n| Robots | Open orders | Orders done | Journal, MiB | Restart, ms |\n|---|---|---|---|---|");
    for (size, robots, open, counts) in
        [([26, 14], 8, 12, &[100, 1000, 5000][..]), ([170, 86], 1000, limits::OPEN_ORDERS, &[100][..])]
    {
        let (mut warehouse, folder) = (Warehouse::new(size[0], size[1], robots)?, tempfile::tempdir()?);
        let (path, copy) = (folder.path().join("journal"), folder.path().join("copy"));
        let (options, mut time) = (Options::default().think(0.0), 0.0);
        let mut manager = Manager::with_journal(&warehouse.site, &options, &path)?;
        for &count in counts {
            warehouse.run_until(count, open, &mut manager, &mut time)?;
            // A copy of a journal that is open is what a kill would leave.
            let bytes = fs::copy(&path, &copy)?;
            let clock = Instant::now();
            _ = Manager::with_journal(&warehouse.site, &options, &copy)?
                .handle(&Request::at(1.8e9 + time))?;
            let (size, restart) = (bytes as f64 / f64::from(1 << 20), clock.elapsed().as_millis());
            println!("| {robots} | {open} | {} | {size:.1} | {restart} |", warehouse.done);
        }
    }
    Ok(())
}

/// The times include reading the line's JSON and writing the reply's.
fn real_clock(seconds: u32) -> Result<()> {
    const PERIOD: Duration = Duration::from_millis(100);
    let mut warehouse = Warehouse::new(170, 86, 1000)?;
    let mut manager = Manager::new(&warehouse.site, &Options::default().think(0.1))?;
    let first = warehouse.request(0.0, 1500);
    warehouse.hear(manager.handle(&first)?);
    let (start, mut times) = (Instant::now(), Vec::new());
    for step in 1..=seconds * 10 {
        std::thread::sleep((PERIOD * step).saturating_sub(start.elapsed()));
        let request = warehouse.request(PERIOD.as_secs_f64(), 1500);
        let driven: serde_json::Map<_, _> = warehouse
            .robots
            .iter()
            .enumerate()
            .map(|(k, robot)| (k.to_string(), robot.driven.into()))
            .collect();
        let line = json!({"driven": driven, "served": request.served}).to_string();
        let clock = Instant::now();
        let mut parsed = Request::from_json(line.as_bytes())?;
        parsed.orders = request.orders;
        let reply = manager.handle(&parsed)?;
        std::hint::black_box(reply.to_json());
        times.push(clock.elapsed().as_secs_f64() * 1e3);
        warehouse.hear(reply);
    }
    times.sort_by(f64::total_cmp);
    let [median, high, longest] =
        [0.5, 0.99, 1.0].map(|share| times[((times.len() - 1) as f64 * share) as usize]);
    let pace = warehouse.robots.iter().map(|robot| robot.driven).sum::<f64>() / 1000.0 / f64::from(seconds);
    println!(
        "\n| Replies | Median, ms | 99th percentile | Longest | Orders done | Mean speed |\n|---|---|---|---|---|---|"
    );
    println!("| {} | {median:.1} | {high:.1} | {longest:.1} | {} | {pace:.2} |", times.len(), warehouse.done);
    Ok(())
}

fn main() -> Result<()> {
    let args = Args::parse();
    long_run(args.orders)?;
    restarts()?;
    real_clock(args.seconds)
}
