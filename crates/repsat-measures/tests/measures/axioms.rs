//! Whatever the checker takes from a text must hold for every witness.

use std::fmt;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use repsat_measures::{Encoding, Instance, Measure, Recipe};
use repsat_strings::Text;
use repsat_wcnf::{ClauseSink, ClauseSource, Emitted, Lit};

use crate::certificates::check;
use crate::meanings::{Meaning, meanings};
use crate::{oracles, random_strings};

fn accepts(steps: &str, measure: Measure, text: &[u8]) -> bool {
    check(
        format!("repsat-certificate 1\nclaim {measure} 0 {} -\n{steps}\nend", text.len()).as_bytes(),
        measure.into(),
        text,
    )
    .is_ok()
}

/// Dead ends for every way to give the spans after `chosen` their sources, the deepest first.
fn all_dead_ends(text: &[u8], spans: &[(usize, usize)], chosen: &[usize]) -> Vec<String> {
    let Some(&(start, end)) = spans.get(chosen.len()) else { return Vec::new() };
    let sources = text.windows(end - start).positions(|window| *window == text[start..end]);
    let deeper = sources
        .filter(|&source| source != start)
        .map(|source| all_dead_ends(text, spans, &[chosen, &[source]].concat()));
    let choices = chosen.iter().enumerate().map(|(span, source)| format!(" {span} {source}")).join("");
    deeper.flatten().chain([format!(" : {}{choices}", chosen.len())]).collect()
}

#[test]
fn spans_are_accepted_as_a_conflict_exactly_if_they_have_no_sources() {
    let (mut rng, mut without_trap) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..200_000 {
        let n = rng.usize(12..22);
        let text = Vec::from_iter((0..n).map(|_| rng.u8(..2)));
        let borders = std::iter::successors(Some(0), |&last| (last < n).then(|| n.min(last + rng.usize(1..7))));
        let spans = borders.tuple_windows().filter(|(start, end)| end - start > 1).collect_vec();
        // A span without a source is a trap at once, and many sources give too many dead ends.
        let sources = |&(start, end): &(usize, usize)| {
            text.windows(end - start).filter(|word| **word == text[start..end]).count() - 1
        };
        if !(1..200).contains(&spans.iter().map(sources).product::<usize>()) {
            continue;
        }
        let starts = (0..n).filter(|&at| spans.iter().all(|&(start, end)| at <= start || at >= end)).collect_vec();
        let stated = spans.iter().map(|(start, end)| format!("{start} {}", end - start)).join(" ");
        let accepts =
            |dead_ends: &[String]| accepts(&format!("conflict {stated}{}", dead_ends.concat()), Measure::Bms, &text);
        let (mut dead_ends, is_conflict) = (all_dead_ends(&text, &spans, &[]), !oracles::has_scheme(&text, &starts));
        assert_eq!(accepts(&dead_ends), is_conflict, "{text:?} {stated}");
        without_trap += usize::from(is_conflict && !accepts(&[]));
        dead_ends.retain(|_| rng.bool());
        assert!(is_conflict || !accepts(&dead_ends) && !accepts(&[]), "{text:?} {stated}");
    }
    assert!(without_trap > 50, "{without_trap}");
}

#[test]
fn each_trap_that_is_accepted_holds_for_every_scheme() {
    let accepted = (0..40).into_par_iter().map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (n, mut accepted) = (rng.usize(6..=11), 0);
        let text = Vec::from_iter((0..n).map(|_| rng.u8(..2)));
        let schemes = oracles::witnesses(&text, Measure::Bms);
        let has_start =
            |starts: &[usize], from: usize, to: usize| starts.iter().any(|start| (from..to).contains(start));
        for _ in 0..1000 {
            let inside = (0..n).filter(|&position| text[position] == text[0] && rng.bool()).collect_vec();
            let (mut steps, mut variables, mut exits) = (String::new(), n, Vec::new());
            for &position in &inside {
                let around = |_| {
                    (rng.usize(position.saturating_sub(3)..=position + 1), rng.usize(position..position + 5).min(n))
                };
                let intervals = (0..1 + position % 2).map(around).collect_vec();
                steps.extend(intervals.iter().map(|(from, to)| format!("define 1 {}..{to}\n", from + 1)));
                steps += &format!("define {} {}..{}\n", intervals.len(), variables + 1, variables + intervals.len());
                variables += intervals.len() + 1;
                exits.push((variables, intervals));
            }
            steps += &format!("trap {} : {}", inside.iter().join(" "), exits.iter().map(|exit| exit.0).join(" "));
            if accepts(&steps, Measure::Bms, &text) {
                let leaves =
                    |starts| exits.iter().any(|exit| exit.1.iter().all(|&(from, to)| has_start(starts, from, to)));
                assert!(schemes.iter().all(|(starts, _)| leaves(starts)), "{text:?}\n{steps}");
                accepted += 1;
            }
        }
        accepted
    });
    assert!(accepted.sum::<usize>() > 300);
}

/// A literal's sign, and its variable's name and numbers.
type Statement = (bool, String, Vec<usize>);

#[derive(Default)]
struct Named {
    names: Vec<String>,
    clauses: Vec<Vec<Statement>>,
}

impl ClauseSink for Named {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        let statement = |literal: &Lit| {
            let (name, numbers) =
                self.names[literal.variable() as usize - 1].trim_end_matches(')').split_once('(').unwrap();
            (literal.is_positive(), name.to_owned(), numbers.split(',').map(|number| number.parse().unwrap()).collect())
        };
        self.clauses.push(clause.iter().map(statement).collect());
        Ok(())
    }

    fn soft(&mut self, _: u64, _: &[Lit]) -> Emitted {
        Ok(())
    }

    fn name(&mut self, _: Lit, name: fmt::Arguments<'_>) -> Emitted {
        self.names.push(name.to_string());
        Ok(())
    }
}

#[test]
fn each_clause_of_the_encoding_is_a_fact_and_each_fact_holds_for_every_witness() {
    let measures = [Measure::Slp, Measure::Rlslp, Measure::LzEnd, Measure::Collage];
    let cases = Vec::from_iter(iproduct!(random_strings(16, 5..=8), measures));
    let accepted = cases.par_iter().enumerate().map(|(seed, (bytes, measure))| {
        let (mut rng, mut named, mut accepted) = (fastrand::Rng::with_seed(seed as u64), Named::default(), 0);
        let text = Text::from_bytes(bytes).unwrap();
        Instance::new("", &text, &Recipe::new(*measure, Encoding::Compact)).unwrap().emit(&mut named).unwrap();
        let witnesses = meanings(bytes, *measure);
        for (original, changes) in iproduct!(&named.clauses, 0..40) {
            let mut clause = original.clone();
            for _ in 0..changes % 4 {
                let (place, other) =
                    (rng.usize(..clause.len()), rng.choice(rng.clone().choice(&named.clauses).unwrap()).unwrap());
                let number = rng.choice(&mut clause[place].2).unwrap();
                match rng.u8(..8) {
                    0..=4 => *number = number.saturating_add_signed(rng.choice([-2, -1, 1, 2]).unwrap()),
                    5 if clause.len() > 1 => _ = clause.remove(place),
                    6 => clause[place].1.clone_from(&other.1),
                    _ => clause[place] = other.clone(),
                }
            }
            let lets =
                clause.iter().map(|(_, name, numbers)| format!("let {name} {}\n", numbers.iter().join(" "))).join("");
            let literals =
                (bytes.len() as i32 + 1..).zip(&clause).map(|(at, it)| if it.0 { at } else { -at }).join(" ");
            if accepts(&format!("{lets}fact {literals}"), *measure, bytes) {
                let holds = |of: &Meaning<'_>| clause.iter().any(|(sign, name, numbers)| of(name, numbers) == *sign);
                assert!(witnesses.iter().all(holds), "{measure} of {bytes:?}: {clause:?}");
                accepted += usize::from(clause != *original);
            } else {
                assert_ne!(clause, *original, "{measure} of {bytes:?}");
            }
        }
        accepted
    });
    assert!(accepted.sum::<usize>() > 600);
}

#[test]
fn no_prices_prove_more_than_the_fewest_phrases_of_lz_end() {
    let beyond_lz77 = (0..400).into_par_iter().map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let text = Vec::from_iter((0..rng.usize(8..=13)).map(|_| rng.u8(..2)));
        let (n, optimum) = (text.len(), oracles::optimum(&text, Measure::LzEnd));
        let proves = |bound: usize, needs: &str| {
            let certificate = format!("repsat-certificate 1\nclaim lzend {bound} {n} -\nprices\n{needs}done\nend");
            check(certificate.as_bytes(), Measure::LzEnd.into(), &text).is_ok()
        };
        let mut is_tight = false;
        for _ in 0..200 {
            let words = iproduct!(2..=n, 2..6).filter(|(end, length)| length <= end);
            let need = |(end, length): (usize, usize)| {
                (rng.u8(..4) == 0).then(|| format!("need {} {length} {}\n", end - length, rng.u32(..100_000)))
            };
            let needs: String = words.filter_map(need).collect();
            assert!(!proves(optimum + 1, &needs), "{text:?}\n{needs}");
            is_tight |= proves(optimum, &needs);
        }
        usize::from(is_tight && !proves(optimum, ""))
    });
    assert!(beyond_lz77.sum::<usize>() > 10);
}
