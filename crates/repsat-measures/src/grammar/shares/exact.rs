//! The cheapest tree, computed in exact integers. The bound rests on this file, on the chart with its cliques, and on
//! the repeats that the chart is made from. It rests on nothing that the rounds do.

use std::collections::VecDeque;
use std::ops::Range;

use repsat_base::{Limited, Stop};

use super::chart::{Chart, LONGEST_CAP, Level};
use crate::grammar::Counting;

/// The integer that stands for a cost of 1.
pub(super) const UNIT: u64 = 1 << 22;

/// A share in those units, rounded down, and at least 0.
pub(super) fn units(share: f32) -> u32 {
    (share * UNIT as f32) as u32
}

/// Cuts the shares of each rule down until, as integers, they sum to at most its total. The cells of a
/// clique get equal shares, and count as one.
pub(super) fn make_admissible(level: &Level, totals: &[f32], shares: &mut [f32]) {
    let mut left = Vec::new();
    for (cells, totals) in level.words().zip(totals.chunks(level.width())) {
        left.clear();
        left.extend(totals.iter().map(|&total| units(total)));
        for &cell in cells {
            for (share, left) in shares[cell as usize * level.width()..].iter_mut().zip(&mut left) {
                // The bits that do not fit the mantissa are cleared, so that an `f32` holds the number exactly.
                let granted = units(*share).min(*left);
                let granted =
                    granted & u32::MAX << (u32::BITS - granted.leading_zeros()).saturating_sub(f32::MANTISSA_DIGITS);
                *left -= granted;
                *share = granted as f32 / UNIT as f32;
            }
        }
    }
    level.cliques.spread(shares);
}

/// The least costs under admissible shares.
pub(crate) struct Costs<'a> {
    pub(super) chart: &'a Chart,
    shares: &'a [Vec<f32>],
    /// Per position, where the cells that start there begin in `inside`.
    rows: Vec<usize>,
    /// For each cell, the cost of its cheapest subtree, capped at `u32::MAX`.
    pub(super) inside: Vec<u32>,
    /// Per position, the cost of the text from there on, with one rule for each piece.
    pub(super) after: Vec<u64>,
}

impl<'a> Costs<'a> {
    pub(super) fn new(chart: &'a Chart, shares: &'a [Vec<f32>], stop: &Stop) -> Limited<Self> {
        let n = chart.len();
        let mut rows = vec![0];
        for (reach, free) in chart.reach.iter().zip(&chart.free) {
            rows.push(rows[rows.len() - 1] + usize::from(reach - free));
        }
        let mut costs = Self { chart, shares, inside: vec![0; rows[n]], rows, after: vec![0; n + 1] };
        let mut cells: Vec<usize> = chart.levels.iter().map(|level| level.starts.len()).collect();
        // The ends of the jumps from the current position, without those for which a nearer end is as cheap (a
        // sliding-window minimum).
        let mut jump_ends: VecDeque<usize> = VecDeque::new();
        stop.for_each_back(0..n, |start| {
            for length in usize::from(chart.free[start]) + 1..=chart.reach[start].into() {
                cells[length - 2] -= 1;
                let (node, cell) = (start..start + length, cells[length - 2]);
                let cheapest = match chart.counting {
                    Counting::Rules => costs.split_costs(node, cell).min().expect("a cell has a split"),
                    Counting::Length { .. } => costs.path_costs(node, cell)[length],
                };
                let place = costs.place(&(start..start + length)).expect("it is a cell");
                costs.inside[place] = cheapest.min(u32::MAX.into()) as u32;
            }
            if let Some(&nearest) = costs.after.get(start + chart.cap + 1) {
                while jump_ends.pop_front_if(|&mut end| costs.after[end] >= nearest).is_some() {}
                jump_ends.push_front(start + chart.cap + 1);
            }
            while jump_ends.pop_back_if(|&mut end| end > start + chart.earlier[start] as usize).is_some() {}
            let ends = (start + 1..=start + usize::from(chart.reach[start])).chain(jump_ends.back().copied());
            let cheapest = ends.map(|end| costs.inside(start..end) + costs.after[end]).min();
            costs.after[start] = UNIT + cheapest.expect("a symbol is a piece");
        })?;
        Ok(costs)
    }

    /// The lower bound on the size of a grammar, without its fixed cost. It is the cost of the cheapest tree, rounded
    /// up: its number of pieces minus 1, plus their shares.
    pub fn least_rules(&self) -> usize {
        self.after[0].saturating_sub(UNIT).div_ceil(UNIT) as usize
    }

    /// The same before it is rounded up. An `f64` holds it exactly.
    pub fn least_cost(&self) -> f64 {
        self.after[0].saturating_sub(UNIT) as f64 / UNIT as f64
    }

    /// The pieces of a cheapest tree, and the nodes within those that are cells.
    pub fn cheapest_tree(&self) -> Vec<Range<usize>> {
        let piece_at = |start: usize| {
            let short = start + 1..=start + usize::from(*self.chart.reach.get(start)?);
            let jumps = start + self.chart.cap + 1..=start + self.chart.earlier[start] as usize;
            let mut pieces = short.chain(jumps).rev().map(|end| start..end);
            pieces.find(|piece| UNIT + self.inside(piece.clone()) + self.after[piece.end] == self.after[start])
        };
        let mut nodes: Vec<_> = std::iter::successors(piece_at(0), |piece| piece_at(piece.end)).collect();
        let mut done = 0;
        while let Some(node) = nodes.get(done).cloned() {
            nodes.extend(self.cell(&node).into_iter().flat_map(|cell| self.cheapest_children(node.clone(), cell)));
            done += 1;
        }
        nodes
    }

    fn cheapest_children(&self, node @ Range { start, end }: Range<usize>, cell: usize) -> Vec<Range<usize>> {
        if self.chart.counting == Counting::Rules {
            let (_, middle) = self.split_costs(node, cell).zip(start + 1..).min().expect("a cell has a split");
            return vec![start..middle, middle..end];
        }
        let costs = self.path_costs(node, cell);
        let child_before = |cut: usize| {
            let children = (start + usize::from(cut == end)..cut).map(|from| from..cut);
            children.min_by_key(|child| costs[child.start - start] + self.inside(child.clone()))
        };
        std::iter::successors(child_before(end), |child| child_before(child.start)).collect()
    }

    /// The number of `interval` in its level, if it is a cell.
    pub(super) fn cell(&self, interval: &Range<usize>) -> Option<usize> {
        self.chart.levels.get(interval.len().checked_sub(2)?)?.starts.binary_search(&(interval.start as u32)).ok()
    }

    /// Where `piece` is in `inside`, unless it is free.
    pub(super) fn place(&self, piece: &Range<usize>) -> Option<usize> {
        let beyond_free = piece.len().checked_sub(usize::from(self.chart.free[piece.start]) + 1)?;
        (piece.len() <= self.chart.cap).then(|| self.rows[piece.start] + beyond_free)
    }

    /// The cost of a piece.
    pub(super) fn inside(&self, piece: Range<usize>) -> u64 {
        self.place(&piece).map_or(0, |place| self.inside[place].into())
    }

    /// The cost of `interval`, which is the cell with this number in its level, for each split.
    pub(super) fn split_costs(&self, Range { start, end }: Range<usize>, cell: usize) -> impl Iterator<Item = u64> {
        let splits = end - start - 1;
        let shares = &self.shares[splits - 1][cell * splits..][..splits];
        let cost =
            move |(middle, &share)| u64::from(units(share)) + self.inside(start..middle) + self.inside(middle..end);
        (start + 1..).zip(shares).map(cost)
    }

    /// If length counts: for each offset in a cell, the cost of the cheapest path up to there, including the share of
    /// the cut at that offset. The share at the end is that of the word, so the last cost is that of the whole cell.
    fn path_costs(&self, Range { start, end }: Range<usize>, cell: usize) -> [u64; LONGEST_CAP + 1] {
        let (length, mut costs) = (end - start, [u64::MAX; LONGEST_CAP + 1]);
        costs[0] = 0;
        for (from, &share) in self.shares[length - 2][cell * length..][..length].iter().enumerate() {
            // A part cannot be the whole word.
            let (before, ends) = (costs[from], &mut costs[from + 1..length + usize::from(from > 0)]);
            let (free, cells) = ends.split_at_mut(ends.len().min(self.chart.free[start + from].into()));
            free.iter_mut().for_each(|cost| *cost = before.min(*cost));
            for (cost, &part) in
                cells.iter_mut().zip(&self.inside[self.rows[start + from]..self.rows[start + from + 1]])
            {
                *cost = (before + u64::from(part)).min(*cost);
            }
            costs[from + 1] += u64::from(units(share));
        }
        costs
    }
}
