//! The worker that puts cuts into the best grammar.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use repsat_scheduler::{Moves, Next, Step, Work, Worker, spend};
use repsat_strings::PreviousFactors;

use super::spine::with_cuts;
use crate::grammar::Best;
use crate::rlslp::VARIANT;
use crate::{Search, Witness};

/// The worker makes a step whenever the best grammar has shrunk.
pub(super) fn cuts<'a>(search: &'a Search<'a>, best: &Arc<Best<'a>>) -> Worker<'a> {
    let (last_size, mut previous) = (Arc::new(AtomicUsize::new(0)), None);
    let (own, seen, own_size) = (Arc::clone(best), Arc::clone(best), Arc::clone(&last_size));
    let step = move |step: &Step| {
        let known = previous.take().map_or_else(|| PreviousFactors::new(search.text, &step.stop), Ok)?;
        let (previous, plain) = (&*previous.insert(known), own.rules());
        let rules = (VARIANT.witness)(&plain);
        // Rules above some length are unfolded, so that their later uses become cuts. Repeated square roots give a few
        // lengths to try, from the whole text down to 1.
        for longest in std::iter::successors(Some(search.text.len()), |&length| (length > 1).then(|| length.isqrt())) {
            search.offer(Witness::Grammar(with_cuts(&rules, previous, longest, &step.stop)?));
            spend(Work::moves(rules.len()));
        }
        own_size.store(plain.len(), Relaxed);
        Ok(Next::Again)
    };
    Worker::heuristic("cuts", Moves::Upper, step).when(move || seen.rules().len() != last_size.load(Relaxed))
}
