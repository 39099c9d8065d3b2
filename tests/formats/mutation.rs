//! No damage to a file makes a reader panic or hang, and what a reader accepts can be written and read back.

use std::io::Cursor;

use anyangle_mapf::Moves;
use anyangle_mapf::formats::{Input, read_instance, read_solution};
use image::ImageFormat;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const NUMBERS: [&str; 16] = [
    "0",
    "-1",
    "0.5",
    "-0.0",
    "1e-320",
    "1e308",
    "-1e308",
    "1e999",
    "NaN",
    ".inf",
    "4294967296",
    "16384",
    "18446744073709551616",
    "9007199254740992",
    "1e7",
    "",
];
const SIGNS: [&str; 18] = [
    "[", "]", "{", "}", "<", ">", "\"", ",", ":", "\n", "\t", "- ", "&a ", "*a", "\\", "\0", "é", "\u{feff}",
];

/// Damaged copies of a file. `MUTANTS` in the environment asks for a longer hunt.
fn mutants(original: impl Into<Vec<u8>>) -> impl Iterator<Item = Vec<u8>> {
    let original = original.into();
    let count = std::env::var("MUTANTS").map_or(300, |count| count.parse().unwrap());
    (0..count).map(move |seed| {
        let (mut rng, mut bytes) = (ChaCha8Rng::seed_from_u64(seed), original.clone());
        for _ in 0..rng.random_range(1..=3) {
            mutate(&mut bytes, &mut rng);
        }
        bytes
    })
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let at = rng.random_range(0..=bytes.len());
    let span = at..(at + rng.random_range(1..30)).min(bytes.len());
    let (range, insert) = match rng.random_range(0..10) {
        0 => (at..bytes.len(), Vec::new()),
        1 => (span, Vec::new()),
        2 => (at..at, bytes[span].to_vec()),
        3 => (at..(at + 1).min(bytes.len()), vec![rng.random()]),
        4 => (at..at, SIGNS.choose(rng).unwrap().as_bytes().to_vec()),
        // A changed number keeps the syntax, and so reaches the checks behind the parser.
        _ => {
            let start = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
            let length =
                bytes[start..].iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'.').count();
            (start..start + length, NUMBERS.choose(rng).unwrap().as_bytes().to_vec())
        }
    };
    bytes.splice(range, insert);
}

#[test]
fn instances() {
    let scratch = Scratch::new();
    for (sample, _) in SAMPLES {
        let (mut accepted, mut refused) = (0, 0);
        for bytes in mutants(text_of(sample)) {
            let shown = String::from_utf8_lossy(&bytes);
            match scratch.read_as(sample, &bytes) {
                Ok(problem) => {
                    accepted += 1;
                    let again = read_instance(scratch.write("again", problem.to_json()));
                    assert_eq!(again.map(|again| again.to_json()), Ok(problem.to_json()), "{shown}");
                }
                Err(error) => {
                    refused += 1;
                    assert!(!error.file.is_empty() && !error.cause.is_empty(), "{error} for {shown}");
                }
            }
        }
        assert!(accepted > 0 && refused > 0, "{sample}: {accepted} accepted and {refused} refused");
    }
}

#[test]
fn images() {
    let scratch = Scratch::new();
    let input = Input::new(scratch.write("map", text_of("ros.yaml"))).cell_size(0.75);
    let pixels = image::load_from_memory(text_of("ros.pgm").as_bytes()).unwrap().into_rgb8();
    let encoded = [
        ImageFormat::Pnm,
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::Jpeg,
        ImageFormat::Tiff,
        ImageFormat::Gif,
    ]
    .map(|format| {
        let mut bytes = Cursor::new(Vec::new());
        pixels.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    });
    for original in encoded.into_iter().chain([text_of("ros.pgm").into_bytes()]) {
        let (accepted, refused): (Vec<_>, Vec<_>) = mutants(original).partition(|bytes| {
            scratch.write("ros.pgm", bytes);
            input.read_map().is_ok()
        });
        assert!(!accepted.is_empty() && !refused.is_empty());
    }
}

#[test]
fn solutions() {
    let scratch = Scratch::new();
    for (name, instance) in PLANS {
        let problem = read_sample(instance);
        let mut invalid = 0;
        for bytes in mutants(text_of(name)) {
            let path = scratch.write("input", bytes);
            if let Ok(file) = read_solution(&path) {
                assert_eq!(file.to_csv(Some(1e4)).is_ok(), file.to_schedule(Some(1e4)).is_ok());
            }
            let Ok(file) = problem.read_solution(&path) else { continue };
            let is_valid = file.faults(&problem, Moves::Eight).is_empty();
            invalid += usize::from(!is_valid);
            assert!(file.to_csv_with_headings(&problem, None).is_ok() || !is_valid);
        }
        assert!(invalid > 0, "{name}");
    }
}
