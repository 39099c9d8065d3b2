//! Results files: read whole, or locked and appended to row by row.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Error;
use super::row::{FORMAT, HEADER, Row};

/// The rows of a file. A last line that a kill cut short is left out.
pub(super) fn read(path: &Path) -> Result<Vec<Row>, Error> {
    let file = File::open(path).map_err(Error::io(path))?;
    Ok(load(path, &file)?.0)
}

/// Whether a process is adding rows to the file now.
pub(super) fn in_use(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// A results file that this process alone may add to.
pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Opens or creates the file. It is changed only if `accept` agrees to its rows.
    pub fn open(
        path: &Path,
        accept: impl Fn(&[Row]) -> Result<(), Error>,
    ) -> Result<(Self, Vec<Row>), Error> {
        let file =
            File::options().read(true).append(true).create(true).open(path).map_err(Error::io(path))?;
        lock(path, || file.try_lock())?;
        let (rows, sound) = load(path, &file)?;
        accept(&rows)?;
        // Windows cannot shorten a file through a handle that appends.
        File::options()
            .write(true)
            .open(path)
            .and_then(|file| file.set_len(sound))
            .map_err(Error::io(path))?;
        let mut journal = Self { path: path.to_owned(), file };
        if sound == 0 {
            journal.write(HEADER.as_bytes())?;
        }
        Ok((journal, rows))
    }

    /// Hands the row to the system in one piece, so that it outlives the process.
    pub fn append(&mut self, row: &Row) -> Result<(), Error> {
        let mut line = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        line.serialize(row).map_err(Error::io(&self.path))?;
        let line = line.into_inner().map_err(Error::io(&self.path))?;
        self.write(&line)
    }

    /// Waits until the rows are on the disk, where a network file system reports a full quota.
    pub fn close(self) -> Result<(), Error> {
        self.file.sync_data().map_err(Error::io(&self.path))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.file.write_all(bytes).map_err(Error::io(&self.path))
    }
}

/// Takes the file's lock through `try_lock`, or goes without one where the file system has none.
fn lock(path: &Path, try_lock: impl Fn() -> Result<(), TryLockError>) -> Result<(), Error> {
    // The patience is for a process that is just ending, or is only asking `in_use`.
    for _ in 0..20 {
        match try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(25)),
            Err(TryLockError::Error(error)) if !means_no_locks(&error) => {
                return Err(Error::file(path, format!("cannot lock the file: {error}")));
            }
            _ => return Ok(()),
        }
    }
    Err(Error::file(
        path,
        "another `mapf bench` is writing to this file; each process needs a file of its own",
    ))
}

/// Whether this is how a file system that is mounted without locks answers a request for one.
fn means_no_locks(error: &io::Error) -> bool {
    /// Linux's `ENOTSUPP`, which is internal to the kernel but escapes from some network file systems.
    #[cfg(unix)]
    const ENOTSUPP: i32 = 524;
    #[cfg(unix)]
    if let Some(libc::ENOLCK | libc::ENOTSUP | ENOTSUPP) = error.raw_os_error() {
        return true;
    }
    error.kind() == io::ErrorKind::Unsupported
}

/// The rows, and the length of the file up to its last whole line.
fn load(path: &Path, mut file: &File) -> Result<(Vec<Row>, u64), Error> {
    if !file.metadata().map_err(Error::io(path))?.is_file() {
        return Err(Error::file(path, "results are kept in a regular file, and this is not one"));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(Error::io(path))?;
    if bytes.len() < HEADER.len() && HEADER.as_bytes().starts_with(&bytes) {
        return Ok((Vec::new(), 0));
    }
    let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    let rows = parse(&bytes[..whole]).map_err(|cause| Error::file(path, cause))?;
    Ok((rows, whole as u64))
}

fn parse(bytes: &[u8]) -> Result<Vec<Row>, String> {
    const FOREIGN: &str = "line 1: these are not the columns of a results file of `mapf bench`";
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(bytes);
    let columns = reader.headers().map_err(|_| FOREIGN)?.clone();
    if columns.get(0) != HEADER.split(',').next() {
        return Err(FOREIGN.to_owned());
    }
    let records: Vec<_> = reader.records().collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    // A newer format may have other columns, so its version is looked for first.
    let versions = records.iter().filter_map(|record| record.get(0)?.parse::<u32>().ok());
    if let Some(version) = versions.max().filter(|&version| version > FORMAT) {
        return Err(format!(
            "these results are in format {version}, but this mapf reads only up to {FORMAT}"
        ));
    }
    if !columns.iter().eq(HEADER.trim_end().split(',')) {
        return Err(FOREIGN.to_owned());
    }
    // The header comes again where shards were joined with `cat`.
    let rows = records.iter().filter(|&record| *record != columns).map(|record| {
        let line = record.position().map_or(0, csv::Position::line);
        row(record, &columns).map_err(|cause| format!("line {line}: {cause}"))
    });
    rows.collect()
}

fn row(record: &csv::StringRecord, columns: &csv::StringRecord) -> Result<Row, String> {
    if record.len() != columns.len() {
        return Err(format!("the row has {} fields, not {}", record.len(), columns.len()));
    }
    let row: Row = record.deserialize(None).map_err(|error| match error.kind() {
        csv::ErrorKind::Deserialize { err, .. } => match err.field().and_then(|k| columns.get(k as usize)) {
            Some(column) => format!("{column}: {}", err.kind()),
            None => err.kind().to_string(),
        },
        _ => error.to_string(),
    })?;
    let numbers =
        [row.runtime_s, row.tables_s, row.search_s].into_iter().chain(row.cost).chain(row.lower_bound);
    if let Some(number) = numbers.into_iter().find(|number| !(0.0..1e30).contains(number)) {
        return Err(format!("{number} is neither a time nor a cost"));
    }
    super::Shard::new(row.shard, row.shards).map_err(|error| error.to_string())?;
    Ok(row)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn lock_answered_by(code: i32) -> Result<(), Error> {
        lock(Path::new("r.csv"), || Err(TryLockError::Error(io::Error::from_raw_os_error(code))))
    }

    #[test]
    fn a_file_system_without_locks_is_used_without_them() {
        for code in [libc::ENOLCK, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, 524] {
            assert!(lock_answered_by(code).is_ok(), "error {code}");
        }
    }

    #[test]
    fn any_other_failure_to_lock_is_an_error() {
        let message = lock_answered_by(libc::EIO).unwrap_err().to_string();
        assert!(message.starts_with("r.csv: cannot lock the file"), "{message}");
    }
}
