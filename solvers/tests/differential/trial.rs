//! All that is done for one seed: a case is solved in several ways, and the results are checked.

use anyangle_mapf_solvers::{Low, Planner, Solver, Status};
use rand::{RngExt, SeedableRng};

use crate::case::Case;
use crate::claims::{self, Witness};
use crate::draw::{self, Rng};
use crate::finding::{Finding, Kind};
use crate::run::{Run, Subject};
use crate::setting::Setting;
use crate::{feedback, reference, variations};

/// The polls that a solve may use: the first number, plus the second for each agent.
const LEAST_POLLS: u64 = 200;
const POLLS_PER_AGENT: u64 = 30;

/// A case with so few agents and vertices is tiny, and `ccbs` should find a proof for it within so many polls.
const TINY_AGENTS: usize = 2;
const TINY_VERTICES: usize = 30;
const POLLS_FOR_A_PROOF: u64 = 3000;

#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    pub case: Case,
    pub probes: Vec<Probe>,
}

/// One solve, and what is done with it afterwards.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    pub setting: Setting,
    /// The solve is repeated, and cut short after each of these shares of the polls that it has used.
    pub cuts: Vec<f64>,
    /// Whether it is repeated on two threads, by the planner that has made the solves that were cut short.
    pub compares_threads: bool,
    /// Whether its plan is fed back.
    pub feeds_back: bool,
}

/// The result of a trial.
#[derive(Default)]
pub struct Examination {
    pub findings: Vec<Finding>,
    /// The status of each probe's solve.
    pub statuses: Vec<Status>,
}

impl Trial {
    pub fn draw(seed: u64) -> Self {
        let rng = &mut Rng::seed_from_u64(seed);
        let case = draw::case(rng);
        let mut settings = vec![Setting::of(Solver::Ccbs)];
        if case.instance.agents().len() == 1 {
            // One agent is planned by the low level alone, whatever the solver.
            for low in [Low::Ito, Low::Nto, Low::Aa] {
                let solver = draw::one_of(rng);
                settings.push(Setting { low: Some(low), ..Setting::draw(rng, solver) });
            }
        } else {
            let solvers = [Solver::Ccbs, Solver::Pp, Solver::Lacam, Solver::Lns, draw::one_of(rng)];
            settings.extend(solvers.map(|solver| Setting::draw(rng, solver)));
        }
        let probe = |setting| Probe {
            setting,
            cuts: rng.random_bool(0.4).then(|| rng.random()).into_iter().collect(),
            compares_threads: rng.random_bool(0.1),
            feeds_back: rng.random_bool(0.25),
        };
        Self { case, probes: settings.into_iter().map(probe).collect() }
    }

    pub fn examine(&self, subject: Subject) -> Examination {
        // A solve that is cut short must leave nothing half done in the tables that its planner keeps.
        let used_planner = Planner::new();
        let mut examiner = Examiner {
            subject,
            case: &self.case,
            runs: Vec::new(),
            witnesses: Vec::new(),
            result: Examination::default(),
        };
        for probe in &self.probes {
            examiner.probe(probe, &used_planner);
        }
        examiner.seek_proof();
        examiner.compare_all();
        examiner.result
    }
}

struct Examiner<'a> {
    subject: Subject<'a>,
    case: &'a Case,
    /// The runs that show no fault by themselves.
    runs: Vec<Run<'a>>,
    /// The valid plans that are not those of the runs.
    witnesses: Vec<Witness>,
    result: Examination,
}

impl<'a> Examiner<'a> {
    /// Makes a run, and returns it unless it shows a fault by itself.
    fn run(&mut self, planner: &Planner, setting: &Setting, poll_limit: u64) -> Option<Run<'a>> {
        let run = Run::new(self.subject, planner, self.case, setting, poll_limit);
        let Some(finding) = claims::by_itself(&run) else { return Some(run) };
        self.result.findings.push(finding);
        None
    }

    fn probe(&mut self, probe: &Probe, used_planner: &Planner) {
        let Probe { setting, cuts, compares_threads, feeds_back } = probe;
        let agents = self.case.instance.agents().len();
        let poll_limit = LEAST_POLLS + POLLS_PER_AGENT * agents as u64;
        let Some(run) = self.run(&Planner::new(), setting, poll_limit) else { return };
        self.result.statuses.extend(run.solution().map(|solution| solution.status));
        for share in cuts {
            let cut = self.run(used_planner, setting, (share * run.polls as f64) as u64);
            self.runs.extend(cut);
        }
        // Threads poll more often in all. Their limit only keeps a search that has gone astray from running for ever.
        if *compares_threads
            && !run.was_cut_short()
            && let Some(parallel) =
                self.run(used_planner, &Setting { threads: 2, ..setting.clone() }, 100 * poll_limit)
        {
            self.result.findings.extend(claims::against_threads(&run, &parallel));
        }
        if agents > 1
            && includes_pp(&run)
            && let Some(pp) =
                self.run(&Planner::new(), &Setting { solver: Solver::Pp, ..setting.clone() }, poll_limit)
        {
            self.result.findings.extend(claims::against_pp(&run, &pp));
            self.runs.push(pp);
        }
        if *feeds_back && agents > 1 {
            let feedback = feedback::check(self.subject, &run);
            self.result.findings.extend(feedback.findings);
            self.witnesses.extend(feedback.witnesses);
        }
        self.runs.push(run);
    }

    /// Gives the default solver more work if it has no proof for a tiny case that has a plan.
    fn seek_proof(&mut self) {
        let setting = Setting::of(Solver::Ccbs);
        let agents = self.case.instance.agents().len();
        let is_proven = |run: &Run| run.solution().is_some_and(|solution| solution.status == Status::Optimal);
        let default_runs = || self.runs.iter().filter(|run| run.setting == setting);
        if agents <= TINY_AGENTS
            && self.case.vertex_count() <= TINY_VERTICES
            && default_runs().next().is_some()
            && !default_runs().any(is_proven)
            && self.runs.iter().any(|run| run.cost().is_some())
            && let Some(run) = self.run(&Planner::new(), &setting, POLLS_FOR_A_PROOF)
        {
            if !is_proven(&run) {
                self.result.findings.push(Finding::new(Kind::Unproven, &run, claims::outline(&run)));
            }
            self.runs.push(run);
        }
    }

    /// Holds every run against the valid plans that anybody has found.
    fn compare_all(&mut self) {
        let plans = self.runs.iter().filter_map(|run| Some((run.cost()?, run)));
        let cheapest = plans.min_by(|a, b| a.0.total_cmp(&b.0));
        let mut witnesses = Vec::from_iter(
            cheapest.map(|(cost, run)| Witness { cost, source: format!("`{}`", run.flags()) }),
        );
        witnesses.append(&mut self.witnesses);
        match self.runs.first().map_or(Ok(None), reference::witness) {
            Ok(witness) => witnesses.extend(witness),
            Err(finding) => self.result.findings.push(*finding),
        }
        witnesses.extend(variations::witnesses(self.subject, self.case));
        let contradiction = |run| witnesses.iter().find_map(|witness| claims::against_witness(run, witness));
        self.result.findings.extend(self.runs.iter().filter_map(contradiction));
    }
}

/// Whether a run has had the time and the memory to learn all that `pp` knows at its outset.
fn includes_pp(run: &Run) -> bool {
    matches!(run.setting.solver, Solver::Ccbs | Solver::Lns)
        && run.cost().is_some()
        && !run.was_cut_short()
        && run.setting.memory_limit.is_none()
        && run.solution().is_some_and(|solution| solution.status != Status::Optimal)
}
