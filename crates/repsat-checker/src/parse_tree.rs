//! What holds for the partial parse tree of every grammar.
//!
//! Take the parse tree, and cut off the children of all but the leftmost node of each rule. A *leaf*
//! of two or more symbols then has a node with its word wholly to its left. A run Yᵏ has two
//! children: Y, its *unit*, and one leaf for the rest, its *tail*. A tail does not count as a node.
//! The inner nodes have distinct rules, none of them terminal.
//!
//! For cfg, take a smallest grammar, in which each rule but the last has two parts or more, and call only the inner
//! nodes below the root *nodes*. All that follows stays true, since the leftmost node of a rule is an inner one.

use std::ops::Range;

use crate::index::Index;
use crate::statement::Statement::{self, Boundary, Node, Open, Seen, Tail};
use crate::statement::{Conclusions, node};

/// Whether all the `premises` are seen to imply one of the `conclusions`.
pub fn implies(premises: &[Statement], conclusions: &Conclusions<'_>, has_runs: bool, index: &Index<'_>) -> bool {
    let is_within = |a: &Range<usize>, b: &Range<usize>| b.start <= a.start && a.end <= b.end;
    let is_below = |a: &Range<usize>, b: &Range<usize>| a.end <= b.start;
    match (premises, conclusions.listed) {
        ([], [.., Boundary(last)]) if *last == 0 || *last == index.len() => true,
        ([], [Boundary(first), ..]) if *first > 0 => {
            // A span that lies within one leaf also occurs further left.
            let span = first - 1..first + conclusions.listed.len();
            let distance = if has_runs { 1 } else { span.len() };
            conclusions.listed.iter().cloned().eq((*first..span.end).map(Boundary))
                && span.end <= index.len()
                && index.occurrences(span.clone()).all(|start| start + distance > span.start)
        }
        ([Node(starts, ends)], &[Boundary(at)]) => [starts, ends].contains(&&(at..at + 1)),
        ([Node(starts, ends)], [Node(more_starts, more_ends)]) => {
            is_within(starts, more_starts) && is_within(ends, more_ends)
        }
        // Two nodes do not cross.
        ([Node(starts, ends), Node(later_starts, later_ends)], []) => {
            is_below(starts, later_starts) && is_below(later_starts, ends) && is_below(ends, later_ends)
        }
        (&[Boundary(start)], [Boundary(next), Open(longer)]) => *next == start + 1 && *longer == (start..start + 2),
        ([Open(part)], [Boundary(next), Open(longer)]) => *next == part.end && *longer == (part.start..part.end + 1),
        ([Seen(word)], _) => has_each_node(conclusions, word, word.start, index),
        ([Open(leaf), Boundary(end)], _) if *end == leaf.end && leaf.len() > 1 => {
            let has_sources =
                leaf.start < leaf.len() || has_each_node(conclusions, leaf, leaf.start - leaf.len(), index);
            has_sources && (!has_runs || has_each_tail(conclusions, leaf, index))
        }
        ([Tail(tail, period)], [conclusion]) => {
            [tail.start, tail.end].iter().any(|&end| *conclusion == node(tail.start - period..end))
        }
        ([Tail(tail, _), other], []) => *other == node(tail.clone()),
        _ => false,
    }
}

/// Whether a node at any occurrence of `word` that starts by `latest` makes one of `conclusions` true.
fn has_each_node(conclusions: &Conclusions<'_>, word: &Range<usize>, latest: usize, index: &Index<'_>) -> bool {
    let seen_up_to = |conclusion: &Statement| match conclusion {
        Seen(other) if index.are_alike(other, word) => Some(other.start),
        _ => None,
    };
    let seen_up_to = conclusions.listed.iter().filter_map(seen_up_to).max();
    let mut unseen = index.occurrences(word.clone()).filter(|&start| start <= latest && Some(start) > seen_up_to);
    unseen.all(|start| conclusions.has(&node(start..start + word.len())))
}

/// Whether `conclusions` has each way in which `leaf` can be a tail.
pub fn has_each_tail(conclusions: &Conclusions<'_>, leaf: &Range<usize>, index: &Index<'_>) -> bool {
    index.budget.count(4 * leaf.len());
    let repeats = |&period: &usize| leaf.len().is_multiple_of(period) && index.occurs_at(leaf, leaf.start - period);
    (1..=leaf.len().min(leaf.start)).filter(repeats).all(|period| conclusions.has(&Tail(leaf.clone(), period)))
}
