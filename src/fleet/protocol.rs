//! The protocol of `mapf fleet`: one JSON object a line, and one reply to each line.

use std::io::{self, BufRead, Write};

use serde_json::json;

use super::error::{Code, Error};
use super::limits::LINE_BYTES;
use super::manager::Manager;
use super::request::Request;
use crate::common::{Line, grouped, read_line};

/// The protocol's reply for an error, without the end of the line.
pub fn error_line(error: &Error) -> String {
    let code = match error {
        Error::Refused { code, .. } => code.into(),
        Error::Journal(_) => "journal",
        Error::Site(_) => "site",
    };
    json!({"error": error.to_string(), "code": code}).to_string()
}

impl Manager {
    /// Speaks the protocol of `mapf fleet` until the input ends. A bad line gets a reply with an `error` and its `code`.
    ///
    /// # Errors
    /// If reading or writing fails, or the journal cannot be written. The line at hand then has no reply.
    pub fn serve(&mut self, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let mut line = Vec::new();
        loop {
            let request = match read_line(&mut input, LINE_BYTES, &mut line)? {
                Line::End => return Ok(()),
                Line::TooLong => {
                    let limit = grouped(LINE_BYTES);
                    Err(Code::OverLimit.because(format!("the line is too long: the limit is {limit} bytes")))
                }
                Line::Whole => Request::from_json(&line),
            };
            let mut text = match request.and_then(|request| self.handle(&request)) {
                Ok(reply) => reply.to_json(),
                Err(refusal @ Error::Refused { .. }) => error_line(&refusal),
                Err(error) => return Err(io::Error::other(error)),
            };
            text.push('\n');
            output.write_all(text.as_bytes())?;
            output.flush()?;
        }
    }
}
