//! Orders in JSON: a list of them, alone or under the key `orders`.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use super::parse::{check_version, explain};
use crate::formats::draft::End;
use crate::formats::draft::moments::Moment;
use crate::formats::draft::orders::{OrderDraft, OrderFile, OrderStopDraft};
use crate::formats::draft::values::{Keyed, List, Whole};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::formats::limits::ORDERS;
use crate::limits;

const VERSION: usize = 1;

type Orders = List<Keyed<OrderJson>, ORDERS>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"orders\"")]
struct FileJson {
    version: Option<Whole>,
    orders: Orders,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OrderJson {
    id: Option<Id>,
    time: Option<Time>,
    stops: List<Keyed<StopJson>, { limits::STOPS }>,
    robot: Option<End>,
    priority: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StopJson {
    at: End,
    wait: Option<f64>,
    release: Option<Time>,
    /// A real fleet's orders have these, and simulated robots have no use for them.
    #[serde(rename = "actions")]
    _actions: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(try_from = "Value")]
struct Id(String);

impl TryFrom<Value> for Id {
    type Error = &'static str;

    fn try_from(value: Value) -> std::result::Result<Self, Self::Error> {
        match value {
            Value::String(text) => Ok(Self(text)),
            Value::Number(number) => Ok(Self(number.to_string())),
            _ => Err("an id is a text or a number"),
        }
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Value")]
struct Time(Moment);

impl TryFrom<Value> for Time {
    type Error = String;

    fn try_from(value: Value) -> std::result::Result<Self, String> {
        match (value.as_f64(), value.as_str()) {
            (Some(seconds), _) => Moment::of_number(seconds).map(Self),
            (_, Some(text)) => Moment::of_text(text).map(Self),
            _ => Err("a time is a number of seconds or a text".to_owned()),
        }
    }
}

pub(in crate::formats) fn read(source: &Source) -> Result<OrderFile> {
    let (key, List(orders)) = if source.text.trim_start().starts_with('[') {
        ("", parse::<Orders>(source)?)
    } else {
        let file: FileJson = parse(source)?;
        check_version(source, file.version, VERSION)?;
        ("orders", file.orders)
    };
    let stop = |Keyed(stop): Keyed<StopJson>| OrderStopDraft {
        at: stop.at,
        wait: stop.wait.unwrap_or(0.0),
        release: stop.release.map(|time| time.0),
    };
    let order = |(n, Keyed(order)): (usize, Keyed<OrderJson>)| OrderDraft {
        place: format!("{key}[{n}]"),
        id: order.id.map(|id| id.0),
        time: order.time.map_or(Moment::Seconds(0.0), |time| time.0),
        stops: order.stops.0.into_iter().map(stop).collect(),
        robot: order.robot,
        priority: order.priority.unwrap_or(0.0),
    };
    OrderFile::new(source, orders.into_iter().enumerate().map(order).collect())
}

fn parse<T: DeserializeOwned>(source: &Source) -> Result<T> {
    let mut reader = serde_json::Deserializer::from_str(&source.text);
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| explain(source, &error.path().to_string(), error.inner()))?;
    reader.end().map_err(|error| explain(source, "", &error))?;
    Ok(value)
}
