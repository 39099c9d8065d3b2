//! Two hundred robots in a warehouse: a first plan at once, then a better one.
//!
//! `cargo run --release --example fleet`

use anyangle_mapf::generate::{self, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{Options, Planner, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let warehouse = generate::map(MapKind::Warehouse, &MapOptions::default())?;
    let instance = Scenarios::new(warehouse, &ScenarioOptions::default().agents(200).obstacles(0))?.get(0)?;

    let planner = Planner::new();
    // With a limit on iterations instead of time, the plan is the same on every machine.
    for options in
        [Options::default().solver(Solver::Pp), Options::default().solver(Solver::Lns).iterations(500)]
    {
        let solution = planner.solve(&instance, &options)?;
        let (cost, bound) = solution.sum_of_costs().zip(solution.lower_bound).ok_or("there is no plan")?;
        println!(
            "{}: sum of costs {cost:.1}, at most {:.1}% above the optimum, in {:.2?}",
            options.solver,
            100.0 * (cost / bound - 1.0),
            solution.stats.runtime
        );
    }
    Ok(())
}
