//! The small values of files, read leniently where the meaning is plain and strictly where it is not.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::End;
use crate::Path;
use crate::common::quote;
use crate::formats::files::source::whole;

/// A count or an index, which may be written `3` or `3.0`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(in crate::formats) struct Whole(pub usize);

impl Whole {
    pub fn new<E: de::Error>(value: f64) -> Result<Self, E> {
        let count = whole(value).and_then(|value| usize::try_from(value).ok());
        count.map(Self).ok_or_else(|| E::custom(format!("{value:?} is not a whole number, 0 or more")))
    }
}

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(f64::deserialize(deserializer)?)
    }
}

/// A list of exactly `N` values, such as `[x, y, t]`.
#[derive(Clone, Copy, Debug)]
pub(in crate::formats) struct Tuple<T, const N: usize>(pub [T; N]);

impl<'de, T: Deserialize<'de> + Default, const N: usize> Deserialize<'de> for Tuple<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(std::array::from_fn(|_| T::default())))
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for Tuple<T, N> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of {N} values")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        let wrong =
            |found: &dyn fmt::Display| de::Error::custom(format!("{N} values belong here, not {found}"));
        for (found, slot) in self.0.iter_mut().enumerate() {
            *slot = list.next_element()?.ok_or_else(|| wrong(&found))?;
        }
        list.next_element::<IgnoredAny>()?.map_or(Ok(self), |_| Err(wrong(&"more")))
    }
}

impl<T: Serialize, const N: usize> Serialize for Tuple<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&self.0)
    }
}

/// A list that is refused as soon as it passes `MOST` items, rather than once it has filled the memory.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub(in crate::formats) struct List<T, const MOST: usize>(pub Vec<T>);

impl<'de, T: Deserialize<'de>, const MOST: usize> Deserialize<'de> for List<T, MOST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(ListVisitor(PhantomData))
    }
}

struct ListVisitor<T, const MOST: usize>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, const MOST: usize> Visitor<'de> for ListVisitor<T, MOST> {
    type Value = List<T, MOST>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            if items.len() == MOST {
                return Err(de::Error::custom(format!("the list is longer than the limit of {MOST}")));
            }
            items.push(item);
        }
        Ok(List(items))
    }
}

impl<T, const MOST: usize> FromIterator<T> for List<T, MOST> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

/// An object that must be written with its keys. Serde would also take a list for its values in order, and so read
/// the stop `[2, 4]` as a wait of 4 at vertex 2.
#[derive(Serialize)]
#[serde(transparent)]
pub(in crate::formats) struct Keyed<T>(pub T);

/// What an error says that a [`Keyed`] expects.
pub(in crate::formats) const KEYED: &str = "an object with keys";

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Keyed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(KeyedVisitor(PhantomData))
    }
}

struct KeyedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for KeyedVisitor<T> {
    type Value = Keyed<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(KEYED)
    }

    fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<Keyed<T>, A::Error> {
        T::deserialize(MapAccessDeserializer::new(object)).map(Keyed)
    }
}

/// Values by their names. A name that comes twice is refused, since one of its values would be lost.
#[derive(Serialize)]
#[serde(transparent)]
pub(in crate::formats) struct ByName<T>(pub BTreeMap<String, T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ByName<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(BTreeMap::new()))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for ByName<T> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object whose keys are names")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(name) = object.next_key::<String>()? {
            if self.0.contains_key(&name) {
                return Err(de::Error::custom(format!("the name {} comes twice", quote(&name))));
            }
            self.0.insert(name, object.next_value()?);
        }
        Ok(self)
    }
}

pub(in crate::formats) type Waypoints = List<Tuple<f64, 3>, { crate::limits::WAYPOINTS }>;

impl From<&Path> for Waypoints {
    fn from(path: &Path) -> Self {
        path.waypoints().iter().map(|&waypoint| Tuple(waypoint.into())).collect()
    }
}

impl From<Waypoints> for Path {
    fn from(list: Waypoints) -> Self {
        Self::new(list.0.into_iter().map(|waypoint| waypoint.0))
    }
}

impl<'de> Deserialize<'de> for End {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EndVisitor)
    }
}

struct EndVisitor;

impl<'de> Visitor<'de> for EndVisitor {
    type Value = End;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a position [x, y] or a roadmap vertex")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<End, E> {
        self.visit_f64(index as f64)
    }

    fn visit_f64<E: de::Error>(self, index: f64) -> Result<End, E> {
        Whole::new(index).map(|index| End::Index(index.0))
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<End, E> {
        Ok(End::Name(name.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<End, A::Error> {
        let List::<f64, 16>(numbers) = ListVisitor(PhantomData).visit_seq(list)?;
        position(&numbers)
    }
}

/// The position that a list of numbers gives.
pub(in crate::formats) fn position<E: de::Error>(numbers: &[f64]) -> Result<End, E> {
    let hint = if numbers.len() == 3 { "; a heading goes under start_heading or goal_heading" } else { "" };
    let point = <[f64; 2]>::try_from(numbers).map_err(|_| {
        E::custom(format!("a position is [x, y], but this has {} numbers{hint}", numbers.len()))
    })?;
    Ok(End::Point(point.into()))
}

impl Serialize for End {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Point(point) => [point.x, point.y].serialize(serializer),
            Self::Index(index) => index.serialize(serializer),
            Self::Name(name) => name.serialize(serializer),
        }
    }
}

/// The spellings of the one value that `units` can have. The first is the one that is written.
pub(in crate::formats) const METRES: [&str; 5] = ["metres", "meters", "metre", "meter", "m"];

/// Whether a file's `units`, which may be absent, says metres. Any other unit is refused.
pub(in crate::formats) fn says_metres(units: Option<&str>) -> Result<bool, String> {
    match units {
        Some(word) if !METRES.iter().any(|known| word.trim().eq_ignore_ascii_case(known)) => {
            Err(format!("only {:?} is known, not {}", METRES[0], quote(word)))
        }
        _ => Ok(units.is_some()),
    }
}
