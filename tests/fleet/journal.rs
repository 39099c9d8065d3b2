//! The journal: what it keeps, what it refuses, and that the one of this format version still opens.

use std::fs;

use anyangle_mapf::fleet::{Error, Manager, Options, Request, RobotState, limits};
use anyangle_mapf::site::Problem;
use tempfile::TempDir;

use crate::referee::{Shift, order};
use crate::sites::drawn;

fn site() -> Problem {
    drawn(&["0......1", "...@....", "2......3"])
}

fn open(folder: &TempDir) -> Result<Manager, Error> {
    Manager::with_journal(&site(), &Options::default(), folder.path().join("journal"))
}

/// A shift with a record of every kind. The fixture is its journal.
fn busy_shift(folder: &TempDir) -> Shift {
    let mut shift = Shift::of(&site(), &Options::default(), open(folder).unwrap());
    shift.next.orders = vec![
        order("done", [[1.0, 0.0]], 0.0).robot(0),
        order("begun", [[6.0, 0.0], [1.0, 1.0]], 1.0).robot(1),
        order("waiting", [[4.0, 1.0]], 0.0).priority(2.0),
    ];
    shift.next.orders[1].stops[1].actions.push("drop".into());
    shift.next.block.push([4.0, 1.0].into());
    shift.next.remove.push(2.into());
    shift.next.suspend.push(3.into());
    shift.manager.set_note("driver", Some("state".to_owned()));
    shift.run_for(4.0);
    shift
}

#[test]
fn a_new_manager_goes_on_where_the_old_one_was() {
    let folder = TempDir::new().unwrap();
    let mut shift = busy_shift(&folder);
    let (before, route) = (shift.manager.status(), shift.manager.route(1));
    assert!(open(&folder).unwrap_err().to_string().contains("in use by another fleet manager"));
    shift.manager = Manager::new(&site(), &Options::default()).unwrap();
    shift.manager = open(&folder).unwrap();
    assert_eq!((shift.manager.status(), shift.manager.route(1)), (before, route));
    shift.next.unblock.push([4.0, 1.0].into());
    shift.finish_within(20.0);
    assert_eq!(shift.done.len(), 3);
}

/// Writes `fixtures/version-1.journal` anew. That is only for a new format version, under a new name.
#[test]
#[ignore = "it writes the fixture"]
fn write_the_fixture() {
    let folder = TempDir::new().unwrap();
    drop(busy_shift(&folder));
    let mut database = redb::Database::open(folder.path().join("journal")).unwrap();
    database.compact(redb::CompactionMode::default()).unwrap();
    drop(database);
    fs::copy(folder.path().join("journal"), "tests/fleet/fixtures/version-1.journal").unwrap();
}

#[test]
fn a_journal_of_version_1_opens_whole() {
    let folder = TempDir::new().unwrap();
    fs::copy("tests/fleet/fixtures/version-1.journal", folder.path().join("journal")).unwrap();
    let mut manager = open(&folder).unwrap();
    let status = manager.status();
    let states: Vec<_> = status.robots.iter().map(|robot| robot.state).collect();
    assert_eq!(states, [RobotState::Idle, RobotState::Driving, RobotState::Removed, RobotState::Suspended]);
    let orders: Vec<_> = status.orders.iter().map(|order| (&*order.id, order.robot, order.served)).collect();
    assert_eq!(orders, [("begun", Some(1), 1), ("waiting", None, 0)]);
    assert_eq!((status.blocked, manager.note("driver")), (vec![[4.0, 1.0]], Some("state")));
    assert!(manager.last_answer().is_some_and(|(_, reply)| reply.go.contains_key(&1)));

    let mut request = Request::at(5.0);
    request.cancel.push("done".to_owned());
    assert!(manager.handle(&request).unwrap().dropped.is_empty());
    assert_eq!(manager.horizon(1).pop().unwrap().service.unwrap().actions, ["drop"]);
}

#[test]
fn a_journal_of_another_site_is_refused() {
    let folder = TempDir::new().unwrap();
    drop(busy_shift(&folder));
    let other = drawn(&["0......1", "....@...", "2......3"]);
    let error =
        Manager::with_journal(&other, &Options::default(), folder.path().join("journal")).unwrap_err();
    assert!(error.to_string().contains("journal: the journal is of another site"), "{error}");
    assert_eq!(open(&folder).unwrap().status().orders.len(), 2);
}

#[test]
fn a_damaged_journal_is_refused_or_has_lost_nothing() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("journal");
    let status = busy_shift(&folder).manager.status();
    let whole = fs::read(&path).unwrap();
    let flipped = |offset: usize| [&whole[..offset], &[!whole[offset]], &whole[offset + 1..]].concat();
    let in_use = (0..whole.len()).filter(|&offset| whole[offset] != 0).collect::<Vec<_>>();
    let mut refused = 0;
    let others = [whole[..whole.len() / 50].to_vec(), whole[..7].to_vec(), b"{}".repeat(3000)];
    for bytes in in_use.iter().step_by(in_use.len() / 40).map(|&offset| flipped(offset)).chain(others) {
        fs::write(&path, &bytes).unwrap();
        match open(&folder) {
            Ok(manager) => assert_eq!(manager.status(), status),
            Err(error) => {
                assert!(error.to_string().contains("this is no journal, or a damaged one"), "{error}");
                refused += 1;
            }
        }
    }
    assert!(refused > 3);
}

#[test]
fn the_journal_does_not_grow() {
    let folder = TempDir::new().unwrap();
    let mut manager = open(&folder).unwrap();
    let mut sizes = Vec::new();
    for line in 0..60 {
        let mut request = Request::at(f64::from(line));
        let ids = |line| (0..limits::ENDED_ORDERS / 8).map(move |k| format!("{line}/{k}"));
        request.orders = ids(line).map(|id| order(&id, [[5.0, 1.0]], 0.0)).collect();
        request.cancel = ids(line - 1).filter(|_| line > 0).collect();
        _ = manager.handle(&request).unwrap();
        sizes.push(fs::metadata(folder.path().join("journal")).unwrap().len());
    }
    assert!(sizes[30..].iter().max() <= sizes[..30].iter().max(), "{sizes:?}");
}
