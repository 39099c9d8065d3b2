//! A differential tester. It draws seeded instances that mix every feature, and holds the solvers against each other,
//! against the validator, against their own plans fed back as obstacles, and against a brute-force reference.
//!
//! | File | Its job |
//! |---|---|
//! | `campaign.rs` | Examines a range of seeds on several threads, and sums up what was found. |
//! | `trial.rs` | Makes the solves of one seed, and hands them to the checks. |
//! | `case.rs`, `draw/` | An instance with its moves and its objective, and how one is drawn. |
//! | `keys.rs` | How each key of an agent is drawn, written and simplified. **A new key goes here.** |
//! | `setting.rs` | How the options of a solve are drawn, written and simplified. **A new option goes here.** |
//! | `run.rs` | One solve, under a limit that needs no clock. |
//! | `claims.rs`, `feedback.rs`, `variations.rs`, `reference/` | The checks. |
//! | `finding.rs` | The kinds of fault. |
//! | `shrink.rs`, `json.rs` | Make a failing trial small, and write its instance for `mapf solve`. |
//! | `regressions.rs` | Shrunk instances whose faults have been mended. |
//! | `sabotage.rs` | Tests of the tester, with solvers that are wrong on purpose. |
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `INSTANCES` | The number of seeds. | 400 |
//! | `FIRST_SEED` | The first of them. | 0 |
//! | `WORKERS` | The number of threads that examine seeds. | all cores |
//! | `EXAMPLES` | How many faults of each kind are shrunk and printed. | 1 |
//! | `UNPROVEN_EXAMPLES` | The same for tiny instances without a proof, which are slow to shrink. | 0 |

mod campaign;
mod case;
mod claims;
mod draw;
mod feedback;
mod finding;
mod json;
mod keys;
mod reference;
mod regressions;
mod run;
mod sabotage;
mod setting;
mod shrink;
mod trial;
mod variations;

use campaign::Campaign;

fn variable(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}")))
}

#[test]
fn the_solvers_agree_on_random_instances() {
    let first = variable("FIRST_SEED").unwrap_or(0);
    let seeds = first..first + variable("INSTANCES").unwrap_or(400);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let workers = variable("WORKERS").map_or(cores, |workers| workers.max(1) as usize);
    let campaign = Campaign::run(&anyangle_mapf_solvers::Planner::solve, seeds, workers);
    println!("{}", campaign.summary());
    for class in campaign.found.keys() {
        let (name, default) = if class.kind.is_fault() { ("EXAMPLES", 1) } else { ("UNPROVEN_EXAMPLES", 0) };
        campaign.print_examples(class, variable(name).unwrap_or(default) as usize);
    }
    assert!(!campaign.has_faults(), "{}", campaign.summary());
}
