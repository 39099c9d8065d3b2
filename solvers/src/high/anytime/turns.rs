//! Whose turn it is among the parts of the anytime solver.
//!
//! Each part has a share of the work, and the one that is furthest behind its share goes next. Work is counted in
//! low-level iterations and not in seconds, so the plan depends neither on the clock nor on the threads.

use super::Anytime;
use super::phase::{Phase, Run};
use crate::high::{Router, lacam};
use crate::model::{Feature, Vertex};

// Tuning.

/// With more agents than this share of the vertices on which they can stand, prioritized planning seldom succeeds, so
/// LaCAM goes first.
const CROWDED: f64 = 0.15;

/// It also goes first for more agents than this. Its time grows in proportion to the fleet, and that of prioritized
/// planning faster.
const LARGE_FLEET: usize = 2000;

/// Otherwise the first pass of prioritized planning has a head start: the work that LaCAM's first run is expected to
/// take times the first number, plus the second. A longer one spares more easy instances LaCAM's tables, and delays the
/// first plan of hard ones.
const HEAD_START_IN_LACAM_RUNS: u64 = 2;
const LEAST_HEAD_START: u64 = 30_000;

/// The shares of prioritized planning in its first pass, and in later ones, which succeed far less often. The share of
/// LNS is 1, and so is that of LaCAM until there is a plan.
const FIRST_PASS_SHARE: f64 = 1.0;
const LATER_PASS_SHARE: f64 = 0.25;

/// The share of the lower bounds if the user has asked for a proven suboptimality, and if not.
const BOUNDS_SHARE_FOR_PROOF: f64 = 1.0;
const BOUNDS_SHARE: f64 = 0.05;

/// The share of LaCAM once there is a plan. A round of guided runs cannot be broken off, so the first is charged
/// beforehand as one plain run, and the other parts get their share of that first, in case they need no more. But if
/// the first plan was LaCAM's, or that of a large and congested fleet, only the run of `pp` goes on meanwhile.
const GUIDED_SHARE: f64 = 0.2;

/// Apart from the round that follows a first plan by LaCAM, guided runs are tried only if the plan costs more than this
/// times the lower bound. With less congestion, the side steps of LaCAM lose more than its guidance gains.
const CONGESTED: f64 = 1.5;

/// Guided runs are repeated for as long as their plans cost no more than this times the best one.
const COMPETITIVE: f64 = 1.03;

/// The share of a careful prioritized run. It is large, since that plan will probably replace the one on which LNS is
/// working.
const CAREFUL_RUN_SHARE: f64 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Prioritized,
    Lacam,
    Bounds,
    Lns,
}

pub(super) struct Turns {
    /// The work that LaCAM's first run is expected to take.
    lacam_run: u64,
    /// The work that the first pass of prioritized planning gets before LaCAM has any.
    head_start: u64,
    /// Whether any agent has stops. LaCAM's rounds are then long and its plans dear, since it does not see the waits. So
    /// the first pass of prioritized planning is finished before any guided run, and before the first run unless the map
    /// is crowded.
    has_stops: bool,
    /// The work of each [`Part`] since the first plan, or from the beginning while there is none.
    work: [u64; 4],
    total: u64,
}

/// Whether LaCAM is worth another round after one that has given a plan of this cost.
pub(super) fn is_competitive(cost: f64, best_cost: f64) -> bool {
    cost <= COMPETITIVE * best_cost
}

impl Turns {
    pub(super) fn new(router: &Router) -> Self {
        let lacam_run = lacam::expected_work(router);
        let space = &router.spaces[0];
        let mut free_vertices = (0..space.vertex_count() as Vertex).filter(|&vertex| space.can_stand(vertex));
        let is_crowded = free_vertices.nth((router.len() as f64 / CROWDED) as usize).is_none();
        let has_stops = router.instance.uses(Feature::Stops);
        let head_start = if is_crowded || router.len() > LARGE_FLEET {
            0
        } else if has_stops {
            u64::from(u32::MAX)
        } else {
            HEAD_START_IN_LACAM_RUNS * lacam_run + LEAST_HEAD_START
        };
        Self { lacam_run, head_start, has_stops, work: [0; 4], total: 0 }
    }

    pub(super) fn charge(&mut self, part: Part, work: u64) {
        self.work[part as usize] += work;
        self.total += work;
    }

    /// Begins the accounts afresh, now that there is a first plan.
    pub(super) fn note_first_plan(&mut self) {
        self.work = [0; 4];
        self.work[Part::Lacam as usize] = self.lacam_run;
    }

    pub(super) fn total_work(&self) -> u64 {
        self.total
    }
}

impl Anytime<'_> {
    /// The part that is furthest behind its share.
    pub(super) fn next_part(&self) -> Part {
        let work_for_share = |part: Part| Some((part, self.work_of(part) as f64 / self.share_of(part)?));
        let parts =
            [Part::Lacam, Part::Prioritized, Part::Bounds, Part::Lns].into_iter().filter_map(work_for_share);
        parts
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there is a plan to improve, or a planner that seeks one")
            .0
    }

    pub(super) fn is_congested(&self) -> bool {
        self.cost().is_some_and(|cost| cost > CONGESTED * self.bounds.total())
    }

    fn work_of(&self, part: Part) -> u64 {
        let has_to_wait = part == Part::Lacam && self.is_in_first_pass();
        self.turns.work[part as usize] + if has_to_wait { self.turns.head_start } else { 0 }
    }

    /// A part's share of the work, unless it has nothing to do.
    fn share_of(&self, part: Part) -> Option<f64> {
        let can_improve = matches!(self.phase, Phase::Improving(_));
        let wants_proof = self.router.options.suboptimality > 1.0;
        match part {
            Part::Prioritized => match &self.prioritized {
                Run::Quick(planner) if planner.restarts == 0 => Some(FIRST_PASS_SHARE),
                Run::Quick(_) => Some(LATER_PASS_SHARE),
                Run::Careful(_) => can_improve.then_some(CAREFUL_RUN_SHARE),
                Run::Over => None,
            },
            Part::Lacam => match self.phase {
                _ if self.lacam.is_none() => None,
                Phase::SeekingFirstPlan | Phase::Hopeless(_) => Some(1.0),
                _ if self.turns.has_stops
                    && matches!(&self.prioritized, Run::Quick(planner) if planner.restarts == 0) =>
                {
                    None
                }
                Phase::AwaitingGuidedRun(_) => Some(GUIDED_SHARE),
                Phase::Improving(_) => self.is_congested().then_some(GUIDED_SHARE),
            },
            Part::Bounds if can_improve && self.bounds.can_tighten() => {
                Some(if wants_proof { BOUNDS_SHARE_FOR_PROOF } else { BOUNDS_SHARE })
            }
            Part::Bounds => None,
            Part::Lns => can_improve.then_some(1.0),
        }
    }
}
