//! Atomic writing.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::Path;

use anyangle_mapf::formats::{check_writable, write_atomically};

use crate::support::*;

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_reader_of_the_old_file_keeps_it_whole() {
    let scratch = Scratch::new();
    let path = scratch.write("plan", "old");
    let (mut reader, mut seen) = (File::open(&path).unwrap(), String::new());
    write_atomically(&path, "new").unwrap();
    reader.read_to_string(&mut seen).unwrap();
    assert_eq!([seen, fs::read_to_string(path).unwrap()], ["old", "new"]);
}

#[test]
fn permissions_are_the_usual_ones_or_the_old_ones() {
    let scratch = Scratch::new();
    let path = scratch.path("plan");
    write_atomically(&path, "a").unwrap();
    assert_eq!(mode(&path), mode(&scratch.write("ordinary", "")));
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    write_atomically(&path, "b").unwrap();
    assert_eq!(mode(&path), 0o640);
}

#[test]
fn a_link_is_followed_even_if_it_dangles() {
    let scratch = Scratch::new();
    symlink("target", scratch.path("link")).unwrap();
    for text in ["first", "second"] {
        write_atomically(scratch.path("link"), text).unwrap();
        assert!(scratch.path("link").is_symlink());
        assert_eq!(fs::read_to_string(scratch.path("target")).unwrap(), text);
    }
}

#[test]
fn a_pipe_is_written_to_and_not_replaced() {
    let scratch = Scratch::new();
    let pipe = scratch.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn({
        let pipe = pipe.clone();
        || fs::read_to_string(pipe).unwrap()
    });
    write_atomically(&pipe, "plan").unwrap();
    assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), "plan");
}

#[test]
fn the_check_leaves_nothing_behind_and_names_the_cause() {
    let scratch = Scratch::new();
    check_writable(scratch.path("plan")).unwrap();
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
    assert_refused(check_writable(scratch.path("gone/plan")), "gone/plan: cannot write: No such file");
    assert_refused(check_writable(scratch.path("")), "it is a folder");
    assert_refused(check_writable(scratch.path("plans/")), "not the name of a file");
}
