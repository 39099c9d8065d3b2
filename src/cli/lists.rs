//! The flags of `mapf bench` that take a list of values for an option of `mapf solve` or `mapf simulate`.

use std::time::Duration;

use anyangle_mapf::bench::Parameter;
use anyangle_mapf::{Moves, Objective, Order, Technique};
use clap::builder::{BoolishValueParser, TypedValueParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::options::{one_of, size, time_span};

/// A range may stand for at most this many numbers.
const LONGEST_RANGE: u64 = 100_000;

/// The values of all these flags.
pub struct ListArgs(pub Vec<Parameter>);

/// Each flag's parser gives a `Vec<Parameter>` for each item of its list, since a range is several values.
fn flags() -> Vec<Arg> {
    let solver = [
        list(
            "moves",
            single(one_of::<Moves>(), Parameter::Moves),
            "The moves allowed on a grid [default: any]",
        ),
        list(
            "objective",
            single(one_of::<Objective>(), Parameter::Objective),
            "What a run minimizes, and the results give as its cost [default: sum-of-costs]",
        ),
        list(
            "suboptimality",
            number(Parameter::Suboptimality),
            "Factors of the optimum that are good enough [default: 1]",
        ),
        list(
            "without",
            single(|text: &str| Technique::parse_set(&text.to_lowercase()), Parameter::Without),
            "What to switch off in ccbs, one run for each item: none, all, a part as for solve, or parts joined by +",
        ),
        list(
            "order",
            single(one_of::<Order>(), Parameter::Order),
            "The order in which pp first tries the agents",
        ),
        list(
            "protect-starts",
            number(Parameter::ProtectStarts),
            "For how long pp keeps others off an agent's start",
        ),
        list("iterations", whole(Parameter::Iterations), "The most neighbourhoods that lns replans"),
        list(
            "time-limit",
            single(seconds, Parameter::TimeLimit),
            "The seconds that a run may take; may be inf [default: 30]",
        ),
        list(
            "memory-limit",
            single(size, Parameter::MemoryLimit),
            "The memory that a run may take, such as 512M [default: 2G]",
        ),
        list(
            "solve-threads",
            whole(|count| Parameter::SolveThreads(count as usize)),
            "The threads of one run [default: 1]",
        ),
        list("seed", whole(Parameter::Seed), "The seed of a run [default: 0]"),
    ];
    let shift = [
        list(
            "shift",
            single(time_span, Parameter::Shift),
            "Simulate shifts of this length, such as 500 or 10m, and solve nothing",
        ),
        list(
            "think",
            number(Parameter::Think),
            "The fleet manager's planning for each second [default: 0.05]",
        ),
        list(
            "stall-rate",
            number(Parameter::StallRate),
            "How often a robot stalls in a second of driving [default: as for simulate]",
        ),
        list("wait", number(Parameter::Wait), "The seconds at each stop of --from and --to [default: 0]"),
    ];
    let instance = [
        list("radius", number(Parameter::Radius), "The radius of the discs that give none"),
        list("speed", number(Parameter::Speed), "The speed of the agents that give none"),
        list(
            "acceleration",
            number(Parameter::Acceleration),
            "The acceleration of a shift's robots that give none",
        ),
        list("margin", number(Parameter::Margin), "The margin of the agents that give none"),
        list(
            "turn-speed",
            number(Parameter::TurnSpeed),
            "The turn speed of the agents that give none; may be inf",
        ),
        list(
            "start-heading",
            number(Parameter::StartHeading),
            "The start heading of the agents that give none",
        )
        .allow_hyphen_values(true),
        list("goal-heading", number(Parameter::GoalHeading), "The goal heading of the agents that give none")
            .allow_hyphen_values(true),
        list("cell-size", number(Parameter::CellSize), "The side of a cell on a ROS map, in metres"),
        switch(
            "any-goal",
            Parameter::AnyGoal,
            "Let the solver choose the goals; --any-goal=no,yes runs both ways",
        ),
        switch("enter", Parameter::Enter, "Keep agents off the map until they set out"),
        switch("leave", Parameter::Leave, "Take agents off the map when they finish"),
        switch(
            "ignore-speed-limits",
            Parameter::IgnoreSpeedLimits,
            "Drop the speed limits of the map's edges",
        ),
        switch(
            "plan-for-turns",
            Parameter::PlanForTurns,
            "Take the headings and rotation speeds of AA-SIPP(m)'s agents",
        ),
    ];
    itertools::chain!(
        solver.map(|flag| flag.help_heading("Solver")),
        shift.map(|flag| flag.help_heading("Shifts")),
        instance.map(|flag| flag.help_heading("Input")),
    )
    .collect()
}

impl clap::Args for ListArgs {
    fn augment_args(command: Command) -> Command {
        command.args(flags())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ListArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flags = flags();
        let lists =
            flags.iter().filter_map(|flag| matches.get_many::<Vec<Parameter>>(flag.get_id().as_str()));
        Ok(Self(lists.flatten().flatten().cloned().collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

fn list(name: &'static str, parser: ValueParser, help: &'static str) -> Arg {
    let flag = Arg::new(name).long(name).value_name("LIST").value_delimiter(',').action(ArgAction::Append);
    flag.value_parser(parser).ignore_case(true).allow_negative_numbers(true).help(help)
}

/// A flag that means yes by itself, as it does for `solve`.
fn switch(name: &'static str, parameter: fn(bool) -> Parameter, help: &'static str) -> Arg {
    let flag = list(name, single(BoolishValueParser::new(), parameter), help).hide_possible_values(true);
    flag.num_args(0..=1).require_equals(true).default_missing_value("yes")
}

fn single<P: TypedValueParser>(parser: P, parameter: fn(P::Value) -> Parameter) -> ValueParser {
    parser.map(move |value| vec![parameter(value)]).into()
}

fn number(parameter: fn(f64) -> Parameter) -> ValueParser {
    single(|text: &str| text.parse::<f64>(), parameter)
}

fn whole(parameter: fn(u64) -> Parameter) -> ValueParser {
    range.map(move |numbers| numbers.into_iter().map(parameter).collect::<Vec<_>>()).into()
}

/// The numbers of `7`, `2..100` or `10..100:10`. A range includes its end.
pub fn range(text: &str) -> Result<Vec<u64>, String> {
    let (span, step) = text.split_once(':').filter(|(span, _)| span.contains("..")).unwrap_or((text, "1"));
    let (first, last) = span.split_once("..").unwrap_or((span, span));
    match [first, last, step].map(|number| number.trim().parse::<u64>()) {
        [Ok(first), Ok(last), Ok(_)] if first > last => Err("the range ends before it begins".to_owned()),
        [Ok(_), Ok(_), Ok(0)] => Err("the step must be at least 1".to_owned()),
        [Ok(first), Ok(last), Ok(step)] if (last - first) / step >= LONGEST_RANGE => {
            Err(format!("the range has more than the limit of {LONGEST_RANGE} numbers"))
        }
        [Ok(first), Ok(last), Ok(step)] => {
            Ok((0..=(last - first) / step).map(|k| first + k * step).collect())
        }
        _ => Err("expected a whole number, a range such as 2..100, or one with a step such as 10..100:10"
            .to_owned()),
    }
}

fn seconds(text: &str) -> anyhow::Result<Duration> {
    let seconds: f64 = text.parse()?;
    anyhow::ensure!(seconds > 0.0, "expected a number above 0");
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[cfg(test)]
mod tests {
    use clap::{Args, FromArgMatches};
    use strum::VariantNames;

    use super::*;
    use crate::cli::input::InputArgs;
    use crate::cli::options::OptionArgs;

    #[test]
    fn every_flag_of_solve_is_a_list_or_has_a_flag_of_its_own() {
        let solve = InputArgs::augment_args(OptionArgs::augment_args(Command::new("solve")));
        let bench = crate::cli::bench::Args::augment_args(Command::new("bench"));
        let known: Vec<&str> = bench.get_arguments().filter_map(Arg::get_long).collect();
        let lacking = solve.get_arguments().filter_map(Arg::get_long).filter(|flag| !known.contains(flag));
        // The scenarios are the sources.
        assert_eq!(lacking.collect::<Vec<_>>(), ["scen"]);
    }

    #[test]
    fn every_parameter_is_parsed_from_what_it_prints() {
        let line = "mapf --moves=8 --objective=makespan --suboptimality=1.5 --without=spot+bypass --order=given \
            --protect-starts=inf --iterations=9 --time-limit=0.5 --memory-limit=3M --solve-threads=2 --seed=7 \
            --shift=60 --think=0.1 --stall-rate=0.01 --wait=4 \
            --radius=0.1 --speed=0.2 --acceleration=0.8 --margin=0.3 --turn-speed=0.4 --start-heading=-0.5 --goal-heading=0.6 \
            --cell-size=0.7 --any-goal=yes --enter=no --leave=yes --ignore-speed-limits=no --plan-for-turns=yes";
        let matches = ListArgs::augment_args(Command::new("mapf")).get_matches_from(line.split_whitespace());
        let ListArgs(values) = ListArgs::from_arg_matches(&matches).unwrap();
        let printed: Vec<_> = values.iter().map(|value| format!("--{}={value}", value.flag())).collect();
        assert_eq!(printed, line.split_whitespace().skip(1).collect::<Vec<_>>());
        assert_eq!(values.iter().map(Parameter::flag).collect::<Vec<_>>(), Parameter::VARIANTS);
    }

    #[test]
    fn ranges_include_their_end_and_take_a_step() {
        assert_eq!(
            ["7", "2..4", "10..35:10"].map(range),
            [Ok(vec![7]), Ok(vec![2, 3, 4]), Ok(vec![10, 20, 30])]
        );
        for text in ["", "4..2", "2..", "..2", "2..9:0", "2:2", "1..2..3", "-1", "0..18446744073709551615"] {
            assert!(range(text).is_err(), "{text}");
        }
    }
}
