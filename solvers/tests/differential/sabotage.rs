//! Tests of the tester: it must catch solvers that are wrong on purpose, and shrink what it catches.

use anyangle_mapf_solvers::low::{AaSipp, Counters, LowLevel, Outcome, Query, Space};
use anyangle_mapf_solvers::*;

use crate::campaign::Campaign;
use crate::case::{Case, OPTIMAL};
use crate::finding::{Class, Finding, Kind};
use crate::keys::KEYS;
use crate::run::Subject;
use crate::shrink::shrink;
use crate::trial::Trial;
use crate::{json, reference};

/// The first trial that shows a finding of this kind, and that finding.
fn catch(subject: Subject, kind: Kind) -> (Trial, Finding) {
    let find = |trial: Trial| {
        let finding = trial.examine(subject).findings.into_iter().find(|found| found.class.kind == kind)?;
        Some((trial, finding))
    };
    (0..5000).map(Trial::draw).find_map(find).unwrap_or_else(|| panic!("{kind:?} is not caught"))
}

/// The real solver, whose solutions are changed by `doctor`.
fn doctored(
    doctor: impl Fn(&mut Solution, &Instance, &Options) + Sync,
) -> impl Fn(&Planner, &Instance, &Options) -> Result<Solution, SolveError> + Sync {
    move |planner, instance, options| {
        let mut solution = planner.solve(instance, options)?;
        doctor(&mut solution, instance, options);
        Ok(solution)
    }
}

fn call_infeasible(solution: &mut Solution) {
    *solution = Solution::new(Status::Infeasible, Vec::new());
    solution.reason = Some("doctored".to_owned());
}

#[test]
fn doctored_solutions_are_caught() {
    type Doctor = fn(&mut Solution, &Instance, &Options);
    let doctors: [(Kind, Doctor); 12] = [
        (Kind::Panic, |_, _, options| assert!(options.control.polls_left() != Some(0))),
        (Kind::InvalidPlan, |solution, _, _| solution.paths.reverse()),
        (Kind::InvalidPlan, |solution, instance, options| {
            solution.discarded = validate(instance, &[], options.moves).pop();
        }),
        (Kind::Inconsistent, |solution, _, _| solution.lower_bound = None),
        (Kind::FalseOptimal, |solution, _, _| {
            if solution.status == Status::Feasible {
                (solution.status, solution.lower_bound) = (Status::Optimal, solution.sum_of_costs());
            }
        }),
        (Kind::FalseBound, |solution, _, _| {
            if solution.status == Status::Timeout {
                solution.lower_bound = Some(1e9);
            }
        }),
        (Kind::FalseInfeasible, |solution, _, options| {
            if options.without.contains(&Technique::Disjoint) {
                call_infeasible(solution);
            }
        }),
        (Kind::SuboptimalityBroken, |solution, _, _| solution.reason = None),
        (Kind::WeakBound, |solution, _, options| {
            if options.solver == Solver::Lns && solution.status == Status::Feasible {
                (solution.lower_bound, solution.reason) = (Some(0.0), Some("doctored".to_owned()));
            }
        }),
        (Kind::ThreadsDiffer, |solution, _, options| {
            if options.threads > 1 {
                call_infeasible(solution);
            }
        }),
        (Kind::Feedback, |solution, instance, _| {
            if instance.agents().len() == 1 {
                call_infeasible(solution);
            }
        }),
        (Kind::Unproven, |solution, _, _| {
            if solution.status == Status::Optimal {
                solution.status = Status::Feasible;
            }
        }),
    ];
    for (kind, doctor) in doctors {
        catch(&doctored(doctor), kind);
    }
}

/// AA-SIPP with the false claim that it is exact.
#[derive(Default)]
struct Boaster(AaSipp);

impl LowLevel for Boaster {
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome {
        self.0.plan(query, counters)
    }

    fn is_exact(&self, _: &Space) -> bool {
        true
    }

    fn supports(&self, _: Feature) -> bool {
        true
    }

    fn capabilities(&self) -> &[low::Capability] {
        self.0.capabilities()
    }
}

#[test]
fn the_reference_catches_a_fault_that_all_low_levels_share() {
    let boaster = |planner: &Planner, instance: &Instance, options: &Options| match instance.agents() {
        [agent] if agent.uses(Feature::Stops) || agent.uses(Feature::Turning) => {
            planner.solve_with(instance, options, Boaster::default)
        }
        _ => planner.solve(instance, options),
    };
    let quitter = doctored(|solution, instance, _| {
        if instance.uses(Feature::Stops) {
            call_infeasible(solution);
        }
    });
    for (subject, kind) in [(&boaster as Subject, Kind::FalseOptimal), (&quitter, Kind::FalseInfeasible)] {
        let (_, finding) = catch(subject, kind);
        assert!(finding.message.contains("the reference"), "{finding}");
    }
}

/// A reference that often missed the optimum would let faults through.
#[test]
fn the_reference_finds_the_optimum() {
    let cases = (0..1000).map(|seed| Trial::draw(seed).case).filter(reference::is_in_reach);
    let mut plans = 0;
    for case in cases {
        let options = case.options().time_limit(std::time::Duration::MAX);
        let Some(optimum) = solve(&case.instance, &options).unwrap().sum_of_costs() else { continue };
        let cost = reference::earliest_path(&case).map_or(f64::INFINITY, |path| path.cost());
        assert!(cost <= optimum + OPTIMAL, "{cost} against {optimum} for {}", json::instance(&case.instance));
        plans += 1;
    }
    assert!(plans > 100, "only {plans} cases have a plan");
}

#[test]
fn shrinking_leaves_only_what_the_fault_needs() {
    let subject = doctored(|_, instance, _| {
        let is_trigger = |agent: &Agent| agent.leaves && !agent.stops.is_empty();
        assert!(instance.map().as_grid().is_none() || !instance.agents().iter().any(is_trigger));
    });
    let is_large =
        |trial: &Trial| trial.case.instance.agents().len() > 2 && !trial.case.instance.obstacles().is_empty();
    let shrunk = (0..1000).map(Trial::draw).filter(is_large).find_map(|trial| {
        let panic =
            trial.examine(&subject).findings.into_iter().find(|found| found.class.kind == Kind::Panic)?;
        shrink(&subject, trial, &panic.class)
    });
    let shrunk = shrunk.expect("some seed has such an agent");
    let expected = r#"{"map": {"rows": ["."]},
 "agents": [
  {"start": [0, 0], "goal": [0, 0], "leaves": true, "stops": [{"at": [0, 0]}]}]}"#;
    assert_eq!(json::instance(&shrunk.case.instance), expected);
    assert!(!shrunk.flags.contains("--moves") && !shrunk.flags.contains("--seed"), "{}", shrunk.flags);
}

#[test]
fn a_campaign_goes_on_after_a_fault_and_is_the_same_on_any_workers() {
    let subject = doctored(|solution, _, _| solution.paths.reverse());
    let [one, two] = [1, 2].map(|workers| Campaign::run(&subject, 0..30, workers));
    assert_eq!(one.summary(), two.summary());
    let class = Class { kind: Kind::InvalidPlan, culprit: "pp".to_owned() };
    assert!(one.has_faults() && one.found[&class].len() > 1, "{}", one.summary());
}

#[test]
fn the_cases_mix_every_feature() {
    let cases: Vec<Case> = (0..400).map(|seed| Trial::draw(seed).case).collect();
    let agents = || cases.iter().flat_map(|case| case.instance.agents());
    for (first, second) in KEYS.iter().flat_map(|first| KEYS.iter().map(move |second| (first, second))) {
        let has_both = |agent: &Agent| (first.write)(agent).is_some() && (second.write)(agent).is_some();
        assert!(agents().any(has_both), "no agent has both {} and {}", first.name, second.name);
    }
    for moves in [Moves::Any, Moves::Four, Moves::Eight, Moves::Sixteen, Moves::ThirtyTwo] {
        assert!(cases.iter().any(|case| case.moves == moves), "no case has {moves} moves");
    }
    let mut roadmaps = cases.iter().filter_map(|case| case.instance.map().as_roadmap());
    assert!(roadmaps.any(|map| map.is_directed() && map.vertices()[1..].contains(&map.vertices()[0])));
    assert!(agents().any(|agent| agent.radius > 0.5));
    assert!(cases.iter().any(|case| case.instance.agents().len() >= 10));
}
