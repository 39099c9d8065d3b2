use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A temporary working directory that holds the bundled instances and the fixtures of the formats.
pub struct Desk(TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        fs::create_dir(desk.path("instances")).unwrap();
        for (from, to) in [("instances", "instances"), ("tests/formats/fixtures", "")] {
            let files = fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path());
            for file in files.filter(|path| path.is_file()) {
                fs::copy(&file, desk.path(to).join(file.file_name().unwrap())).unwrap();
            }
        }
        desk
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mapf"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn mapf(&self, arguments: &str) -> Run {
        self.piped("", arguments)
    }

    pub fn piped(&self, stdin: &str, arguments: &str) -> Run {
        let output =
            assert_cmd::Command::from_std(self.command(arguments)).write_stdin(stdin).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().unwrap(), stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn refuses(self, words: &str) {
        let run = self.exits(2);
        assert!(run.stderr.contains(words), "{}lacks: {words}", run.stderr);
        assert_eq!(run.stdout, "");
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// The bodies of a page's code blocks in one language.
pub fn code_blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}
