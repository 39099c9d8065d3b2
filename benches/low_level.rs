//! The parts of a low-level query, and whole queries, on generated maps with 128 obstacles.

use std::hint::black_box;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyangle_mapf::generate::{self, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::low::{Counters, LowLevel, Outcome, Query, Space, Vertex};
use anyangle_mapf::{Heuristic, Instance, Low, Options, Planner, solve};
use criterion::{Criterion, criterion_group, criterion_main};

const SCENARIOS: usize = 8;

/// A low level that does something else with its query, and sends back how long that took.
struct Probe<F>(F, mpsc::Sender<Duration>);

impl<F: Fn(&Query) -> Duration + Send> LowLevel for Probe<F> {
    fn plan(&mut self, query: &Query, _: &mut Counters) -> Outcome {
        self.1.send((self.0)(query)).unwrap();
        Outcome::Stopped
    }

    fn is_exact(&self, _: &Space) -> bool {
        false
    }
}

fn probe(
    instance: &Instance,
    options: &Options,
    job: impl Fn(&Query) -> Duration + Copy + Send + Sync + 'static,
) -> Duration {
    let (sender, receiver) = mpsc::channel();
    Planner::new().solve_with(instance, options, move || Probe(job, sender.clone())).unwrap();
    receiver.recv().unwrap()
}

/// The time for `count` calls of `job`, over and over the items.
fn time<I, T>(items: &[I], count: u64, job: impl Fn(&I) -> T) -> Duration {
    let clock = Instant::now();
    items.iter().cycle().take(count as usize).for_each(|item| drop(black_box(job(item))));
    clock.elapsed()
}

/// Vertices all over the map on which the disc fits.
fn spread(space: &Space) -> Vec<Vertex> {
    (0..space.vertex_count() as Vertex)
        .step_by(7)
        .filter(|&vertex| !space.successors(vertex).is_empty())
        .collect()
}

fn transitions(query: &Query, count: u64) -> Duration {
    let space = query.space();
    let moves_from = |from: Vertex| space.successors(from).into_iter().step_by(11).map(move |to| (from, to));
    let moves: Vec<_> = spread(space).into_iter().flat_map(moves_from).collect();
    time(&moves, count, |&(from, to)| {
        let earliest = f64::from(to % 30);
        query.hazards().earliest_departure(space.position(from), space.position(to), earliest, earliest + 5.0)
    })
}

fn benchmarks(criterion: &mut Criterion) {
    for kind in [MapKind::Random, MapKind::Arena, MapKind::Warehouse] {
        let map = generate::map(kind, &MapOptions::default()).unwrap();
        let scenarios = Scenarios::new(map, &ScenarioOptions::default().obstacles(128)).unwrap();
        let instances: Vec<Instance> = (0..SCENARIOS).map(|number| scenarios.get(number).unwrap()).collect();
        let (first, options) = (&instances[0], Options::default().threads(1));
        let mut group = criterion.benchmark_group(kind.to_string());

        group.bench_function("transition", |b| {
            b.iter_custom(|count| probe(first, &options, move |query| transitions(query, count)))
        });
        // With no memory to remember sight in, every call sweeps.
        let forgetful = options.clone().memory_limit(0);
        group.bench_function("visibility", |b| {
            b.iter_custom(|count| {
                probe(first, &forgetful, move |query| {
                    time(&spread(query.space()), count, |&from| query.space().successors(from))
                })
            });
        });
        for heuristic in [Heuristic::Auto, Heuristic::Perfect] {
            let options = options.clone().heuristic(heuristic);
            let table = |instance| {
                probe(instance, &options, |query| {
                    time(&[query.start()], 1, |&start| query.time_to_goal(start))
                })
            };
            group.bench_function(format!("heuristic/{heuristic}"), |b| {
                b.iter_custom(|count| instances.iter().cycle().take(count as usize).map(table).sum());
            });
        }
        for low in [Low::Aa, Low::Ito] {
            let (options, planner) = (options.clone().low(low), Planner::new());
            group.bench_function(format!("query/{low}/cold"), |b| {
                b.iter_custom(|count| time(&instances, count, |one| solve(one, &options)))
            });
            group.bench_function(format!("query/{low}/warm"), |b| {
                b.iter_custom(|count| time(&instances, count, |one| planner.solve(one, &options)))
            });
        }
    }
}

criterion_group!(benches, benchmarks);
criterion_main!(benches);
