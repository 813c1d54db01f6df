//! The paths that long texts take, with the thresholds set so that short ones take them.

use rayon::prelude::*;
use repsat_measures::{Measure, Obstacle, Pace, Problem, Restrictions, Search, Settings, SizeGoal, Thresholds, Work};

use crate::oracles::PROBLEMS;
use crate::strings::versioned_strings;
use crate::{ROUTES, binary_strings, optimum, oracles, random_strings, run, settings};

/// Seeded settings under which every text counts as long, and the exact search takes turns.
pub fn as_if_long(seed: usize) -> Settings {
    let mut rng = fastrand::Rng::with_seed(seed as u64);
    let mut none_or_all = || if rng.bool() { 0 } else { usize::MAX };
    let (most_sweeps, small_witness, largest_optimum_for_lp) = (none_or_all(), none_or_all(), none_or_all());
    let thresholds = Thresholds {
        shortest_text_to_tighten: 0,
        short_text: 0,
        small_witness,
        narrow_gap: rng.usize(..3),
        widest_gap: usize::MAX,
        pace: Pace {
            turn: Work::moves(rng.usize(200..2000)),
            first_budget: Work::moves(rng.usize(1..100)),
            patience: Work::moves(rng.usize(..2000)),
            long_patience: Work::moves(1_000_000),
        },
        longest_shared_word: rng.usize(2..12),
        most_shares: rng.u64(..2000),
        window: rng.usize(1..40),
        gap_to_branch: rng.usize(1..20),
        most_sweeps,
        hitting: repsat_hitting::Thresholds {
            largest_optimum_for_lp,
            lp_head_start: 0,
            large_component: rng.usize(..10),
            huge_component: rng.usize(..30),
            widest_gap: usize::MAX,
        },
        short_cover: rng.u64(..4),
        shortest_text_to_condense: rng.choice([0, 0, usize::MAX]).unwrap(),
        fewest_covers_to_condense: 0,
        most_kept: f64::INFINITY,
        reach: rng.u32(2..5),
        long_text: rng.usize(..20),
        longest_text_for_cuts: rng.choice([10, usize::MAX, usize::MAX]).unwrap(),
        rare_substring: rng.u32(..3),
        shortest_text_to_compress: rng.choice([0, usize::MAX]).unwrap(),
        longest_text_for_both_indexes: usize::MAX,
    };
    Settings { threads: rng.usize(1..=3), keeps_going: true, thresholds, ..Settings::default() }
}

/// Without the exact search, so that the heuristics' bounds are what is left.
pub fn only_heuristics(seed: usize) -> Settings {
    let settings = as_if_long(seed);
    let thresholds = Thresholds { small_witness: 0, narrow_gap: 0, widest_gap: 0, ..settings.thresholds };
    Settings { keeps_going: false, thresholds, ..settings }
}

/// As if the text had no room for the plain index.
pub fn as_if_huge(seed: usize) -> Settings {
    let settings = only_heuristics(seed);
    let thresholds = Thresholds {
        shortest_text_to_compress: 0,
        longest_text_for_both_indexes: 0,
        shortest_text_to_condense: 0,
        long_text: seed % 3 * 4,
        most_sweeps: 50,
        ..settings.thresholds
    };
    Settings { thresholds, ..settings }
}

/// Returns whether the heuristics stalled.
fn agrees(text: &[u8], measure: Problem, expected: usize, seed: usize) -> bool {
    assert_eq!(optimum(text, measure, &as_if_long(seed)), expected, "{measure} of {text:?} with seed {seed}");
    let bounds = run(text, measure, &Restrictions::default(), &only_heuristics(seed), |search| search.run());
    assert!(bounds.lower <= expected && bounds.upper >= Some(expected), "{measure} of {text:?} with seed {seed}");
    let has_stalled = bounds.obstacle == Some(Obstacle::Stalled);
    assert_eq!(has_stalled, bounds.upper > Some(bounds.lower), "{measure} of {text:?} with seed {seed}");
    assert!(bounds.formula.is_none());
    has_stalled
}

#[test]
fn every_path_agrees_with_brute_force() {
    let texts: Vec<Vec<u8>> =
        binary_strings(7).chain(random_strings(120, 8..=13)).chain(versioned_strings(50, 10..=13)).collect();
    let stalled = texts.par_iter().enumerate().map(|(seed, text)| {
        PROBLEMS.iter().filter(|&&measure| agrees(text, measure, oracles::optimum(text, measure), seed)).count()
    });
    assert!(stalled.sum::<usize>() > 20);
}

#[test]
fn every_path_agrees_with_the_formula_on_30_to_200_symbols() {
    for (seed, text) in [random_strings(14, 30..=70), wordy_strings(8, 70..=200), versioned_strings(8, 30..=70)]
        .concat()
        .iter()
        .enumerate()
    {
        for measure in oracles::problems_for(text) {
            let expected = optimum(text, measure, &settings(ROUTES[1], 2));
            agrees(text, measure, expected, seed);
            assert_eq!(optimum(text, measure, &settings(ROUTES[2], 1 + seed % 2)), expected, "{measure} of {text:?}");
        }
    }
}

#[test]
fn the_kernel_of_a_collection_has_its_smallest_attractor() {
    versioned_strings(150, 100..=500).par_iter().enumerate().for_each(|(seed, text)| {
        let mut restrictions = Restrictions::default();
        restrictions.required.extend((seed % 3 == 0).then_some(seed % text.len()));
        let problem = Problem::from(Measure::Attractor).up_to((seed % 2 == 0).then_some(1 + seed % 7)).unwrap();
        let mut condensed = as_if_long(seed);
        condensed.thresholds.shortest_text_to_condense = 0;
        let [found, expected] = [condensed, settings(ROUTES[2], 1)]
            .map(|settings| run(text, problem, &restrictions, &settings, |search| search.run()));
        assert_eq!((found.lower, found.upper), (expected.lower, expected.upper), "{text:?} with seed {seed}");
    });
}

#[test]
fn the_bounds_from_excerpts_enclose_the_optimum() {
    let mut rng = fastrand::Rng::with_seed(12);
    let with_long_copies = |mut text: Vec<u8>| {
        for _ in 0..2 {
            let (source, length) = (rng.usize(..text.len()), rng.usize(12..20));
            (source..source + length).for_each(|position| text.push(text[position]));
            text.extend((0..rng.usize(..3)).map(|_| rng.u8(b'a'..=b'd')));
        }
        text
    };
    let texts: Vec<Vec<u8>> = random_strings(60, 6..=16).into_iter().map(with_long_copies).collect();
    texts.par_iter().enumerate().for_each(|(seed, text)| {
        let mut condensed = only_heuristics(seed);
        condensed.thresholds = Thresholds {
            shortest_text_to_condense: 0,
            longest_shared_word: 2 + seed % 2,
            most_sweeps: 20,
            ..condensed.thresholds
        };
        for measure in [Measure::Bms, Measure::Slp, Measure::Rlslp, Measure::Cfg] {
            let bounds = run(text, measure, &Restrictions::default(), &condensed, |search| search.run());
            assert!(bounds.lower <= optimum(text, measure, &settings(ROUTES[1], 1)), "{measure} of {text:?}");
        }
    });
}

#[test]
fn the_bounds_from_the_run_length_index_enclose_the_optimum_and_often_meet_it() {
    let texts: Vec<Vec<u8>> =
        binary_strings(6).chain(random_strings(150, 8..=13)).chain(versioned_strings(100, 10..=13)).collect();
    for &problem in PROBLEMS.iter().filter(|problem| problem.takes_length(usize::MAX)) {
        let meets = |(seed, text): (usize, &Vec<u8>)| {
            let (bounds, optimum) = (
                run(text, problem, &Restrictions::default(), &as_if_huge(seed), |search| search.run()),
                oracles::optimum(text, problem),
            );
            assert!(bounds.lower <= optimum && bounds.upper >= Some(optimum), "{problem} of {text:?} with seed {seed}");
            [bounds.lower == optimum, bounds.upper == Some(optimum)]
        };
        let met: Vec<[bool; 2]> = texts.par_iter().enumerate().map(meets).collect();
        let [from_below, from_above] = [0, 1].map(|side| met.iter().filter(|met| met[side]).count());
        assert!(2 * from_below.min(from_above) > texts.len(), "{problem}: {from_below} {from_above}");
    }
}

#[test]
fn covers_as_intervals_bound_the_attractors_of_collections_closely() {
    let gaps = versioned_strings(100, 100..=600).into_par_iter().enumerate().map(|(seed, text)| {
        let problem = Problem::from(Measure::Attractor).up_to((seed % 4 == 0).then_some(1 + seed % 7)).unwrap();
        let (bounds, optimum) = (
            run(&text, problem, &Restrictions::default(), &as_if_huge(seed), |search| search.run()),
            optimum(&text, problem, &Settings::default()),
        );
        assert!(bounds.lower <= optimum, "{problem} of {text:?} with seed {seed}");
        bounds.upper.unwrap() - bounds.lower
    });
    let total: usize = gaps.sum();
    assert!(total < 100, "{total}");
}

#[test]
fn size_questions_agree_with_brute_force() {
    for (seed, text) in random_strings(60, 6..=12).iter().enumerate() {
        for (&measure, below) in itertools::iproduct!(&*PROBLEMS, 0..2) {
            let mut restrictions = Restrictions::default();
            let Some(size) = oracles::optimum(text, measure).checked_sub(below) else { continue };
            restrictions.size = Some(SizeGoal::AtMost(size));
            let findings = run(text, measure, &restrictions, &as_if_long(seed), |search| search.run());
            assert_eq!(findings.is_infeasible, below == 1, "{measure} of {text:?} with seed {seed}");
        }
    }
}

#[test]
fn a_gap_that_a_turn_makes_narrow_is_never_given_up() {
    for (seed, text) in random_strings(150, 20..=40).iter().enumerate() {
        let mut settings = Settings { threads: 1, keeps_going: false, ..as_if_long(seed) };
        settings.thresholds = Thresholds { small_witness: 0, narrow_gap: 1, most_sweeps: 0, ..settings.thresholds };
        settings.thresholds.pace.long_patience = Work::moves(3000);
        let findings = run(text, Measure::Slp, &Restrictions::default(), &settings, |search| search.run());
        assert_ne!(findings.upper, Some(findings.lower + 1), "{text:?} with seed {seed}");
    }
}

#[test]
fn one_thread_gives_the_same_bounds_and_witness_each_time() {
    for (seed, text) in random_strings(3, 300..=600).iter().enumerate() {
        for &measure in Measure::ALL {
            let mut settings = Settings { threads: 1, ..only_heuristics(seed) };
            settings.thresholds.most_sweeps = 50;
            let [first, second] =
                [(); 2].map(|()| run(text, measure, &Restrictions::default(), &settings, |search| search.run()));
            assert_eq!((first.lower, first.witness), (second.lower, second.witness));
        }
    }
}

#[test]
fn a_search_without_any_one_worker_still_encloses_the_optimum() {
    let cases =
        PROBLEMS.iter().flat_map(|&problem| Search::worker_names(problem).into_iter().map(move |name| (problem, name)));
    Vec::from_iter(cases).par_iter().for_each(|&(problem, name)| {
        for (seed, text) in random_strings(4, 8..=12).iter().enumerate() {
            let settings = Settings { without: vec![name.into()], keeps_going: false, ..as_if_long(seed) };
            let (bounds, optimum) = (
                run(text, problem, &Restrictions::default(), &settings, |search| search.run()),
                oracles::optimum(text, problem),
            );
            assert!(
                bounds.lower <= optimum && bounds.upper.is_none_or(|upper| upper >= optimum),
                "{problem} without {name}"
            );
        }
    });
}

/// Seeded strings of a few words and runs over many letters, which the whole formula still settles quickly.
pub fn wordy_strings(count: usize, lengths: std::ops::RangeInclusive<usize>) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(9);
    let mut string = |_| {
        let (length, mut text) = (rng.usize(lengths.clone()), vec![b'a']);
        while text.len() < length {
            let source = if rng.u8(..12) == 0 { text.len() - 1 } else { rng.usize(..text.len()) };
            (0..rng.usize(..7)).for_each(|offset| text.push(text[source + offset]));
            text.extend((0..rng.usize(1..4)).map(|_| rng.u8(b'a'..=b'z')));
        }
        text.truncate(length);
        text
    };
    (0..count).map(&mut string).collect()
}
