//! The orders of a shift, checked against its site and with their places found.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Error;
use super::options::within;
use super::orders::{Flow, Orders, Origin};
use super::{HOUR, LONGEST};
use crate::common::{counted, quote};
use crate::formats::limits::ORDERS;
use crate::formats::{self, End, OrderDraft, OrderFile, OrderStopDraft};
use crate::site::{League, Problem};
use crate::{Agent, Place, fleet};

#[derive(Debug)]
pub(super) enum Demand {
    /// Each with the time at which it comes, in order of those.
    Listed(Vec<(f64, Pattern)>),
    /// Each with the number that come in a second.
    AtRates(Vec<(f64, Pattern)>),
    /// Each with its share.
    Endless {
        flows: Vec<(f64, Pattern)>,
        open_per_robot: f64,
    },
    League(Arc<League>),
}

/// An order whose places may be yet to be drawn.
#[derive(Debug, Default)]
pub(super) struct Pattern {
    /// Without one, an order gets its number in the shift.
    pub id: Option<String>,
    pub stops: Vec<StopPattern>,
    pub robot: Option<usize>,
    pub priority: f64,
}

#[derive(Debug)]
pub(super) struct StopPattern {
    /// The stop is at one of these. There is at least one.
    pub places: Arc<[Place]>,
    pub wait: f64,
    pub release: Option<f64>,
}

/// Finds the places and robots that orders name. Its errors are whole sentences.
struct Finder<'a> {
    site: &'a Problem,
    groups: FxHashMap<&'a str, Arc<[Place]>>,
    /// A robot of each size, the largest first.
    sizes: Vec<&'a Agent>,
    /// The number of robots in the smallest fleet.
    fewest: usize,
}

impl Demand {
    /// `site` has the largest fleet, and `fewest` is the size of the smallest.
    pub fn new(orders: &Orders, site: &Problem, fewest: usize, duration: Option<f64>) -> Result<Self, Error> {
        let sizes = site.instance.agents().iter().unique_by(|agent| agent.planned_radius().to_bits());
        let finder = Finder {
            site,
            groups: site.groups.iter().map(|(name, places)| (&**name, places[..].into())).collect(),
            sizes: sizes.sorted_by(|a, b| b.planned_radius().total_cmp(&a.planned_radius())).collect(),
            fewest,
        };
        match &orders.0 {
            Origin::Listed(file) => finder.listed(file).map(Self::Listed),
            Origin::AtRates(flows) => {
                let flows = finder.flows(flows).map_err(Error::Options)?;
                let expected = flows.iter().map(|(rate, _)| rate).sum::<f64>() * duration.unwrap_or(HOUR);
                within("the number of orders in the shift", expected.round(), 0.0..=ORDERS as f64)
                    .map_err(Error::Options)?;
                Ok(Self::AtRates(flows))
            }
            &Origin::Endless { ref flows, open_per_robot } => {
                within("the backlog for each robot", open_per_robot, 0.01..=100.0).map_err(Error::Options)?;
                Ok(Self::Endless { flows: finder.flows(flows).map_err(Error::Options)?, open_per_robot })
            }
            Origin::League(league) => Ok(Self::League(Arc::clone(league))),
        }
    }
}

impl Finder<'_> {
    fn listed(&self, file: &OrderFile) -> Result<Vec<(f64, Pattern)>, Error> {
        let given: FxHashSet<&str> = file.orders.iter().filter_map(|order| order.id.as_deref()).collect();
        let mut ids = FxHashSet::default();
        let mut orders = Vec::new();
        for (number, draft) in (1..).zip(&file.orders) {
            let refused =
                |cause| formats::Error { file: file.name.clone(), place: draft.place.clone(), cause };
            let mut spare_ids = (0..).map(|primes| format!("{number}{}", "'".repeat(primes)));
            let id =
                draft.id.clone().or_else(|| spare_ids.find(|id| !given.contains(&**id))).unwrap_or_default();
            if !ids.insert(id.clone()) {
                return Err(refused(format!("an earlier order has the id {} too", quote(&id))).into());
            }
            orders.push((draft.time, self.pattern(id, draft).map_err(refused)?));
        }
        if orders.is_empty() {
            return Err(Error::Options("there are no orders".to_owned()));
        }
        orders.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(orders)
    }

    fn pattern(&self, id: String, draft: &OrderDraft) -> Result<Pattern, String> {
        within("the time", draft.time, 0.0..=LONGEST)?;
        within("the priority", draft.priority, -fleet::limits::PRIORITY..=fleet::limits::PRIORITY)?;
        within("the length of the id", id.len() as f64, 1.0..=fleet::limits::TEXT_BYTES as f64)?;
        within("the number of stops", draft.stops.len() as f64, 1.0..=fleet::limits::STOPS as f64)?;
        let robot = draft.robot.as_ref().map(|robot| self.robot(robot)).transpose()?;
        let stop = |(n, &OrderStopDraft { ref at, wait, release }): (usize, &OrderStopDraft)| {
            within("the wait", wait, 0.0..=fleet::limits::WAIT)?;
            release.map_or(Ok(()), |release| within("the release", release, -LONGEST..=LONGEST))?;
            let places = self.places(at, robot).map_err(|cause| format!("stop {n} {cause}"))?;
            Ok::<_, String>(StopPattern { places, wait, release })
        };
        let stops = draft.stops.iter().enumerate().map(stop).try_collect()?;
        Ok(Pattern { id: Some(id), stops, robot, priority: draft.priority })
    }

    fn robot(&self, robot: &End) -> Result<usize, String> {
        let agents = self.site.instance.agents();
        let index = match robot {
            End::Index(index) => *index,
            End::Name(name) => (agents.iter().position(|agent| agent.name.as_ref() == Some(name)))
                .or_else(|| name.parse().ok())
                .ok_or_else(|| format!("there is no robot {}", quote(name)))?,
            End::Point(_) => return Err("a robot is given by its name or its index".to_owned()),
        };
        if index >= self.fewest {
            let robots = counted(self.fewest, "robot");
            return Err(format!(
                "the order is for robot {index}, but the fleet has {robots}, numbered from 0"
            ));
        }
        Ok(index)
    }

    /// A name is that of a vertex, or else of a group, or else a position in words. The error completes a sentence
    /// about the stop.
    fn places(&self, at: &End, robot: Option<usize>) -> Result<Arc<[Place]>, String> {
        if let End::Name(name) = at
            && self.site.place_named(name).is_none()
        {
            if let Some(point) = position_in(name).filter(|_| !self.groups.contains_key(&**name)) {
                return self.places(&End::Point(point.into()), robot);
            }
            if self.groups.contains_key(&**name) || self.site.instance.map().as_grid().is_some() {
                return self.group(name).map_err(|cause| format!("is at {}, but {cause}", quote(name)));
            }
        }
        let own = robot.map(|robot| &self.site.instance.agents()[robot]);
        let sizes = if own.is_some() { own.as_slice() } else { &self.sizes };
        let place = sizes.iter().map(|agent| self.site.locate(at, agent)).reduce(Result::or);
        Ok(Arc::new([place.ok_or("has no robot to serve it")??]))
    }

    fn group(&self, name: &str) -> Result<Arc<[Place]>, String> {
        match self.groups.get(name) {
            Some(places) if places.is_empty() => Err(format!("the group {} has no places", quote(name))),
            Some(places) => Ok(Arc::clone(places)),
            None if self.groups.is_empty() => {
                Err(format!("there is no group {}: the site lists no `groups`", quote(name)))
            }
            None => {
                let known = self.site.groups.keys().take(12).map(|name| quote(name)).join(", ");
                let more = if self.groups.len() > 12 { " and more" } else { "" };
                Err(format!("there is no group {}: the site has {known}{more}", quote(name)))
            }
        }
    }

    fn flows(&self, flows: &[Flow]) -> Result<Vec<(f64, Pattern)>, String> {
        if flows.is_empty() {
            return Err("there are no flows of orders".to_owned());
        }
        let flow = |flow: &Flow| {
            within("the rate of orders", flow.rate, 1e-3..=1e7)?;
            within("the wait", flow.wait, 0.0..=fleet::limits::WAIT)?;
            let stop = |name| {
                Ok::<_, String>(StopPattern { places: self.group(name)?, wait: flow.wait, release: None })
            };
            Ok((
                flow.rate / HOUR,
                Pattern { stops: vec![stop(&flow.from)?, stop(&flow.to)?], ..Pattern::default() },
            ))
        };
        flows.iter().map(flow).collect()
    }
}

/// The position that a text such as `3 4`, `(3, 4)` or `[3.5; 4]` gives.
fn position_in(text: &str) -> Option<[f64; 2]> {
    let inside = text.trim_start_matches(['(', '[']).trim_end_matches([')', ']']);
    let words = inside.split([' ', ',', ';']).filter(|word| !word.is_empty());
    let [x, y] = words.map(|word| word.parse().ok()).collect_array()?;
    Some([x?, y?])
}
