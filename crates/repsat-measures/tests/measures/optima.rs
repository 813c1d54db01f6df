use rayon::prelude::*;
use repsat_measures::{Encoding, Measure, Restrictions};
use repsat_strings::Text;

use crate::oracles::PROBLEMS;
use crate::{ROUTES, binary_strings, optimum, oracles, random_strings, routes, run, settings};

fn agree_with_brute_force(texts: Vec<Vec<u8>>) {
    texts.par_iter().for_each(|text| {
        for &measure in &*PROBLEMS {
            let expected = oracles::optimum(text, measure);
            for route in routes(measure) {
                assert_eq!(optimum(text, measure, &settings(route, 1)), expected, "{measure} of {text:?} by {route:?}");
            }
            let bounds = run(text, measure, &Restrictions::default(), &settings(ROUTES[2], 1), |search| search.bound());
            assert!(bounds.lower <= expected && bounds.upper >= Some(expected), "{measure} of {text:?}: {bounds:?}");
        }
    });
}

#[test]
fn every_binary_string_up_to_length_9() {
    agree_with_brute_force(binary_strings(9).collect());
}

#[test]
fn random_strings_over_larger_alphabets() {
    agree_with_brute_force(random_strings(120, 6..=13));
}

/// Too long for brute force, but long enough that the bounds leave the searches work to do.
#[test]
fn the_searches_agree_with_the_formulas_on_longer_strings() {
    random_strings(50, 20..=60).par_iter().enumerate().for_each(|(number, text)| {
        for measure in oracles::problems_for(text) {
            let encoding =
                if measure.measure() == Measure::Attractor || text.len() < 26 && measure.facts().has_paper_encoding {
                    Encoding::Paper
                } else {
                    Encoding::Compact
                };
            let expected = optimum(text, measure, &settings((encoding, true), 1));
            assert_eq!(optimum(text, measure, &settings(ROUTES[2], 1 + number % 3)), expected, "{measure} of {text:?}");
        }
    });
}

#[test]
fn attractors_agree_with_the_paper_encoding_where_clauses_are_added_lazily() {
    for text in random_strings(40, 200..=600) {
        let [paper, compact, lazy] = ROUTES.map(|route| optimum(&text, Measure::Attractor, &settings(route, 2)));
        assert_eq!((compact, lazy), (paper, paper), "{text:?}");
    }
}

#[test]
fn all_256_byte_values_are_symbols() {
    let once: Vec<u8> = (0..=255).collect();
    let twice = once.repeat(2);
    for route in &ROUTES[1..] {
        let sizes = |text| {
            [Measure::Attractor, Measure::Bms, Measure::Slp].map(|measure| optimum(text, measure, &settings(*route, 1)))
        };
        assert_eq!(sizes(&once), [256, 256, 511]);
        assert_eq!(optimum(&twice, Measure::Attractor, &settings(*route, 1)), 256);
    }
    assert_eq!(optimum(&twice, Measure::Bms, &settings(ROUTES[2], 1)), 257);
    assert_eq!(optimum(&twice, Measure::Slp, &settings(ROUTES[2], 1)), 512);
}

#[test]
fn runs_count_as_one_rule() {
    for (text, size) in [("aaaaaaa", 2), ("abababab", 4), ("abcabcabcab", 7)] {
        for route in ROUTES {
            assert_eq!(optimum(text.as_bytes(), Measure::Rlslp, &settings(route, 1)), size, "{text}");
        }
    }
}

/// Runs of one period in all its phases give a long minimal substring for each length, with as many occurrences.
#[test]
fn runs_in_several_phases_take_linear_work() {
    let run = b"abc".repeat(20_000);
    let text = Text::from_bytes(&[&run[..], b"x", &run[1..], b"ay", &run[2..], b"abz"].concat()).unwrap();
    // The passes over the covers look at this request once for each 65,536 occurrences.
    let overdue = repsat_base::Stop::default().child_for(3000);
    let incumbent = repsat_measures::Incumbent::new(text, Measure::Attractor, Default::default(), &Default::default())
        .finishing_by(&overdue);
    repsat_measures::Search::new(&incumbent, &Default::default()).bound();
    assert!(incumbent.findings().upper < Some(11), "{:?}", incumbent.findings());
}

#[test]
fn lz_end_beats_its_greedy_parsing_and_depends_on_the_direction() {
    let value = |text: &[u8]| optimum(text, Measure::LzEnd, &settings(ROUTES[2], 1));
    assert_eq!(value(b"baabbababbbab"), 8);
    assert!(binary_strings(8).any(|text| value(&text) != value(&Vec::from_iter(text.iter().rev().copied()))));
}

/// The cut's word occurs twice in its source.
#[test]
fn a_cut_counts_as_one_rule() {
    for route in routes(Measure::Collage.into()) {
        assert_eq!(optimum(b"abcdabcdabcdbcdabc", Measure::Collage, &settings(route, 1)), 10);
    }
}
