//! The protocol of `mapf dispatch`: one JSON object a line, and one reply to each line.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead, Write};

use itertools::Itertools;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use super::dispatcher::{Dispatcher, Reply};
use super::messages::error_of_reply;
use super::refusal::LineFault;
use crate::common::{Line, read_line};

/// A line may have this many bytes, and [`BYTES_PER_AGENT`] more for each agent.
const LINE_BYTES: usize = 1 << 20;
const BYTES_PER_AGENT: usize = 64;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    driven: Option<Entries>,
    resume: Option<Entries>,
    ask: Option<String>,
}

/// The entries of a JSON object. A map would silently keep only the last of those with one key.
#[derive(Default)]
struct Entries(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"distances by agent, such as {"0": 1.5}"#)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

#[derive(Default, Serialize)]
struct Response {
    allowed: BTreeMap<usize, f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    /// The code of the first fault that `error` names.
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<&'static str>,
    /// The code of each refused entry, by its agent.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    codes: BTreeMap<usize, &'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    waiting: Option<BTreeMap<usize, usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holdups: Option<Vec<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    robots: Option<Vec<Value>>,
}

impl Response {
    fn with_faults(faults: &[LineFault], is_resuming: bool) -> Self {
        Self {
            error: (!faults.is_empty()).then(|| error_of_reply(faults, is_resuming)),
            code: faults.first().map(LineFault::code),
            codes: faults.iter().filter_map(|fault| Some((fault.agent()?, fault.code()))).collect(),
            ..Self::default()
        }
    }
}

impl Dispatcher {
    /// Speaks the protocol of `mapf dispatch` until the input ends. It first writes every allowance, and then one reply
    /// to each line. A bad line gets a reply with an `error` and its `code`.
    ///
    /// # Errors
    /// Only if reading or writing fails.
    pub fn serve(&mut self, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let longest = LINE_BYTES + BYTES_PER_AGENT * self.routes().len();
        let mut response = Response { allowed: self.allowances(), ..Response::default() };
        let mut line = Vec::new();
        loop {
            let mut text = serde_json::to_vec(&response)?;
            text.push(b'\n');
            output.write_all(&text)?;
            output.flush()?;

            let answer = match read_line(&mut input, longest, &mut line)? {
                Line::End => return Ok(()),
                Line::TooLong => Err(LineFault::TooLong { limit: longest }),
                Line::Whole => parse(&line).map(|request| self.answer(request)),
            };
            response = answer.unwrap_or_else(|fault| Response::with_faults(&[fault], false));
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        let is_resuming = request.resume.is_some();
        let (driven, mut faults) = self.distances(request.resume.or(request.driven).unwrap_or_default());
        let (mut allowed, mut refused) = Default::default();
        if !is_resuming {
            Reply { allowed, refused } = self.report(driven);
        } else if faults.is_empty() {
            match self.resume(driven) {
                Ok(all) => allowed = all,
                Err(refusals) => refused = refusals,
            }
        }
        faults.extend(refused.into_iter().map(LineFault::Refused));
        let mut response = Response { allowed, ..Response::with_faults(&faults, is_resuming) };
        match request.ask.as_deref() {
            Some("waiting") => {
                let holdups = self.holdups().into_iter().map(|holdup| {
                    let mut robot = self.whereabouts(holdup.agent);
                    robot["holds_up"] = json!(holdup.holds_up);
                    robot
                });
                (response.waiting, response.holdups) = (Some(self.waiting()), Some(holdups.collect()));
            }
            Some(_) => {
                response.robots = Some((0..self.routes().len()).map(|k| self.description(k)).collect())
            }
            None => {}
        }
        response
    }

    /// The agents and distances of `driven` or `resume`, and a fault for each agent or key that has none.
    fn distances(&self, Entries(entries): Entries) -> (Vec<(usize, f64)>, Vec<LineFault>) {
        let (mut known, mut faults): (Vec<_>, Vec<_>) =
            entries.iter().map(|(key, value)| index(key).map(|agent| (agent, value))).partition_result();
        known.sort_by_key(|&(agent, _)| agent);
        let mut distances = Vec::new();
        for own in known.chunk_by(|a, b| a.0 == b.0) {
            let (agent, value) = own[0];
            match value.as_f64() {
                _ if own.len() > 1 => faults.push(LineFault::Repeated(self.graph.robot(agent))),
                Some(distance) => distances.push((agent, distance)),
                None => faults
                    .push(LineFault::NotANumber { robot: self.graph.robot(agent), value: value.clone() }),
            }
        }
        (distances, faults)
    }

    /// What an operator needs to find a robot.
    fn whereabouts(&self, agent: usize) -> Value {
        let route = &self.routes()[agent];
        let driven = self.driven(agent).unwrap_or(0.0);
        let (at, place) = (route.position(driven), route.last_place(driven));
        json!({"agent": agent, "name": route.agent.name, "at": [at.x, at.y], "last_place": place})
    }

    /// What a client needs to drive a robot.
    fn description(&self, agent: usize) -> Value {
        let corners = self.routes()[agent].corners().iter().map(|corner| {
            let (at, stops) = ([corner.point.x, corner.point.y], corner.stops.clone().collect_vec());
            let mut entry =
                json!({"at": at, "place": corner.place, "distance": corner.distance, "stops": stops, "wait": corner.wait});
            if corner.held_until > 0.0 {
                entry["held_until"] = json!(corner.held_until);
            }
            if let Some(limit) = corner.speed_limit {
                entry["speed_limit"] = json!(limit);
            }
            if let Some(id) = &corner.edge_id {
                entry["edge_id"] = json!(id);
            }
            entry
        });
        let mut robot = self.whereabouts(agent);
        robot["driven"] = json!(self.driven(agent));
        robot["allowed"] = json!(self.allowed(agent));
        robot["finished"] = json!(self.is_finished(agent));
        robot["route"] = corners.collect();
        robot
    }
}

fn index(key: &str) -> Result<usize, LineFault> {
    key.parse().ok().filter(|_| !key.starts_with('+')).ok_or_else(|| LineFault::KeyIsNoIndex(key.to_owned()))
}

fn parse(line: &[u8]) -> Result<Request, LineFault> {
    // The streams of .NET and PowerShell begin with a byte order mark.
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    // Serde would also take the fields from an array.
    if !line.trim_ascii_start().starts_with(b"{") {
        return Err(LineFault::NotAnObject);
    }
    let request: Request =
        serde_json::from_slice(line).map_err(|error| LineFault::Unparsed(error.to_string()))?;
    if request.driven.is_some() && request.resume.is_some() {
        return Err(LineFault::DrivenAndResume);
    }
    match request.ask.as_deref() {
        None | Some("waiting" | "robots") => Ok(request),
        Some(other) => Err(LineFault::UnknownQuestion(other.to_owned())),
    }
}
