//! The threads that wait: one for the broker, and one for the user's lines.

use std::io::{self, BufRead};
use std::sync::mpsc::SyncSender;
use std::thread;
use std::time::Duration;

use rumqttc::{
    Client, ConnectReturnCode, ConnectionError, Event, MqttOptions, Outgoing, Packet, Publish,
    SubscribeFilter, SubscribeReasonCode, TlsError,
};

use crate::common::{Line, read_line};
use crate::fleet::limits::LINE_BYTES;
use crate::vda5050::LONGEST_MESSAGE;

/// The time between two attempts to connect.
const RECONNECT: Duration = Duration::from_millis(500);

/// How many messages may wait to be sent. Any more are lost, as on the network.
const QUEUE: usize = 16_384;

/// What the threads pass on.
pub(super) enum Input {
    /// The broker has taken the connection.
    Opened(Client),
    /// It has answered the subscriptions, and refused these topics.
    Subscribed(Vec<String>),
    /// A message. One that is too long has lost its payload, and comes with its length.
    Message(Publish, Option<usize>),
    /// The broker has the oldest event that it had not acknowledged yet.
    Acknowledged,
    /// The connection has failed or ended.
    Closed(Failure),
    /// The connection has been ended on purpose.
    Left,
    Line(Vec<u8>),
    /// A line has been skipped for its length.
    LongLine,
    /// There are no more lines.
    End(io::Result<()>),
}

pub(super) struct Failure {
    pub words: String,
    /// Whether the settings are at fault, so that another attempt would fail too.
    pub is_lasting: bool,
}

/// Connects again and again, until the connection is ended on purpose or nobody listens.
pub(super) fn connect(options: &MqttOptions, topics: &[SubscribeFilter], inputs: &SyncSender<Input>) {
    loop {
        // A client of its own for each connection, since an old one would send what had been waiting, however late.
        let (client, mut connection) = Client::new(options.clone(), QUEUE);
        let mut network = connection.eventloop.network_options();
        network.set_tcp_nodelay(true);
        connection.eventloop.set_network_options(network);
        for event in connection.iter() {
            let input = match event {
                Ok(Event::Incoming(Packet::ConnAck(_))) => {
                    // The queue is empty, so it has room.
                    client.try_subscribe_many(topics.to_vec()).ok();
                    Input::Opened(client.clone())
                }
                Ok(Event::Incoming(Packet::SubAck(answer))) => {
                    let answers = topics.iter().zip(answer.return_codes);
                    let refused = answers.filter(|(_, code)| *code == SubscribeReasonCode::Failure);
                    Input::Subscribed(refused.map(|(topic, _)| topic.path.clone()).collect())
                }
                Ok(Event::Incoming(Packet::Publish(mut message))) => {
                    let excess = Some(message.payload.len()).filter(|&length| length > LONGEST_MESSAGE);
                    if excess.is_some() {
                        message.payload = Default::default();
                    }
                    Input::Message(message, excess)
                }
                Ok(Event::Incoming(Packet::PubAck(_))) => Input::Acknowledged,
                Ok(Event::Outgoing(Outgoing::Disconnect)) => Input::Left,
                Ok(_) => continue,
                Err(error) => Input::Closed(Failure::of(&error)),
            };
            let (has_left, has_failed) = (matches!(input, Input::Left), matches!(input, Input::Closed(_)));
            if inputs.send(input).is_err() || has_left {
                return;
            }
            if has_failed {
                break;
            }
        }
        thread::sleep(RECONNECT);
    }
}

impl Failure {
    fn of(error: &ConnectionError) -> Self {
        let (words, is_lasting) = match error {
            ConnectionError::ConnectionRefused(
                ConnectReturnCode::BadUserNamePassword | ConnectReturnCode::NotAuthorized,
            ) => ("it refuses the login".to_owned(), true),
            ConnectionError::ConnectionRefused(code) => (
                format!("it refuses the connection: {code:?}"),
                *code != ConnectReturnCode::ServiceUnavailable,
            ),
            ConnectionError::Tls(TlsError::Io(error)) => {
                (format!("TLS has failed: {error}"), error.kind() == io::ErrorKind::InvalidData)
            }
            ConnectionError::Tls(error) => (format!("TLS has failed: {error}"), true),
            ConnectionError::Io(error) => (error.to_string(), false),
            ConnectionError::MqttState(error) => (error.to_string(), false),
            // The library's words would quote the packet, which might echo the password.
            ConnectionError::NotConnAck(_) => ("it does not answer as a broker does".to_owned(), false),
            error => (error.to_string(), false),
        };
        Self { words, is_lasting }
    }
}

/// Passes on each line that is not blank.
pub(super) fn read_lines(mut reader: impl BufRead, inputs: &SyncSender<Input>) -> io::Result<()> {
    loop {
        let mut line = Vec::new();
        let input = match read_line(&mut reader, LINE_BYTES, &mut line)? {
            Line::End => return Ok(()),
            Line::TooLong => Input::LongLine,
            Line::Whole if line.trim_ascii().is_empty() => continue,
            Line::Whole => Input::Line(line),
        };
        if inputs.send(input).is_err() {
            return Ok(());
        }
    }
}
