//! What a master control keeps in the fleet manager's journal, as notes.
//!
//! Notes are committed together with the next request. So what a request tells the manager is noted before it, and both
//! count or neither. What its reply says can only be noted afterwards. Requests are therefore numbered, and a reply
//! whose number has not been noted is read again after a restart.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::event::Ended;
use super::vehicle::{Record, Vehicle};
use crate::fleet::{Error, Manager};

const BOOK: &str = "vda5050";

/// What concerns the whole fleet.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Book {
    /// The number of the last request whose reply has been read.
    pub answered: u64,
    /// The `line` of the user's last request that was taken.
    pub users_line: Option<f64>,
    /// Whether the operator has paused the fleet.
    pub is_paused: bool,
    /// The results that may not have reached the user, the oldest first.
    pub undelivered: Vec<Ended>,
    pub results: u64,
}

/// The notes as they were last set.
#[derive(Debug)]
pub(super) struct Ledger {
    book: Option<Book>,
    records: Vec<Record>,
}

impl Ledger {
    /// Reads the notes of a manager, which has none if it is new.
    pub fn open(manager: &Manager) -> Result<(Self, Book, Vec<Record>), Error> {
        let book: Option<Book> = read(manager, BOOK)?;
        if book.is_none() && manager.last_answer().is_some() {
            return Err(Error::Journal(
                "the journal is that of a fleet without VDA 5050 vehicles".to_owned(),
            ));
        }
        let robots = 0..manager.problem().instance.agents().len();
        let records: Vec<Record> = robots
            .map(|robot| read(manager, &key_of(robot)).map(Option::unwrap_or_default))
            .collect::<Result<_, _>>()?;
        Ok((Self { book: book.clone(), records: records.clone() }, book.unwrap_or_default(), records))
    }

    /// Sets the notes that have changed, and returns whether any has.
    pub fn note(&mut self, manager: &mut Manager, book: &Book, vehicles: &[Vehicle]) -> bool {
        let mut has_changed = self.book.as_ref() != Some(book);
        if has_changed {
            write(manager, BOOK, self.book.insert(book.clone()));
        }
        for (noted, vehicle) in self.records.iter_mut().zip(vehicles) {
            if *noted != vehicle.record {
                noted.clone_from(&vehicle.record);
                write(manager, &key_of(vehicle.index), noted);
                has_changed = true;
            }
        }
        has_changed
    }
}

fn key_of(robot: usize) -> String {
    format!("{BOOK}/{robot}")
}

fn read<T: DeserializeOwned>(manager: &Manager, key: &str) -> Result<Option<T>, Error> {
    let damage = |error| Error::Journal(format!("the journal's note {key:?} is damaged: {error}"));
    manager.note(key).map(serde_json::from_str).transpose().map_err(damage)
}

fn write(manager: &mut Manager, key: &str, value: &impl Serialize) {
    manager.set_note(key, Some(serde_json::to_string(value).expect("its maps have strings for keys")));
}
