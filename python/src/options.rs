//! Keyword arguments as the library's options.

use std::str::FromStr;
use std::time::Duration;

use anyangle_mapf::{Options, Technique};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use strum::VariantNames;

use crate::errors::OptionError;

/// An option that is absent or `None` keeps the library's default.
pub fn from_keywords(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    for (key, value) in keywords {
        let (key, value) = (&*key.extract::<String>()?, &value);
        let set: fn(Options, &str, &Bound<'_, PyAny>) -> PyResult<Options> = match key {
            "solver" => |options, key, value| Ok(options.solver(one_of(key, value)?)),
            "objective" => |options, key, value| Ok(options.objective(one_of(key, value)?)),
            "low" => |options, key, value| Ok(options.low(one_of(key, value)?)),
            "heuristic" => |options, key, value| Ok(options.heuristic(one_of(key, value)?)),
            "moves" => |options, key, value| Ok(options.moves(one_of(key, value)?)),
            "order" => |options, key, value| Ok(options.order(one_of(key, value)?)),
            "protect_starts" => |options, key, value| Ok(options.protect_starts(number(key, value)?)),
            "without" => {
                |options, key, value| Ok(techniques(key, value)?.into_iter().fold(options, Options::without))
            }
            "seed" => |options, key, value| Ok(options.seed(count(key, value)? as u64)),
            "threads" => |options, key, value| Ok(options.threads(count(key, value)?)),
            "time_limit" => |options, key, value| Ok(options.time_limit(seconds(key, value)?)),
            "suboptimality" => |options, key, value| Ok(options.suboptimality(number(key, value)?)),
            "memory_limit" => |options, key, value| Ok(options.memory_limit(count(key, value)?)),
            "iterations" => |options, key, value| Ok(options.iterations(count(key, value)? as u64)),
            _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
        };
        if !value.is_none() {
            options = set(options, key, value)?;
        }
    }
    Ok(options)
}

/// One of the library's enums, by its name on the command line.
pub fn one_of<T: FromStr + VariantNames>(key: &str, value: &Bound<'_, PyAny>) -> PyResult<T> {
    let name = value.str()?.to_string().to_lowercase();
    name.parse().map_err(|_| invalid(key, value, &format!("one of {}", T::VARIANTS.join(", "))))
}

pub fn count(key: &str, value: &Bound<'_, PyAny>) -> PyResult<usize> {
    // Large numbers are often written as floats, such as 1e9.
    let whole = || value.extract::<f64>().ok().filter(|&number| number as usize as f64 == number);
    let count = value.extract().ok().or_else(|| whole().map(|number| number as usize));
    count.ok_or_else(|| invalid(key, value, "a whole number, 0 or more"))
}

pub fn seconds(key: &str, value: &Bound<'_, PyAny>) -> PyResult<Duration> {
    let seconds = value.extract::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    let seconds = seconds.ok_or_else(|| invalid(key, value, "a number that is at least 0"))?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub fn number(key: &str, value: &Bound<'_, PyAny>) -> PyResult<f64> {
    value.extract().map_err(|_| invalid(key, value, "a number"))
}

/// The parts of CCBS that a name stands for, or several names together.
pub fn techniques(key: &str, names: &Bound<'_, PyAny>) -> PyResult<Vec<Technique>> {
    let parts = |name: &Bound<'_, PyAny>| {
        let expected = format!("one of {}, all or none", Technique::VARIANTS.join(", "));
        Technique::parse_set(&name.str()?.to_string().to_lowercase())
            .map_err(|_| invalid(key, name, &expected))
    };
    if names.is_instance_of::<PyString>() {
        return parts(names);
    }
    Ok(names.try_iter()?.map(|name| parts(&name?)).collect::<PyResult<Vec<_>>>()?.concat())
}

fn invalid(key: &str, value: &Bound<'_, PyAny>, expected: &str) -> PyErr {
    OptionError::new_err(format!("invalid value {value:?} for {key}: expected {expected}"))
}
