//! The one place where bytes become text.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::common::quote;
use crate::formats::error::{Error, Result};
use crate::formats::limits::FILE_BYTES;

/// The text of a file, whose lines end in `\n` however they were saved.
pub(in crate::formats) struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
    folder: PathBuf,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let name = name_of(path);
        let text = decode(&name, read_bytes(path)?)?;
        let mut text =
            if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
        // DOS ends a file with Ctrl-Z, and a byte-order mark may have been added twice.
        text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        let source = Self { name, text, folder: path.parent().map(Path::to_owned).unwrap_or_default() };
        if source.text.trim().is_empty() {
            return Err(source.error("", "the file is empty"));
        }
        Ok(source)
    }

    /// Text that comes from no file. The files that it names are relative to the working directory.
    pub fn unnamed(text: &str) -> Self {
        Self { name: String::new(), text: text.to_owned(), folder: PathBuf::new() }
    }

    /// A file that this one names. A name written on Windows works elsewhere too.
    pub fn beside(&self, name: &str) -> PathBuf {
        let path = self.folder.join(if name == "-" { "./-" } else { name });
        if name.contains('\\') && !path.exists() { self.folder.join(name.replace('\\', "/")) } else { path }
    }

    /// A file that this one names by what may be a path on another computer. If nothing is there, but a file of that
    /// name lies beside this one, then that is the file.
    pub fn beside_or_moved(&self, name: &str) -> PathBuf {
        let (named, moved) = (self.beside(name), self.beside(file_name(name)));
        if named.exists() || !moved.exists() { named } else { moved }
    }

    /// The lines that hold anything, trimmed, with their numbers.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
    }

    pub fn error(&self, place: impl Into<String>, cause: impl Into<String>) -> Error {
        Error::new(&self.name, place, cause)
    }

    pub fn error_on(&self, line: usize, cause: impl Into<String>) -> Error {
        self.error(format!("line {line}"), cause)
    }

    pub fn warning(&self, text: impl std::fmt::Display) -> String {
        format!("{}: {text}", self.name)
    }
}

/// The last part of a path that was written on any system.
pub(in crate::formats) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

pub(in crate::formats) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(in crate::formats) fn name_of(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub(in crate::formats) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::io(name_of(path), "read", &error);
    let too_large =
        || Error::new(name_of(path), "", format!("the file is beyond the limit of {} MiB", FILE_BYTES >> 20));
    let (reader, length): (Box<dyn Read>, u64) = if is_stdin(path) {
        (Box::new(io::stdin().lock()), 0)
    } else {
        let file = File::open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len();
        (Box::new(file), length)
    };
    if length > FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    reader.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn decode(name: &str, bytes: Vec<u8>) -> Result<String> {
    if let Some(cause) = not_text(&bytes) {
        return Err(Error::new(name, "", cause));
    }
    let (encoding, skip) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    let bytes = match String::from_utf8(bytes) {
        Ok(text) if encoding == UTF_8 => return Ok(text),
        Ok(text) => text.into_bytes(),
        Err(error) => error.into_bytes(),
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default();
    let mut text = String::with_capacity(room);
    match decoder.decode_to_string_without_replacement(&bytes[skip..], &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(Error::new(
            name,
            format!("line {}", text.matches('\n').count() + 1),
            format!("the text is not valid {}; save the file with the UTF-8 encoding", encoding.name()),
        )),
    }
}

fn not_text(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..]
        | [b'P', b'1'..=b'6', b'\n' | b'\r' | b' ', ..]
        | [0xff, 0xd8, 0xff, ..]
        | [b'G', b'I', b'F', b'8', ..]
        | [b'I', b'I', b'*', 0, ..]
        | [b'M', b'M', 0, b'*', ..]
        | [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => {
            Some("this is an image; for a ROS map, give the YAML file that names it")
        }
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => Some("the file is compressed; unpack it first"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Some("the text is UTF-32; save the file with the UTF-8 encoding")
        }
        _ => None,
    }
}

/// Every format begins with an ASCII letter or sign, which gives UTF-16 away. XML may name its encoding.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let declared = || {
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
        let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
        let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
        // A declaration that could be read as ASCII is wrong if it says UTF-16.
        Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
    };
    match bytes {
        [1..=0xff, 0, ..] => UTF_16LE,
        [0, 1..=0xff, ..] => UTF_16BE,
        _ => declared().unwrap_or(UTF_8),
    }
}

/// The finite number that `text` spells.
pub(in crate::formats) fn number(what: &str, text: &str) -> std::result::Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Err(_) if text.trim().replacen(',', ".", 1).parse::<f64>().is_ok() => {
            Err(format!("{what} is {}: write numbers with a decimal point, and no comma", quote(text)))
        }
        _ => Err(format!("{what} must be a finite number, not {}", quote(text))),
    }
}

/// The count or index that `text` spells, as `3` or as `3.0`.
pub(in crate::formats) fn count(what: &str, text: &str) -> std::result::Result<usize, String> {
    let value = text.trim().parse().ok().and_then(whole).and_then(|value| usize::try_from(value).ok());
    value.ok_or_else(|| format!("{what} must be a whole number, 0 or more, not {}", quote(text)))
}

/// The integer that `value` is, if it is one exactly.
pub(in crate::formats) fn whole(value: f64) -> Option<i64> {
    (value.fract() == 0.0 && value.abs() <= (1u64 << f64::MANTISSA_DIGITS) as f64).then_some(value as i64)
}
