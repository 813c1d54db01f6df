//! Witnesses for self-similar texts, carried up from coarser copies of them (a multilevel heuristic).
//!
//! A morphic word is the image of a shorter word, and so on down to a few symbols. The morphism need not be known:
//! cutting the text into blocks of one length, or into the return words of a symbol, gives few
//! distinct blocks, and their sequence is such a shorter word. A witness for it is one for the text once each block
//! is spelled out. Annealing then repairs the waste, which is a few parts at each level. Nothing here needs to be
//! sound, since the result is checked.

use std::ops::Range;

use fastrand::Rng;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Moves, Next, Step, Work, Worker, spend};
use repsat_strings::{Symbol, Text};
use rustc_hash::FxHashMap;

use super::Search;

/// The distinct blocks have at most this many symbols together, or else spelling them out wastes too much.
const MOST_SPELLED: usize = 64;

/// Blocks of equal length are tried while as many distinct ones fit as they are long. Return words are tried for as
/// many symbols.
const LONGEST_BLOCK: usize = MOST_SPELLED.isqrt();

/// What lifting needs of a measure.
pub(crate) trait Lift: Send {
    /// A part of a witness.
    type Part;

    /// The witness for a text of one symbol.
    fn of_one(&self, symbol: Symbol) -> Self::Part;

    /// Turns a witness for the blocks of `text` into one for `text`.
    fn spell_out(&self, coarse: &[Self::Part], blocks: &Blocks, text: &Text, rng: &mut Rng) -> Vec<Self::Part>;

    /// A witness for `text` that is no larger than `start`.
    fn anneal(&self, text: &Text, start: &[Self::Part], run: (Work, u64), stop: &Stop) -> Limited<Vec<Self::Part>>;

    fn offer(&self, witness: Vec<Self::Part>);
}

/// A text cut into blocks.
pub(crate) struct Blocks {
    /// A symbol for each block: the number of its word.
    pub coarse: Text,
    /// Where each block starts, and then the length of the text.
    pub starts: Vec<usize>,
    /// An occurrence of each word.
    pub words: Vec<Range<usize>>,
}

/// The lifting worker. Each *climb* coarsens the text down to one symbol, and carries a witness back up. Later climbs
/// use other cuts, and later steps anneal for longer.
pub(crate) fn lifting<'a>(search: &'a Search<'a>, measure: impl Lift + 'a) -> Worker<'a> {
    let (mut rng, mut is_random) = (Rng::with_seed(0), false);
    let step = move |Step { budget, stop, until_spent }: &Step| {
        // A good witness of a coarse text may lift badly, so a larger budget goes equally to more climbs and to
        // longer ones.
        let work = Work(budget.0.isqrt() * search.settings.thresholds.pace.turn.0.isqrt()).min(*budget);
        while !until_spent.is_requested() {
            // Every other climb lets chance decide among the cuts that are nearly the best.
            let levels = descend(search.text, &mut || if is_random { 1.0 + rng.f64() } else { 1.0 }, stop)?;
            is_random = !is_random;
            if levels.len() < 2 {
                return Ok(Next::Done);
            }
            let mut witness = vec![measure.of_one(0)];
            for (level, blocks) in levels.iter().enumerate().rev() {
                let text = level.checked_sub(1).map_or(search.text, |finer| &levels[finer].coarse);
                let run = (Work(work.0 / levels.len() as u64), rng.u64(..));
                witness = measure.anneal(text, &measure.spell_out(&witness, blocks, text, &mut rng), run, stop)?;
            }
            measure.offer(witness);
        }
        Ok(Next::Again)
    };
    Worker::heuristic("lifting", Moves::Upper, step)
        .when(|| !search.is_brief() && search.has_small_witness() && search.can_index_plainly())
        .needing(|| Text::bytes_for_index_of(2 * search.text.len()))
}

/// The blocks of `text`, then those of their sequence, and so on. The last level is one block.
fn descend(text: &Text, handicap: &mut impl FnMut() -> f64, stop: &Stop) -> Limited<Vec<Blocks>> {
    let mut levels: Vec<Blocks> = Vec::new();
    loop {
        let text = levels.last().map_or(text, |blocks| &blocks.coarse);
        stop.check().and_then(|()| stop.allow((2 * size_of::<usize>() * text.len()) as u64))?;
        spend(Work::lookups(LONGEST_BLOCK * text.len()));
        let Some(blocks) = Blocks::best(text, handicap) else {
            levels.extend(Blocks::new(text, std::iter::empty(), usize::MAX));
            return Ok(levels);
        };
        levels.push(blocks);
    }
}

impl Blocks {
    /// Chooses the blocks that waste the least, when spelled out, for how much they shorten the text. The score of
    /// each choice is multiplied by a `handicap`.
    fn best(text: &Text, handicap: &mut impl FnMut() -> f64) -> Option<Self> {
        let n = text.len();
        let of_one_length =
            (2..=LONGEST_BLOCK).map(|length| Self::new(text, (length..n).step_by(length), MOST_SPELLED));
        let return_words = text.alphabet().iter().take(LONGEST_BLOCK);
        let return_words =
            return_words.map(|&symbol| Self::new(text, (1..n).filter(|&at| text.at(at) == symbol), MOST_SPELLED));
        let scored =
            of_one_length.chain(return_words).flatten().filter(|it| (2..n - n / 4).contains(&it.coarse.len())).map(
                |blocks| {
                    let waste = blocks.words.iter().map(|word| word.len() - 1).sum::<usize>() as f64;
                    (waste / (n as f64 / blocks.coarse.len() as f64).ln() * handicap(), blocks)
                },
            );
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, blocks)| blocks)
    }

    /// Returns `None` if the distinct blocks between these `cuts` have more than `most` symbols.
    fn new(text: &Text, cuts: impl Iterator<Item = usize>, most: usize) -> Option<Self> {
        let (mut numbers, mut spelled) = (FxHashMap::<&[u8], Symbol>::default(), 0);
        let (mut symbols, mut starts, mut words) = (Vec::new(), vec![0], Vec::new());
        for end in cuts.chain([text.len()]) {
            let block = starts[starts.len() - 1]..end;
            symbols.push(*numbers.entry(text.key(block.clone())).or_insert_with(|| {
                spelled += block.len();
                words.push(block);
                words.len() as Symbol - 1
            }));
            if spelled > most {
                return None;
            }
            starts.push(end);
        }
        Some(Self { coarse: Text::new(symbols).ok()?, starts, words })
    }
}
