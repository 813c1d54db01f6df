use pulp::{Arch, Scalar};
use repsat_base::Stop;
use repsat_proof::Certificate;
use repsat_strings::Text;

use super::jumps::SlidingSoftMin;
use super::lanes::{exp2, log2};
use super::*;
use crate::grammar::Variant;
use crate::grammar::fewest_parts::fewest_parts;
use crate::testing::{oracles, strings};
use crate::{Measure, Problem};

fn shares(bytes: &[u8], measure: impl Into<Problem>, cap: usize, core: usize, arch: Arch) -> Shares {
    let text = Text::from_bytes(bytes).unwrap();
    let Variant { repeats, counting, .. } = variant(measure.into());
    let repeats = repeats(&text, &Stop::default()).unwrap();
    Shares::new(Chart::new(repeats, counting, cap, &Stop::default()).unwrap(), core, arch)
}

fn variant(problem: Problem) -> Variant {
    match problem.measure() {
        Measure::Slp => crate::slp::VARIANT,
        Measure::Rlslp => crate::rlslp::VARIANT,
        _ => crate::cfg::variant(problem.parameters().rule_cost.unwrap_or(0)),
    }
}

fn fixed_cost(bytes: &[u8], problem: Problem) -> usize {
    variant(problem).counting.fixed_cost(&Text::from_bytes(bytes).unwrap())
}

/// Short strings, each with a measure, a cap and the optimum less the fixed cost.
fn cases() -> Vec<(Vec<u8>, Problem, usize, usize)> {
    let texts: Vec<Vec<u8>> = strings::binary_strings(7).skip(1).chain(strings::random_strings(120, 8..=14)).collect();
    let cases = texts.into_par_iter().enumerate().flat_map_iter(|(number, bytes)| {
        let problems = [Measure::Slp.into(), Measure::Rlslp.into(), oracles::cfg([0, 1, 0, 1, 6][number % 5])];
        let optima = problems.map(|problem| (problem, oracles::optimum(&bytes, problem) - fixed_cost(&bytes, problem)));
        itertools::iproduct!(optima, [2, 3, LONGEST_CAP])
            .map(move |((measure, rules), cap)| (bytes.clone(), measure, cap, rules))
    });
    cases.collect()
}

#[test]
fn the_bound_is_never_above_the_optimum_and_mostly_meets_it() {
    let (cases, mut met) = (cases(), 0);
    for (bytes, measure, cap, rules) in &cases {
        let mut shares = shares(bytes, *measure, *cap, 4, Arch::new());
        shares.improve(30, &Stop::default());
        let bound = shares.certify().least_rules();
        assert!(bound <= *rules, "{measure} of {bytes:?} with cap {cap}");
        met += usize::from(bound == *rules);
    }
    assert!(2 * met > cases.len(), "{met} of {}", cases.len());
}

#[test]
fn the_bound_holds_whatever_the_rounds_have_left() {
    let mut rng = fastrand::Rng::with_seed(5);
    for (bytes, measure, cap, rules) in cases() {
        let mut shares = shares(&bytes, measure, cap, 4, Arch::new());
        for share in shares.current.iter_mut().flatten() {
            *share = rng.choice([f32::NAN, f32::INFINITY, -1.0, 0.6, 0.999_999_9, 7.0]).unwrap();
        }
        assert!(shares.certify().least_rules() <= rules, "{measure} of {bytes:?} with cap {cap}");
    }
}

#[test]
fn overlapping_occurrences_do_not_make_a_run_cheap() {
    // Each rule at most doubles a run. Without cliques, the shares give only 4 for the longest of these.
    for (length, rules) in [(16, 4), (32, 5), (64, 6)] {
        let mut shares = shares(&vec![b'a'; length], Measure::Slp, LONGEST_CAP, LONGEST_CORE, Arch::new());
        shares.improve(100, &Stop::default());
        assert_eq!(shares.certify().least_rules(), rules);
    }
}

#[test]
fn samples_differ_and_mostly_have_the_words_of_a_smallest_grammar() {
    let (stop, mut optimal, mut varied) = (Stop::default(), 0, 0);
    for bytes in strings::random_strings(60, 10..=14) {
        let (text, mut shares) =
            (Text::from_bytes(&bytes).unwrap(), shares(&bytes, Measure::Slp, LONGEST_CAP, LONGEST_CORE, Arch::new()));
        shares.improve(30, &stop);
        let samples = [0, 1, 2, 3].map(|seed| shares.clone().sample_words(seed, &stop).unwrap());
        varied += usize::from(samples.iter().any(|words| *words != samples[0]));
        let sizes = samples.map(|words| fewest_parts(&text, words, &stop).unwrap().len());
        optimal += usize::from(sizes.contains(&oracles::optimum(&bytes, Measure::Slp)));
    }
    assert!(optimal > 50 && varied > 20, "{optimal} and {varied}");
}

#[test]
fn vectors_and_threads_agree_with_the_scalar_form_on_one_thread() {
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let periodic = (1..40).flat_map(|length| b"abcab".iter().copied().cycle().take(3 * length).chain([length as u8]));
    let texts = strings::random_strings(12, 30..=2500).into_iter().chain([periodic.collect()]);
    for (bytes, (measure, cap, core)) in texts.zip(
        [
            (Measure::Slp, LONGEST_CAP, LONGEST_CORE),
            (Measure::Cfg, 20, 300),
            (Measure::Rlslp, 9, 50),
            (Measure::Slp, 20, 300),
            (Measure::Cfg, LONGEST_CAP, LONGEST_CORE),
        ]
        .into_iter()
        .cycle(),
    ) {
        let after_rounds = |pool: usize, arch| {
            pools[pool].install(|| {
                let mut shares = shares(&bytes, measure, cap, core, arch);
                shares.improve(3, &Stop::default());
                shares.current.concat()
            })
        };
        let (scalar, tuned) = (after_rounds(0, Arch::Scalar), after_rounds(1, Arch::new()));
        assert_eq!(tuned, after_rounds(0, Arch::new()));
        assert!(scalar.iter().zip(&tuned).all(|(scalar, tuned)| (scalar - tuned).abs() < 0.01), "{bytes:?}");
    }
}

#[test]
fn windows_hardly_weaken_the_bound() {
    for bytes in strings::random_strings(4, 1000..=1500) {
        let [cut, whole] = [100, LONGEST_CORE].map(|core| {
            let mut shares = shares(&bytes, Measure::Slp, 8, core, Arch::new());
            shares.improve(40, &Stop::default());
            shares.certify().least_rules()
        });
        assert!(cut + 1 >= whole, "{cut} against {whole}");
    }
}

#[test]
fn powers_and_logarithms_are_close() {
    for x in (-9900..=100).map(|hundredths| hundredths as f32 / 100.0) {
        assert!((exp2(Scalar, x) / x.exp2() - 1.0).abs() < 2e-4, "{x}");
        assert!((log2(Scalar, x.exp2()) - x).abs() < 2e-4, "{x}");
    }
}

#[test]
fn the_sliding_soft_minimum_is_that_of_its_range() {
    let mut rng = fastrand::Rng::with_seed(6);
    let values: Vec<f32> = (0..500).map(|_| rng.f32()).collect();
    let (mut sliding, mut range) = (SlidingSoftMin::new(0.5), 0..1);
    while range.end <= values.len() {
        let weight: f32 = values[range.clone()].iter().chain(&[0.25]).map(|value| (-value / 0.5).exp2()).sum();
        assert!((sliding.with(0.25, range.clone(), |at| values[at]) + 0.5 * weight.log2()).abs() < 0.005, "{range:?}");
        range.end += rng.usize(..4);
        range.start = (range.start + rng.usize(..4)).min(range.end - 1);
    }
}

#[test]
fn branching_certifies_more_but_nothing_false() {
    let (stop, mut gained) = (Stop::default(), 0);
    for (bytes, measure, cap, rules) in cases().into_iter().step_by(5) {
        // Shares of 0 leave much to branch on.
        let mut shares = shares(&bytes, measure, cap, 4, Arch::new());
        shares.current.iter_mut().for_each(|level| level.fill(0.0));
        let bound = shares.certify().least_rules();
        let mut branching = Branching::new(shares, true, &stop);
        if bound < rules && matches!(branching.prove(rules), Outcome::Proved) {
            let text = Text::from_bytes(&bytes).unwrap();
            let (mut written, size) = (Vec::new(), rules + fixed_cost(&bytes, measure));
            let (name, argument) = (measure.to_string(), branching.argument().unwrap());
            let mut certificate =
                Certificate::begin(&mut written, argument.format, &name, size, text.len(), "-").unwrap();
            argument.write(&mut certificate).and_then(|()| certificate.end()).unwrap();
            assert_eq!(repsat_checker::check(&*written, &name, &Vec::from_iter(text.iter()), "-"), Ok(size));
            gained += 1;
        }
        assert!(matches!(branching.prove(rules + 1), Outcome::Tree(_)), "{measure} of {bytes:?} with cap {cap}");
    }
    assert!(gained > 20, "{gained}");
}

#[test]
fn no_leaf_of_a_grammar_within_the_limit_is_ruled_out() {
    let mut ruled_out = 0;
    for bytes in strings::random_strings(150, 5..=9) {
        let symbols = Text::from_bytes(&bytes).unwrap().alphabet().len();
        let witnesses = oracles::witnesses(&bytes, Measure::Slp);
        for cap in [2, 3, LONGEST_CAP] {
            let mut shares = shares(&bytes, Measure::Slp, cap, 4, Arch::new());
            shares.improve(30, &Stop::default());
            let costs = shares.certify();
            for (starts, size) in &witnesses {
                let cells = costs.ruled_out(size - symbols);
                let ends = starts.iter().copied().skip(1).chain([bytes.len()]);
                assert!(starts.iter().zip(ends).all(|(&start, end)| !cells.contains(&(start..end))), "{bytes:?}");
                ruled_out += cells.len();
            }
        }
    }
    assert!(ruled_out > 50, "{ruled_out}");
}
