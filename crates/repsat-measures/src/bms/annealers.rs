//! The workers that anneal the best scheme: one position by position, and one on whole phrases.

use std::sync::Arc;

use rayon::prelude::*;
use repsat_base::Limited;
use repsat_scheduler::{Goal, Moves, Shared, Step, Work, Worker};

use super::annealing::{self, BYTES_PER_PHRASE, anneal, anneal_phrases};
use super::excerpt::SchemeExcerpt;
use crate::{Phrase, Search, Witness};

/// In a collection, positions are annealed if more than one phrase in this many is short, and whole phrases if as
/// many are long.
const PHRASES_PER_KIND: usize = 3;

/// A lock that lets one annealer at a time work on the best scheme. If both started from the same scheme, only the
/// gains of one could be kept.
pub(super) type BestScheme = Shared<()>;

/// Anneals the references of single positions, in an excerpt if the text has long repeats.
pub(super) fn annealing<'a>(search: &'a Search<'a>, scheme: &Arc<BestScheme>) -> Worker<'a> {
    let scheme = Arc::clone(scheme);
    let step = move |step: &Step| {
        let _held = scheme.lock();
        anneal_positions(search, step).map(|()| search.again())
    };
    let length = || if search.is_collection() { 0 } else { search.text.len() };
    Worker::heuristic("annealing", Moves::Upper, step)
        .in_parallel()
        .needing(move || bytes_to_anneal(length(), search.size()))
        .when(|| !search.is_collection() || is_common(search, |length, reach| length <= reach))
}

/// Anneals the long phrases of a collection whole, so that a long copy can swap with its source.
pub(super) fn phrase_annealing<'a>(search: &'a Search<'a>, scheme: &Arc<BestScheme>) -> Worker<'a> {
    let (scheme, thresholds) = (Arc::clone(scheme), &search.settings.thresholds);
    let bytes = || BYTES_PER_PHRASE * search.size() as u64;
    let step = move |step: &Step| {
        let _held = scheme.lock();
        step.stop.allow(bytes())?;
        let Some(phrases) = best_scheme(search, step)? else { return Ok(search.again()) };
        let offer = |phrases: &[Phrase]| search.offer(Witness::Scheme(phrases.to_vec()));
        let sweeps = step.budget.count(annealing::work_of_a_phrase_sweep(phrases.len())).min(thresholds.most_sweeps);
        let run = (sweeps, phrases.len() as u64);
        let annealed = anneal_phrases(search.text, &phrases, thresholds.reach as usize, run, &offer, &step.stop)?;
        annealed.as_deref().into_iter().for_each(offer);
        Ok(search.again())
    };
    Worker::heuristic("phrase-annealing", Moves::Upper, step).needing(bytes).when(|| has_many_long_phrases(search))
}

/// Whether the best scheme is worth annealing as whole phrases.
pub(super) fn has_many_long_phrases(search: &Search<'_>) -> bool {
    search.is_collection() && is_common(search, |length, reach| length > reach)
}

/// Whether many phrases of the best scheme have a length that `is_of_kind`, given the reach. The scheduler asks
/// often, so this looks only at a sample.
fn is_common(search: &Search<'_>, is_of_kind: fn(usize, usize) -> bool) -> bool {
    let (findings, reach) = (search.incumbent.findings(), search.settings.thresholds.reach as usize);
    let Some(Witness::Scheme(phrases)) = &findings.witness else { return false };
    let sample = phrases.iter().step_by(phrases.len().isqrt().max(1));
    sample.clone().filter(|phrase| is_of_kind(phrase.length(), reach)).count() * PHRASES_PER_KIND > sample.len()
}

fn best_scheme(search: &Search<'_>, step: &Step) -> Limited<Option<Vec<Phrase>>> {
    step.stop.check()?;
    step.stop.allow((size_of::<Phrase>() * search.size()) as u64)?;
    Ok(if let Some(Witness::Scheme(phrases)) = &search.incumbent.findings().witness {
        Some(phrases.clone())
    } else {
        None
    })
}

/// The memory for one run on `n` symbols, with its first and its best scheme.
fn bytes_to_anneal(n: usize, phrases: usize) -> u64 {
    annealing::BYTES_PER_SYMBOL * n as u64 + 3 * (size_of::<Phrase>() * phrases) as u64
}

/// How far from a boundary an excerpt reaches, if one is worth making.
fn margin(search: &Search<'_>, phrases: &[Phrase], budget: Work) -> Option<usize> {
    let (thresholds, n, sweeps) =
        (&search.settings.thresholds, search.text.len(), budget.count(Work::moves(phrases.len())));
    // The margin grows with the budget, so that no scheme is ruled out for good.
    let margin = (thresholds.reach as usize).max(sweeps.isqrt()).min(n);
    // Unlike a kernel, an excerpt rules out some witnesses, so it must save more.
    let is_worth_it = || thresholds.is_worth_condensing(n, 3 * SchemeExcerpt::length(phrases, margin));
    (n >= thresholds.shortest_text_to_condense && !search.has_small_witness() && is_worth_it()).then_some(margin)
}

/// Makes an independent run on each core of the step, and offers the best.
fn anneal_positions(search: &Search<'_>, step: &Step) -> Limited {
    let (text, stop, most_sweeps) = (search.text, &step.stop, search.settings.thresholds.most_sweeps);
    let Some(phrases) = best_scheme(search, step)?.filter(|_| most_sweeps > 0) else { return Ok(()) };
    let excerpt = margin(search, &phrases, step.budget)
        .map_or(Ok(None), |margin| SchemeExcerpt::new(text, &phrases, margin, stop))?;
    let (part, start, open) = excerpt
        .as_ref()
        .map_or((text, &phrases, text.len()), |excerpt| (&excerpt.text, &excerpt.phrases, excerpt.open));
    if excerpt.is_none() && !search.can_index_plainly() {
        return Ok(());
    }
    part.index_within(stop)?;
    let each = bytes_to_anneal(part.len(), start.len());
    stop.allow(each)?;
    let sweeps = step.budget.count(annealing::work_of_a_sweep(start.len(), open)).min(most_sweeps);
    let run = |run: u64| anneal(part, start, open, sweeps, run.wrapping_add(step.budget.0), stop);
    let best = (0..search.runs_that_fit(each)).into_par_iter().map(run).min_by_key(Vec::len).expect("there is a run");
    search.offer(Witness::Scheme(if let Some(excerpt) = &excerpt { excerpt.lift(&best, text) } else { best }));
    Ok(())
}
