//! The protocol of `mapf dispatch`: one JSON object a line, and one reply to each line.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead, Read, Write};

use itertools::Itertools;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use super::dispatcher::{Dispatcher, Refusal};
use crate::common::grouped;

/// A line may have this many bytes, and [`BYTES_PER_AGENT`] more for each agent.
const LINE_BYTES: usize = 1 << 20;
const BYTES_PER_AGENT: usize = 64;

/// An error names at most this many entries of a line.
const ERRORS_SHOWN: usize = 100;

/// An error repeats at most this many characters of a key, a value, or the parser's message that holds one.
const CHARACTERS_SHOWN: usize = 160;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    waiting: Option<BTreeMap<usize, usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holdups: Option<Vec<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    robots: Option<Vec<Value>>,
}

impl Dispatcher {
    /// Speaks the protocol of `mapf dispatch` until the input ends. It first writes every allowance, and then one reply
    /// to each line. A bad line gets a reply with an `error`.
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

            line.clear();
            if input.by_ref().take(longest as u64 + 1).read_until(b'\n', &mut line)? == 0 {
                return Ok(());
            }
            line.pop_if(|last| *last == b'\n');
            let answer = if line.len() > longest {
                input.skip_until(b'\n')?;
                Err(format!("the line is too long: the limit is {} bytes", grouped(longest)))
            } else {
                parse(&line).map(|request| self.answer(request))
            };
            response = answer.unwrap_or_else(|error| Response { error: Some(error), ..Response::default() });
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        let mut response = Response::default();
        let is_resuming = request.resume.is_some();
        let (driven, mut errors) = self.distances(request.resume.or(request.driven).unwrap_or_default());
        let mut refused = Vec::new();
        if !is_resuming {
            let reply = self.report(driven);
            (response.allowed, refused) = (reply.allowed, reply.refused);
        } else if errors.is_empty() {
            match self.resume(driven) {
                Ok(allowed) => response.allowed = allowed,
                Err(refusals) => refused = refusals,
            }
        }
        errors.extend(refused.iter().map(Refusal::to_string));
        if !errors.is_empty() {
            let more = errors.len().saturating_sub(ERRORS_SHOWN);
            errors.truncate(ERRORS_SHOWN);
            errors.extend((more > 0).then(|| format!("and {} more", grouped(more))));
            errors.extend(is_resuming.then(|| "nothing was resumed".to_owned()));
            response.error = Some(errors.join("; "));
        }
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

    /// The agents and distances of `driven` or `resume`, and an error for each agent or key that has none.
    fn distances(&self, Entries(entries): Entries) -> (Vec<(usize, f64)>, Vec<String>) {
        let (mut known, mut errors): (Vec<_>, Vec<_>) =
            entries.iter().map(|(key, value)| index(key).map(|agent| (agent, value))).partition_result();
        known.sort_by_key(|&(agent, _)| agent);
        let label = |agent: usize| {
            self.routes().get(agent).map_or(format!("agent {agent}"), |route| route.agent.label(agent))
        };
        let mut distances = Vec::new();
        for own in known.chunk_by(|a, b| a.0 == b.0) {
            let (agent, value) = own[0];
            match value.as_f64() {
                _ if own.len() > 1 => errors.push(format!("{} is in the line more than once", label(agent))),
                Some(distance) => distances.push((agent, distance)),
                None => {
                    let value = brief(&value.to_string());
                    errors.push(format!("{} reports {value}, which is not a number", label(agent)));
                }
            }
        }
        (distances, errors)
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
            json!({"at": at, "place": corner.place, "distance": corner.distance, "stops": stops, "wait": corner.wait})
        });
        let mut robot = self.whereabouts(agent);
        robot["driven"] = json!(self.driven(agent));
        robot["allowed"] = json!(self.allowed(agent));
        robot["finished"] = json!(self.is_finished(agent));
        robot["route"] = corners.collect();
        robot
    }
}

fn index(key: &str) -> Result<usize, String> {
    key.parse().ok().filter(|_| !key.starts_with('+')).ok_or_else(|| {
        let key = brief(&format!("{key:?}"));
        format!("agent {key} is unknown: a key is an agent's index, such as \"0\"")
    })
}

fn parse(line: &[u8]) -> Result<Request, String> {
    // The streams of .NET and PowerShell begin with a byte order mark.
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let malformed = |cause: &str| format!("the line is malformed: {}", brief(cause));
    // Serde would also take the fields from an array.
    if !line.trim_ascii_start().starts_with(b"{") {
        return Err(malformed(r#"expected a JSON object, such as {"driven": {"0": 1.5}}"#));
    }
    let request: Request = serde_json::from_slice(line)
        .map_err(|error| malformed(&error.to_string().replace(" at line 1 column ", " at column ")))?;
    if request.driven.is_some() && request.resume.is_some() {
        return Err(malformed(r#"give either "driven" or "resume""#));
    }
    match request.ask.as_deref() {
        None | Some("waiting" | "robots") => Ok(request),
        Some(other) => Err(malformed(&format!(r#""ask" takes "waiting" or "robots", not {other:?}"#))),
    }
}

fn brief(text: &str) -> String {
    text.char_indices().nth(CHARACTERS_SHOWN).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
