//! The library's errors as the exceptions of `anyangle_mapf/_errors.py`.

use anyangle_mapf::{SolveError, bench, dispatch, fleet, formats, generate};
use pyo3::{PyErr, import_exception};

import_exception!(anyangle_mapf._errors, Error);
import_exception!(anyangle_mapf._errors, InputError);
import_exception!(anyangle_mapf._errors, InvalidPlanError);
import_exception!(anyangle_mapf._errors, JournalError);
import_exception!(anyangle_mapf._errors, NoRoomError);
import_exception!(anyangle_mapf._errors, OptionError);
import_exception!(anyangle_mapf._errors, OutputError);
import_exception!(anyangle_mapf._errors, RequestError);

pub fn input(error: formats::Error) -> PyErr {
    InputError::new_err((error.to_string(), error.file, error.place, error.cause))
}

/// Without the line and column, which are those of a JSON text that the user never saw.
pub fn argument(mut error: formats::Error) -> PyErr {
    error.place.truncate(error.place.find(" (line ").unwrap_or(error.place.len()));
    input(error)
}

pub fn solve(error: SolveError) -> PyErr {
    match error {
        SolveError::Options(_) => OptionError::new_err(error.to_string()),
        SolveError::InvalidPlan(_) => InvalidPlanError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn generate(error: generate::Error) -> PyErr {
    match error {
        generate::Error::Options(cause) => OptionError::new_err(cause),
        generate::Error::NoRoom(cause) => NoRoomError::new_err(cause),
        generate::Error::Solve(error) => solve(error),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn bench(error: bench::Error) -> PyErr {
    let message = error.to_string();
    match error {
        bench::Error::Options(cause) => OptionError::new_err(cause),
        bench::Error::Instance(error) => input(error),
        bench::Error::File { path, cause, .. } => {
            InputError::new_err((message, path.display().to_string(), "", cause))
        }
        _ => Error::new_err(message),
    }
}

pub fn dispatch(error: dispatch::Error) -> PyErr {
    match error {
        dispatch::Error::Margin(cause) | dispatch::Error::Plan(cause) => InputError::new_err(cause),
        dispatch::Error::Options(cause) => OptionError::new_err(cause),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn fleet(error: fleet::Error) -> PyErr {
    match error {
        fleet::Error::Site(cause) => InputError::new_err(cause),
        fleet::Error::Journal(cause) => JournalError::new_err(cause),
        fleet::Error::Refused { code, message } => RequestError::new_err((message, <&str>::from(code))),
        _ => Error::new_err(error.to_string()),
    }
}
