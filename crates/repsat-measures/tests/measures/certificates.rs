//! Certificates from every path of the searches, and what the checker makes of damaged ones.

use rayon::prelude::*;
use repsat_base::Stop;
use repsat_checker::{Budget, Limits, check_within};
use repsat_measures::{Incumbent, Measure, Problem, Prover, Restrictions, Search, Settings};
use repsat_proof::Certificate;
use repsat_strings::Text;

use crate::long_paths::{as_if_huge, as_if_long, only_heuristics, wordy_strings};
use crate::oracles::PROBLEMS;
use crate::strings::versioned_strings;
use crate::{binary_strings, oracles, random_strings};

pub struct Certified {
    pub lower: usize,
    upper: usize,
    prover: Prover,
    certificate: String,
}

pub fn check(certificate: &[u8], measure: Problem, text: &[u8]) -> Result<usize, String> {
    repsat_checker::check(certificate, &measure.to_string(), &Vec::from_iter(text.iter().map(|&byte| byte.into())), "-")
}

/// The search's bounds, with a certificate that the checker has accepted.
pub fn certify(text: &[u8], measure: Problem, settings: &Settings) -> Certified {
    let incumbent = Incumbent::new(Text::from_bytes(text).unwrap(), measure, Restrictions::default(), &Stop::default());
    let incumbent = incumbent.certifying(true);
    Search::new(&incumbent, settings).run();
    let mut findings = incumbent.close();
    assert!(findings.fault.is_none(), "{findings:?}");
    let (mut bytes, format) = (Vec::new(), findings.argument.as_ref().map_or(1, |argument| argument.format));
    let mut certificate =
        Certificate::begin(&mut bytes, format, &measure.to_string(), findings.lower, text.len(), "-").unwrap();
    findings.argument.take().into_iter().for_each(|argument| argument.write(&mut certificate).unwrap());
    certificate.end().unwrap();
    let (checked, certificate) = (check(&bytes, measure, text), String::from_utf8(bytes).unwrap());
    assert_eq!(checked, Ok(findings.lower), "{measure} of {} by {:?}", text.escape_ascii(), findings.prover);
    Certified { lower: findings.lower, upper: findings.upper.unwrap(), prover: findings.prover, certificate }
}

/// Settings that take the paths of long texts to a proof.
pub fn exact(seed: usize) -> Settings {
    let mut settings = as_if_long(seed);
    (settings.thresholds.longest_text_for_cuts, settings.thresholds.narrow_gap) = (usize::MAX, usize::MAX);
    settings
}

fn keywords(certified: &[Certified]) -> std::collections::BTreeSet<&str> {
    certified.iter().flat_map(|one| one.certificate.lines()).filter_map(|line| line.split(' ').next()).collect()
}

#[test]
fn every_path_certifies_the_optimum() {
    let texts = binary_strings(6).chain(random_strings(60, 8..=13)).chain(versioned_strings(25, 10..=13));
    Vec::from_iter(texts).par_iter().enumerate().for_each(|(seed, text)| {
        for &measure in &*PROBLEMS {
            let optimum = oracles::optimum(text, measure);
            for settings in [Settings::default(), exact(seed)] {
                let Certified { lower, upper, .. } = certify(text, measure, &settings);
                assert_eq!((lower, upper), (optimum, optimum), "{measure} of {text:?} with seed {seed}");
            }
            assert!(certify(text, measure, &only_heuristics(seed)).lower <= optimum);
        }
    });
}

#[test]
fn high_rule_costs_are_certified() {
    for (seed, text) in random_strings(20, 10..=14).iter().enumerate() {
        let problem = oracles::cfg([2, 3, 7, 100][seed % 4]);
        for settings in [Settings::default(), exact(seed)] {
            assert_eq!(
                certify(text, problem, &settings).lower,
                oracles::optimum(text, problem),
                "{problem} of {text:?}"
            );
        }
    }
}

#[test]
fn the_prices_of_intervals_are_certified() {
    let texts = versioned_strings(100, 10..=300).into_par_iter().enumerate();
    let priced = texts.filter(|(seed, text)| {
        let measure = [Measure::Attractor, Measure::Bms][seed % 2];
        certify(text, measure.into(), &as_if_huge(*seed)).prover == Prover::Reductions
    });
    assert!(priced.count() > 80);
}

#[test]
fn longer_texts_need_every_kind_of_derivation() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut noise = |n| Vec::from_iter((0..n).map(|_| rng.u8(b'a'..=b'b')));
    let (short, long) = (Vec::from_iter((30..52).map(&mut noise)), Vec::from_iter((300..330).map(&mut noise)));
    let mixed =
        [short, random_strings(15, 30..=60), wordy_strings(12, 150..=250), vec![vec![b'a'; 191], vec![b'a'; 27]]]
            .concat();
    let gamma = Measure::Attractor.into();
    let cases = mixed.iter().flat_map(|text| oracles::problems_for(text).map(move |measure| (text, measure)));
    let cases = cases.chain(long.iter().map(|text| (text, gamma)));
    let proved = |(seed, &(text, measure)): (usize, &(&Vec<u8>, Problem))| {
        let certified = certify(text, measure, &if seed % 3 == 0 { Settings::default() } else { exact(seed) });
        assert_eq!(certified.lower, certified.upper, "{measure} of {text:?} with seed {seed}");
        certified
    };
    let certified: Vec<Certified> = Vec::from_iter(cases).par_iter().enumerate().map(proved).collect();
    let all = "bound claim clause conflict cover define done end fact first forget growth keep let need prices \
        repsat-certificate row runs shares substrings sum trap";
    // Whether branching or the formula ends a search first depends on the threads.
    assert_eq!(
        Vec::from_iter(keywords(&certified).into_iter().filter(|&word| word != "branch")),
        Vec::from_iter(all.split(' '))
    );
    let mut lines = certified.iter().flat_map(|one| one.certificate.lines());
    assert!(lines.any(|line| line.starts_with("conflict") && line.contains(':')), "no conflict has dead ends");
    assert!(certified.iter().any(|one| one.prover == Prover::HittingSet));
}

/// Changes a number, a token, a line or a byte, but not the claim.
fn damage(certificate: &str, rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut lines: Vec<Vec<String>> =
        certificate.lines().map(|line| line.split(' ').map(Into::into).collect()).collect();
    for _ in 0..rng.usize(1..4) {
        let [line, other] = [(); 2].map(|()| rng.usize(2..lines.len()));
        let (place, borrowed) = (rng.usize(..lines[line].len()), rng.choice(&lines[other]).unwrap().clone());
        let number = lines[line][place].parse::<i64>().unwrap_or(1);
        match rng.u8(..10) {
            0..=2 => lines[line][place] = (number + rng.i64(-2..=2)).to_string(),
            3 => {
                lines[line][place] = rng.choice([0, -number, 2 * number, 1 << 22, u32::MAX.into()]).unwrap().to_string()
            }
            4 => lines[line][place] = borrowed,
            5 => lines[line].insert(place, borrowed),
            6 if lines[line].len() > 1 => _ = lines[line].remove(place),
            7 => lines.insert(line, lines[other].clone()),
            8 if lines.len() > 3 => _ = lines.remove(line),
            _ => lines.swap(line, other),
        }
    }
    let mut bytes = lines.iter().map(|line| line.join(" ") + "\n").collect::<String>().into_bytes();
    if rng.u8(..10) == 0 {
        let place = rng.usize(..bytes.len());
        bytes[place] = rng.u8(..);
    }
    bytes
}

/// Checks a mutant, whose cost must be in proportion to its size whatever its numbers are.
fn check_cheaply(mut mutant: &[u8], measure: Problem, text: &[u8]) -> Result<usize, String> {
    let limits = Limits { bytes: (1 << 20) + 100 * mutant.len() as u64, steps: 1 << 20, ..Limits::default() };
    let (budget, symbols) = (Budget::new(limits, || false), Vec::from_iter(text.iter().map(|&byte| byte.into())));
    let verdict = check_within(&mut mutant, &measure.to_string(), &symbols, "-", &budget);
    assert_eq!(budget.shortage(), None, "{measure} of {text:?}: {verdict:?}");
    verdict
}

/// Each mutant either claims one more than the optimum, or is held against a text with one edit.
#[test]
fn damaged_certificates_never_panic_and_prove_nothing_false() {
    let rounds = std::env::var("REPSAT_FUZZ_ROUNDS").map_or(100_000, |rounds| rounds.parse().unwrap());
    let texts = [random_strings(50, 9..=13), binary_strings(11).step_by(81).skip(10).collect()].concat();
    let cases = Vec::from_iter(itertools::iproduct!(&texts, &*PROBLEMS));
    let verdicts = cases.par_iter().enumerate().map(|(seed, &(text, &measure))| {
        let mut rng = fastrand::Rng::with_seed(seed as u64);
        let settings = if seed % 3 == 0 { Settings::default() } else { exact(seed) };
        let Certified { lower, certificate, .. } = certify(text, measure, &settings);
        let claim = |bound| format!("claim {measure} {bound} ");
        let too_high = certificate.replace(&claim(lower), &claim(lower + 1));
        assert!(check(too_high.as_bytes(), measure, text).unwrap_err().contains("but proves only"));
        let mut accepted = 0;
        for _ in 0..10 {
            let mut edited = text.clone();
            edited[rng.usize(..text.len())] = text[rng.usize(..text.len())];
            let optimum = std::cell::LazyCell::new(|| oracles::optimum(&edited, measure));
            for round in 0..rounds / cases.len() / 20 {
                assert!(
                    check_cheaply(&damage(&too_high, &mut rng), measure, text).unwrap_or(0) <= lower,
                    "seed {seed}"
                );
                let mutant = if round == 0 { certificate.clone().into() } else { damage(&certificate, &mut rng) };
                if let Ok(bound) = check_cheaply(&mutant, measure, &edited) {
                    assert!(bound <= *optimum, "{edited:?}\n{}", mutant.escape_ascii());
                    accepted += 1;
                }
            }
        }
        accepted
    });
    let accepted: usize = verdicts.sum();
    assert!(accepted > rounds / 200 && accepted < rounds / 4, "{accepted}");
}
