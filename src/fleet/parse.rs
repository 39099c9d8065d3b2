//! Reads a line of the protocol into a [`Request`], with errors that name the key.

use serde_json::{Map, Value};

use super::error::{Code, Error};
use super::request::{Order, OrderStop, PlaceKey, Pose, Request, RobotKey};
use crate::Point;
use crate::common::quote;

const REQUEST_KEYS: &[&str] = &[
    "line", "time", "driven", "served", "orders", "cancel", "fail", "block", "unblock", "remove", "join",
    "suspend", "strayed", "resume", "pause", "ask",
];

/// What is wrong with a value, and the way to it from the value at hand.
struct Fault {
    path: String,
    cause: String,
}

type Parsed<T> = Result<T, Fault>;

impl Request {
    /// The request that a line of the protocol makes. A key whose value is `null` counts as absent.
    ///
    /// # Errors
    /// With [`Code::Malformed`], if the line is no JSON object, or has an unknown key or a value of the wrong kind.
    pub fn from_json(line: &[u8]) -> Result<Self, Error> {
        // The streams of .NET and PowerShell begin with a byte order mark.
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let value: Value = serde_json::from_slice(line).map_err(|error| {
            let words = error.to_string().replace(" at line 1 column ", " at column ");
            Code::Malformed.because(format!("the line is not valid JSON: {words}"))
        })?;
        request(&value).map_err(|Fault { path, cause }| {
            let place = if path.is_empty() { "the line" } else { path.trim_start_matches('.') };
            Code::Malformed.because(format!("{place} {cause}"))
        })
    }
}

fn request(value: &Value) -> Parsed<Request> {
    let line = object(value, REQUEST_KEYS, r#"an object, such as {"driven": {"0": 1.5}}"#)?;
    Ok(Request {
        line: field(line, "line", number)?,
        time: field(line, "time", number)?,
        driven: entries(line, "driven", robot_of_key, number)?,
        served: items(line, "served", served)?,
        cancel: items(line, "cancel", text)?,
        fail: entries(line, "fail", str::to_owned, text)?,
        remove: items(line, "remove", robot)?,
        join: entries(line, "join", robot_of_key, pose)?,
        suspend: items(line, "suspend", robot)?,
        strayed: entries(line, "strayed", robot_of_key, position)?,
        resume: items(line, "resume", robot)?,
        unblock: items(line, "unblock", place)?,
        block: items(line, "block", place)?,
        orders: items(line, "orders", order)?,
        pause: field(line, "pause", |value| value.as_bool().ok_or_else(|| must_be("true or false")))?,
        asks_status: field(line, "ask", |value| {
            (value == "status").then_some(()).ok_or_else(|| must_be("\"status\""))
        })?
        .is_some(),
    })
}

fn order(value: &Value) -> Parsed<Order> {
    let order = object(value, &["id", "stops", "robot", "priority"], r#"an object with "id" and "stops""#)?;
    Ok(Order {
        id: field(order, "id", text)?.ok_or_else(|| lacks("id"))?,
        stops: items(order, "stops", stop)?,
        robot: field(order, "robot", robot)?,
        priority: field(order, "priority", number)?.unwrap_or(0.0),
    })
}

fn stop(value: &Value) -> Parsed<OrderStop> {
    let stop = object(
        value,
        &["at", "wait", "release", "actions"],
        r#"an object, such as {"at": [2, 0], "wait": 4}"#,
    )?;
    Ok(OrderStop {
        at: field(stop, "at", place)?.ok_or_else(|| lacks("at"))?,
        wait: field(stop, "wait", number)?.unwrap_or(0.0),
        release: field(stop, "release", number)?,
        actions: items(stop, "actions", |action| Ok(action.clone()))?,
    })
}

fn served(value: &Value) -> Parsed<(String, usize)> {
    let pair = match value.as_array().map(Vec::as_slice) {
        Some([Value::String(id), stop]) => index(stop).map(|stop| (id.clone(), stop)),
        _ => None,
    };
    pair.ok_or_else(|| must_be(r#"an order's id and the index of a stop, such as ["A7", 0]"#))
}

fn pose(value: &Value) -> Parsed<Pose> {
    if !value.is_object() {
        return place(value).map(Pose::new);
    }
    let pose = object(value, &["at", "heading"], "an object")?;
    Ok(Pose {
        at: field(pose, "at", place)?.ok_or_else(|| lacks("at"))?,
        heading: field(pose, "heading", number)?,
    })
}

fn place(value: &Value) -> Parsed<PlaceKey> {
    let place = match value {
        Value::String(name) => Some(PlaceKey::Name(name.clone())),
        Value::Array(_) => position(value).ok().map(PlaceKey::Position),
        _ => index(value).map(PlaceKey::Vertex),
    };
    place.ok_or_else(|| must_be("a position [x, y], or a vertex by its index or its name"))
}

fn position(value: &Value) -> Parsed<Point> {
    let point = match value.as_array().map(Vec::as_slice) {
        Some([x, y]) => x.as_f64().zip(y.as_f64()).map(|(x, y)| Point::new(x, y)),
        _ => None,
    };
    point.ok_or_else(|| must_be("a position [x, y]"))
}

fn robot(value: &Value) -> Parsed<RobotKey> {
    let robot = value.as_str().map(RobotKey::from).or_else(|| index(value).map(RobotKey::Index));
    robot.ok_or_else(|| must_be("a robot's index or its name"))
}

/// The key of an object is always a text, so digits there are an index even if some robot has them as its name.
fn robot_of_key(key: &str) -> RobotKey {
    key.parse().ok().filter(|_| !key.starts_with('+')).map_or_else(|| key.into(), RobotKey::Index)
}

fn index(value: &Value) -> Option<usize> {
    value.as_f64().filter(|&number| number >= 0.0 && number.fract() == 0.0).map(|number| number as usize)
}

fn number(value: &Value) -> Parsed<f64> {
    value.as_f64().ok_or_else(|| must_be("a number"))
}

fn text(value: &Value) -> Parsed<String> {
    value.as_str().map(str::to_owned).ok_or_else(|| must_be("a text in quotes"))
}

/// An object that has none but these keys.
fn object<'v>(value: &'v Value, keys: &[&str], expected: &str) -> Parsed<&'v Map<String, Value>> {
    let object = value.as_object().ok_or_else(|| must_be(expected))?;
    let Some(unknown) = object.keys().find(|key| !keys.contains(&key.as_str())) else { return Ok(object) };
    let is_slip = |known: &&&str| {
        unknown.len() < 20 && strsim::damerau_levenshtein(&unknown.to_lowercase(), known) <= 1
    };
    let hint = match keys.iter().find(is_slip) {
        Some(meant) => format!("did you mean \"{meant}\"?"),
        None => format!("the keys here are {}", keys.join(", ")),
    };
    Err(Fault { path: String::new(), cause: format!("has the unknown key {}; {hint}", quote(unknown)) })
}

fn field<T>(
    object: &Map<String, Value>,
    key: &str,
    parse: impl Fn(&Value) -> Parsed<T>,
) -> Parsed<Option<T>> {
    let value = object.get(key).filter(|value| !value.is_null());
    value.map(parse).transpose().map_err(|fault| fault.under(format!(".{key}")))
}

fn items<T>(object: &Map<String, Value>, key: &str, parse: impl Fn(&Value) -> Parsed<T>) -> Parsed<Vec<T>> {
    let list = field(object, key, |list| {
        let items = list.as_array().ok_or_else(|| must_be("a list"))?.iter().enumerate();
        items.map(|(k, item)| parse(item).map_err(|fault| fault.under(format!("[{k}]")))).collect()
    });
    Ok(list?.unwrap_or_default())
}

fn entries<K, T>(
    object: &Map<String, Value>,
    key: &str,
    parse_key: impl Fn(&str) -> K,
    parse: impl Fn(&Value) -> Parsed<T>,
) -> Parsed<Vec<(K, T)>> {
    let entry = |(key, value): (&String, &Value)| {
        Ok((parse_key(key), parse(value).map_err(|fault| fault.under(format!("[{}]", quote(key))))?))
    };
    let list = field(object, key, |all| {
        all.as_object().ok_or_else(|| must_be("an object"))?.iter().map(entry).collect()
    });
    Ok(list?.unwrap_or_default())
}

fn must_be(expected: &str) -> Fault {
    Fault { path: String::new(), cause: format!("must be {expected}") }
}

fn lacks(key: &str) -> Fault {
    Fault { path: String::new(), cause: format!("has no \"{key}\"") }
}

impl Fault {
    fn under(self, step: String) -> Self {
        Self { path: step + &self.path, ..self }
    }
}
