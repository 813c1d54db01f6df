//! Minimal substrings: those that occur less often than each of their proper substrings.

use itertools::Itertools;
use repsat_base::{Limited, Stop};

use crate::records::records;
use crate::{Position, Substring, Suffixes};

/// At which ends a substring must be minimal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Minimality {
    /// Dropping the last symbol raises the number of occurrences.
    Right,
    /// Dropping the last symbol raises the number of occurrences, and so does dropping the first.
    Both,
}

/// Suffixes with a common prefix: a node of the suffix tree, or a leaf.
#[derive(Clone, Copy)]
struct Node {
    depth: Position,
    first_rank: Position,
    /// Where the first suffix starts, and what it shares with the one before it.
    first_start: Position,
    common_before: Position,
}

/// The minimal substrings, in one pass. Each comes after all that it is a prefix of, and
/// their ranks end in ascending order: the post-order of the suffix tree.
///
/// The right-minimal substrings are the suffix tree's edges, cut after their first symbol.
pub fn minimal_substrings(suffixes: Suffixes<'_>, minimality: Minimality, stop: &Stop) -> Limited<Vec<Substring>> {
    let mut found = Vec::new();
    let room = |found: &Vec<Substring>| size_of_val(found.as_slice());
    for_each_minimal(suffixes, minimality, &mut found, Vec::push, room, stop)?;
    Ok(found)
}

/// The number and the total length of the minimal substrings, without storing them.
pub fn count_minimal_substrings(
    suffixes: Suffixes<'_>,
    minimality: Minimality,
    stop: &Stop,
) -> Limited<(usize, usize)> {
    let add = |(count, total): &mut (usize, usize), substring: Substring| {
        (*count, *total) = (*count + 1, *total + substring.length as usize);
    };
    let mut sums = (0, 0);
    for_each_minimal(suffixes, minimality, &mut sums, add, |_| 0, stop)?;
    Ok(sums)
}

/// `room` says how many bytes `found` holds.
fn for_each_minimal<T: Send>(
    suffixes: Suffixes<'_>,
    minimality: Minimality,
    found: &mut T,
    add: impl Fn(&mut T, Substring) + Sync,
    room: impl Fn(&T) -> usize + Sync,
    stop: &Stop,
) -> Limited {
    let n = suffixes.len();
    let mut path = vec![Node { depth: 0, first_rank: 0, first_start: 0, common_before: 0 }];
    // A *break* is a rank whose suffix and the one before it are no longer neighbours once both lose their first
    // symbol.
    let (mut last_break, mut common_before) = (0, 0);
    suffixes.scan("finding the minimal substrings", stop, |block| {
        if block.first_rank > 0 {
            // If memory runs out, the error assumes that the remaining ranks give substrings at the same rate as
            // those so far.
            let held = (room(found) + size_of_val(path.as_slice())) as u64;
            let to_come = (u128::from(held) * (n - block.first_rank) as u128 / block.first_rank as u128) as u64;
            stop.allow_growth_from(held).map_err(|cutoff| cutoff.with_further(to_come))?;
        }
        // Between two breaks, only the nodes that begin or end at a break can be minimal. Their other ends are
        // among the records (see `records.rs`) of the common prefixes, so the suffixes between two records can
        // count as one leaf.
        let (breaks, mut ends, mut first) = (suffixes.breaks(block), Vec::new(), 0);
        for last in breaks.iter().copied().chain([block.starts.len() - 1]).dedup() {
            match minimality {
                Minimality::Both => records(first..last, |place| block.commons[place], &mut ends),
                Minimality::Right => ends.extend(first..last),
            }
            ends.push(last);
            first = last + 1;
        }
        let (mut breaks, mut next) = (breaks.into_iter().peekable(), 0);
        for last in ends {
            let (first, breaks_next) = (std::mem::replace(&mut next, last + 1), breaks.next_if_eq(&last).is_some());
            let (rank, start, common) =
                ((block.first_rank + last) as Position, block.starts[last], block.commons[last]);
            let mut consider = |node: Node| {
                let rest = common.max(node.common_before);
                // `rest` is the length of the substring without its first symbol. Dropping that symbol keeps the
                // order of the occurrences. The rest has no further occurrences exactly if there is no break among
                // them, and no neighbouring suffix starts with the rest.
                let shares_rest =
                    |start: Position, upward| suffixes.common(start as usize + 1, upward) >= rest as usize;
                let is_minimal = minimality == Minimality::Right
                    || last_break > node.first_rank
                    || rest == 0
                    || last_break == node.first_rank && shares_rest(node.first_start, false)
                    || breaks_next && shares_rest(start, true);
                if is_minimal {
                    add(
                        found,
                        Substring { first_rank: node.first_rank, count: rank + 1 - node.first_rank, length: rest + 1 },
                    );
                }
            };
            let (first_rank, first_start) = ((block.first_rank + first) as Position, block.starts[first]);
            let mut child = Node { depth: n as Position - start, first_rank, first_start, common_before };
            if child.depth > common.max(common_before) {
                consider(child);
            }
            while let Some(complete) = path.pop_if(|node| node.depth > common) {
                child = complete;
                consider(child);
            }
            if path[path.len() - 1].depth < common {
                path.push(Node { depth: common, ..child });
            }
            common_before = common;
            last_break = if breaks_next { rank + 1 } else { last_break };
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::{compressed, long_texts, occurrences, sample_texts};

    #[test]
    fn both_indexes_find_those_that_occur_less_often_than_their_rests() {
        let stop = &Stop::default();
        for text in long_texts().iter().filter(|text| text.len() < 10_000) {
            let (index, other) = (text.index(), compressed(text));
            let mut expected = minimal_substrings(Suffixes::Plain(index), Minimality::Right, stop).unwrap();
            expected.retain(|&Substring { first_rank, count, length }| {
                let start = index.suffixes[first_rank as usize] as usize;
                length == 1 || index.substring(start + 1, length as usize - 1).count > count
            });
            for suffixes in [Suffixes::Plain(index), other.suffixes_within(stop).unwrap()] {
                assert_eq!(minimal_substrings(suffixes, Minimality::Both, stop).unwrap(), expected);
            }
        }
    }

    #[test]
    fn agrees_with_the_definition() {
        for text in sample_texts() {
            let (index, stop) = (text.index(), &Stop::default());
            let count = |start, end| occurrences(&text, text.key(start..end)).len();
            for minimality in [Minimality::Right, Minimality::Both] {
                let expected: BTreeSet<&[u8]> = (1..=text.len())
                    .flat_map(|end| (0..end).map(move |start| (start, end)))
                    .filter(|&(start, end)| count(start, end - 1) > count(start, end))
                    .filter(|&(start, end)| {
                        minimality == Minimality::Right || count(start + 1, end) > count(start, end)
                    })
                    .map(|(start, end)| text.key(start..end))
                    .collect();
                let found = minimal_substrings(Suffixes::Plain(index), minimality, stop).unwrap();
                let other = compressed(&text);
                let runs = other.suffixes_within(stop).unwrap();
                assert_eq!(minimal_substrings(runs, minimality, stop).unwrap(), found, "{text:?}");
                let total = expected.iter().map(|key| key.len() * text.len() / text.key(0..text.len()).len()).sum();
                assert_eq!(count_minimal_substrings(runs, minimality, stop), Ok((expected.len(), total)));
                assert!(found.is_sorted_by_key(|s| (s.ranks().end, std::cmp::Reverse(s.length))));
                let mut spelled = Vec::new();
                for substring in found {
                    let start = index.occurrences(substring)[0] as usize;
                    assert_eq!(substring, index.substring(start, substring.length as usize));
                    spelled.push(text.key(start..start + substring.length as usize));
                }
                spelled.sort_unstable();
                assert_eq!(spelled, Vec::from_iter(expected), "{text:?}");
            }
        }
    }
}
