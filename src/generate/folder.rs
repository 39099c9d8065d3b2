//! Scenarios as files in a folder that can be moved.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{Error, ScenarioOptions, Scenarios};
use crate::common::{setters, thread_pool};
use crate::formats;
use crate::site::Problem;

/// How to write scenarios. Start from [`SaveOptions::default`], then set fields or chain their methods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SaveOptions {
    /// The number of scenarios, 500 by default.
    pub count: usize,
    /// The number of threads. 0, the default, means one for each core. It does not change the files.
    pub threads: usize,
    /// Whether other scenarios of the same name may be replaced, and those beyond the count removed.
    pub replace: bool,
}

impl Default for SaveOptions {
    fn default() -> Self {
        Self { count: 500, threads: 0, replace: false }
    }
}

impl SaveOptions {
    setters! { count: usize, threads: usize, replace: bool }
}

impl Scenarios {
    /// The series for the map of `problem`, as [`new`](Self::new) makes it. Saved scenarios on a roadmap keep the
    /// problem's units and its names of vertices. On a grid they are in cells, as are the options.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn on_map_of(problem: &Problem, options: &ScenarioOptions) -> Result<Self, Error> {
        let map = problem.instance.map();
        let mut scenarios = Self::new(map.clone(), options)?;
        scenarios.original = map.as_roadmap().map(|_| problem.clone());
        Ok(scenarios)
    }

    /// Writes the first scenarios as `NAME-000.json` and so on, and a grid as `NAME.map` beside them.
    ///
    /// The folder is made if need be. `progress` is called after each scenario.
    ///
    /// # Errors
    /// If a scenario cannot be made or written, or the folder holds other scenarios of this name.
    pub fn save(
        &self,
        folder: impl AsRef<Path>,
        name: &str,
        options: &SaveOptions,
        progress: impl Fn() + Sync,
    ) -> Result<(), Error> {
        if options.count == 0 {
            return Err(Error::Options("the count of scenarios must be at least 1".to_owned()));
        }
        if name.is_empty() || name.contains(std::path::is_separator) {
            return Err(Error::Options(format!("{name:?} cannot begin the name of a file")));
        }
        let pool = thread_pool(options.threads).map_err(Error::Options)?;
        let folder = Folder { path: folder.as_ref(), name, replace: options.replace };
        // The first scenario goes ahead alone, so that a request that cannot be met changes nothing.
        let first = self.json(0, &folder)?;
        self.prepare(&folder, &first, options.count)?;
        pool.install(|| {
            (0..options.count).into_par_iter().try_for_each(|number| {
                let json = if number == 0 { first.clone() } else { self.json(number, &folder)? };
                folder.write(&folder.scenario(number), &json).map(|()| progress())
            })
        })
    }

    fn json(&self, number: usize, folder: &Folder<'_>) -> Result<String, Error> {
        let instance = self.get(number)?;
        let problem = match &self.original {
            Some(original) => original.with_instance(instance),
            None => Problem::from(instance),
        };
        Ok(match self.map.as_grid() {
            Some(_) => problem.to_json_with_map_file(&folder.map_name()),
            None => problem.to_json(),
        })
    }

    /// Makes the folder, with the map in it and nothing that would pass for one of these scenarios.
    fn prepare(&self, folder: &Folder<'_>, first: &str, count: usize) -> Result<(), Error> {
        folder.must_write(&folder.scenario(0), first)?;
        let surplus: Vec<_> = (count..usize::MAX)
            .map(|number| folder.scenario(number))
            .take_while(|path| path.exists())
            .collect();
        if let Some(path) = surplus.first().filter(|_| !folder.replace) {
            return Err(Error::Exists(path.clone()));
        }
        let failed = |path: &Path, cause| Error::Folder { path: path.to_owned(), cause };
        fs::create_dir_all(folder.path).map_err(|cause| failed(folder.path, cause))?;
        let copy = folder.path.join(folder.map_name());
        // The file may be the original, in other letters.
        let is_there = formats::read_map(&copy).is_ok_and(|found| *found.instance.map() == self.map);
        if let Some(grid) = self.map.as_grid().filter(|_| !is_there) {
            folder.write(&copy, &formats::grid_to_movingai(grid))?;
        }
        surplus.iter().rev().try_for_each(|path| fs::remove_file(path).map_err(|cause| failed(path, cause)))
    }
}

struct Folder<'a> {
    path: &'a Path,
    name: &'a str,
    replace: bool,
}

impl Folder<'_> {
    fn map_name(&self) -> String {
        format!("{}.map", self.name)
    }

    fn scenario(&self, number: usize) -> PathBuf {
        self.path.join(format!("{}-{number:03}.json", self.name))
    }

    /// False if the file holds this text already, and an error if it holds another that must stay.
    fn must_write(&self, path: &Path, text: &str) -> Result<bool, Error> {
        if fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
            Ok(false)
        } else if path.exists() && !self.replace {
            Err(Error::Exists(path.to_owned()))
        } else {
            Ok(true)
        }
    }

    fn write(&self, path: &Path, text: &str) -> Result<(), Error> {
        if self.must_write(path, text)? {
            formats::write_atomically(path, text)?;
        }
        Ok(())
    }
}
