//! Corridor reasoning: the splits for two agents that collide in a passage too narrow for both side by side.
//!
//! The aim is that of corridor reasoning in Li et al., "New Techniques for Pairwise Symmetry Breaking in Multi-Agent
//! Path Finding" (ICAPS 2020): one split replaces the many that would delay an agent a little at a time. The splits
//! themselves are our own, for discs in continuous time. `docs/corridors.md` defines the terms and symbols, and has the
//! formulas, the argument and a worked example.
//!
//! A *station* is a position along a [`Corridor`], and the corridor's two ends are its *mouths*. Both splits rest on
//! one observation: two agents that do not go around the corridor change their order only while both are at one mouth.
//!
//! - The [passing split](passing) branches on where and when the agents get into their final order.
//! - The [single-file split](single_file) keeps them apart at a moment when their order is known.
//!
//! Every valid plan keeps the constraints of at least one child. The argument assumes that each agent is on the map
//! from time 0 on, and rests at its goal for ever. [`applies_to`] says when it also holds for other tasks.

pub(super) mod facts;
mod passing;
mod single_file;
mod survey;
mod track;
mod traveller;
mod tuning;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::route::{Overlap, Route};
use super::splits::{self, Case};
use crate::control::{Budget, Stopped};
use crate::geometry::tolerance::CORRIDOR_LENGTH;
use crate::geometry::{Bits, bits};
use crate::high::Router;
use crate::model::Itinerary;
use crate::space::Location;
use crate::space::corridor::Corridor;
use crate::task::Task;
use survey::Survey;
use track::Track;
use traveller::{Commitments, Traveller};
use tuning::{SURVEY_MARGIN_IN_LENGTHS, SURVEY_RENEWAL_SHARE};

/// Whether the splits hold in a corridor for an agent with this task.
///
/// A path with a release time, turns or stops is also a path without them, so the splits lose no plan. An agent that
/// enters counts as standing at its start until then, and one that leaves as resting at its goal. The argument needs no
/// collision with a disc beyond a mouth, so it holds if that place is out there. Otherwise it fails, as another agent
/// can get past the place while it is empty.
fn applies_to(task: &Task, corridor: &Corridor) -> bool {
    let is_beyond_mouths =
        |place: Location| !corridor.station(place.point).is_some_and(|station| corridor.contains(station));
    (!task.enters() || is_beyond_mouths(task.start)) && (task.rests() || is_beyond_mouths(task.goal))
}

/// Whether the stops of an agent take it to and fro along the corridor on its present route. The splits would hold, but
/// their bounds expect one pass, and would be too weak to be of use.
fn turns_back_for_stop(router: &Router, agent: usize, route: &Route, track: &Track) -> bool {
    if router.task(agent).stops.is_empty() {
        return false;
    }
    let itinerary = Itinerary::new(router.agent(agent), router.instance.map(), &route.path);
    let at_stops =
        itinerary.stays().iter().filter(|stay| !stay.served.is_empty()).map(|stay| track.at(stay.arrival));
    let [start, goal] = track.ends();
    let stations = [start].into_iter().chain(at_stops).chain([goal]);
    let way: f64 = stations.clone().zip(stations.skip(1)).map(|(from, to)| (to - from).abs()).sum();
    way > (goal - start).abs() + CORRIDOR_LENGTH
}

/// Two agents whose present routes collide in a corridor. The splits are its methods, and know an agent by its index
/// in `travellers`.
struct Encounter<'a> {
    corridor: &'a Arc<Corridor>,
    travellers: [Traveller<'a>; 2],
    budget: &'a Budget,
}

impl Encounter<'_> {
    /// Whether the two goals have different stations. Otherwise both agents leave by the same mouth.
    fn goals_differ(&self) -> bool {
        self.travellers[0].goal_station() != self.travellers[1].goal_station()
    }
}

/// The entry to corridor reasoning. It keeps the corridors and surveys that one search has made.
#[derive(Default)]
pub(super) struct Corridors {
    /// The corridor at each place that has been asked about or lies in a known corridor, or `None` if there is none.
    /// No corridor is ever dropped, so its address identifies it.
    found: FxHashMap<CorridorKey, Option<Arc<Corridor>>>,
    surveys: FxHashMap<SurveyKey, Survey>,
    /// The memory that the corridors in `found` take.
    corridor_bytes: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct CorridorKey {
    /// The radii of the two discs, the smaller first.
    radii: Bits,
    /// The position of a vertex.
    vertex: Bits,
}

#[derive(PartialEq, Eq, Hash)]
struct SurveyKey {
    agent: usize,
    corridor_address: usize,
    /// The stations of the agent's start and goal.
    ends: Bits,
}

impl Corridors {
    /// Splits on an `overlap` of the routes of two agents, which are under these conditions so far.
    ///
    /// Returns one case for each child, or `None` if no corridor split applies. An empty list proves that the node has
    /// no valid plan.
    pub(super) fn split<'c, C: Iterator<Item = &'c Condition>>(
        &mut self,
        router: &Router,
        agents: [usize; 2],
        routes: [&Route; 2],
        conditions: [C; 2],
        overlap: Overlap,
    ) -> Result<Option<Vec<Case>>, Stopped> {
        let Some(corridor) = self.around(router, agents, routes, overlap)? else { return Ok(None) };
        if !agents.iter().all(|&agent| applies_to(router.task(agent), &corridor)) {
            return Ok(None);
        }
        let [Some(our_track), Some(their_track)] = [0, 1].map(|k| Track::new(routes[k], &corridor)) else {
            return Ok(None);
        };

        if [&our_track, &their_track]
            .into_iter()
            .enumerate()
            .any(|(k, track)| turns_back_for_stop(router, agents[k], routes[k], track))
        {
            return Ok(None);
        }

        // If two agents are equally fast and need not change their order, neither has a reason to overtake.
        let [our_start, our_goal] = our_track.ends();
        let [their_start, their_goal] = their_track.ends();
        let may_keep_order =
            our_goal == their_goal || (our_start - their_start) * (our_goal - their_goal) > 0.0;
        if may_keep_order && routes[0].speed == routes[1].speed {
            return Ok(None);
        }

        let tracks_cross = our_track.crosses(&their_track, &corridor);
        let mut traveller = |k: usize, track: Track, conditions: C| {
            let survey = self.survey(router, agents[k], routes[k], &corridor, track.ends())?;
            let commitments =
                Commitments::read(conditions, &corridor, survey.ends, agents[1 - k], our_goal == their_goal);
            Ok(Traveller { agent: agents[k], route: routes[k], track, survey, commitments })
        };
        let [our_conditions, their_conditions] = conditions;
        let travellers =
            [traveller(0, our_track, our_conditions)?, traveller(1, their_track, their_conditions)?];
        let encounter = Encounter { corridor: &corridor, travellers, budget: router.budget };

        let order_is_settled =
            encounter.travellers.iter().any(|traveller| traveller.commitments.lead.is_some());
        if tracks_cross
            && !order_is_settled
            && let Some(cases) = encounter.passing_split()
        {
            return Ok(Some(cases));
        }
        Ok(encounter.single_file_split()?.map(splits::cases))
    }

    /// The corridor in which two routes overlap, if there is one. It is looked for only once.
    fn around(
        &mut self,
        router: &Router,
        agents: [usize; 2],
        routes: [&Route; 2],
        overlap: Overlap,
    ) -> Result<Option<Arc<Corridor>>, Stopped> {
        // The search for the corridor needs a direction, so it starts from a segment that moves, if either does.
        let segments = [0, 1].map(|k| routes[k].segments[overlap.segments[k]]);
        let motion = segments[usize::from(segments[0].rests())];
        let thinner = usize::from(routes[1].radius < routes[0].radius);
        let spaces = [thinner, 1 - thinner].map(|k| &*router.spaces[agents[k]]);
        let Some(seed) = spaces[0].vertex_near(&motion, overlap.time) else { return Ok(None) };
        let radii = [thinner, 1 - thinner].map(|k| routes[k].radius.to_bits());
        if let Some(known) = self.found.get(&CorridorKey { radii, vertex: bits(seed.point) }) {
            return Ok(known.clone());
        }
        let reach = routes[0].radius + routes[1].radius;
        let corridor = Corridor::around(spaces, reach, seed, motion.velocity, router.budget)?.map(Arc::new);
        // A vertex keeps the first corridor that it gets, so that later splits there can use the facts about it.
        for vertex in corridor.iter().flat_map(|corridor| corridor.vertices()).chain([bits(seed.point)]) {
            let known = self.found.entry(CorridorKey { radii, vertex }).or_default();
            *known = known.take().or_else(|| corridor.clone());
        }
        self.corridor_bytes += corridor.as_ref().map_or(0, |corridor| corridor.bytes());
        Ok(corridor)
    }

    /// A survey of an agent's paths whose limit lies well beyond its present route, if the map allows. `ends` has the
    /// stations of its start and goal.
    fn survey(
        &mut self,
        router: &Router,
        agent: usize,
        route: &Route,
        corridor: &Arc<Corridor>,
        ends: [f64; 2],
    ) -> Result<Survey, Stopped> {
        let key =
            SurveyKey { agent, corridor_address: Arc::as_ptr(corridor).addr(), ends: ends.map(f64::to_bits) };
        // No path that arrives as early as the present route is longer than this.
        let length = route.path.cost() * route.speed;
        let margin = SURVEY_MARGIN_IN_LENGTHS * corridor.length();
        let still_serves =
            |known: &&Survey| !known.is_cut_off || known.limit > length + margin * SURVEY_RENEWAL_SHARE;
        if let Some(&known) = self.surveys.get(&key).filter(still_serves) {
            return Ok(known);
        }
        let survey = Survey::new(router, agent, corridor, ends, length + margin)?;
        self.surveys.insert(key, survey);
        Ok(survey)
    }

    /// An estimate of the memory that the corridors and surveys take.
    pub(super) fn bytes(&self) -> usize {
        /// A key and a pointer, with room for the hash map's own data.
        const FOUND_ENTRY_BYTES: usize = 48;
        self.corridor_bytes
            + self.found.capacity() * FOUND_ENTRY_BYTES
            + self.surveys.capacity() * (size_of::<Survey>() + size_of::<SurveyKey>())
    }
}
