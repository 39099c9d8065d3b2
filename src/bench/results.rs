//! Results files: read whole, or locked and appended to row by row.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use itertools::Itertools;

use super::Error;
use super::columns::{COLUMNS, FIRST_COLUMNS, FOREIGN_COLUMNS, FORMAT, Header};
use super::row::Row;
use super::trace::{self, Moment};

/// How a file of `mapf bench` begins.
const SIGNATURE: &str = "bench_format,";

const NOT_RESULTS: &str = "line 1: these are not the columns of a results file of `mapf bench`";

/// What a report can be made from.
pub(super) enum Content {
    Rows(Vec<Row>),
    Trace(Vec<Moment>),
}

/// The rows of a results file, as a JSON array of objects whose keys are the columns of the current format.
///
/// The file may be of any format so far, or hold other programs' rows. An empty field is null.
///
/// # Errors
/// If the file cannot be read or holds no results.
pub fn results_to_json(file: impl AsRef<Path>) -> Result<String, Error> {
    let Content::Rows(mut rows) = read(file.as_ref())? else {
        return Err(Error::file(file.as_ref(), NOT_RESULTS));
    };
    rows.sort_by_key(|row| row.run);
    let object = |row: &Row| {
        let pairs = COLUMNS.iter().zip(row.fields()).map(|(column, value)| format!("\"{column}\":{value}"));
        format!("{{{}}}", pairs.format(","))
    };
    Ok(format!("[{}]", rows.iter().map(object).format(",\n")))
}

/// Whether the file is one that `mapf bench` has written, and that a report must therefore not replace.
pub(super) fn holds_results(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == SIGNATURE.as_bytes()
}

/// Reads our results of any format, another program's rows, or a trace.
pub(super) fn read(path: &Path) -> Result<Content, Error> {
    let bytes = bytes_of(path, &File::open(path).map_err(Error::io(path))?)?;
    let text = String::from_utf8_lossy(&bytes);
    let content = if text.lines().next() == Some(trace::HEADER) {
        trace::from_csv(&text).map(Content::Trace)
    } else if bytes.starts_with(SIGNATURE.as_bytes()) || SIGNATURE.as_bytes().starts_with(&bytes) {
        parse(whole_lines(&bytes)).map(Content::Rows)
    } else {
        parse(&bytes).map(Content::Rows)
    };
    content.map_err(|cause| Error::file(path, cause))
}

/// The rows of a file that an experiment is to go on with.
pub(super) fn read_own(path: &Path) -> Result<Vec<Row>, Error> {
    Ok(load_own(path, &File::open(path).map_err(Error::io(path))?)?.0)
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
        let (rows, sound) = load_own(path, &file)?;
        accept(&rows)?;
        // Windows cannot shorten a file through a handle that appends.
        File::options()
            .write(true)
            .open(path)
            .and_then(|file| file.set_len(sound))
            .map_err(Error::io(path))?;
        let mut journal = Self { path: path.to_owned(), file };
        if sound == 0 {
            journal.write(header().as_bytes())?;
        }
        Ok((journal, rows))
    }

    /// Hands the row to the system in one piece, so that it outlives the process.
    pub fn append(&mut self, row: &Row) -> Result<(), Error> {
        let mut line = csv::Writer::from_writer(Vec::new());
        line.write_record(row.record()).map_err(Error::io(&self.path))?;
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

fn header() -> String {
    COLUMNS.join(",") + "\n"
}

fn bytes_of(path: &Path, mut file: &File) -> Result<Vec<u8>, Error> {
    if !file.metadata().map_err(Error::io(path))?.is_file() {
        return Err(Error::file(path, "results are kept in a regular file, and this is not one"));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(Error::io(path))?;
    Ok(bytes)
}

/// Leaves out a last line that a kill has cut short.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1)]
}

/// Our rows in a file of the current format, and its length up to its last whole line.
fn load_own(path: &Path, file: &File) -> Result<(Vec<Row>, u64), Error> {
    let (bytes, header) = (bytes_of(path, file)?, header());
    if bytes.len() < header.len() && header.as_bytes().starts_with(&bytes) {
        return Ok((Vec::new(), 0));
    } else if !bytes.starts_with(SIGNATURE.as_bytes()) {
        return Err(Error::file(path, NOT_RESULTS));
    }
    let whole = whole_lines(&bytes);
    let mut rows = parse(whole).map_err(|cause| Error::file(path, cause))?;
    match String::from_utf8_lossy(whole).lines().next() {
        Some(columns) if columns == header.trim_end() => {}
        Some(FIRST_COLUMNS) => {
            let cause = "these results are in format 1, which `mapf report` reads but which takes no more rows. \
                         Choose another output file";
            return Err(Error::file(path, cause));
        }
        _ => return Err(Error::file(path, NOT_RESULTS)),
    }
    rows.retain(|row| !row.method.is_foreign);
    Ok((rows, whole.len() as u64))
}

fn parse(bytes: &[u8]) -> Result<Vec<Row>, String> {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(bytes);
    let mut records = reader.into_records();
    let Some(names) = records.next() else { return Ok(Vec::new()) };
    let mut names = names.map_err(|_| NOT_RESULTS)?;
    let records: Vec<_> = records.try_collect().map_err(|error| error.to_string())?;
    let is_own_header = |record: &csv::StringRecord| record.get(0) == SIGNATURE.strip_suffix(',');
    // A newer format may have other columns, so its version is looked for first.
    let versions = records.iter().filter_map(|record| record.get(0)?.parse::<u32>().ok());
    if let Some(version) = versions.max().filter(|&version| version > FORMAT && is_own_header(&names)) {
        return Err(format!(
            "these results are in format {version}, but this mapf reads only up to {FORMAT}"
        ));
    }
    let mut header = Header::new(&names);
    check_columns(&header)?;
    let mut rows = Vec::new();
    for record in records {
        let line = record.position().map_or(0, csv::Position::line);
        // A header comes again where files were joined with `cat`.
        if record == names || is_own_header(&record) {
            (header, names) = (Header::new(&record), record);
        } else if record.len() != names.len() {
            return Err(format!("line {line}: the row has {} fields, not {}", record.len(), names.len()));
        } else {
            rows.push(header.row(&record).map_err(|cause| format!("line {line}: {cause}"))?);
        }
    }
    Ok(rows)
}

fn check_columns(header: &Header) -> Result<(), String> {
    let outcome = (!header.has("status") && !header.has("cost")).then_some("status or cost");
    let lacking = FOREIGN_COLUMNS.into_iter().filter(|column| !header.has(column)).chain(outcome);
    let is_needed =
        |column: &&str| !header.has("throughput") || matches!(*column, "solver" | "instance" | "agents");
    match lacking.filter(is_needed).join(", ") {
        missing if missing.is_empty() => Ok(()),
        missing => Err(format!("{NOT_RESULTS}, and as another program's rows they lack: {missing}")),
    }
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
