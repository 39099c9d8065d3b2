//! Small tools that several modules share.

use std::io::{self, BufRead, Read};

use rayon::{ThreadPool, ThreadPoolBuilder};
use strum::VariantNames;

use crate::UnknownName;
use crate::limits::THREADS;

/// A chaining method for each of these fields of an options type.
macro_rules! setters {
    ($($field:ident: $type:ty),* $(,)?) => {$(
        #[doc = concat!("With this [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field: $field.into(), ..self }
        }
    )*};
}
pub(crate) use setters;

pub(crate) fn unknown<T: VariantNames>(name: &str) -> UnknownName {
    UnknownName::new(name, T::VARIANTS)
}

/// `1 agent`, `2,000 agents`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// With commas between the thousands.
pub(crate) fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// A pool of so many threads, or for 0 of one for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<ThreadPool, String> {
    if threads > THREADS {
        return Err(format!("{threads} threads are more than the limit of {THREADS}"));
    }
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| format!("cannot start threads: {error}"))
}

/// Text for an element or a quoted attribute, in HTML or XML.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push(letter),
            // XML has no way to write these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// A piece of the user's text for a message: quoted, escaped and cut short.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// What [`read_line`] has found.
pub(crate) enum Line {
    Whole,
    /// The line has been skipped.
    TooLong,
    /// The input has ended.
    End,
}

/// Reads the next line of a protocol into `line`, without its end, unless it has more than `longest` bytes.
pub(crate) fn read_line(input: &mut impl BufRead, longest: usize, line: &mut Vec<u8>) -> io::Result<Line> {
    line.clear();
    if input.by_ref().take(longest as u64 + 1).read_until(b'\n', line)? == 0 {
        return Ok(Line::End);
    }
    line.pop_if(|last| *last == b'\n');
    if line.len() <= longest {
        return Ok(Line::Whole);
    }
    input.skip_until(b'\n')?;
    Ok(Line::TooLong)
}
