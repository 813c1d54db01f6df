//! What each measure states about itself.

use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use repsat_base::Stop;
use repsat_measures::Problem;
use repsat_strings::Text;

use crate::oracles::PROBLEMS;
use crate::{ROUTES, binary_strings, optimum, oracles, random_strings, settings};

fn hold_for(texts: Vec<Vec<u8>>, value: impl Fn(&[u8], Problem) -> usize + Sync) {
    texts.par_iter().for_each(|bytes| {
        let (text, stop) = (Text::from_bytes(bytes).unwrap(), &Stop::default());
        let ((distinct, length), z) = (text.delta(stop).unwrap(), text.lz77_phrases(stop).unwrap());
        let reversed = bytes.iter().rev().copied().collect_vec();
        let values = PROBLEMS.iter().map(|&measure| (measure, value(bytes, measure))).collect_vec();
        for &(measure, own) in &values {
            let (facts, context) = (measure.facts(), format!("{measure} of {}", bytes.escape_ascii()));
            assert!(!facts.is_at_least_delta || own as u64 * length >= distinct, "{context}");
            assert!(!facts.is_at_least_z || own >= z, "{context}");
            assert!(!facts.is_at_most_z || own <= z, "{context}");
            assert!(!facts.is_symmetric || own == value(&reversed, measure), "{context}");
            assert!(values.iter().all(|&(other, its)| !measure.is_at_most(other) || own <= its), "{context}");
        }
    });
}

#[test]
fn the_facts_hold_for_the_oracles() {
    hold_for(binary_strings(7).chain(random_strings(60, 8..=13)).collect(), oracles::optimum);
}

#[test]
fn the_facts_hold_for_the_formulas_of_longer_strings() {
    hold_for(random_strings(25, 14..=40), |text, measure| optimum(text, measure, &settings(ROUTES[1], 1)));
}

#[test]
fn exactly_the_monotone_measures_take_any_further_mark() {
    let texts = Vec::from_iter(binary_strings(7).chain(random_strings(30, 5..=8)));
    for &measure in &*PROBLEMS {
        let takes_any_mark = |text: &Vec<u8>| {
            let witnesses = oracles::witnesses(text, measure);
            iproduct!(&witnesses, 0..text.len()).all(|((marks, size), mark)| {
                let more = marks.iter().copied().merge([mark]).collect_vec();
                marks.contains(&mark) || witnesses.contains(&(more, size + 1))
            })
        };
        assert_eq!(texts.iter().all(takes_any_mark), measure.facts().is_monotone, "{measure}");
    }
}
