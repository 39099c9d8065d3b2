//! The flags that say how to solve, one for each field of [`Options`].

use std::str::FromStr;
use std::time::Duration;

use anyangle_mapf::{Heuristic, Low, Moves, Objective, Options, Order, Solver, Technique, UnknownName};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use itertools::Itertools;
use strum::{EnumMessage, VariantNames};

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct OptionArgs {
    /// The high level: ccbs is optimal, pp is the quickest, lns improves a plan for a large fleet
    #[arg(long, default_value_t, value_parser = one_of::<Solver>(), ignore_case = true)]
    solver: Solver,
    /// What to minimize: the sum of the agents' arrival times, or the latest of them
    #[arg(long, default_value_t, value_parser = one_of::<Objective>(), ignore_case = true)]
    objective: Objective,
    /// The low level: ito and nto are exact, aa is quicker [default: ito under ccbs, aa otherwise]
    #[arg(long, value_parser = one_of::<Low>(), ignore_case = true)]
    low: Option<Low>,
    /// The low level's estimate of the distance to the goal
    #[arg(long, default_value_t, value_parser = one_of::<Heuristic>(), ignore_case = true)]
    heuristic: Heuristic,
    /// The moves allowed on a grid: at any angle, or to that many neighbours
    #[arg(long, default_value_t, value_parser = one_of::<Moves>(), ignore_case = true)]
    moves: Moves,
    /// The order in which pp first tries the agents; shortest leaves goals in doorways to the last
    #[arg(long, default_value_t, value_parser = one_of::<Order>(), ignore_case = true)]
    order: Order,
    /// For how long pp keeps others off the start of an agent that has no path yet; may be inf
    #[arg(long, value_name = "TIME", value_parser = at_least(0.0), allow_negative_numbers = true)]
    protect_starts: Option<f64>,
    #[arg(long, value_name = "PARTS", value_delimiter = ',', value_parser = technique(), ignore_case = true)]
    #[arg(help = without_help(), hide_possible_values = true)]
    without: Vec<Vec<Technique>>,
    /// The source of all random choices
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// The number of threads; 0 uses all cores
    #[arg(long, value_name = "N", default_value_t = Options::default().threads)]
    threads: usize,

    /// Stop after this long, with the best plan so far; may be inf
    #[arg(long, value_name = "SECONDS", default_value_t = Options::default().time_limit.as_secs_f64())]
    #[arg(value_parser = at_least(0.0), allow_negative_numbers = true, help_heading = "Limits")]
    time_limit: f64,
    /// Stop once the cost is proven to be within this factor of the optimum
    #[arg(long, value_name = "W", default_value_t = Options::default().suboptimality)]
    #[arg(value_parser = at_least(1.0), allow_negative_numbers = true, help_heading = "Limits")]
    suboptimality: f64,
    /// Stop before the solve takes more memory than this, such as 512M or 8G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = size, help_heading = "Limits")]
    memory_limit: usize,
    /// Stop lns after it has replanned this many groups, which makes it reproducible
    #[arg(long, value_name = "N", help_heading = "Limits")]
    iterations: Option<u64>,
}

impl OptionArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default()
            .solver(self.solver)
            .objective(self.objective)
            .heuristic(self.heuristic)
            .moves(self.moves)
            .order(self.order)
            .seed(self.seed)
            .threads(self.threads)
            .time_limit(Duration::try_from_secs_f64(self.time_limit).unwrap_or(Duration::MAX))
            .suboptimality(self.suboptimality)
            .memory_limit(self.memory_limit);
        options.low = self.low;
        options.protect_starts = self.protect_starts;
        options.without = self.without.concat();
        options.iterations = self.iterations;
        options
    }

    /// A warning for each flag that has been given and that the chosen solver ignores.
    pub fn warnings(&self, agents: usize) -> Vec<String> {
        let given = [
            ("without", self.without.iter().any(|parts| !parts.is_empty())),
            ("iterations", self.iterations.is_some()),
            // For a single agent, every solver tries to prove the factor.
            ("suboptimality", self.suboptimality > 1.0 && agents > 1),
            ("order", self.order != Order::default()),
            ("protect_starts", self.protect_starts.is_some()),
        ];
        let warning = |option: &str| {
            let solvers = Solver::VARIANTS.iter().filter_map(|name| name.parse::<Solver>().ok());
            let heeding = solvers.filter(|solver| !solver.ignored_options().contains(&option)).join(", ");
            format!(
                "--{} has no effect under --solver {}; it is for {heeding}",
                option.replace('_', "-"),
                self.solver
            )
        };
        let ignored = given
            .into_iter()
            .filter(|(option, is_given)| *is_given && self.solver.ignored_options().contains(option));
        ignored.map(|(option, _)| warning(option)).collect()
    }
}

/// Parses one of the library's enums, and lists its values in help, errors and completions.
pub fn one_of<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantNames + FromStr<Err = UnknownName> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::VARIANTS).try_map(|name| name.to_lowercase().parse())
}

/// The other names by which the [`Technique`] called `name` is parsed.
fn aliases(name: &'static str) -> impl Iterator<Item = &'static str> {
    let technique: Technique = name.parse().expect("a technique is parsed from its own name");
    technique.get_serializations().iter().copied().filter(move |&alias| alias != name)
}

/// Like [`one_of`], but it also accepts and lists the aliases.
fn technique() -> impl TypedValueParser<Value = Vec<Technique>> {
    let names = Technique::VARIANTS.iter().flat_map(|&name| [name].into_iter().chain(aliases(name)));
    PossibleValuesParser::new(names.chain(["all", "none"]))
        .try_map(|name| Technique::parse_set(&name.to_lowercase()))
}

/// The help of `--without`, which shows each part's aliases beside its name.
fn without_help() -> String {
    let part = |&name: &&'static str| match aliases(name).collect::<Vec<_>>().join(" or ") {
        aliases if aliases.is_empty() => name.to_owned(),
        aliases => format!("{name} (or {aliases})"),
    };
    let parts: Vec<String> = Technique::VARIANTS.iter().map(part).collect();
    format!(
        "Parts of ccbs to switch off, to measure them: {}; or all, which leaves plain CCBS",
        parts.join(", ")
    )
}

fn at_least(least: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|&value| value >= least);
        number.ok_or_else(|| format!("expected a number that is at least {least}"))
    }
}

/// Bytes from a size such as `512M` or `1.5GiB`. The units are powers of 1024.
pub fn size(text: &str) -> Result<usize, String> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let unit = lower[number.len()..].trim_end_matches("ib").trim_end_matches('b');
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == unit);
    match (number.trim().parse::<f64>(), power.map(|power| 1024f64.powi(power as i32))) {
        // A bare 512 is far more likely to mean megabytes than what it says.
        (Ok(number), Some(unit)) if number * unit >= 1024.0 => Ok((number * unit) as usize),
        _ => Err("expected a size of at least 1K with a unit, such as 512M or 8G".to_owned()),
    }
}

/// The seconds of `90`, `90m` or `8h`.
pub fn time_span(text: &str) -> Result<f64, &'static str> {
    let units = [("h", 3600.0), ("min", 60.0), ("m", 60.0), ("s", 1.0), ("", 1.0)];
    let read =
        |(unit, seconds): (&str, f64)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds);
    units.into_iter().find_map(read).ok_or("expected seconds, or a time such as 90m or 8h")
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::*;

    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        options: OptionArgs,
    }

    fn parsed(flags: &str) -> String {
        format!(
            "{:?}",
            Flags::parse_from(["mapf"].into_iter().chain(flags.split_whitespace())).options.options()
        )
    }

    #[test]
    fn the_defaults_are_the_librarys() {
        assert_eq!(parsed(""), format!("{:?}", Options::default()));
    }

    #[test]
    fn every_flag_reaches_its_option() {
        let flags = "--solver LNS --low nto --heuristic perfect --moves 16 --order random --protect-starts inf \
                     --without spot,look-ahead --seed 7 --threads 3 --time-limit 0.5 --suboptimality 1.25 \
                     --memory-limit 512M --iterations 40 --objective makespan";
        let options = (Options::default().solver(Solver::Lns).low(Low::Nto).heuristic(Heuristic::Perfect))
            .moves(Moves::Sixteen)
            .order(Order::Random)
            .protect_starts(f64::INFINITY)
            .without(Technique::Spot)
            .without(Technique::LookAhead)
            .seed(7)
            .threads(3)
            .time_limit(Duration::from_millis(500))
            .suboptimality(1.25)
            .memory_limit(512 << 20)
            .iterations(40)
            .objective(Objective::Makespan);
        assert_eq!(parsed(flags), format!("{options:?}"));
    }

    #[test]
    fn without_takes_the_names_of_the_literature_too() {
        let help = Flags::command().render_long_help().to_string();
        for (alias, name) in [
            ("target", "goal"),
            ("target-reasoning", "goal"),
            ("corridor-reasoning", "corridor"),
            ("disjoint-splitting", "disjoint"),
            ("prioritizing-conflicts", "look-ahead"),
            ("cardinal", "look-ahead"),
            ("independence-detection", "groups"),
        ] {
            let expected = parsed(&format!("--without spot,{name}"));
            assert_eq!(parsed(&format!("--without spot,{alias}")), expected);
            assert_eq!(parsed(&format!("--without spot,{}", alias.to_uppercase())), expected);
            assert_eq!(alias.parse::<Technique>().unwrap().to_string(), name);
            assert!(help.contains(alias) && help.contains(name), "{help}");
        }
        assert!(help.contains("groups (or independence-detection)"), "{help}");
        assert!(Flags::try_parse_from(["mapf", "--without", "targets"]).is_err());
        let names = [
            "spot",
            "goal",
            "corridor",
            "disjoint",
            "look-ahead",
            "groups",
            "incumbent",
            "crossing",
            "coupled",
            "bypass",
            "high-level-heuristic",
        ];
        assert_eq!(Technique::VARIANTS, names);
        assert_eq!(parsed("--without all"), parsed(&format!("--without {}", names.join(","))));
    }

    #[test]
    fn sizes_take_units() {
        assert_eq!(["1.5GiB", "64 kb", "4096"].map(size), [Ok(3 << 29), Ok(64 << 10), Ok(4096)]);
        for text in ["512", "-1G", "G", "nan", "3X", ""] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
