//! Examines a range of seeds, and sums up what was found. The result does not depend on the number of workers.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::sync::Mutex;

use crate::finding::Class;
use crate::run::Subject;
use crate::shrink::shrink;
use crate::trial::Trial;

/// The summary lists no more seeds of one class than this.
const MOST_SEEDS_LISTED: usize = 20;

pub struct Campaign<'a> {
    subject: Subject<'a>,
    seeds: Range<u64>,
    /// The seeds that show each class of finding, in order.
    pub found: BTreeMap<Class, Vec<u64>>,
    /// How many solves have ended with each status.
    pub statuses: BTreeMap<String, u64>,
}

impl<'a> Campaign<'a> {
    pub fn run(subject: Subject<'a>, seeds: Range<u64>, workers: usize) -> Self {
        let queue = Mutex::new(seeds.clone());
        let campaign = Mutex::new(Self { subject, seeds, found: BTreeMap::new(), statuses: BTreeMap::new() });
        let next_seed = || queue.lock().unwrap().next();
        let work = || {
            while let Some(seed) = next_seed() {
                let examination = Trial::draw(seed).examine(subject);
                let mut campaign = campaign.lock().unwrap();
                for finding in examination.findings {
                    campaign.found.entry(finding.class).or_default().push(seed);
                }
                for status in examination.statuses {
                    *campaign.statuses.entry(status.to_string()).or_default() += 1;
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..workers {
                scope.spawn(work);
            }
        });
        let mut campaign = campaign.into_inner().unwrap();
        for seeds in campaign.found.values_mut() {
            seeds.sort_unstable();
            seeds.dedup();
        }
        campaign
    }

    pub fn has_faults(&self) -> bool {
        self.found.keys().any(|class| class.kind.is_fault())
    }

    pub fn summary(&self) -> String {
        let mut text = format!("Seeds {:?}, with solves that ended {:?}", self.seeds, self.statuses);
        for (class, seeds) in &self.found {
            let listed = &seeds[..seeds.len().min(MOST_SEEDS_LISTED)];
            let label = if class.kind.is_fault() { "fault" } else { "note" };
            write!(text, "\n{label}: {class} in {} instances, first at the seeds {listed:?}", seeds.len())
                .unwrap();
        }
        text
    }

    /// Shrinks and prints the first `count` findings of a class.
    pub fn print_examples(&self, class: &Class, count: usize) {
        for &seed in self.found[class].iter().take(count) {
            match shrink(self.subject, Trial::draw(seed), class) {
                Some(finding) => println!("\nSeed {seed}, shrunk. {finding}"),
                None => println!("\nSeed {seed} showed {class} only once, so threads may race."),
            }
        }
    }
}
