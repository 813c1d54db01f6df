//! The first workers for b, which offer greedy parsings.

use repsat_base::Limited;
use repsat_scheduler::{Moves, Worker};
use repsat_strings::{Factor, GreedyParsing, Order, Text};

use super::annealers::has_many_long_phrases;
use super::hashed::hashed_parsing;
use crate::{Phrase, Prover, Search, Witness};

/// The hashed parsing is made only if this many bytes per symbol fit in memory beside the index.
const BYTES_TO_HASH: u64 = 16;

/// Offers a parsing that needs no index, since a limit may well be reached before a long text has one.
pub(super) fn hashing<'a>(search: &'a Search<'a>) -> Worker<'a> {
    let Search { text, incumbent, overdue, settings, .. } = *search;
    let offer = || hashed_parsing(text, overdue).map(|phrases| incumbent.offer(Witness::Scheme(phrases)));
    let is_slow = || text.len() > settings.thresholds.long_text && text.bytes_to_index() > 0 && !text.has_run_index();
    let fits = || overdue.allow(text.bytes_to_index() + BYTES_TO_HASH * text.len() as u64).is_ok();
    Worker::first("hashing", Moves::Upper, offer).independent_if(true).when(is_slow).when(fits)
}

/// LZ77 in both directions, and the lex-parses.
pub(super) fn greedy<'a>(search: &'a Search<'a>) -> Worker<'a> {
    Worker::first("greedy", Moves::Both, || offer_all(search)).in_parallel()
}

fn offer_all(search: &Search<'_>) -> Limited {
    let Search { text, incumbent, stop, .. } = *search;
    // Each symbol needs a literal, and a text with more positions needs one more phrase.
    let symbols = text.alphabet().len();
    incumbent.raise_lower(symbols + usize::from(text.len() > symbols), Prover::Substrings);
    text.suffixes_within(stop)?;
    offer_greedy(search, text, Order::Leftward, |phrases| phrases)?;
    // Annealing whole phrases soon beats the other greedy parsings, and is quickest if it starts with all copies
    // going left.
    if has_many_long_phrases(search) {
        return Ok(());
    }
    for order in [Order::Rightward, Order::Smaller, Order::Larger] {
        offer_greedy(search, text, order, |phrases| phrases)?;
    }
    // The lex-parses of the reversed text need a second index. On morphic words they can be optimal, and annealing
    // does not find them.
    if search.has_small_witness() {
        let (reversed, mirror) = (text.reversed(), |phrases| mirror(phrases, text.len()));
        let offered = [Order::Smaller, Order::Larger]
            .into_iter()
            .try_for_each(|order| offer_greedy(search, &reversed, order, mirror));
        incumbent.unless_cut_off(offered);
    }
    // The plain index is built here, since otherwise each of the next workers would build it for itself.
    if search.is_collection() { Ok(()) } else { text.index_within(stop).map(drop) }
}

/// Offers what `adapt` makes of a greedy parsing of `text`, if that is the best so far.
fn offer_greedy(search: &Search<'_>, text: &Text, order: Order, adapt: impl Fn(Vec<Phrase>) -> Vec<Phrase>) -> Limited {
    // LZ77 is still wanted after a stop, so that there is a witness.
    let stop = if order == Order::Leftward { search.overdue } else { search.stop.check().map(|()| search.stop)? };
    let parsing = GreedyParsing::new(text, order, stop)?;
    if order == Order::Leftward || search.incumbent.wants(parsing.count(stop)?) {
        search.incumbent.offer(Witness::Scheme(adapt(
            stop.collect(parsing.phrases().map(|(start, factor)| phrase(text, start, factor)))?,
        )));
    }
    Ok(())
}

pub(super) fn phrase(text: &Text, start: usize, factor: Factor) -> Phrase {
    match factor {
        Factor { length: 0 | 1, .. } => Phrase::Literal { symbol: text.at(start) },
        Factor { source, length } => Phrase::Copy { source: source as usize, length: length as usize },
    }
}

/// Turns a scheme for the reversed text into one for the text.
fn mirror(phrases: Vec<Phrase>, n: usize) -> Vec<Phrase> {
    let mirror = |phrase| match phrase {
        Phrase::Copy { source, length } => Phrase::Copy { source: n - source - length, length },
        literal => literal,
    };
    phrases.into_iter().rev().map(mirror).collect()
}
