//! Searches for the line that takes longest to answer, by mutating lines made of words from the data and the grammar.

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use lvf::address::Address;
use lvf::suggest::{self, Input, MAX_TEXT_LENGTH, Request};
use lvf::validate::Validator;

use crate::requests;

const SEARCH: Duration = Duration::from_secs(12);
/// Several lines are bred apart, since lines are slow in different ways.
const FAMILIES: usize = 12;
const GRAMMAR: &str = "1 2 12 100 1-2 12A 1/2 N S E W NE North St St, Rd Ave Hill Park Mt Dr Apt # Unit Floor Bldg Rm Rear A B \
    & and at / @ block of the de Mile Route Hwy County PO Box , - ( ) US";

/// The least of a few runs, which leaves out the time that the thread spent waiting.
pub fn seconds(validator: &Validator<'_>, line: &str) -> f64 {
    (0..3).map(|_| run(validator, line)).fold(f64::MAX, f64::min)
}

fn run(validator: &Validator<'_>, line: &str) -> f64 {
    let (request, started) = (Request::new(Input::Text(line.to_owned())), Instant::now());
    black_box(suggest::answer(validator, &request));
    started.elapsed().as_secs_f64()
}

pub fn search(validator: &Validator<'_>, addresses: &[Address]) -> String {
    let lines: Vec<String> = addresses.iter().take(2_000).map(Address::one_line).collect();
    let vocabularies: [Vec<&str>; 2] =
        [GRAMMAR.split_whitespace().collect(), lines.iter().flat_map(|line| line.split(' ')).collect()];
    // Half the families start from the slowest slips, which is how they find the largest buildings.
    let mut slips: Vec<_> = requests::slips(addresses).into_iter().map(|slip| (run(validator, &slip), slip)).collect();
    slips.sort_by(|a, b| b.0.total_cmp(&a.0));
    let founders = lines.iter().take(FAMILIES / 2).chain(slips.iter().map(|(_, slip)| slip)).take(FAMILIES);
    let mut families: Vec<(f64, Vec<String>)> =
        founders.map(|line| (seconds(validator, line), line.split(' ').map(String::from).collect())).collect();
    let (random, started) = (&mut Rng::with_seed(5), Instant::now());
    while started.elapsed() < SEARCH {
        families.sort_by(|a, b| b.0.total_cmp(&a.0));
        // The slowest families get the most turns.
        let family = (random.f64().powi(2) * families.len() as f64) as usize;
        let (record, parent) = &mut families[family];
        let mut words = parent.clone();
        for _ in 0..random.usize(1..4) {
            mutate(&mut words, &vocabularies, random);
        }
        let line = words.join(" ");
        if line.chars().count() <= MAX_TEXT_LENGTH && run(validator, &line) > *record {
            let taken = seconds(validator, &line);
            if taken > *record {
                (*record, *parent) = (taken, words);
            }
        }
    }
    let lines = families.into_iter().map(|(_, words)| words.join(" "));
    lines.map(|line| (seconds(validator, &line), line)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

fn mutate(words: &mut Vec<String>, vocabularies: &[Vec<&str>; 2], random: &mut Rng) {
    let (at, vocabulary) = (random.usize(..words.len()), &vocabularies[random.usize(..2)]);
    let word = vocabulary[random.usize(..vocabulary.len())].to_owned();
    match random.u8(..7) {
        0 if words.len() > 1 => drop(words.remove(at)),
        1 => words[at] = word,
        2 => words[at].push(random.lowercase()),
        3 => words[at] += &word,
        4 => words.extend_from_within(at..words.len().min(at + 4)),
        _ => words.insert(at, word),
    }
}
