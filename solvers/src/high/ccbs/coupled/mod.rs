//! The coupled search: an exact search for a meta-agent of a few members, which takes the place of splits where those
//! only creep.
//!
//! A split speaks of absolute times. If an agent has to give way by a long detour, the constraint tree first rules out
//! every pair of shorter delays, a disc's width at a time, and never sees that waiting together changes nothing. This
//! search branches on the *order* of the members' events instead, and leaves their times open. It is A* over the zone
//! graph of a network of timed automata.
//!
//! | Part | File |
//! |---|---|
//! | What one member can do, and when | `automaton.rs` |
//! | What keeps two members apart | `separation.rs` |
//! | The timings that an order of events allows | `zone.rs` |
//! | From an order of events to paths | `schedule.rs` |
//!
//! A *state* has one activity for each member, and the zone of all timings with which these can be reached. A step
//! lets one member have the next event, and chooses for each pair of members who passes first.
//!
//! # Guarantee
//!
//! Sort the events of any valid plan by time. Each is an event of its member's automaton, and between any two the plan
//! meets one of the precedences that keep each pair apart. So the plan is a sequence of steps, with its timing in every
//! zone. A state is dominated only if another has the same activities and includes its zone, and the plan can then go on
//! from that one at the same cost. A state's `f` is no more than the cost of any plan through it, since each member is
//! counted from its earliest time in the zone. The least `f` of the states that are open, or were dropped as too dear,
//! is therefore a lower bound. The first state in which all have finished is optimal, and there is no plan if the bound
//! is infinite.
//!
//! # Preconditions
//!
//! The members have no constraints, and each is on the map for some time. Costs include the prices of goals, and
//! each member must finish by the deadline: see [`Tariff`].

mod automaton;
mod schedule;
mod separation;
mod zone;

use rustc_hash::FxHashMap;

use super::tariff::Tariff;
use super::tuning::{COUPLED_COMPARISONS_PER_WORK, COUPLED_MAX_MEMBERS};
use crate::control::{Stopped, meter};
use crate::geometry::tolerance::{TIE, ZONE_INCLUSION_SHARE, rounding};
use crate::high::Router;
use crate::model::Path;
use crate::queue::Queue;
use automaton::{ActivityId, Automaton, Body, Event, OUTSIDE};
use zone::{Moment, Precedence, Zone};

/// The activity of each member. The entries beyond the members mean nothing.
type Activities = [ActivityId; COUPLED_MAX_MEMBERS];

/// The bytes that are counted for a state's precedences, and for its entries in the open list and the hash table.
const STATE_OVERHEAD_BYTES: usize = 256;

struct State {
    activities: Activities,
    zone: Zone,
    /// The index of the state before, and the step from there. The first state has neither.
    origin: Option<(usize, Step)>,
    /// Whether the zone of a later state with the same activities includes this one.
    is_dominated: bool,
}

/// One member's event, with all that it has demanded of the timing.
struct Step {
    member: usize,
    leads_to: ActivityId,
    /// The least time from the member's old mark to the event.
    after_mark: f64,
    /// The other demands, in which the member has its new mark.
    precedences: Vec<Precedence>,
}

/// How far a search may go in one [turn](CoupledSearch::run).
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The search pauses once its [work](CoupledSearch::work) has reached this.
    pub work: u64,
    /// It ends once it takes more memory than this.
    pub bytes: usize,
    /// No plan is of use from this cost on, so the search drops the states that lead to no cheaper one.
    pub cost: f64,
}

/// How a [turn](CoupledSearch::run) of the search has ended.
pub(super) enum Outcome {
    /// Its work is used up, and the search can go on.
    Paused,
    /// These paths of the members are optimal. Those that have lists of goals take the offers with these indices.
    Solved { paths: Vec<Path>, offers: Vec<usize> },
    /// The search cannot go on. Its lower bound holds, and is infinite if there is no plan.
    Ended,
}

pub(super) struct CoupledSearch<'a> {
    router: &'a Router<'a>,
    members: Vec<Automaton<'a>>,
    /// The least cost of each member by itself.
    solo_costs: Vec<f64>,
    states: Vec<State>,
    /// The states that no other dominates, by their activities.
    undominated: FxHashMap<Activities, Vec<usize>>,
    /// The states that are yet to be expanded, by `f`. Of equal ones the latest comes first.
    open: Queue,
    /// A lower bound on the members' sum of costs.
    pub bound: f64,
    /// The [cost](Limits::cost) from which states are dropped, and the least `f` that a dropped one has had.
    useless_cost: f64,
    least_dropped: f64,
    /// The states taken and the events tried so far, and the work of comparing zones.
    step_count: u64,
    comparison_work: u64,
}

impl<'a> CoupledSearch<'a> {
    /// A search for some agents, each given with its least cost by itself.
    pub(super) fn new(
        router: &'a Router<'a>,
        tariff: &Tariff,
        agents: &[(usize, f64)],
    ) -> Result<Self, Stopped> {
        let mut search = Self {
            router,
            members: agents
                .iter()
                .map(|&(agent, _)| Automaton::new(router, tariff, agent))
                .collect::<Result<_, _>>()?,
            solo_costs: agents.iter().map(|&(_, cost)| cost).collect(),
            states: Vec::new(),
            undominated: FxHashMap::default(),
            open: Queue::default(),
            bound: 0.0,
            useless_cost: f64::INFINITY,
            least_dropped: f64::INFINITY,
            step_count: 0,
            comparison_work: 0,
        };
        let mut zone = Zone::unbounded();
        let activities = [OUTSIDE; _];
        for precedence in search.deadlines(activities).chain([Moment::NEXT.at_least(Moment::ORIGIN, 0.0)]) {
            zone.demand(precedence, 0.0);
        }
        search.add(State { activities, zone, origin: None, is_dominated: false });
        Ok(search)
    }

    /// Searches on from where the last turn has paused. A search that the budget has stopped must not be run again.
    pub(super) fn run(&mut self, limits: Limits) -> Result<Outcome, Stopped> {
        self.useless_cost = limits.cost;
        while self.work() < limits.work {
            self.count_step()?;
            let Some((f, item)) = self.open.pop().filter(|&(f, _)| f <= self.least_dropped) else {
                self.bound = self.bound.max(self.least_dropped);
                return Ok(Outcome::Ended);
            };
            let id = !item as usize;
            if self.states[id].is_dominated {
                continue;
            }
            self.bound = self.bound.max(f);
            let activities = self.states[id].activities;
            let endings =
                self.members.iter().zip(activities).map(|(member, activity)| member[activity].ending());
            if let Some(offers) = endings.collect::<Option<Vec<usize>>>() {
                return Ok(self
                    .paths_to(id)?
                    .map_or(Outcome::Ended, |paths| Outcome::Solved { paths, offers }));
            }
            for (member, activity) in activities.into_iter().enumerate().take(self.members.len()) {
                let Some(events) = self.members[member].events(activity)? else { return Ok(Outcome::Ended) };
                for event in events.iter() {
                    self.count_step()?;
                    self.take_event(id, member, event);
                }
            }
            if self.bytes() > limits.bytes {
                return Ok(Outcome::Ended);
            }
        }
        Ok(Outcome::Paused)
    }

    fn count_step(&mut self) -> Result<(), Stopped> {
        self.step_count += 1;
        self.router.budget.poll(self.step_count)
    }

    /// Adds the states that follow if the next event after the state `parent` is this one of `member`.
    fn take_event(&mut self, parent: usize, member: usize, event: &Event) {
        meter::count(1);
        let State { mut activities, ref zone, .. } = self.states[parent];
        let (mut zone, mark) = (zone.clone(), Moment::mark(member));
        let slack = slack_in(&zone);
        activities[member] = event.leads_to;
        zone.advance();
        if !zone.demand(Moment::NOW.at_least(mark, event.after_mark), slack) {
            return;
        }
        zone.forget(mark);
        let mut precedences = self.own_precedences(member, event);
        precedences.extend(self.deadlines(activities));
        if !precedences.iter().all(|&precedence| zone.demand(precedence, slack)) {
            return;
        }
        for (mut zone, precedences) in self.separate(activities, zone, precedences, slack) {
            zone.forget(Moment::NOW);
            let step = Step { member, leads_to: event.leads_to, after_mark: event.after_mark, precedences };
            self.add(State { activities, zone, origin: Some((parent, step)), is_dominated: false });
        }
    }

    /// The precedences that put an event into its window and before the next, and that set its member's new mark.
    ///
    /// Only the mark of a move is bounded from above. Of the others an earlier one is always as good, so leaving the
    /// later ones in the zone adds no plan, and lets it include more zones.
    fn own_precedences(&self, member: usize, event: &Event) -> Vec<Precedence> {
        let (automaton, mark) = (&self.members[member], Moment::mark(member));
        let activity = &automaton[event.leads_to];
        let mut precedences = vec![
            Moment::NOW.at_least(Moment::ORIGIN, event.window.begin),
            Moment::NOW.at_most(Moment::ORIGIN, event.window.end),
            Moment::NEXT.at_least(Moment::NOW, 0.0),
        ];
        match activity.body {
            _ if activity.is_finished() => precedences.push(mark.at_least(Moment::NOW, 0.0)),
            Body::Driving(_) => {
                precedences.extend([mark.at_least(Moment::NOW, 0.0), mark.at_most(Moment::NOW, 0.0)])
            }
            _ if automaton.task.turns() || event.service > 0.0 => precedences.extend([
                mark.at_least(Moment::NOW, event.service),
                mark.at_least(Moment::ORIGIN, automaton.task.start_time + event.service),
            ]),
            // The member may leave at once, so its mark does not matter.
            _ => {}
        }
        precedences
    }

    /// The precedences by which the next event comes before any member's activity has to end.
    fn deadlines(&self, activities: Activities) -> impl Iterator<Item = Precedence> {
        self.members.iter().zip(activities).enumerate().map(|(member, (automaton, activity))| match automaton
            [activity]
            .body
        {
            Body::Driving(drive) => Moment::NEXT.at_most(Moment::mark(member), drive.duration),
            _ => Moment::NEXT.at_most(Moment::ORIGIN, automaton[activity].deadline),
        })
    }

    /// Cuts a zone into the parts in which no two members collide before the next event. Each part comes with its
    /// precedences, which begin with those of the whole.
    fn separate(
        &self,
        activities: Activities,
        zone: Zone,
        precedences: Vec<Precedence>,
        slack: f64,
    ) -> Vec<(Zone, Vec<Precedence>)> {
        let mut parts = vec![(zone, precedences)];
        for pair in (0..self.members.len()).flat_map(|second| (0..second).map(move |first| [first, second])) {
            let bodies = pair.map(|member| self.members[member][activities[member]].body);
            let reach = self.members[pair[0]].radius + self.members[pair[1]].radius;
            let Some(ways) = separation::ways_apart(bodies, pair.map(Moment::mark), reach) else { continue };
            let mut cut = Vec::new();
            for (zone, precedences) in &parts {
                for way in ways {
                    let mut part = zone.clone();
                    if part.demand(way, slack) {
                        cut.push((part, [&precedences[..], &[way]].concat()));
                    }
                }
            }
            parts = cut;
        }
        parts
    }

    /// Opens a state, unless it is dominated or leads to no plan that is of use.
    fn add(&mut self, state: State) {
        let f = self.least_cost(&state);
        if f >= self.useless_cost {
            self.least_dropped = self.least_dropped.min(f);
            return;
        }
        let slack = ZONE_INCLUSION_SHARE * slack_in(&state.zone);
        let rivals = self.undominated.entry(state.activities).or_default();
        self.comparison_work += 1 + (rivals.len() / COUPLED_COMPARISONS_PER_WORK) as u64;
        if rivals.iter().any(|&rival| self.states[rival].zone.includes(&state.zone, slack)) {
            return;
        }
        rivals.retain(|&rival| {
            let rival = &mut self.states[rival];
            rival.is_dominated = state.zone.includes(&rival.zone, slack);
            !rival.is_dominated
        });
        rivals.push(self.states.len());
        self.open.push(f.max(self.bound), !self.states.len() as u64);
        self.states.push(state);
    }

    /// `f`, a lower bound on the cost of the plans through a state.
    fn least_cost(&self, state: &State) -> f64 {
        let of_member = |(member, automaton): (usize, &Automaton)| {
            let activity = &automaton[state.activities[member]];
            let after_mark = state.zone.earliest(Moment::mark(member)) + activity.left_after_mark;
            let after_now = state.zone.earliest(Moment::NEXT) + activity.left_after_now;
            let least = self.solo_costs[member].max(after_mark).max(after_now);
            if least < automaton.cost_limit { least } else { f64::INFINITY }
        };
        self.members.iter().enumerate().map(of_member).sum()
    }

    /// The earliest paths along the steps that lead to a state.
    fn paths_to(&self, id: usize) -> Result<Option<Vec<Path>>, Stopped> {
        let origins = std::iter::successors(self.states[id].origin.as_ref(), |(parent, _)| {
            self.states[*parent].origin.as_ref()
        });
        let mut steps: Vec<&Step> = origins.map(|(_, step)| step).collect();
        steps.reverse();
        schedule::paths(&self.members, &steps, slack_in(&self.states[id].zone), self.router.budget)
    }

    /// The work so far, in units of about one zone.
    pub(super) fn work(&self) -> u64 {
        self.step_count + self.comparison_work + self.members.iter().map(|member| member.work).sum::<u64>()
    }

    /// An estimate of the memory in use.
    pub(super) fn bytes(&self) -> usize {
        self.states.capacity() * size_of::<State>()
            + self.states.len() * STATE_OVERHEAD_BYTES
            + self.members.iter().map(Automaton::bytes).sum::<usize>()
    }
}

/// The time by which rounding may make a timing of this zone miss a precedence that it really meets.
fn slack_in(zone: &Zone) -> f64 {
    TIE + 2.0 * rounding(zone.earliest(Moment::NEXT))
}
