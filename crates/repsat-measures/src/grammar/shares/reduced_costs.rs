//! Ruling out nodes by their reduced cost.
//!
//! A grammar has at least as many rules as its tree costs. So if the cheapest tree that has some
//! cell costs more than a grammar that is still of interest, no such grammar has a node there. A
//! cell lies in no free interval, so a tree has it as a piece or below a larger cell.

use std::collections::VecDeque;
use std::ops::Range;

use super::exact::{Costs, UNIT};

impl Costs<'_> {
    /// The cells that are no node of any grammar with at most `most` rules besides the terminal ones.
    pub fn ruled_out(&self, most: usize) -> Vec<Range<usize>> {
        let (before, mut ruled_out) = (self.before(), Vec::new());
        // Per cell, the least cost of the rest of a tree in which it is a child.
        let mut as_child = vec![u64::MAX; self.inside.len()];
        for (start, &reach) in self.chart.reach.iter().enumerate() {
            for node in (start + 1..=start + usize::from(reach)).rev().map(|end| start..end) {
                let (Some(cell), Some(place)) = (self.cell(&node), self.place(&node)) else { continue };
                let rest = as_child[place].min(before[start] + self.after[node.end]);
                for (split, middle) in self.split_costs(node.clone(), cell).zip(start + 1..) {
                    for child in [start..middle, middle..node.end].iter().filter_map(|child| self.place(child)) {
                        as_child[child] = as_child[child].min(rest + split - u64::from(self.inside[child]));
                    }
                }
                if rest + u64::from(self.inside[place]) > most as u64 * UNIT {
                    ruled_out.push(node);
                }
            }
        }
        ruled_out
    }

    /// Per position, the cost of the text before it, with one rule for each piece.
    fn before(&self) -> Vec<u64> {
        let chart = self.chart;
        let mut before = vec![u64::MAX; chart.len() + 1];
        before[0] = 0;
        // The starts of the jumps to the current position, without those for which a nearer start is as cheap (a
        // sliding-window minimum).
        let mut jump_starts: VecDeque<usize> = VecDeque::new();
        for (at, &reach) in chart.reach.iter().enumerate() {
            if let Some(nearest) = at.checked_sub(chart.cap + 1) {
                while jump_starts.pop_back_if(|&mut start| before[start] >= before[nearest]).is_some() {}
                jump_starts.push_back(nearest);
            }
            while jump_starts.pop_front_if(|&mut start| start + (chart.earlier[start] as usize) < at).is_some() {}
            if let Some(&start) = jump_starts.front() {
                before[at] = before[at].min(before[start] + UNIT);
            }
            for end in at + 1..=at + usize::from(reach) {
                before[end] = before[end].min(before[at] + self.inside(at..end) + UNIT);
            }
        }
        before.truncate(chart.len());
        before
    }
}
