//! χ and e, which both count edges of the suffix tree of the text with an end marker.
//!
//! An edge stands for a *right extension* xa: the substring x is followed by a, and elsewhere by another symbol.
//! The CDAWG keeps the edges of those x that also have two different symbols before them. A smallest suffixient set
//! has a position for each extension that is not a suffix of another. The extension xa is a suffix of the extension
//! cxa exactly if c stands before a suffix below that edge, and also before a suffix below a sibling of it. So one
//! pass over the sorted suffixes finds both numbers.

use repsat_base::{Limited, Stop};

use crate::Text;
use crate::sorting::AHEAD;

/// An edge whose suffixes have all been passed, and which has a further sibling.
struct Edge {
    /// The least rank below it. The end marker has rank 0.
    first_rank: u32,
    /// The length of x, which is the depth of the node above the edge.
    depth: u32,
    is_suffix_of_another: bool,
    /// The same for the sibling after it.
    next_is_suffix_of_another: bool,
}

#[derive(Default)]
struct Counts {
    suffixient: usize,
    cdawg_edges: usize,
}

impl Text {
    /// χ: the fewest prefixes of the text with an end marker such that each right extension is a suffix of one.
    pub fn suffixient_size(&self, stop: &Stop) -> Limited<usize> {
        Ok(self.count_extensions(stop)?.suffixient)
    }

    /// e: the number of edges of the compact directed acyclic word graph of the text with an end marker.
    pub fn cdawg_edges(&self, stop: &Stop) -> Limited<usize> {
        // The empty text has no branching node, but the end marker still has its edge.
        Ok(self.count_extensions(stop)?.cdawg_edges.max(1))
    }

    fn count_extensions(&self, stop: &Stop) -> Limited<Counts> {
        let (n, index, alphabet) = (self.len(), self.index_within(stop)?, self.alphabet());
        // For each symbol, the last rank that it stood before.
        let mut last_ranks: Vec<Option<u32>> = vec![None; alphabet.len()];
        // The edges of the nodes above the current suffix, by rank and so also by depth.
        let (mut open, mut counts) = (Vec::<Edge>::new(), Counts::default());
        let (mut run_symbol, mut run_start) = (None, 0);
        for block in stop.blocks(0..n + 1) {
            let block = block?;
            if open.capacity() < open.len() + block.len() {
                stop.allow((size_of::<Edge>() * (2 * open.len() + block.len())) as u64)?;
                open.reserve(block.len());
            }
            for rank in block {
                index.suffixes.get(rank + AHEAD).into_iter().for_each(|&ahead| self.prefetch(ahead as usize));
                let start = rank.checked_sub(1).map_or(n, |rank| index.suffixes[rank] as usize);
                let before = self.get(start.wrapping_sub(1));
                if std::mem::replace(&mut run_symbol, before) != before {
                    run_start = rank as u32;
                }
                let letter = before.map(|symbol| alphabet.partition_point(|&other| other < symbol));
                if let Some(earlier) = letter.and_then(|letter| last_ranks[letter].replace(rank as u32)) {
                    mark_fork(&mut open, earlier);
                }
                let next_depth = (rank < n).then(|| index.lcp[rank]);
                let first_rank = counts.close_nodes(&mut open, rank as u32, next_depth, run_start);
                if let Some(depth) = next_depth {
                    let is_suffix_of_another =
                        open.last().is_some_and(|last| last.depth == depth && last.next_is_suffix_of_another);
                    open.push(Edge { first_rank, depth, is_suffix_of_another, next_is_suffix_of_another: false });
                }
            }
        }
        Ok(counts)
    }
}

/// One symbol stands before both the current suffix and that of rank `earlier`. Marks the two edges where they part.
fn mark_fork(open: &mut [Edge], earlier: u32) {
    let left = open.partition_point(|edge| edge.first_rank <= earlier) - 1;
    let last_sibling = open.partition_point(|edge| edge.depth <= open[left].depth) - 1;
    open[left].is_suffix_of_another = true;
    open[last_sibling].next_is_suffix_of_another = true;
}

impl Counts {
    /// Counts the edges of the nodes that end at `rank`, which are those deeper than `next_depth`, and
    /// returns the least rank below them. One symbol stands before all suffixes from `run_start` on.
    fn close_nodes(&mut self, open: &mut Vec<Edge>, rank: u32, next_depth: Option<u32>, run_start: u32) -> u32 {
        let mut first_rank = rank;
        while let Some(last) = open.last().filter(|last| Some(last.depth) > next_depth) {
            let siblings = open.iter().rev().take_while(|edge| edge.depth == last.depth).count();
            let earlier = &open[open.len() - siblings..];
            first_rank = earlier[0].first_rank;
            self.suffixient += earlier.iter().filter(|edge| !edge.is_suffix_of_another).count();
            self.suffixient += usize::from(!last.next_is_suffix_of_another);
            self.cdawg_edges += if first_rank < run_start { siblings + 1 } else { 0 };
            open.truncate(open.len() - siblings);
        }
        first_rank
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use itertools::Itertools;

    use super::*;
    use crate::Symbol;
    use crate::testing::sample_texts;

    fn with_end_marker(text: &Text) -> Vec<Option<Symbol>> {
        text.iter().map(Some).chain([None]).collect()
    }

    /// Where each substring ends, the empty one included.
    fn ends<T: Ord>(word: &[T]) -> BTreeMap<&[T], BTreeSet<usize>> {
        let mut ends: BTreeMap<_, BTreeSet<usize>> = BTreeMap::new();
        for end in 0..=word.len() {
            (0..=end).for_each(|start| _ = ends.entry(&word[start..end]).or_default().insert(end));
        }
        ends
    }

    fn followers<'a, T: Ord>(word: &'a [T], ends: &BTreeSet<usize>) -> BTreeSet<&'a T> {
        ends.iter().filter_map(|&end| word.get(end)).collect()
    }

    #[test]
    fn chi_is_the_size_of_a_smallest_suffixient_set() {
        for text in sample_texts() {
            let word = with_end_marker(&text);
            let ends = ends(&word);
            let is_extension = |xa: &[_]| !xa.is_empty() && followers(&word, &ends[&xa[..xa.len() - 1]]).len() > 1;
            let extensions = ends.keys().copied().filter(|xa| is_extension(xa)).collect_vec();
            let expected = if text.len() <= 10 {
                let is_suffixient =
                    |set: &Vec<usize>| extensions.iter().all(|xa| set.iter().any(|end| ends[xa].contains(end)));
                (1..=word.len()).powerset().find(is_suffixient).unwrap().len()
            } else {
                extensions
                    .iter()
                    .filter(|xa| extensions.iter().filter(|other| other.ends_with(xa)).count() == 1)
                    .count()
            };
            assert_eq!(text.suffixient_size(&Stop::default()), Ok(expected), "{text:?}");
        }
    }

    #[test]
    fn e_counts_the_edges_of_the_compacted_suffix_automaton() {
        for text in sample_texts() {
            let word = with_end_marker(&text);
            // Substrings with the same ends share a state. Compaction removes those with one edge, but for the source.
            let states: BTreeSet<BTreeSet<usize>> = ends(&word).into_values().collect();
            let degrees = states.iter().map(|state| (followers(&word, state).len(), state.contains(&0)));
            let expected =
                degrees.filter(|&(degree, is_source)| degree > 1 || is_source).map(|(degree, _)| degree).sum();
            assert_eq!(text.cdawg_edges(&Stop::default()), Ok(expected), "{text:?}");
        }
    }
}
