//! Carrying a scheme from the blocks of a text to the text.

use fastrand::Rng;
use repsat_base::{Limited, Stop};
use repsat_scheduler::Work;
use repsat_strings::{Symbol, Text};

use super::annealing::{anneal, work_of_a_sweep};
use crate::search::{Blocks, Lift};
use crate::{Phrase, Search, Witness};

/// Sources are looked for in this many blocks, since a self-similar text has all its short substrings near its start.
const SOURCE_BLOCKS: usize = 64;

pub(super) struct Schemes<'a>(pub &'a Search<'a>);

impl Lift for Schemes<'_> {
    type Part = Phrase;

    fn of_one(&self, symbol: Symbol) -> Phrase {
        Phrase::Literal { symbol }
    }

    /// A copy of blocks stays one copy. The literal blocks are parsed into phrases, with the best of a few random
    /// orders of their words.
    fn spell_out(&self, coarse: &[Phrase], blocks: &Blocks, text: &Text, rng: &mut Rng) -> Vec<Phrase> {
        let spellings = (0..2 * blocks.words.len()).map(|_| spell_words(blocks, text, rng));
        let spelled = spellings.min_by_key(|words| words.iter().map(Vec::len).sum::<usize>()).expect("there is a word");
        let (mut phrases, starts) = (Vec::new(), &blocks.starts);
        for &phrase in coarse {
            match phrase {
                Phrase::Literal { symbol } => phrases.extend(&spelled[symbol as usize]),
                Phrase::Copy { source, length } => phrases
                    .push(Phrase::Copy { source: starts[source], length: starts[source + length] - starts[source] }),
            }
        }
        phrases
    }

    fn anneal(&self, text: &Text, start: &[Phrase], (work, seed): (Work, u64), stop: &Stop) -> Limited<Vec<Phrase>> {
        let sweep = work_of_a_sweep(start.len(), text.len());
        if work < sweep {
            return Ok(start.to_vec());
        }
        text.index_within(stop)?;
        Ok(anneal(text, start, text.len(), work.count(sweep).min(self.0.settings.thresholds.most_sweeps), seed, stop))
    }

    fn offer(&self, phrases: Vec<Phrase>) {
        self.0.offer(Witness::Scheme(phrases));
    }
}

/// Parses each word greedily, taking the words in a random order. The chains from a block end in a literal block
/// with the same word. So no cycle arises if a word copies only from blocks whose words came before it.
fn spell_words(Blocks { coarse, starts, words }: &Blocks, text: &Text, rng: &mut Rng) -> Vec<Vec<Phrase>> {
    let (mut order, mut spelled) = (Vec::from_iter(0..words.len()), vec![Vec::new(); words.len()]);
    rng.shuffle(&mut order);
    for word in order {
        let is_known = |&block: &usize| !spelled[coarse.at(block) as usize].is_empty();
        let (mut start, mut phrases) = (words[word].start, Vec::new());
        while start < words[word].end {
            // A source must end before the next block whose word has not been parsed yet.
            let (mut longest, mut end) = (Phrase::Literal { symbol: text.at(start) }, 0);
            for block in (0..coarse.len().min(SOURCE_BLOCKS)).rev() {
                end = if is_known(&block) { end.max(starts[block + 1]) } else { 0 };
                for source in starts[block]..starts[block + 1].min(end) {
                    let length = text.matching_within(source, start, (end - source).min(words[word].end - start));
                    longest = if length > longest.length() { Phrase::Copy { source, length } } else { longest };
                }
            }
            start += longest.length();
            phrases.push(longest);
        }
        spelled[word] = phrases;
    }
    spelled
}
