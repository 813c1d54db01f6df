//! What holds for the partial parse tree of some smallest internal collage system.
//!
//! **The system.** Take a smallest one, with its rules in an order in which each uses only earlier
//! ones. A cut of one symbol can be a terminal instead, and a cut of two a pair of terminals, which
//! adds no rule and leaves each within reach. So let every cut have three symbols or more.
//!
//! **The tree** is that of a run-length grammar, in which a cut has no children. Each rule can be reached
//! without passing through a cut, so it has a *first node*, its leftmost. A leaf of two or more symbols is
//!
//! - a *copy*: a later node of some rule, whose first node lies wholly to its left;
//! - the *tail* of a run; or
//! - the *first use* of a cut. Its word is a part of the first node of the rule that it cuts. All rules
//!   in that node are earlier than the cut, so the two do not overlap.
//!
//! The system has σ terminals or more, a rule for each inner node, of which there is one less than
//! there are leaves, and a rule for each first use. So its size is at least σ − 1 + leaves + first uses.
//!
//! **The leaves are a macro scheme.** Make each leaf of one symbol a literal. Let a copy refer to the first
//! node of its rule, a tail to the interval one unit further left, and a first use to its part of the
//! first node of the rule that it cuts. Give each position the rule of its leaf, or in a tail that of the
//! run. Within a node, no position has a later rule than the node. So a reference from a copy or a tail
//! leads to the left and to no later rule, and one from a first use leads to an earlier rule. The pair of
//! rule and position falls each time, and there is no cycle. Hence all of `scheme.rs` holds for the
//! starts of the leaves, and c is no less than b or γ.
//!
//! **Levels.** A terminal is at level 0, a cut is one above the rule that it cuts, and any other rule is
//! as high as its highest part. A node has the level of its rule, and a tail that of its run. The *gap*
//! before a position has the level of the smallest node or tail that holds the symbols on both its sides.
//! No child is above its parent, so no gap within a node is above that node.

use std::ops::Range;

use crate::index::Index;
use crate::statement::Statement::{self, Boundary, Cut, Done, Joined, Low, Node, Open, Ready, Split, Tail};
use crate::statement::{Conclusions, node};
use crate::{Checked, parse_tree};

/// An upper bound on the level of any rule. Each level needs a further cut, and two things limit the number of cuts.
///
/// The first uses of the cuts are disjoint, and each begins with three symbols that occur elsewhere without overlap.
/// Taking such places greedily from the left finds the most that there can be.
///
/// Each first use is also a leaf, so k cuts make a size of at least σ − 1 + 2k. But if LZ77 without overlap has z
/// phrases, then σ − 1 + 2z rules are enough: cut each copy out of the rule for the text before it, and join each
/// phrase to that rule. The system is a smallest one, so k is at most z.
pub fn top_level(index: &Index<'_>) -> Checked<usize> {
    let ([earlier, _], [later, _]) = (index.longest_repeats(false)?, index.longest_repeats(true)?);
    let phrases = std::iter::successors(Some(0), |&start| Some(start + *earlier.get(start)?.max(&1) as usize));
    let next_cut = |from: usize| (from..index.len()).find(|&start| earlier[start].max(later[start]) >= 3);
    Ok(std::iter::successors(next_cut(0), |&start| next_cut(start + 3)).count().min(phrases.count() - 1))
}

/// Whether all the `premises` are seen to imply one of the `conclusions`.
pub fn implies(premises: &[Statement], conclusions: &Conclusions<'_>, top: usize, index: &Index<'_>) -> Checked<bool> {
    Ok(match (premises, conclusions.listed) {
        // No rule is above the top level.
        ([], &[Joined(_, level)]) => level >= top,
        // The leaves are a macro scheme, in which some occurrence of each word is not within one phrase.
        ([], [Split(_)]) => true,
        // This is the definition of `split`, provided that the conclusions list all positions inside the occurrences.
        ([Split(word)], listed) => {
            let mut starts = index.budget.collect(index.occurrences(word.clone()))?;
            starts.sort_unstable();
            let mut done = 0;
            let inside = starts.iter().flat_map(|&start| {
                (start + 1).max(std::mem::replace(&mut done, start + word.len()))..start + word.len()
            });
            inside.map(Boundary).eq(listed.iter().cloned())
        }
        // A span without a boundary inside lies within one leaf. If that is a copy or a tail, the span also occurs
        // further left, which the fact for grammars rules out. If it is a first use, the span has an occurrence that
        // it does not overlap, which `repeats` rules out.
        ([], &[Boundary(first), .., Boundary(last)]) | ([], &[Boundary(first @ last)]) => {
            parse_tree::implies(premises, conclusions, true, index)
                && (last == 0 || last == index.len() || !repeats(&(first - 1..last + 1), index))
        }
        // No other fact without premises is accepted, since it could reach the facts for grammars without that test.
        ([], _) => false,
        // A first use is a leaf.
        (&[Cut(start)], &[Boundary(at)]) => at == start,
        // A first use has three symbols or more.
        (&[Cut(start), Boundary(at)], []) => at == start + 1 || at == start + 2,
        // Its word occurs elsewhere without overlap, and so does each prefix of that word.
        (&[Cut(start), Open(ref leaf)], []) => leaf.start == start && !repeats(leaf, index),
        // The gaps within it have the level of the cut, which is above that of another rule.
        (&[Cut(start), Joined(gap, 0)], []) => gap == start + 1,
        // A gap that is at most at one level is also at most at any higher level.
        (&[Joined(gap, level)], &[Joined(same, higher)]) => gap == same && level <= higher,
        // If there is no boundary at the inner gap, that gap has the level of its leaf. The leaf has a symbol next to
        // the other gap, so any node that contains the other gap contains the whole leaf, and is no lower.
        (&[Joined(gap, level)], &[Boundary(inner), Joined(same, its)]) => {
            gap.abs_diff(inner) == 1 && (same, its) == (inner, level)
        }
        // A node that contains the gap at an end of this node has one symbol inside this node and one outside. Nodes
        // do not cross, so it contains this whole node, and is no lower than any gap within it.
        (&[Node(ref starts, ref ends), Joined(gap, level)], _) => {
            let whole = starts.start..ends.start;
            premises[0] == node(whole.clone())
                && [whole.start, whole.end].contains(&gap)
                && has_done(conclusions, whole, level)
        }
        // A gap within a tail has the level of the run, and so has the gap between the unit and the tail.
        (&[Tail(ref tail, _), Joined(gap, level)], [run]) => {
            gap == tail.start + 1 && gap < tail.end && *run == Joined(tail.start, level)
        }
        // What holds for all gaps within an interval holds for each, and for those within a part.
        ([Done(whole, level)], [part]) => match part {
            Joined(gap, its) => whole.start < *gap && *gap < whole.end && its == level,
            Done(part, its) => whole.start <= part.start && part.end <= whole.end && its == level,
            _ => false,
        },
        // This is the definition of `ready`, provided that no occurrence is left out.
        (&[Ready(ref word, level)], _) => {
            index.occurrences(word.clone()).all(|start| has_done(conclusions, start..start + word.len(), level))
        }
        // The cut is at most at this level, so the rule that it cuts is at least one level lower, and so are the gaps
        // within that rule's first node. That node contains the word of the cut, and so each prefix of it.
        (&[Open(ref leaf), Cut(start), Joined(gap, level)], [Ready(word, below)]) => {
            (leaf.start, gap, level) == (start, start + 1, below + 1) && index.are_alike(word, leaf)
        }
        // This is the definition of `low`, provided that no occurrence up to this one is left out.
        (&[Low(ref word, level)], _) => has_each_source(conclusions, word, word.end, level, index),
        // The interval is a whole leaf of two or more symbols, at most at this level. Unless it is a first use
        // or a tail, it is a copy. The first node of its rule then ends by its start, and is no higher.
        (&[Open(ref leaf), Boundary(end), Joined(gap, level)], _) => {
            (end, gap) == (leaf.end, leaf.start + 1)
                && gap < end
                && conclusions.has(&Cut(leaf.start))
                && parse_tree::has_each_tail(conclusions, leaf, index)
                && has_each_source(conclusions, leaf, leaf.start, level, index)
        }
        // In a grammar such a leaf is a copy or a tail. Here the fact must allow for a first use too.
        ([Open(leaf), Boundary(_)], _) if !conclusions.has(&Cut(leaf.start)) => false,
        // The remaining facts for grammars rest only on the shape of the tree, which is the same.
        _ => parse_tree::implies(premises, conclusions, true, index),
    })
}

/// Whether the word of `interval` has an occurrence that does not overlap it.
fn repeats(interval: &Range<usize>, index: &Index<'_>) -> bool {
    index.occurrences(interval.clone()).any(|start| start.abs_diff(interval.start) >= interval.len())
}

/// Whether one of `conclusions` says that all gaps within `interval` are at most at `level`.
fn has_done(conclusions: &Conclusions<'_>, interval: Range<usize>, level: usize) -> bool {
    interval.len() == 2 && conclusions.has(&Joined(interval.start + 1, level))
        || conclusions.has(&Done(interval, level))
}

/// Whether a node of at most `level`, at any occurrence of `word` that ends by `latest`, makes one of `conclusions`
/// true. Such an occurrence satisfies both `node` and `done`, so either conclusion will do. It also makes `low` true
/// of itself and of every later occurrence.
fn has_each_source(
    conclusions: &Conclusions<'_>,
    word: &Range<usize>,
    latest: usize,
    level: usize,
    index: &Index<'_>,
) -> bool {
    let low_up_to = |conclusion: &Statement| match conclusion {
        Low(other, its) if *its == level && index.are_alike(other, word) => Some(other.end),
        _ => None,
    };
    let low_up_to = conclusions.listed.iter().filter_map(low_up_to).max();
    let sources = index.occurrences(word.clone()).map(|start| start..start + word.len());
    let mut others = sources.filter(|source| source.end <= latest && Some(source.end) > low_up_to);
    others.all(|source| conclusions.has(&node(source.clone())) || has_done(conclusions, source, level))
}
