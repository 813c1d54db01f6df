//! Bounding grammars by sharing each rule's cost among its occurrences (Lagrangian decomposition).
//!
//! Call a word with a split point a *rule*; a run splits into its unit and its tail. A grammar has a terminal rule
//! per symbol, and at least as many other rules as its parse tree has distinct ones. If the shares of each rule sum
//! to at most 1, the number of distinct rules is at least the sum of the shares of the nodes.
//!
//! Two nodes of one length never overlap. So of some occurrences that all overlap each other, a *clique*, at most one
//! is a node, and only the greatest of their shares counts toward that sum.
//!
//! A *piece* is an interval that has shares, or is declared free, or is longer than the *cap* and occurs earlier. A
//! node that is no piece is the first node with its word. That word has no shares, or no other node has it. So the
//! tree is a row of pieces, and each join above them has a rule of its own.
//!
//! For cfg, take a smallest grammar. No two of its rules have one word, and each but the last has two parts or
//! more. A rule of k parts costs 1 for each of its k − 1 *cuts*, and 1 + A for its word. So call each word with a cut
//! a rule of cost 1, and each word with the split at its end a rule of cost 1 + A, which the root does not have. A
//! node pays the shares of its word and of all its cuts. The root and the nodes that are no pieces have distinct
//! words, so each cut between two pieces costs 1, and the root costs 1 + A more.

use std::ops::Range;

use crate::budget::List;
use crate::index::Index;
use crate::reader::Reader;
use crate::unshared::{UNIT, UNLIMITED, Unshared};
use crate::{Checked, Measure};

const LONGEST_CAP: usize = 64;
const MOST_DECISIONS: usize = 500;
const STEPS_PER_POSITION: usize = 32;

/// A rule, and whether the current case assumes that the tree uses it.
struct Decision {
    word: Range<usize>,
    split: usize,
    is_used: bool,
}

struct Cases<'a> {
    index: &'a Index<'a>,
    has_runs: bool,
    /// Without this, each occurrence is a clique of its own.
    has_cliques: bool,
    /// For cfg, what a word costs besides its cuts.
    word_cost: Option<usize>,
    /// For each position, the length of the longest node or tail there that can have an earlier copy.
    earlier: List<'a, u32>,
    /// For each position, the length of the longest node there whose word another node can have too.
    repeated: List<'a, u32>,
    decisions: Vec<Decision>,
}

/// Reads the case that begins with `keyword`, and returns the lower bound that it proves. The text must not be empty.
pub fn bound(
    reader: &mut Reader<'_>,
    keyword: &str,
    measure: Measure,
    index: &Index<'_>,
    has_cliques: bool,
) -> Checked<usize> {
    let has_runs = measure == Measure::Rlslp;
    let [mut repeated, _] = index.longest_repeats(true)?;
    let [disjoint, overlapping] = index.longest_repeats(false)?;
    repeated.iter_mut().zip(&*disjoint).for_each(|(later, &earlier)| *later = earlier.max(*later));
    let earlier = if has_runs { overlapping } else { disjoint };
    let word_cost = if let Measure::Cfg(rule_cost) = measure { Some(1 + rule_cost) } else { None };
    let mut cases = Cases { index, has_runs, has_cliques, word_cost, earlier, repeated, decisions: Vec::new() };
    Ok(measure.size_beyond_leaves(index) + 1 + cases.case(reader, keyword)?)
}

impl Cases<'_> {
    /// The least cost of the distinct rules of a tree that agrees with the decisions.
    fn case(&mut self, reader: &mut Reader<'_>, keyword: &str) -> Checked<usize> {
        if keyword == "shares" {
            let cost = |rule: &Decision| self.word_cost.filter(|_| rule.split == rule.word.len()).unwrap_or(1);
            let used: usize = self.decisions.iter().filter(|decision| decision.is_used).map(cost).sum();
            return Ok(used + self.cheapest_tree(reader)?.div_ceil(UNIT) as usize);
        }
        ensure!(keyword == "branch", "expected `shares` or `branch`");
        let (word, split) = (reader.interval(self.index.len())?, reader.number()?);
        let is_whole_word = self.word_cost.is_some() && split == word.len() && split > 1;
        ensure!((1..word.len()).contains(&split) || is_whole_word, "the split lies outside the word");
        // A cut of the root would count twice: as a decision, and between two pieces.
        ensure!(self.word_cost.is_none() || word.len() < self.index.len(), "the start rule cannot be decided");
        let is_same = |other: &Decision| other.split == split && self.index.are_alike(&other.word, &word);
        ensure!(!self.decisions.iter().any(is_same), "the rule is decided already");
        ensure!(self.decisions.len() < MOST_DECISIONS, "there are more than {MOST_DECISIONS} decisions at once");
        let mut least = usize::MAX;
        for is_used in [true, false] {
            self.decisions.push(Decision { word: word.clone(), split, is_used });
            let keyword = reader.next_line()?;
            least = least.min(self.case(reader, &keyword)?);
            self.decisions.pop();
        }
        Ok(least)
    }

    /// Reads the shares, and returns the cost of the cheapest tree under them. The rows go from the end of the text
    /// to its start. At a position without a row, all intervals up to the cap are free.
    fn cheapest_tree(&self, reader: &mut Reader<'_>) -> Checked<u64> {
        let (n, cap) = (self.index.len(), reader.number()?);
        ensure!((1..=LONGEST_CAP).contains(&cap), "the cap must be from 1 to {LONGEST_CAP}");
        let budget = self.index.budget;
        let (mut costs, must_reach) = self.suppose(cap)?;
        // The least cost of a subtree, by its start and its length. The starts are kept in a ring buffer.
        let mut inside = budget.filled([0; LONGEST_CAP + 1], n.min(LONGEST_CAP))?;
        // For each position, the cost of the cheapest row of pieces from there on, counting one rule for each piece.
        let mut after = budget.filled(0, n + 1)?;
        // The ends of pieces beyond the cap that are cheaper than all nearer ends, the furthest first.
        let mut far_ends = budget.list::<usize>();
        let mut row = next_row(reader)?;
        for start in (0..n).rev() {
            budget.spend(STEPS_PER_POSITION + cap)?;
            let (longest, has_row) = (cap.min(n - start), row == Some(start));
            let (free, reach) = if has_row { (reader.number()?, reader.number()?) } else { (longest, longest) };
            ensure!(1 <= free && free <= reach && reach <= longest, "the lengths are out of order");
            ensure!(reach >= cap.min(must_reach[start] as usize), "a repeated word at {start} is left out");
            ensure!(!self.has_runs || !self.has_tail(start, free + 1..longest + 1), "a tail at {start} is not free");
            inside[start % LONGEST_CAP].fill(0);
            for length in free + 1..=reach {
                let mut shares = [0; LONGEST_CAP + 1];
                let word = &self.index.text[start..start + length];
                for (share, cost) in shares[1..].iter_mut().zip(costs.of(word, self.has_cliques.then_some(start))?) {
                    *share = cost.grant(reader.number()?)?;
                }
                let part = |from: usize, to: usize| inside[(start + from) % LONGEST_CAP][to - from];
                let cheapest = self.cheapest_subtree(&mut shares[..=length], part)?;
                inside[start % LONGEST_CAP][length] = cheapest;
            }
            if let Some(&nearest) = after.get(start + cap + 1) {
                while far_ends.pop_if(|&mut end| after[end] >= nearest).is_some() {}
                far_ends.push(start + cap + 1)?;
            }
            let far_end = far_ends.get(far_ends.partition_point(|&end| end > start + self.earlier[start] as usize));
            let near = (1..=reach).map(|length| inside[start % LONGEST_CAP][length] + after[start + length]);
            after[start] = UNIT + near.fold(far_end.map_or(u64::MAX, |&end| after[end]), u64::min);
            row = if has_row { next_row(reader)? } else { row };
        }
        ensure!(row.is_none(), "the rows must be of descending positions of the text");
        Ok(after[0] - UNIT)
    }

    /// The least cost of a subtree whose root has these `shares`, one for each split. `part` gives the cost of the
    /// child between two offsets.
    fn cheapest_subtree(&self, shares: &mut [u64], part: impl Fn(usize, usize) -> u64) -> Checked<u64> {
        let length = shares.len() - 1;
        if self.word_cost.is_none() {
            return Ok((1..length)
                .map(|split| shares[split] + part(0, split) + part(split, length))
                .fold(u64::MAX, u64::min));
        }
        self.index.budget.spend(length * length)?;
        // Each share is replaced by the least cost of the children up to its split, with the shares of their cuts. A
        // child cannot be the whole word.
        for split in 1..=length {
            let starts = usize::from(split == length)..split;
            shares[split] += starts.map(|from| shares[from] + part(from, split)).fold(u64::MAX, u64::min);
        }
        Ok(shares[length])
    }

    /// Applies the decisions to the costs of the rules. A used rule has been counted already, so all its occurrences
    /// must be pieces whose share of it is 0. An unused rule may have any shares. Also returns the length that the
    /// row at each position must reach.
    fn suppose(&self, cap: usize) -> Checked<(Unshared<'_>, List<'_, u32>)> {
        let mut costs = Unshared::new(self.word_cost, self.index.budget)?;
        let mut must_reach = self.index.budget.collect(self.repeated.iter().copied())?;
        for Decision { word, split, is_used } in &self.decisions {
            ensure!(word.len() <= cap, "a decided rule is longer than the cap");
            costs.of(&self.index.text[word.clone()], None)?[split - 1].left = if *is_used { 0 } else { UNLIMITED };
            for start in self.index.occurrences(word.clone()) {
                must_reach[start] = must_reach[start].max(word.len() as u32);
            }
        }
        Ok((costs, must_reach))
    }

    /// Whether a tail of one of these `lengths` can lie at `start`. A tail has no nodes, so it must be free. A run of
    /// two copies may as well be a pair, so a tail is taken to have at least two copies.
    fn has_tail(&self, start: usize, lengths: Range<usize>) -> bool {
        let (text, longest_period) = (self.index.text, if lengths.is_empty() { 0 } else { lengths.end / 2 });
        (1..=start.min(longest_period)).any(|period| {
            let pairs = text[start..].iter().zip(&text[start - period..]).take(lengths.end - 1);
            let copies = pairs.take_while(|(a, b)| a == b).count() / period;
            self.index.budget.count(4 + copies * period);
            copies > 1 && lengths.contains(&(copies * period))
        })
    }
}

/// The position of the next row, unless the shares end.
fn next_row(reader: &mut Reader<'_>) -> Checked<Option<usize>> {
    match reader.next_line()?.as_str() {
        "row" => reader.number().map(Some),
        "done" => Ok(None),
        other => Err(format!("expected `row` or `done`, not `{other}`")),
    }
}
