//! The smallest grammar that has rules for given words (minimal grammar parsing).
//!
//! It parses the text and each word into as few shorter words and symbols as possible, which is a
//! shortest path (Carrascosa et al., 2011).

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::{Index, Text};

use super::GrammarBuilder;
use crate::Rule;

const NONE: u32 = u32::MAX;

const BYTES_PER_SYMBOL: u64 = 12;
const BYTES_PER_WORD: u64 = 80;

struct Word {
    start: u32,
    length: u32,
    /// The longest word that is a proper prefix of this one.
    prefix: u32,
}

/// A straight-line program for `text`, which must not be empty. It has a rule for each of `words`, even for those
/// that it does not use. Each word is given by an occurrence. One that is as long as the text is ignored.
pub(super) fn fewest_parts(text: &Text, words: Vec<Range<usize>>, stop: &Stop) -> Limited<Vec<Rule>> {
    let index = text.index_within(stop)?;
    stop.allow(BYTES_PER_SYMBOL * text.len() as u64 + BYTES_PER_WORD * words.len() as u64)?;
    let (words, longest_at) = locate(index, words.into_iter().filter(|word| word.len() < text.len()), stop)?;
    let mut by_length: Vec<usize> = (0..words.len()).collect();
    by_length.sort_by_key(|&word| words[word].length);
    let mut grammar = GrammarBuilder::new(text);
    let mut rule_of = vec![0; words.len()];
    // Per position of the span, the fewest parts from there on and the first of them.
    let mut best: Vec<(u32, u32)> = Vec::new();
    let mut parse = |span: Range<usize>, rule_of: &[usize]| {
        best.clear();
        best.resize(span.len() + 1, (0, NONE));
        stop.for_each_back(span.clone(), |start| {
            let offset = start - span.start;
            best[offset] = (best[offset + 1].0 + 1, NONE);
            let mut word = longest_at[start];
            while let Some(&Word { length, prefix, .. }) = words.get(word as usize) {
                let rest = best.get(offset + length as usize).filter(|_| (length as usize) < span.len());
                if let Some(&(parts, _)) = rest.filter(|rest| rest.0 + 1 < best[offset].0) {
                    best[offset] = (parts + 1, word);
                }
                word = prefix;
            }
        })?;
        let mut parts = Vec::new();
        let mut start = span.start;
        while start < span.end {
            let word = best[start - span.start].1 as usize;
            parts.push(rule_of.get(word).copied().unwrap_or_else(|| grammar.terminal(text.at(start))));
            start += words.get(word).map_or(1, |word| word.length as usize);
        }
        stop.allow((size_of::<Rule>() * parts.len()) as u64)?;
        Ok(grammar.concatenate(parts).expect("nothing that is parsed is empty"))
    };
    for word in by_length {
        stop.check()?;
        let Word { start, length, .. } = words[word];
        rule_of[word] = parse(start as usize..(start + length) as usize, &rule_of)?;
    }
    parse(0..text.len(), &rule_of)?;
    Ok(grammar.finish())
}

/// The distinct words of two or more symbols, and the longest that starts at each position.
fn locate(
    index: &Index,
    occurrences: impl Iterator<Item = Range<usize>>,
    stop: &Stop,
) -> Limited<(Vec<Word>, Vec<u32>)> {
    let mut named: Vec<(u32, u32)> =
        occurrences.filter(|word| word.len() > 1).map(|word| (index.ranks[word.start], word.len() as u32)).collect();
    named.sort_unstable();
    // Name each word by the first suffix that starts with it. `drops` has the ranks, up to the
    // current one, at which the common prefix is shorter than at all later ones.
    let (mut drops, mut ranks): (Vec<u32>, _) = (Vec::new(), (0..index.len() as u32).peekable());
    for (rank, length) in &mut named {
        while let Some(next) = ranks.next_if(|next| next <= rank) {
            while drops.pop_if(|&mut last| index.lcp[last as usize] >= index.lcp[next as usize]).is_some() {}
            drops.push(next);
        }
        *rank = drops[drops.partition_point(|&drop| index.lcp[drop as usize] < *length) - 1];
    }
    named.sort_unstable();
    named.dedup();

    let (mut words, mut longest_at): (Vec<Word>, _) = (Vec::new(), vec![NONE; index.len()]);
    let (mut named, mut longest) = (named.into_iter().peekable(), NONE);
    stop.for_each(0..index.len(), |rank| {
        let start = index.suffixes[rank];
        while let Some(ended) = words.get(longest as usize).filter(|word| word.length > index.lcp[rank]) {
            longest = ended.prefix;
        }
        while let Some((_, length)) = named.next_if(|&(first, _)| first as usize == rank) {
            words.push(Word { start, length, prefix: longest });
            longest = words.len() as u32 - 1;
        }
        longest_at[start as usize] = longest;
    })?;
    Ok((words, longest_at))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::strings;
    use crate::{Measure, Witness};

    fn parts(word: &[u8], whole: usize, words: &BTreeSet<&[u8]>) -> usize {
        let is_part = |&length: &usize| length == 1 || length < whole && words.contains(&word[..length]);
        (1..=word.len()).filter(is_part).map(|length| 1 + parts(&word[length..], whole, words)).min().unwrap_or(0)
    }

    #[test]
    fn each_word_and_the_text_have_the_fewest_parts() {
        let mut rng = fastrand::Rng::with_seed(4);
        for bytes in strings::random_strings(200, 1..=18) {
            let (text, n) = (Text::from_bytes(&bytes).unwrap(), bytes.len());
            let spans: Vec<_> = (0..8)
                .map(|_| (rng.usize(..n), rng.usize(1..7)))
                .map(|(start, length)| start..n.min(start + length))
                .collect();
            let words: BTreeSet<&[u8]> = spans.iter().map(|span| &bytes[span.clone()]).chain([&bytes[..]]).collect();
            let joins: usize = words.iter().map(|word| parts(word, word.len(), &words) - 1).sum();
            let grammar = Witness::Grammar(fewest_parts(&text, spans, &Stop::default()).unwrap());
            grammar.check(Measure::Slp, &text).unwrap();
            assert_eq!(grammar.size(), text.alphabet().len() + joins, "{bytes:?}");
        }
    }
}
