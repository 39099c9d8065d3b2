//! The ignored tests need the private cluster that `.ci/slurm.sh` starts. The others never reach a real `sbatch`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::{Lab, Printed, assert_has, finish, wait_until};

const HOSTILE: &str = "a b'\"$(touch hacked)`touch hacked`%a;\n#SBATCH --hold\n*";

/// Runs `mapf` where the only `sbatch` is this shell script, or where there is none.
fn with_sbatch(lab: &Lab, script: Option<&str>, code: i32, line: &str) -> Printed {
    let bin = tempfile::tempdir().unwrap();
    if let Some(script) = script {
        fs::write(bin.path().join("sbatch"), format!("#!/bin/sh\nPATH=/bin:/usr/bin\n{script}\n")).unwrap();
        fs::set_permissions(bin.path().join("sbatch"), fs::Permissions::from_mode(0o755)).unwrap();
    }
    finish(code, lab.command(line).env("PATH", bin.path()))
}

/// With the scenarios in a folder of a hostile name, and their findings from a plain run.
fn hostile_lab(flags: &str) -> (Lab, Vec<crate::Row>) {
    let lab = Lab::with_scenarios(4);
    lab.run(0, &format!("bench set {flags} -o plain.csv"));
    fs::rename(lab.path("set"), lab.path(HOSTILE)).unwrap();
    let findings = lab.findings(&["plain.csv"]);
    (lab, findings)
}

fn hostile_job(lab: &Lab, flags: &str) -> Command {
    let mut command = lab.command("bench");
    command.args([HOSTILE, "-o", &format!("{HOSTILE}.csv")]).args(flags.split_whitespace());
    command
}

fn shard_files(count: usize) -> Vec<String> {
    (1..=count).map(|shard| format!("{HOSTILE}-{shard}-of-{count}.csv")).collect()
}

#[test]
fn the_script_runs_the_same_experiment_and_keeps_names_as_text() {
    let flags = "--low aa,ito --heuristic euclid --obstacles 3,9 --first 3 --moves 16 --time-limit 77.5 --seed 4 \
         --memory-limit 1.5G";
    let (lab, findings) = hostile_lab(flags);
    let script = finish(0, &mut hostile_job(&lab, &format!("{flags} --slurm 2 --threads 3 --dry-run"))).out;
    assert_has(&script, "\n#SBATCH --array=1-2\n");
    assert_has(&script, "\n#SBATCH --cpus-per-task=3\n");
    assert_has(&script, " --memory-limit 1536M ");
    assert!(!lab.path(&shard_files(2)[0]).exists());

    let elsewhere = tempfile::tempdir().unwrap();
    for task in ["1", "2"] {
        finish(
            0,
            Command::new("sh").args(["-c", &script]).env("SLURM_ARRAY_TASK_ID", task).current_dir(&elsewhere),
        );
    }
    assert_eq!(lab.findings(&shard_files(2)), findings);
    assert_eq!(fs::read_dir(&elsewhere).unwrap().count(), 0);
}

#[test]
fn the_script_passes_on_lists_switches_and_the_folder_of_maps() {
    let lab = Lab::with_scens();
    fs::create_dir(lab.path(HOSTILE)).unwrap();
    fs::rename(lab.path("scens/rooms.map"), lab.path(HOSTILE).join("rooms.map")).unwrap();
    let bench = |more: &str| {
        let flags = "--solver pp --agents 1..6 --stop-at no-plan --any-goal=no,yes --leave --radius 0.3,0.4 \
            --start-heading=-1,1 --turn-speed inf --solve-threads 2";
        finish(0, lab.command(&format!("bench scens {flags} {more} --map")).arg(HOSTILE)).out
    };
    bench("-o plain.csv");
    let script = bench("-o r.csv --slurm 1 --dry-run");
    assert_has(&script, "\n#SBATCH --cpus-per-task=2\n");
    finish(
        0,
        Command::new("sh")
            .args(["-c", &script])
            .env("SLURM_ARRAY_TASK_ID", "1")
            .current_dir(lab.path("scens")),
    );
    assert_eq!(lab.findings(&["r-1-of-1.csv"]), lab.findings(&["plain.csv"]));
    assert_eq!(lab.rows("plain.csv").len(), (6 + 4) * 8);
}

#[test]
fn only_missing_shards_are_submitted() {
    let lab = Lab::with_scenarios(5);
    let run_shard = |shard| drop(lab.run(0, &format!("bench set --shard {shard}/5 -o r-{shard}-of-5.csv")));
    [1, 2, 4].into_iter().for_each(run_shard);
    lab.edit("r-2-of-5.csv", |row| row["low"] == "aa");
    let busy = fs::File::create(lab.path("r-5-of-5.csv")).unwrap();
    busy.lock().unwrap();

    let sbatch = Some("printf '%s\\n' \"$@\" >options; cat >script; echo Submitted batch job 7");
    let submit = "bench set -o r.csv --slurm 5 -- -p long --comment=$HOME";
    let printed = with_sbatch(&lab, sbatch, 0, submit);
    assert_eq!(printed.out, "Submitted batch job 7\n");
    assert_has(&printed.err, "1 running");
    assert_eq!(lab.read("options"), "-p\nlong\n--comment=$HOME\n");
    assert_has(&lab.read("script"), "#SBATCH --array=2-3\n");

    busy.unlock().unwrap();
    [2, 3, 5].into_iter().for_each(run_shard);
    assert_has(&with_sbatch(&lab, None, 0, submit).err, "nothing to submit");
    assert_has(
        &with_sbatch(&lab, None, 2, "bench set --low aa -o r.csv --slurm 5").err,
        "r-1-of-5.csv: these results",
    );
}

#[test]
fn standard_output_holds_the_answer_of_sbatch_alone() {
    let lab = Lab::with_scenarios(2);
    for (answer, printed) in [("echo '7;north'", "7;north\n"), ("", "")] {
        let sbatch = format!("cat >script; echo 'sbatch: warning: no account given' >&2; {answer}");
        let Printed { out, err } =
            with_sbatch(&lab, Some(&sbatch), 0, "bench set -o r.csv --slurm 2 -- --parsable");
        assert_eq!(out, printed);
        assert_has(&err, "sbatch: warning: no account given\n");
    }
}

#[test]
fn a_job_that_cannot_be_submitted_is_an_error() {
    let lab = Lab::with_scenarios(2);
    for (sbatch, flags, cause) in [
        (None, "-o r.csv --slurm 2", "cannot run sbatch"),
        (Some("echo no such partition >&2; exit 1"), "-o r.csv --slurm 2", "no such partition"),
        (None, "-o r.csv --slurm 0", "1 to 2 shards, not 0"),
        (None, "-o nowhere/r.csv --slurm 2", "a folder that exists"),
        (None, "-o r.csv --slurm 2 --shard 1/2", "cannot be used with"),
        (None, "-o r.csv --dry-run", "--slurm"),
    ] {
        assert_has(&with_sbatch(&lab, sbatch, 2, &format!("bench set {flags}")).err, cause);
    }
}

/// Keeps `--include-ignored` from sending jobs to a cluster that other people use.
fn require_private_cluster() {
    let configuration = std::env::var("SLURM_CONF").map(|path| fs::read_to_string(path).unwrap_or_default());
    assert!(
        configuration.is_ok_and(|text| text.contains("ClusterName=mapf\n")),
        "run this through .ci/slurm.sh"
    );
}

#[test]
#[ignore = "needs Slurm"]
fn a_real_array_job_runs_and_is_repaired() {
    require_private_cluster();
    let (lab, findings) = hostile_lab("--obstacles 4,8");
    let files = shard_files(4);
    let submit =
        || finish(0, &mut hostile_job(&lab, "--obstacles 4,8 --slurm 4 -- --wait --output=task-%a.log"));
    assert_has(&submit().out, "Submitted batch job");
    assert_eq!(lab.findings(&files), findings);

    let logs = || {
        (1..=4).map(|task| fs::remove_file(lab.path(&format!("task-{task}.log"))).is_ok()).collect::<Vec<_>>()
    };
    assert_eq!(logs(), [true; 4]);
    let torn = lab.read(&files[1]);
    lab.write(&files[1], &torn[..torn.len() - 30]);
    fs::remove_file(lab.path(&files[3])).unwrap();
    submit();
    assert_eq!(logs(), [false, true, false, true]);
    assert!(lab.read(&files[1]).lines().take(6).eq(torn.lines().take(6)));
    assert_eq!(lab.findings(&files), findings);
    assert_has(&submit().err, "nothing to submit");
    assert!(!lab.path("hacked").exists());

    let refused = finish(2, &mut hostile_job(&lab, "--slurm 2 -- --partition=none"));
    assert_has(&refused.err, "invalid partition");
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_real_job_goes_on_where_it_stopped() {
    require_private_cluster();
    let lab = Lab::new();
    // LNS improves a crowded plan until its limit, so each run takes its time on any machine.
    lab.run(0, "generate scenarios --map yard.map --count 12 --agents 30 -o set");
    let bench = "bench set --solver lns --time-limit 0.5 -o r.csv --slurm 1";
    let job = lab.run(0, &format!("{bench} -- --parsable")).out;
    wait_until(|| lab.lines("r-1-of-1.csv") > 1);
    assert_has(&lab.run(0, bench).err, "1 running");
    finish(0, Command::new("scancel").arg(job.trim()));
    wait_until(|| {
        finish(0, Command::new("squeue").args(["--noheader", "--jobs", job.trim()])).out.is_empty()
    });

    let before = lab.read("r-1-of-1.csv");
    assert!(before.lines().count() < 13);
    lab.run(0, &format!("{bench} -- --wait"));
    assert!(lab.read("r-1-of-1.csv").starts_with(&before));
    let runs = lab.findings(&["r-1-of-1.csv"]).into_iter().map(|row| row["run"].parse::<usize>().unwrap());
    assert!(runs.eq(0..12));
}
