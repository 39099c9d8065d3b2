//! One solve. Its limit is a number of polls and not a time, and a panic is one of its outcomes.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::Duration;

use anyangle_mapf_solvers::{Control, Instance, Options, Planner, Solution, SolveError};

use crate::case::Case;
use crate::setting::Setting;

/// The solver under test.
pub type Subject<'a> = &'a (dyn Fn(&Planner, &Instance, &Options) -> Result<Solution, SolveError> + Sync);

pub struct Run<'a> {
    pub case: &'a Case,
    pub setting: Setting,
    pub options: Options,
    pub outcome: Result<Solution, Failure>,
    /// The polls that the solve has used.
    pub polls: u64,
}

#[derive(Debug)]
pub enum Failure {
    Error(SolveError),
    Panic { place: String, message: String },
}

impl<'a> Run<'a> {
    pub fn new(
        subject: Subject,
        planner: &Planner,
        case: &'a Case,
        setting: &Setting,
        poll_limit: u64,
    ) -> Self {
        let control = Control::with_poll_limit(poll_limit);
        let options = setting.apply(case.options()).time_limit(Duration::MAX).control(control);
        let outcome = catch_quietly(|| subject(planner, &case.instance, &options));
        let polls = poll_limit - options.control.polls_left().expect("there is a limit");
        let outcome = outcome.and_then(|result| result.map_err(Failure::Error));
        Self { case, setting: setting.clone(), options, outcome, polls }
    }

    pub fn solution(&self) -> Option<&Solution> {
        self.outcome.as_ref().ok()
    }

    /// The cost of the plan, if there is one.
    pub fn cost(&self) -> Option<f64> {
        self.solution().filter(|solution| solution.status.has_plan()).map(|plan| self.case.cost(&plan.paths))
    }

    /// Whether the solve ran out of polls.
    pub fn was_cut_short(&self) -> bool {
        self.options.control.is_cancelled()
    }

    /// The flags of `mapf solve` for this run. The command has no limit on polls, so that is given as a comment.
    pub fn flags(&self) -> String {
        let limit = self.was_cut_short().then(|| format!("# cut short after {} polls", self.polls));
        [self.case.flags(), self.setting.flags(), limit.into_iter().collect()].concat().join(" ")
    }
}

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static PANIC_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Catches a panic of `solve` without printing it, since shrinking repeats it hundreds of times.
fn catch_quietly<T>(solve: impl FnOnce() -> T) -> Result<T, Failure> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| match IS_CATCHING.get() {
            true => PANIC_PLACE.set(info.location().map(ToString::to_string)),
            false => print(info),
        }));
    });
    IS_CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(solve));
    IS_CATCHING.set(false);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        let place = PANIC_PLACE.take().unwrap_or_else(|| "on another thread".to_owned());
        Failure::Panic { place, message: text.unwrap_or_default().to_owned() }
    })
}
