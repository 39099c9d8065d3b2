//! Runs a [`Master`] on an MQTT broker and the real clock.

mod broker;
mod link;

use std::collections::VecDeque;
use std::io::{self, BufRead, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rumqttc::{Client, Publish, QoS, SubscribeFilter};
use xxhash_rust::xxh3::xxh3_64;

pub use broker::{Broker, Password};
use link::Input;

use super::messages::too_long;
use super::{Event, Master};
use crate::common::{grouped, quote};
use crate::fleet::{self, Code};

/// The longest time between two steps.
const TICK: Duration = Duration::from_millis(50);

/// The same, for the length of a tick after any input. No route grows during a round of planning, so an answer may have
/// to wait for a further step.
const QUICK_TICK: Duration = Duration::from_millis(5);

/// The most inputs that wait to be read, and that are read before a step.
const BACKLOG: usize = 1024;

/// How long the last messages are given to reach the broker.
const FAREWELL: Duration = Duration::from_secs(2);

/// Why the service cannot begin or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The broker's address, or a choice for it, will not do.
    #[error("{0}")]
    Settings(String),
    /// The broker has refused the first connection or a subscription, or its certificate is not trusted.
    #[error("{0}")]
    Broker(String),
    /// The journal has failed.
    #[error(transparent)]
    Fleet(#[from] fleet::Error),
    /// A thread cannot be started, or the input or the output has failed.
    #[error("cannot read a request or write an event: {0}")]
    Io(#[from] io::Error),
}

/// Drives the vehicles until `stop` is set. Each line of `input` is a request, and each event a line of `output`. `log`
/// is told what becomes of the connection, which is made anew whenever it breaks.
///
/// Without a [`service`](field@Broker::service), it also returns once the input has ended and the fleet is idle.
/// Vehicles drive on to the ends of their bases after it has returned. The thread that reads the input ends with its
/// next line.
pub fn serve(
    master: &mut Master,
    broker: &Broker,
    input: impl BufRead + Send + 'static,
    output: impl Write,
    log: impl FnMut(&str),
    stop: &AtomicBool,
) -> Result<(), Error> {
    let requests = broker.service.as_ref().map(|topic| format!("{topic}/requests"));
    let topics: Vec<String> = master.topics().into_iter().chain(requests.clone()).collect();
    // A service keeps its id when vehicles are added, and so keeps the requests that the broker holds for it.
    let identity = requests.clone().unwrap_or_else(|| topics.concat());
    let options = broker.options(format!("mapf{:016x}", xxh3_64(identity.as_bytes())))?;
    let filter = |topic: String| {
        let is_sure = topic.ends_with("/connection") || Some(&topic) == requests.as_ref();
        SubscribeFilter::new(topic, if is_sure { QoS::AtLeastOnce } else { QoS::AtMostOnce })
    };
    let filters: Vec<_> = topics.into_iter().map(filter).collect();

    let (to_here, inputs) = mpsc::sync_channel(BACKLOG);
    let from_broker = to_here.clone();
    thread::Builder::new().spawn(move || link::connect(&options, &filters, &from_broker))?;
    thread::Builder::new().spawn(move || to_here.send(Input::End(link::read_lines(input, &to_here))).ok())?;

    let mut service = Service {
        master,
        broker,
        requests,
        output: Some(output),
        log,
        connection: None,
        has_connected: false,
        last_failure: None,
        has_input: true,
        remarks: Vec::new(),
    };
    let result = service.run(&inputs, stop);
    result.and(service.leave(&inputs))
}

struct Service<'a, W, L> {
    master: &'a mut Master,
    broker: &'a Broker,
    /// The topic of requests.
    requests: Option<String>,
    /// It is `None` once its reader has left.
    output: Option<W>,
    log: L,
    connection: Option<Connection>,
    has_connected: bool,
    last_failure: Option<String>,
    has_input: bool,
    /// The events of this step that are not the master's.
    remarks: Vec<Event>,
}

struct Connection {
    client: Client,
    /// The messages that are acknowledged after this step, when all that they ask for is in the journal.
    received: Vec<Publish>,
    /// The events that the broker has yet to acknowledge, which it does in order. A result has its number.
    unacknowledged: VecDeque<Option<u64>>,
    /// The last result that has been published on this connection.
    published: u64,
}

impl<W: Write, L: FnMut(&str)> Service<'_, W, L> {
    fn run(&mut self, inputs: &Receiver<Input>, stop: &AtomicBool) -> Result<(), Error> {
        let mut last_input = Instant::now();
        while !stop.load(Relaxed) {
            let tick = if last_input.elapsed() < TICK { QUICK_TICK } else { TICK };
            for input in inputs.recv_timeout(tick).into_iter().chain(inputs.try_iter()).take(BACKLOG) {
                last_input = Instant::now();
                self.take(input)?;
            }
            self.step()?;
            if self.requests.is_none()
                && (self.output.is_none() || !self.has_input && self.master.is_idle(now()))
            {
                break;
            }
        }
        Ok(())
    }

    fn take(&mut self, input: Input) -> Result<(), Error> {
        let broker = self.broker;
        match input {
            Input::Opened(client) => {
                let (received, unacknowledged) = Default::default();
                self.connection = Some(Connection { client, received, unacknowledged, published: 0 });
            }
            Input::Subscribed(refused) => {
                if let Some(topic) = refused.first() {
                    let words = format!("{broker} refuses the subscription to {topic}");
                    if !self.has_connected {
                        return Err(Error::Broker(words));
                    }
                    self.remarks.push(Event::Warning { warning: words });
                }
                (self.has_connected, self.last_failure) = (true, None);
                self.master.set_connected(true, now());
                (self.log)(&format!("connected to {broker}"));
            }
            Input::Message(message, excess) => self.take_message(message, excess)?,
            Input::Acknowledged => self.take_acknowledgement()?,
            Input::Closed(failure) => {
                let words = format!("no connection to {broker}: {}", failure.words);
                if failure.is_lasting && !self.has_connected {
                    return Err(Error::Broker(words));
                }
                self.connection = None;
                self.master.set_connected(false, now());
                if self.last_failure.as_ref() != Some(&words) {
                    (self.log)(&format!("{words}; trying again"));
                    self.last_failure = Some(words);
                }
            }
            Input::Left => {}
            Input::Line(line) => self.master.command(&line, now())?,
            Input::LongLine => {
                let error = format!(
                    "the line is too long: the limit is {} bytes",
                    grouped(fleet::limits::LINE_BYTES)
                );
                self.remarks.push(Event::Refused { line: None, error, code: Code::OverLimit.into() });
            }
            Input::End(result) => self.has_input = result.map(|()| false)?,
        }
        Ok(())
    }

    fn take_message(&mut self, message: Publish, excess: Option<usize>) -> Result<(), Error> {
        let (topic, payload) = (&message.topic, &message.payload);
        if Some(topic) != self.requests.as_ref() {
            match excess {
                Some(length) => self.master.skip(topic, &too_long(length), now()),
                None => self.master.receive(topic, payload, message.retain, now()),
            }
        } else if let Some(length) = excess {
            let error = format!("a request is skipped: {}", too_long(length));
            self.remarks.push(Event::Refused { line: None, error, code: Code::OverLimit.into() });
        } else if message.retain {
            let warning = format!(
                "a retained request on {} is skipped, since it would come again at each start",
                quote(topic)
            );
            self.remarks.push(Event::Warning { warning });
        } else if !payload.is_empty() {
            self.master.command(payload, now())?;
        }
        if let Some(connection) = self.connection.as_mut().filter(|_| message.qos != QoS::AtMostOnce) {
            connection.received.push(message);
        }
        Ok(())
    }

    fn take_acknowledgement(&mut self) -> Result<(), Error> {
        match self.connection.as_mut().and_then(|connection| connection.unacknowledged.pop_front()) {
            Some(Some(result)) => Ok(self.master.delivered(result)?),
            _ => Ok(()),
        }
    }

    fn step(&mut self) -> Result<(), Error> {
        let mut output = self.master.step(now())?;
        output.events.append(&mut self.remarks);
        if let Some(connection) = &mut self.connection {
            // What finds no room in the queue is lost, and is sent again like any message that is lost.
            for message in output.messages {
                connection.client.try_publish(message.topic, QoS::AtMostOnce, false, message.payload).ok();
            }
            if let Some(topic) = &self.broker.service {
                connection.publish_events(&format!("{topic}/events"), &output.events, self.master);
            }
            for message in connection.received.drain(..) {
                connection.client.try_ack(&message).ok();
            }
        }
        let Some(writer) = self.output.as_mut().filter(|_| !output.events.is_empty()) else { return Ok(()) };
        let lines: String = output.events.iter().map(|event| json_of(event) + "\n").collect();
        match writer.write_all(lines.as_bytes()).and_then(|()| writer.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.output = None,
            Err(error) => return Err(error.into()),
            Ok(()) => {
                if let Some(last) = self.master.undelivered().last().filter(|_| self.requests.is_none()) {
                    self.master.delivered(last.result)?;
                }
            }
        }
        Ok(())
    }

    /// Waits for the broker to acknowledge the last events, and then disconnects.
    fn leave(&mut self, inputs: &Receiver<Input>) -> Result<(), Error> {
        let deadline = Instant::now() + FAREWELL;
        let mut has_asked = false;
        while let Some(connection) = &self.connection {
            if connection.unacknowledged.is_empty() && !has_asked {
                has_asked = connection.client.try_disconnect().is_ok();
            }
            let left = deadline.checked_duration_since(Instant::now());
            match left.and_then(|left| inputs.recv_timeout(left).ok()) {
                Some(Input::Acknowledged) => self.take_acknowledgement()?,
                Some(Input::Left | Input::Closed(_)) | None => self.connection = None,
                Some(_) => {}
            }
        }
        Ok(())
    }
}

impl Connection {
    /// Publishes the events of a step, and then each result that has not been delivered, also from before this
    /// connection.
    fn publish_events(&mut self, topic: &str, events: &[Event], master: &Master) {
        let publish =
            |event: &Event| self.client.try_publish(topic, QoS::AtLeastOnce, false, json_of(event)).is_ok();
        for event in events.iter().filter(|event| !matches!(event, Event::Ended(_))) {
            self.unacknowledged.extend(publish(event).then_some(None));
        }
        for ended in master.undelivered() {
            if ended.result > self.published {
                if !publish(&Event::Ended(ended.clone())) {
                    break;
                }
                self.unacknowledged.push_back(Some(ended.result));
                self.published = ended.result;
            }
        }
    }
}

fn json_of(event: &Event) -> String {
    serde_json::to_string(event).expect("its maps have strings for keys")
}

fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}
