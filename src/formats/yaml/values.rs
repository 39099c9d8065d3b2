//! The small values of YAML files, whose numbers may be quoted and whose names may look like numbers.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::Spanned;

use crate::common::quote;
use crate::formats::draft::End;
use crate::formats::draft::values::{List, Whole, position};
use crate::formats::files::source::Source;

/// A number, which may be written in quotes. It need not be finite.
#[derive(Clone, Copy, Default)]
pub(super) struct Number(pub f64);

/// A count or an index, which may be written in quotes.
#[derive(Clone, Copy, Default)]
pub(super) struct Count(pub usize);

/// A start, a stop or a goal. These formats name their vertices, be it with numbers.
pub(super) enum PlaceYaml {
    Given(End),
    /// A name that YAML takes for a number or a boolean. Only the file's text tells `007` from `7`.
    Unquoted,
}

/// The entries of a mapping from names, in the order of the file. An empty list counts as an empty mapping.
pub(super) struct Named<T>(pub Vec<(String, T)>);

/// The value of a key, as far as it tells formats apart.
pub(super) enum Shape {
    Scalar,
    List,
    Mapping { keys: Vec<String> },
}

pub(super) fn line_of<T>(value: &Spanned<T>) -> usize {
    value.referenced.line() as usize
}

pub(super) fn value(number: Option<Number>) -> Option<f64> {
    number.map(|number| number.0)
}

/// Methods of a visitor that treat several kinds of scalar alike.
macro_rules! visit_scalars {
    ($($method:ident: $type:ty),* => |$value:pat_param| $result:expr) => {$(
        fn $method<E: de::Error>(self, $value: $type) -> Result<Self::Value, E> {
            Ok($result)
        }
    )*};
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl Visitor<'_> for Number {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    visit_scalars!(visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128 => |number| Self(number as f64));
    visit_scalars!(visit_f64: f64 => |number| Self(number));

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        // YAML spells these .nan and .inf, and the C library of Windows prints -nan(ind).
        let plain =
            text.trim().to_lowercase().replace(".nan", "nan").replace(".inf", "inf").replace("(ind)", "");
        plain.parse().map(Self).map_err(|_| {
            let has_comma = plain.replacen(',', ".", 1).parse::<f64>().is_ok();
            let advice = if has_comma { "; write numbers with a decimal point, and no comma" } else { "" };
            E::custom(format!("{} is not a number{advice}", quote(text)))
        })
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Whole::new(Number::deserialize(deserializer)?.0).map(|Whole(count)| Self(count))
    }
}

impl PlaceYaml {
    pub fn end(place: Spanned<Self>, source: &Source) -> End {
        let Self::Given(end) = place.value else {
            let span = place.defined.span();
            let bytes = span.byte_offset().zip(span.byte_len());
            let text = bytes.and_then(|(at, length)| source.text.get(at as usize..(at + length) as usize));
            return End::Name(text.unwrap_or_default().trim().trim_matches(['"', '\'']).to_owned());
        };
        end
    }
}

impl<'de> Deserialize<'de> for PlaceYaml {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::Unquoted)
    }
}

impl<'de> Visitor<'de> for PlaceYaml {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a position [x, y] or a roadmap vertex")
    }

    visit_scalars!(visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_bool: bool => |_| Self::Unquoted);
    visit_scalars!(visit_i128: i128, visit_u128: u128 => |_| Self::Unquoted);
    visit_scalars!(visit_str: &str => |name| Self::Given(End::Name(name.to_owned())));

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        let List::<Number, 16>(numbers) = List::deserialize(SeqAccessDeserializer::new(list))?;
        position(&numbers.iter().map(|number| number.0).collect::<Vec<_>>()).map(Self::Given)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NamedVisitor(PhantomData))
    }
}

struct NamedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for NamedVisitor<T> {
    type Value = Named<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a mapping from names")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Named<T>, A::Error> {
        match list.next_element::<de::IgnoredAny>()? {
            None => Ok(Named(Vec::new())),
            Some(_) => Err(de::Error::custom("found a list, expected a mapping from names")),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut mapping: A) -> Result<Named<T>, A::Error> {
        std::iter::from_fn(|| mapping.next_entry().transpose()).collect::<Result<_, _>>().map(Named)
    }
}

impl<'de> Deserialize<'de> for Shape {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::Scalar)
    }
}

impl<'de> Visitor<'de> for Shape {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    visit_scalars!(visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128 => |_| Self::Scalar);
    visit_scalars!(visit_f64: f64, visit_bool: bool, visit_str: &str, visit_bytes: &[u8] => |_| Self::Scalar);

    fn visit_unit<E: de::Error>(self) -> Result<Self, E> {
        Ok(Self::Scalar)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        de::IgnoredAny.visit_seq(list).map(|_| Self::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut mapping: A) -> Result<Self, A::Error> {
        let mut keys = Vec::new();
        while let Some((key, de::IgnoredAny)) = mapping.next_entry()? {
            if let Key::Text(key) = key {
                keys.push(key);
            }
        }
        Ok(Self::Mapping { keys })
    }
}

/// Parts of a file that are passed over may have keys of any kind.
#[derive(Deserialize)]
#[serde(untagged)]
enum Key {
    Text(String),
    Other(de::IgnoredAny),
}
