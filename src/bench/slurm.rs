//! An experiment as a Slurm array job, one task for each shard.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use itertools::Itertools;

use super::{Error, Experiment, Options, Shard, results};
use crate::common::setters;

/// How to split an experiment over a cluster. Start from [`SlurmOptions::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// The number of shards, 1 by default.
    pub shards: usize,
    /// The processors that each task asks for, which its runs share. 0 leaves it to Slurm, unless one run takes several.
    pub threads: usize,
    /// The `mapf` command as the nodes see it; by default, the one on their `PATH`.
    pub program: PathBuf,
}

impl Default for SlurmOptions {
    fn default() -> Self {
        Self { shards: 1, threads: 0, program: "mapf".into() }
    }
}

impl SlurmOptions {
    setters! { shards: usize, threads: usize, program: PathBuf }
}

/// An array job for the shards that are neither complete nor running.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmJob {
    /// The results file of each shard: `results-2-of-8.csv` for the output `results.csv`.
    pub files: Vec<PathBuf>,
    /// The numbers of the shards that the job runs.
    pub shards: Vec<usize>,
    /// The numbers of the shards that another process is working on.
    pub running: Vec<usize>,
    /// The batch script, unless there is nothing to run.
    pub script: Option<String>,
}

/// What `sbatch` printed when it accepted a job, without the last line breaks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SbatchOutput {
    /// Its standard output. With `--parsable` this is the job's number, and perhaps the cluster's name.
    pub answer: String,
    /// Its standard error, where it and the site's plugins put warnings. Show them to the user.
    pub remarks: String,
}

impl Experiment {
    /// The job that completes this experiment. Nothing is written or submitted.
    ///
    /// # Errors
    /// If there are more shards than instances, or a shard's file is of another experiment.
    pub fn slurm_job(&self, output: impl AsRef<Path>, options: &SlurmOptions) -> Result<SlurmJob, Error> {
        let (output, count) = (output.as_ref(), options.shards);
        self.check_shards(count)?;
        let [before, after] = around_shard_number(output, count)?;
        let mut job = SlurmJob { files: Vec::new(), shards: Vec::new(), running: Vec::new(), script: None };
        for number in 1..=count {
            let (shard, file) = (Shard { number, count }, PathBuf::from(format!("{before}{number}{after}")));
            let rows = if file.exists() { results::read_own(&file)? } else { Vec::new() };
            self.check_rows(&file, shard, &rows)?;
            if !self.missing(shard, &rows).is_empty() {
                if results::in_use(&file) { &mut job.running } else { &mut job.shards }.push(number);
            }
            job.files.push(file);
        }
        if !job.shards.is_empty() {
            let output =
                format!("{}\"$SLURM_ARRAY_TASK_ID\"{}", absolute(before.as_ref())?, quote(after.as_ref())?);
            job.script = Some(self.script(&job.shards, &output, options)?);
        }
        Ok(job)
    }

    /// Users' text appears only as quoted words of the command, never in a directive.
    fn script(&self, shards: &[usize], output: &str, options: &SlurmOptions) -> Result<String, Error> {
        let mut directives = vec![
            "job-name=mapf-bench".to_owned(),
            format!("array={}", ranges(shards.iter().map(|&number| (number, number)))),
            "output=mapf-bench-%A_%a.log".to_owned(),
        ];
        let threads = options.threads.max(self.options.threads_of_a_run());
        directives.extend((options.threads > 0 || threads > 1).then(|| format!("cpus-per-task={threads}")));
        let mut words = vec![format!("exec {} bench", quote(&options.program)?)];
        for source in &self.sources {
            words.push(absolute(source)?);
        }
        words.extend(self.options.flags().map(|(flag, value)| {
            // A switch takes its values only after an equals sign.
            let is_switch = value.split(',').all(|word| matches!(word, "yes" | "no"));
            format!("--{flag}{}{value}", if is_switch { '=' } else { ' ' })
        }));
        for (flag, path) in [("map", &self.options.map), ("walls", &self.options.walls)] {
            if let Some(path) = path {
                words.push(format!("--{flag} {}", absolute(path)?));
            }
        }
        let Options { level, vehicle_type, flow, .. } = &self.options;
        let (from, to) = flow.clone().unzip();
        for (flag, name) in [("level", level), ("vehicle-type", vehicle_type), ("from", &from), ("to", &to)] {
            if let Some(name) = name {
                words.push(format!("--{flag}={}", quote(name.as_ref())?));
            }
        }
        words.push("--threads \"${SLURM_CPUS_PER_TASK:-1}\"".to_owned());
        words.push(format!("--shard \"$SLURM_ARRAY_TASK_ID/{}\"", options.shards));
        words.push(format!("--output {output}"));
        Ok(format!(
            "#!/bin/sh\n#SBATCH --{}\n\n{}\n",
            directives.join("\n#SBATCH --"),
            words.join(" \\\n    ")
        ))
    }
}

impl SlurmJob {
    /// As [`sbatch`](Self::sbatch), but returns only the [`answer`](SbatchOutput::answer).
    ///
    /// # Errors
    /// If `sbatch` cannot be run or refuses the job.
    pub fn submit(&self, sbatch_options: &[impl AsRef<OsStr>]) -> Result<String, Error> {
        Ok(self.sbatch(sbatch_options)?.answer)
    }

    /// Hands the script to `sbatch` with these options, which win over the script's own. Does nothing if there is
    /// no script.
    ///
    /// # Errors
    /// If `sbatch` cannot be run or refuses the job.
    pub fn sbatch(&self, sbatch_options: &[impl AsRef<OsStr>]) -> Result<SbatchOutput, Error> {
        let Some(script) = &self.script else { return Ok(SbatchOutput::default()) };
        let broken =
            |error: io::Error| Error::Slurm(format!("cannot run sbatch, Slurm's submit command: {error}"));
        let mut command = Command::new("sbatch");
        command.args(sbatch_options).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut sbatch = command.spawn().map_err(broken)?;
        let sent = sbatch.stdin.take().map_or(Ok(()), |mut input| input.write_all(script.as_bytes()));
        let Output { status, stdout, stderr } = sbatch.wait_with_output().map_err(broken)?;
        let [answer, remarks] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).trim_end().to_owned());
        // An sbatch that dislikes an option does not read the script, and its own words explain that best.
        if !status.success() {
            let words = format!("{remarks}\n{answer}");
            return Err(Error::Slurm(format!("sbatch failed ({status}): {}", words.trim())));
        }
        sent.map_err(broken)?;
        Ok(SbatchOutput { answer, remarks })
    }
}

/// Ascending inclusive ranges in the notation of `sbatch --array`, with neighbours joined: `1-3,7`.
pub(super) fn ranges(ranges: impl Iterator<Item = (usize, usize)>) -> String {
    let joined = ranges.coalesce(|a, b| if a.1 + 1 == b.0 { Ok((a.0, b.1)) } else { Err((a, b)) });
    joined
        .map(|(first, last)| if first == last { first.to_string() } else { format!("{first}-{last}") })
        .join(",")
}

/// The name of a shard's file, before and after the shard's number.
fn around_shard_number(output: &Path, count: usize) -> Result<[String; 2], Error> {
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
    if output.is_dir() || folder.is_some_and(|folder| !folder.is_dir()) {
        return Err(Error::file(output, "the output must name a file in a folder that exists"));
    }
    let extension = output.extension().map(|extension| OsString::from_iter([".".as_ref(), extension]));
    let (stem, extension) = (output.with_extension(""), extension.unwrap_or_default());
    Ok([format!("{}-", text(&stem)?), format!("-of-{count}{}", text(extension.as_ref())?)])
}

/// A path as one word of the script, good from any working folder.
fn absolute(path: &Path) -> Result<String, Error> {
    quote(&std::path::absolute(path).map_err(Error::io(path))?)
}

fn quote(path: &Path) -> Result<String, Error> {
    Ok(shlex::try_quote(text(path)?).map_err(Error::io(path))?.into_owned())
}

fn text(path: &Path) -> Result<&str, Error> {
    path.to_str().ok_or_else(|| Error::file(path, "a job script can hold only names that are UTF-8"))
}
