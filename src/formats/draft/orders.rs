//! What a file of orders says, before it is checked against a site.

use rustc_hash::FxHashSet;

use super::End;
use super::moments::Moment;
use crate::common::quote;
use crate::formats::error::Result;
use crate::formats::files::source::Source;

/// The orders of one file, in its order.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrderFile {
    /// What messages call the file.
    pub name: String,
    pub orders: Vec<OrderDraft>,
    pub warnings: Vec<String>,
}

/// One order. Its times are seconds from the beginning of the shift, or while it is read, a [`Moment`].
#[derive(Clone, Debug)]
pub(crate) struct OrderDraft<Time = f64> {
    /// Where it stands in its file, for messages.
    pub place: String,
    /// An order without one gets its number in the file, from 1.
    pub id: Option<String>,
    pub time: Time,
    pub stops: Vec<OrderStopDraft<Time>>,
    /// The name or the index of the robot that must do it.
    pub robot: Option<End>,
    pub priority: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct OrderStopDraft<Time = f64> {
    /// A name may also be that of a group.
    pub at: End,
    pub wait: f64,
    pub release: Option<Time>,
}

impl OrderFile {
    /// Counts all times from the beginning of the shift.
    pub(in crate::formats) fn new(source: &Source, orders: Vec<OrderDraft<Moment>>) -> Result<Self> {
        if orders.is_empty() {
            return Err(source.error("", "the file holds no orders"));
        }
        let mut ids = FxHashSet::default();
        for (order, id) in orders.iter().filter_map(|order| Some((order, order.id.as_ref()?))) {
            if !ids.insert(id) {
                return Err(
                    source.error(&order.place, format!("an earlier order has the id {} too", quote(id)))
                );
            }
        }
        let times: Vec<_> = orders.iter().map(|order| order.time).collect();
        let origin = Moment::origin(&times).map_err(|cause| source.error("", cause))?;
        let in_seconds = |OrderDraft { place, id, time, stops, robot, priority }: OrderDraft<Moment>| {
            let seconds = |moment: Moment| moment.since(origin).map_err(|cause| source.error(&place, cause));
            let stop = |OrderStopDraft { at, wait, release }| {
                Ok(OrderStopDraft { at, wait, release: Option::map(release, seconds).transpose()? })
            };
            let (time, stops) = (seconds(time)?, stops.into_iter().map(stop).collect::<Result<_>>()?);
            Ok(OrderDraft { place, id, time, stops, robot, priority })
        };
        let orders = orders.into_iter().map(in_seconds).collect::<Result<_>>()?;
        Ok(Self { name: source.name.clone(), orders, warnings: Vec::new() })
    }
}
