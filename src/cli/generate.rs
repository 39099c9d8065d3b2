//! `mapf generate`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyangle_mapf::generate::{
    self, Error, MapKind, MapOptions, SaveOptions, ScenarioOptions, Scenarios, SiteOptions,
};
use anyangle_mapf::{Agent, formats};
use anyhow::{anyhow, ensure};

use super::input::show_warnings;
use super::options::one_of;
use super::output;

/// Make maps, benchmark scenarios and sites for fleets
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  mapf generate map --kind maze --seed 1 -o maze.map
  mapf generate scenarios --map maze.map --count 25 --agents 40 -o scenarios")]
pub struct Args {
    #[command(subcommand)]
    what: What,
}

#[derive(clap::Subcommand)]
enum What {
    Map(MapArgs),
    Scenarios(ScenarioArgs),
    Site(SiteArgs),
}

/// Make a grid, as a MovingAI .map file
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mapf generate map --kind random --width 64 --height 64 --density 0.1 -o random.map"
)]
struct MapArgs {
    /// What the map looks like
    #[arg(long, value_parser = one_of::<MapKind>(), ignore_case = true)]
    kind: MapKind,
    /// The number of columns [default: 32; arena 49, warehouse 170]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// The number of rows [default: 32; arena 49, warehouse 84]
    #[arg(long, value_name = "N")]
    height: Option<usize>,
    /// The share of blocked cells in a random map [default: 0.2]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    density: Option<f64>,
    /// The width of a maze's corridors or a warehouse's aisles [default: 4 and 2]
    #[arg(long, value_name = "CELLS")]
    corridor: Option<usize>,
    /// The source of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

/// Make instance files: random trips or tasks, among moving obstacles that do not collide
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf generate scenarios --map instances/maps/*.map --count 500 --obstacles 128 --seed 1 -o scenarios
  mapf generate scenarios --map instances/rooms.map --count 5 --agents 6 --stops 2 --wait 3 --enter --leave -o tasks")]
struct ScenarioArgs {
    /// The maps: grids or roadmaps in any format that `mapf solve` reads
    #[arg(long = "map", value_name = "FILE", required = true, num_args = 1..)]
    maps: Vec<PathBuf>,
    /// The level of an Open-RMF graph, or the layout of a LIF file
    #[arg(long, visible_alias = "layout", value_name = "NAME")]
    level: Option<String>,
    /// The vehicle type whose nodes and edges to take from a LIF file
    #[arg(long, value_name = "NAME")]
    vehicle_type: Option<String>,
    /// The number of scenarios for each map
    #[arg(long, value_name = "N", default_value_t = SaveOptions::default().count)]
    count: usize,
    /// The number of agents in each [default: 1]
    #[arg(long, value_name = "N")]
    agents: Option<usize>,
    /// The number of moving obstacles in each [default: 128, or 0 with --agents]
    #[arg(long, value_name = "N")]
    obstacles: Option<usize>,
    /// The radius of every disc, in cells
    #[arg(long, value_name = "R", allow_negative_numbers = true, default_value_t = Agent::DEFAULT_RADIUS)]
    radius: f64,
    /// The speed of every disc, in cells a second
    #[arg(long, value_name = "V", allow_negative_numbers = true, default_value_t = Agent::DEFAULT_SPEED)]
    speed: f64,
    /// The source of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The number of threads, which does not change the files [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Replace other scenarios of the same map name in the folder
    #[arg(long)]
    force: bool,
    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    tasks: TaskArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Tasks and robots")]
struct TaskArgs {
    /// The number of stops of each agent, at stations; 2 to pick and deliver
    #[arg(long, value_name = "N", default_value_t = 0)]
    stops: usize,
    /// The wait at every stop
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, default_value_t = 0.0)]
    wait: f64,
    /// Release each agent at a random time from 0 to this
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, default_value_t = 0.0)]
    latest_release: f64,
    /// Agents enter the map at a station
    #[arg(long)]
    enter: bool,
    /// Agents leave the map at a station
    #[arg(long)]
    leave: bool,
    /// The number of stations, which all agents share [default: one a visit, on up to a quarter of the map]
    #[arg(long, value_name = "N")]
    stations: Option<usize>,
    /// Let the solver choose which agent takes which goal
    #[arg(long)]
    any_goal: bool,
    /// The turn speed of every agent, in radians a second [default: turns take no time]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    turn_speed: Option<f64>,
    /// Give each agent a random start heading and goal heading
    #[arg(long, requires = "turn_speed")]
    headings: bool,
    /// The clearance that every agent keeps, in cells
    #[arg(long, value_name = "M", allow_negative_numbers = true, default_value_t = 0.0)]
    margin: f64,
}

/// Make a site for a fleet: robots, parking, and places to pick up and drop
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Example:
  mapf generate site --map instances/maps/warehouse-170-84.map --robots 100 --pickups 400 --drops 30 -o site.json
  mapf simulate site.json --from pickups --to drops --rate 1200 --wait 5"
)]
struct SiteArgs {
    /// The map: a grid or a roadmap in any format that `mapf solve` reads
    #[arg(long, value_name = "FILE")]
    map: PathBuf,
    /// The level of an Open-RMF graph, or the layout of a LIF file
    #[arg(long, visible_alias = "layout", value_name = "NAME")]
    level: Option<String>,
    /// The vehicle type whose nodes and edges to take from a LIF file
    #[arg(long, value_name = "NAME")]
    vehicle_type: Option<String>,
    /// Take cells of this side rather than the pixels of a ROS map
    #[arg(long, value_name = "METRES")]
    cell_size: Option<f64>,
    /// The number of robots, and of parking places
    #[arg(long, value_name = "N", default_value_t = SiteOptions::default().robots)]
    robots: usize,
    /// The number of places in the group `pickups`, beside the walls within the map
    #[arg(long, value_name = "N", default_value_t = SiteOptions::default().pickups)]
    pickups: usize,
    /// The number of places in the group `drops`, along the rim of the map
    #[arg(long, value_name = "N", default_value_t = SiteOptions::default().drops)]
    drops: usize,
    /// The radius of every robot, in cells or the map's metres
    #[arg(long, value_name = "R", default_value_t = SiteOptions::default().radius)]
    radius: f64,
    /// The clearance that every robot keeps
    #[arg(long, value_name = "M", default_value_t = SiteOptions::default().margin)]
    margin: f64,
    /// The speed of every robot
    #[arg(long, value_name = "V", default_value_t = SiteOptions::default().speed)]
    speed: f64,
    /// How quickly every robot gains and loses speed
    #[arg(long, value_name = "A", default_value_t = SiteOptions::default().acceleration)]
    acceleration: f64,
    /// The turn speed of every robot, in radians a second
    #[arg(long, value_name = "W", default_value_t = SiteOptions::default().turn_speed)]
    turn_speed: f64,
    /// The source of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    match args.what {
        What::Map(args) => args.run()?,
        What::Scenarios(args) => args.run()?,
        What::Site(args) => args.run()?,
    }
    Ok(ExitCode::SUCCESS)
}

impl MapArgs {
    fn run(self) -> anyhow::Result<()> {
        let mut options = MapOptions::default().seed(self.seed);
        (options.width, options.height) = (self.width, self.height);
        (options.density, options.corridor) = (self.density, self.corridor);
        output::write(&self.output, formats::grid_to_movingai(&generate::map(self.kind, &options)?))
    }
}

impl ScenarioArgs {
    fn run(self) -> anyhow::Result<()> {
        let mut names = HashSet::new();
        for map in &self.maps {
            ensure!(names.insert(name(map)), "{}: another of the maps has the same name", map.display());
        }
        let series = self.maps.iter().map(|map| self.series(map)).collect::<anyhow::Result<Vec<_>>>()?;
        let options =
            SaveOptions::default().count(self.count).threads(self.threads.unwrap_or(0)).replace(self.force);
        for (map, scenarios) in self.maps.iter().zip(series) {
            let (name, bar) = (name(map), output::progress_bar("scenarios"));
            bar.set_length(self.count as u64);
            scenarios
                .save(&self.output, &name, &options, || bar.inc(1))
                .map_err(|error| explain(map, error))?;
            bar.finish_and_clear();
            let (files, seconds) = (self.output.join(format!("{name}-*.json")), bar.elapsed().as_secs_f64());
            output::note(format_args!("{}: {} made in {seconds:.1} s", files.display(), self.count));
        }
        Ok(())
    }

    fn series(&self, map: &Path) -> anyhow::Result<Scenarios> {
        let mut input = formats::Input::new(map);
        (input.level, input.vehicle_type) = (self.level.clone(), self.vehicle_type.clone());
        let problem = input.speed(self.speed).read_map()?;
        let units = problem.frame.map(|frame| {
            format!(
                "{}: scenarios are in cells of {} m, and so are --radius, --margin and --speed",
                map.display(),
                frame.cell_size()
            )
        });
        problem
            .warnings
            .iter()
            .chain(&units)
            .for_each(|warning| output::note(format_args!("warning: {warning}")));
        let options = self
            .tasks
            .options()
            .agents(self.agents.unwrap_or(1))
            .obstacles(self.obstacles.unwrap_or(if self.agents.is_some() { 0 } else { 128 }))
            .radius(self.radius)
            .speed(self.speed)
            .seed(self.seed);
        Scenarios::on_map_of(&problem, &options).map_err(|error| explain(map, error))
    }
}

impl SiteArgs {
    fn run(self) -> anyhow::Result<()> {
        let mut input = formats::Input::new(&self.map).speed(self.speed);
        (input.level, input.vehicle_type, input.cell_size) = (self.level, self.vehicle_type, self.cell_size);
        let floor = input.read_map()?;
        show_warnings(&floor.warnings);
        output::check(&self.output, &floor.files)?;
        let options = SiteOptions::default()
            .robots(self.robots)
            .pickups(self.pickups)
            .drops(self.drops)
            .radius(self.radius)
            .margin(self.margin)
            .speed(self.speed)
            .acceleration(self.acceleration)
            .turn_speed(self.turn_speed)
            .seed(self.seed);
        let site = generate::site(&floor, &options).map_err(|error| explain(&self.map, error))?;
        output::write(&self.output, site.to_json_with_names())
    }
}

impl TaskArgs {
    fn options(&self) -> ScenarioOptions {
        let mut options = ScenarioOptions::default()
            .stops(self.stops)
            .wait(self.wait)
            .latest_release(self.latest_release)
            .enters(self.enter)
            .leaves(self.leave)
            .any_goal(self.any_goal)
            .headings(self.headings)
            .margin(self.margin);
        options.stations = self.stations;
        options.turn_speed = self.turn_speed.unwrap_or(options.turn_speed);
        options
    }
}

/// Without a leading dot, which would hide the scenarios, and for standard input too.
fn name(map: &Path) -> String {
    match map.file_stem().unwrap_or_default().to_string_lossy().trim_start_matches('.') {
        "" | "-" => "map".to_owned(),
        name => name.to_owned(),
    }
}

fn explain(map: &Path, error: Error) -> anyhow::Error {
    match error {
        Error::NoRoom(_) | Error::Solve(_) => anyhow!("{}: {error}", map.display()),
        Error::Exists(_) => anyhow!("{error}; choose another folder, or replace it with --force"),
        _ => error.into(),
    }
}
