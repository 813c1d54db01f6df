//! The workers for morphic words, each without the others that could do its job.

use rayon::prelude::*;
use repsat_measures::{Findings, Measure, Pace, Problem, Restrictions, Search, Settings, Work};

use crate::{ROUTES, binary_strings, optimum, oracles, random_strings, run, settings};

/// A prefix of the fixed point of a morphism, whose first image must begin with `a`.
fn morphic(images: &[Vec<u8>], length: usize) -> Vec<u8> {
    let mut word = vec![b'a'];
    while word.len() < length {
        word = word.iter().flat_map(|&letter| images[usize::from(letter - b'a')].clone()).collect();
    }
    word[..length].to_vec()
}

fn random_morphic_words(count: usize, lengths: std::ops::Range<usize>) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(3);
    let word = |_| {
        let image = |_| (0..rng.usize(1..4)).map(|_| rng.u8(b'a'..=b'c')).collect();
        let mut images: Vec<Vec<u8>> = (0..3).map(image).collect();
        images[0].insert(0, b'a');
        morphic(&images, rng.usize(lengths.clone()))
    };
    (0..count).map(word).collect()
}

fn only(names: &[&str], text: &[u8], problem: impl Into<Problem>) -> Findings {
    only_on(1, names, text, problem.into())
}

fn only_on(threads: usize, names: &[&str], text: &[u8], problem: Problem) -> Findings {
    let without = Search::worker_names(problem).into_iter().filter(|name| !names.contains(name)).map(Into::into);
    let mut settings = Settings { threads, without: without.collect(), ..Settings::default() };
    (settings.thresholds.shortest_text_to_tighten, settings.thresholds.small_witness) = (0, usize::MAX);
    settings.thresholds.pace = Pace { patience: Work::moves(2000), ..Pace::default() };
    run(text, problem, &Restrictions::default(), &settings, |search| search.run())
}

#[test]
fn lifted_witnesses_are_valid_and_often_optimal() {
    let texts = [random_morphic_words(40, 8..14), random_strings(40, 6..=12)].concat();
    for measure in [Measure::Bms, Measure::Slp] {
        let is_optimal =
            |text: &&Vec<u8>| only(&["lifting"], text, measure).upper == Some(oracles::optimum(text, measure));
        let count = texts.par_iter().filter(is_optimal).count();
        assert!(count > 60, "{measure}: {count}");
    }
}

/// Its optimum is the index plus 2 (Bannai et al., 2021), which no greedy parsing of this one reaches.
#[test]
fn lifting_finds_a_smallest_scheme_of_a_thue_morse_word() {
    let word = morphic(&[b"ab".to_vec(), b"ba".to_vec()], 1 << 12);
    assert_eq!(
        [&["greedy"][..], &["greedy", "lifting"]].map(|names| only(names, &word, Measure::Bms).upper),
        [Some(15), Some(14)]
    );
}

fn assert_that_leaves_prove(optimum: usize, text: &[u8]) {
    for threads in [1, 3] {
        let bounds = only_on(threads, &["leaves"], text, Measure::Slp.into());
        assert_eq!((bounds.lower, bounds.upper), (optimum, Some(optimum)), "{text:?} on {threads} threads");
    }
}

#[test]
fn trying_all_leaves_agrees_with_brute_force() {
    let texts: Vec<_> = binary_strings(8).chain(random_strings(200, 9..=13)).collect();
    texts.par_iter().for_each(|text| assert_that_leaves_prove(oracles::optimum(text, Measure::Slp), text));
}

#[test]
fn trying_all_leaves_agrees_with_the_formula() {
    let texts = [random_morphic_words(60, 30..100), random_strings(60, 20..=40)].concat();
    let by_formula = |text: &[u8]| optimum(text, Measure::Slp, &settings(ROUTES[1], 1));
    texts.par_iter().for_each(|text| assert_that_leaves_prove(by_formula(text), text));
}

#[test]
fn zooming_and_short_covers_enclose_the_smallest_attractor_and_often_meet_it() {
    let met = random_morphic_words(60, 1000..2000).into_par_iter().enumerate().map(|(number, text)| {
        let problem = Problem::from(Measure::Attractor).up_to((number % 4 == 0).then_some(1 + number)).unwrap();
        let (bounds, optimum) =
            (only(&["lz77", "zooming", "short-covers"], &text, problem), optimum(&text, problem, &Settings::default()));
        assert!(bounds.lower <= optimum && bounds.upper >= Some(optimum), "{problem} of {text:?}");
        usize::from(bounds.upper == Some(bounds.lower))
    });
    assert!(met.sum::<usize>() > 15);
}
