//! The flags that name an instance, shared by the subcommands that take one.

use std::path::{Path, PathBuf};

use anyangle_mapf::formats::{Input, SolutionFile};
use anyangle_mapf::site::Problem;
use anyhow::{bail, ensure};

use super::output;

#[derive(clap::Args, Default, PartialEq)]
pub struct InputArgs {
    /// The instance: JSON, or a file of MovingAI, AA-SIPP(m) or libMultiRobotPlanning; - is standard input
    pub instance: Option<PathBuf>,
    /// The map, in place of INSTANCE: a MovingAI, XML, GraphML, YAML, ROS, Nav2, Open-RMF, LIF or JSON file
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub map: Option<PathBuf>,
    /// The agents for --map: a MovingAI scenario, or an XML, YAML or JSON file
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub scen: Option<PathBuf>,
    /// Take only the first N agents
    #[arg(long, value_name = "N", help_heading = "Input")]
    pub agents: Option<usize>,
    /// Moving obstacles, from an AA-SIPP(m) XML, a YAML or a JSON file
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub obstacles: Option<PathBuf>,
    /// A ROS map beside a route graph: lanes on which an agent would touch a wall are closed to it
    #[arg(long, value_name = "MAP", help_heading = "Input")]
    pub walls: Option<PathBuf>,
    /// Let the solver choose which agent takes which of their goals
    #[arg(long, help_heading = "Input")]
    pub any_goal: bool,
    /// Drop the speed limits of the map's edges
    #[arg(long, help_heading = "Input")]
    pub ignore_speed_limits: bool,
    /// The radius of the discs that give none, in cells or the map's metres
    #[arg(long, value_name = "R", allow_negative_numbers = true, help_heading = "Input")]
    pub radius: Option<f64>,
    /// The speed of the agents that give none, in cells or the map's metres a second
    #[arg(long, value_name = "V", allow_negative_numbers = true, help_heading = "Input")]
    pub speed: Option<f64>,
    /// How quickly a fleet's robots that give none gain and lose speed; inf gives them their speed at once
    #[arg(long, value_name = "A", allow_negative_numbers = true, help_heading = "Input")]
    pub acceleration: Option<f64>,
    /// The clearance that the agents that give none keep from walls and discs, in cells or the map's metres
    #[arg(long, value_name = "M", allow_negative_numbers = true, help_heading = "Input")]
    pub margin: Option<f64>,
    /// The turn speed of the agents that give none, in radians a second; inf makes turns take no time
    #[arg(long, value_name = "W", allow_negative_numbers = true, help_heading = "Input")]
    pub turn_speed: Option<f64>,
    /// The way in which the agents that give none face at first, from +x towards +y [default: any]
    #[arg(long, value_name = "RADIANS", allow_negative_numbers = true, help_heading = "Input")]
    pub start_heading: Option<f64>,
    /// The way in which the agents that give none must face at the end [default: any]
    #[arg(long, value_name = "RADIANS", allow_negative_numbers = true, help_heading = "Input")]
    pub goal_heading: Option<f64>,
    /// Keep agents off the map until they set out, so that they may share a start
    #[arg(long, alias = "enters", help_heading = "Input")]
    pub enter: bool,
    /// Take agents off the map when they finish, so that they may share a goal
    #[arg(long, alias = "leaves", help_heading = "Input")]
    pub leave: bool,
    /// Take the headings and rotation speeds of AA-SIPP(m)'s agents, as its planforturns does
    #[arg(long, help_heading = "Input")]
    pub plan_for_turns: bool,
    /// The level of an Open-RMF graph, or the layout of a LIF file
    #[arg(long, visible_alias = "layout", value_name = "NAME", help_heading = "Input")]
    pub level: Option<String>,
    /// Take the nodes and edges of a LIF file that are open to this vehicle type
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub vehicle_type: Option<String>,
    /// Plan on cells of this side rather than on the pixels of a ROS map
    #[arg(long, value_name = "METRES", allow_negative_numbers = true, help_heading = "Input")]
    pub cell_size: Option<f64>,
}

impl InputArgs {
    /// Reads the instance, and shows its warnings.
    pub fn load(&self) -> anyhow::Result<Problem> {
        self.load_with(false)
    }

    /// As [`load`](Self::load). With `agents_optional`, a map alone will do.
    pub fn load_with(&self, agents_optional: bool) -> anyhow::Result<Problem> {
        let problem = self.input()?.agents_optional(agents_optional).read()?;
        show_warnings(&problem.warnings);
        Ok(problem)
    }

    /// For a subcommand with further files after INSTANCE. Where --map or --scen stands in for INSTANCE,
    /// the first of those files has been parsed as INSTANCE: this takes it back.
    pub fn take_misplaced(&mut self) -> Option<PathBuf> {
        self.instance.take_if(|_| self.map.is_some() || self.scen.is_some())
    }

    /// INSTANCE, if it is given and no other flag of these is.
    pub fn only_file(&self) -> Option<&Path> {
        self.instance
            .as_deref()
            .filter(|_| *self == Self { instance: self.instance.clone(), ..Self::default() })
    }

    /// Whether any of the files is standard input.
    pub fn reads_stdin(&self) -> bool {
        let files = [&self.instance, &self.map, &self.scen, &self.obstacles, &self.walls];
        files.into_iter().flatten().any(|file| file == Path::new("-"))
    }

    pub fn input(&self) -> anyhow::Result<Input> {
        let parts = self.scen.as_ref().or(self.map.as_ref());
        ensure!(self.instance.is_none() || parts.is_none(), "give either INSTANCE, or --map and --scen");
        let Some(file) = self.instance.as_ref().or(parts) else {
            bail!("no instance is given: name an INSTANCE file, or --map and --scen");
        };
        let mut input = Input::new(file);
        input.map.clone_from(&self.map);
        input.obstacles.clone_from(&self.obstacles);
        input.walls.clone_from(&self.walls);
        input.any_goal = self.any_goal;
        input.ignore_speed_limits = self.ignore_speed_limits;
        input.agents = self.agents;
        input.radius = self.radius;
        input.speed = self.speed;
        input.acceleration = self.acceleration;
        input.margin = self.margin;
        input.turn_speed = self.turn_speed;
        input.start_heading = self.start_heading;
        input.goal_heading = self.goal_heading;
        input.enters = self.enter.then_some(true);
        input.leaves = self.leave.then_some(true);
        input.plan_for_turns = self.plan_for_turns;
        input.level.clone_from(&self.level);
        input.vehicle_type.clone_from(&self.vehicle_type);
        input.cell_size = self.cell_size;
        Ok(input)
    }
}

/// Reads a solution of `problem` in any format, and shows its warnings.
pub fn load_solution(problem: &Problem, path: impl AsRef<Path>) -> anyhow::Result<SolutionFile> {
    let file = problem.read_solution(path)?;
    show_warnings(&file.warnings);
    Ok(file)
}

pub fn show_warnings(warnings: &[String]) {
    for warning in warnings {
        output::note(format_args!("warning: {warning}"));
    }
}
