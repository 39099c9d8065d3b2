//! The times in a file of orders, which may be seconds, times of day, or dates with times.

use std::mem::discriminant;
use std::ops::Range;

use itertools::Itertools;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{Timestamp, civil};

use crate::common::quote;
use crate::formats::files::source::number;

/// From here on a number of seconds is a Unix timestamp.
const LEAST_TIMESTAMP: f64 = 1e8;

/// A Unix timestamp beyond this, in the year 5138, must be in smaller units than seconds.
const MOST_TIMESTAMP: f64 = 1e11;

const HALF_DAY: f64 = 43_200.0;

/// A spreadsheet counts days from 1900, and these are the years from 2009 to 2064.
const DAY_NUMBERS: Range<f64> = 40_000.0..60_000.0;

/// A time as a file gives it. Each kind is in seconds from an origin of its own.
#[derive(Clone, Copy, Debug)]
pub(in crate::formats) enum Moment {
    /// From the beginning of the shift.
    Seconds(f64),
    TimeOfDay(f64),
    /// A date and a time without a time zone.
    Local(f64),
    Absolute(f64),
}

impl Moment {
    pub fn of_number(seconds: f64) -> Result<Self, String> {
        match seconds {
            ..0.0 => Err(format!("a time must be 0 or more, not {seconds}")),
            ..LEAST_TIMESTAMP => Ok(Self::Seconds(seconds)),
            ..MOST_TIMESTAMP => Ok(Self::Absolute(seconds)),
            _ => Err(format!(
                "the time {seconds} is too large; give a timestamp in seconds, not in milliseconds"
            )),
        }
    }

    pub fn of_text(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let since_1970 = |instant: Timestamp| instant.as_duration().as_secs_f64();
        if !text.contains([':', '/']) && text.matches(['-', '.']).count() < 2 {
            Self::of_number(number("the time", text)?)
        } else if let Ok(instant) = text.parse() {
            Ok(Self::Absolute(since_1970(instant)))
        } else if let Some(instant) = date_and_time(text).and_then(|date| Offset::UTC.to_timestamp(date).ok())
        {
            Ok(Self::Local(since_1970(instant)))
        } else if let Some(time) = time_of_day(text) {
            Ok(Self::TimeOfDay(time.duration_since(civil::Time::midnight()).as_secs_f64()))
        } else {
            Err(format!(
                "the time {} is not written as 90.5 (seconds), 14:30:00 or 2026-03-09 14:30:00",
                quote(text)
            ))
        }
    }

    fn seconds(self) -> f64 {
        let (Self::Seconds(seconds)
        | Self::TimeOfDay(seconds)
        | Self::Local(seconds)
        | Self::Absolute(seconds)) = self;
        seconds
    }

    /// The seconds from `origin` to this moment.
    pub fn since(self, origin: Self) -> Result<f64, String> {
        if discriminant(&self) != discriminant(&origin) {
            return Err("this time is written in another way than that of the first order".to_owned());
        }
        Ok(self.seconds() - origin.seconds())
    }

    /// The beginning of a shift whose orders come at these moments. Unless they count from it, it is the earliest.
    pub fn origin(moments: &[Self]) -> Result<Self, String> {
        let Some(&first) = moments.first().filter(|first| !matches!(first, Self::Seconds(_))) else {
            if are_day_numbers(moments) {
                return Err("the times look like a spreadsheet's numbers of days; give them the format 2026-03-09 14:30:00".to_owned());
            }
            return Ok(Self::Seconds(0.0));
        };
        let alike = moments.iter().copied().filter(|moment| discriminant(moment) == discriminant(&first));
        let times = alike.clone().map(Self::seconds).sorted_by(f64::total_cmp);
        // A shift that runs past midnight leaves a long gap between its morning and its evening.
        if matches!(first, Self::TimeOfDay(_)) && times.tuple_windows().any(|(a, b)| b - a > HALF_DAY) {
            return Err(
                "the times of day seem to run past midnight; give dates too, as in 2026-03-09 23:30:00"
                    .to_owned(),
            );
        }
        Ok(alike.min_by(|a, b| a.seconds().total_cmp(&b.seconds())).unwrap_or(first))
    }
}

/// Whether these would be the days of one year in a spreadsheet. As seconds they would all come within a few minutes,
/// and only after half a day without any order.
fn are_day_numbers(moments: &[Moment]) -> bool {
    let Some((least, most)) = moments.iter().map(|moment| moment.seconds()).minmax().into_option() else {
        return false;
    };
    DAY_NUMBERS.contains(&least)
        && most - least < 366.0
        && moments.iter().any(|moment| moment.seconds().fract() != 0.0)
}

/// Only forms in which the day cannot be taken for the month. A date alone is refused, since orders that all come at
/// midnight are likely to have lost their times.
fn date_and_time(text: &str) -> Option<DateTime> {
    let split = text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T']))?;
    let (date, time) = (text[..split].trim(), time_of_day(&text[split + 1..])?);
    let forms = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y"];
    let date = forms.into_iter().find_map(|form| civil::Date::strptime(form, date).ok())?;
    // A year of two digits could as well be the day.
    (date.year() >= 1000).then(|| date.to_datetime(time))
}

/// Hours and minutes, perhaps with seconds, on a clock of 24 hours or with AM or PM.
fn time_of_day(text: &str) -> Option<civil::Time> {
    let forms = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];
    forms.into_iter().find_map(|form| civil::Time::strptime(form, text).ok())
}
