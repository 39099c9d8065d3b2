//! The journal: the ledger in an embedded database, with one JSON value for each record.
//!
//! A request's changes are one transaction, which is on the disk before the reply is given. Records are replaced in place
//! and ended orders are deleted, so neither the file nor the time to open it grows with the fleet's age.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use redb::{Database, DatabaseError, ReadableDatabase, ReadableTable, StorageError, TableDefinition};
use serde::{Deserialize, Serialize};
use serde_json::{from_str, to_string};

use super::error::Error;
use super::ledger::{Key, Ledger};
use super::site::Site;

const RECORDS: TableDefinition<&str, &str> = TableDefinition::new("records");

/// The newest version of the records.
const VERSION: u32 = 1;

/// The record under this key says what the others are.
const LABEL: &str = "label";

/// The memory for pages of the database.
const CACHE_BYTES: usize = 16 << 20;

#[derive(Serialize, Deserialize)]
struct Label {
    version: u32,
    /// The [fingerprint](Site::fingerprint) of the site, in hexadecimal.
    site: String,
}

#[derive(Debug)]
pub(super) struct Journal {
    path: PathBuf,
    database: Database,
}

impl Journal {
    /// Opens a journal and reads its ledger. If there is no such file, or an empty one, it begins with the `fresh` ledger.
    pub(super) fn open(path: &Path, site: &Site, fresh: &mut Ledger) -> Result<(Self, Ledger), Error> {
        let error = |cause: String| Error::Journal(format!("{}: {cause}", path.display()));
        let fingerprint = format!("{:016x}", site.fingerprint());
        if !path.metadata().is_ok_and(|file| file.len() > 0 || !file.is_file()) {
            create(path, fingerprint.clone(), fresh)
                .map_err(|cause| error(format!("cannot make the journal: {cause}")))?;
        }
        let database = open_checked(path).map_err(error)?;
        let ledger = read(&database, &fingerprint, site.agents().len()).map_err(error)?;
        Ok((Self { path: path.to_owned(), database }, ledger))
    }

    /// Writes the records that have changed.
    pub(super) fn save(&self, ledger: &mut Ledger) -> Result<(), Error> {
        write(&self.database, ledger, None).map_err(|cause| {
            Error::Journal(format!(
                "{}: cannot write the journal: {cause}. It holds all that has been answered, so the fleet can go on from it",
                self.path.display()
            ))
        })
    }
}

/// Makes the file under another name first, so that a kill cannot leave half of one.
fn create(path: &Path, site: String, ledger: &mut Ledger) -> Result<(), Box<dyn std::error::Error>> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new()
        .prefix(".journal")
        .tempfile_in(folder)
        .map_err(|error| error.kind().to_string())?;
    let database = Database::create(draft.path())?;
    write(&database, ledger, Some(Label { version: VERSION, site }))?;
    drop(database);
    draft.persist(path)?;
    Ok(())
}

fn open_checked(path: &Path) -> Result<Database, String> {
    let explain = |error: DatabaseError| match error {
        DatabaseError::DatabaseAlreadyOpen => "the journal is in use by another fleet manager".to_owned(),
        DatabaseError::Storage(StorageError::Io(error))
            if !matches!(
                error.kind(),
                std::io::ErrorKind::InvalidData | std::io::ErrorKind::UnexpectedEof
            ) =>
        {
            format!("cannot open the journal: {error}")
        }
        error => damaged(error),
    };
    Database::builder()
        .set_cache_size(CACHE_BYTES)
        .set_check_integrity_on_open(true)
        .open(path)
        .map_err(explain)
}

fn damaged(cause: impl Display) -> String {
    format!("this is no journal, or a damaged one ({cause}). Restore a copy, or move it away to begin anew")
}

fn read(database: &Database, site: &str, robots: usize) -> Result<Ledger, String> {
    let table = database.begin_read().map_err(damaged)?.open_table(RECORDS).map_err(damaged)?;
    let label = table.get(LABEL).map_err(damaged)?.ok_or_else(|| damaged("it has no label"))?;
    let label: Label = from_str(label.value()).map_err(damaged)?;
    if label.version > VERSION {
        return Err(format!(
            "the journal has format version {}, but this release reads up to version {VERSION}; upgrade mapf",
            label.version
        ));
    } else if label.site != site {
        return Err("the journal is of another site: the map, or the number or the sizes of the robots differ. Give the site \
                    that it was begun with, or another journal"
            .to_owned());
    }
    let mut ledger = Ledger::default();
    for entry in table.iter().map_err(damaged)? {
        let (name, text) = entry.map_err(damaged)?;
        load(&mut ledger, name.value(), text.value()).map_err(damaged)?;
    }
    if ledger.robots.len() == robots { Ok(ledger) } else { Err(damaged("it lacks some robots")) }
}

/// Adds a record to a ledger. Records come in the order of their names.
fn load(ledger: &mut Ledger, name: &str, text: &str) -> Result<(), Box<dyn std::error::Error>> {
    match name.split_once('/').unwrap_or((name, "")) {
        ("head", _) => ledger.head = from_str(text)?,
        ("blocked", _) => ledger.blocked = from_str(text)?,
        ("robot", _) => ledger.robots.push(from_str(text)?),
        ("order", number) => _ = ledger.orders.insert(number.parse()?, from_str(text)?),
        ("ended", _) => ledger.ended.push_back(text.to_owned()),
        ("note", key) => _ = ledger.notes.insert(key.to_owned(), text.to_owned()),
        _ => {}
    }
    Ok(())
}

/// The name of a record, and its text unless it no longer exists.
fn record(ledger: &Ledger, key: &Key) -> (String, Option<String>) {
    fn json(record: impl Serialize) -> String {
        to_string(&record).expect("records have only texts and numbers as keys")
    }
    match key {
        Key::Head => ("head".to_owned(), Some(json(&ledger.head))),
        Key::Blocked => ("blocked".to_owned(), Some(json(&ledger.blocked))),
        Key::Robot(robot) => (format!("robot/{robot:06}"), Some(json(&ledger.robots[*robot]))),
        Key::Order(number) => (format!("order/{number:020}"), ledger.orders.get(number).map(json)),
        Key::Ended(count) => {
            let index = count.checked_sub(ledger.head.ended - ledger.ended.len() as u64);
            (format!("ended/{count:020}"), index.map(|index| ledger.ended[index as usize].clone()))
        }
        Key::Note(key) => (format!("note/{key}"), ledger.notes.get(key).cloned()),
    }
}

fn write(database: &Database, ledger: &mut Ledger, label: Option<Label>) -> Result<(), redb::Error> {
    let mut keys = std::mem::take(&mut ledger.unsaved);
    keys.sort_unstable();
    keys.dedup();
    if keys.is_empty() {
        return Ok(());
    }
    let mut transaction = database.begin_write()?;
    // After a commit in one phase, damage to its pages would look like a crash in it, and be silently rolled back.
    transaction.set_two_phase_commit(true);
    let mut table = transaction.open_table(RECORDS)?;
    let label = label.map(|label| (LABEL.to_owned(), to_string(&label).ok()));
    for (name, text) in keys.iter().map(|key| record(ledger, key)).chain(label) {
        match text {
            Some(text) => drop(table.insert(&*name, &*text)?),
            None => drop(table.remove(&*name)?),
        }
    }
    drop(table);
    Ok(transaction.commit()?)
}
