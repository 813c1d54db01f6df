//! The soft dynamic program on one stretch of the text (the inside-outside algorithm). This is the tuned hot loop.
//!
//! A tree of cost c has the weight 2^(−c/τ), so a minimum becomes a soft one. An inside pass over
//! the cells, a pass each way along the text and an outside pass give each share its *regret*: −τ
//! times the logarithm of the probability that a tree pays it. Nothing here is trusted, so it may
//! round, and may treat a stretch with some margin as a text of its own. That keeps the tables in
//! the cache and the stretches independent.
//!
//! The lanes of a vector are the splits of one cell. For that, each cost is stored twice: among
//! those that start where it starts, and in reverse among those that end where it ends.

use std::ops::Range;

use bytemuck::Zeroable;
use pulp::{Scalar, Simd};

use super::chart::{Chart, LONGEST_CAP, Level};
use super::jumps::SlidingSoftMin;
use super::lanes::{MOST_LANES, exp2, least, log2, past_the_end, vectors, vectors_for, vectors_mut, weights};
use crate::grammar::Counting;

/// This is a power of two, so that an index modulo it is cheap and needs no bounds check.
pub(super) const ROWS: usize = 2048;
/// The most positions that a window looks at.
pub(super) const LONGEST_SPAN: usize = ROWS - 1;

/// How far a round moves the shares.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The temperature τ.
    pub temperature: f32,
    /// The weight of the regrets.
    pub rate: f32,
    /// The weight of the last step.
    pub momentum: f32,
}

/// The intervals that start at a position, from the shortest up, and those that end there, from
/// the longest down.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Row {
    /// The soft costs of the subtrees of those intervals.
    pub ending: [f32; LONGEST_CAP + MOST_LANES],
    pub starting: [f32; LONGEST_CAP + MOST_LANES],
    /// How likely each interval is to be a right child, and to be a left one.
    pub as_right: [f32; LONGEST_CAP + MOST_LANES],
    as_left: [f32; LONGEST_CAP + MOST_LANES],
}

/// The memory of one thread, which it uses again for each window.
pub(super) struct Scratch {
    pub rows: Box<[Row; ROWS]>,
    /// The soft cost of the text before each position, and after it, with 1 for each piece.
    pub paths: Box<[[f32; ROWS + MOST_LANES]; 2]>,
    /// Per position, the length of the longest piece up to the cap that ends there.
    reach_back: Vec<u8>,
    /// Whole vectors with each cell's cost for each split, or with its paths up to each cut.
    pub split_costs: Vec<f32>,
    /// Three numbers for each cell of the level that is being worked on.
    per_cell: Box<[[f32; ROWS]; 3]>,
    /// The regret of each share of that level.
    regrets: Vec<f32>,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            rows: bytemuck::zeroed_box(),
            paths: bytemuck::zeroed_box(),
            reach_back: Vec::new(),
            split_costs: Vec::new(),
            per_cell: bytemuck::zeroed_box(),
            regrets: vec![0.0; ROWS * LONGEST_CAP],
        }
    }
}

/// One round's work on the cells that start in `core`.
pub(super) struct Window<'a> {
    pub chart: &'a Chart,
    pub core: Range<usize>,
    /// The core with its margins. The right one is at least the cap.
    pub span: Range<usize>,
    pub step: Step,
    /// Per level, the shares of all cells.
    pub shares: &'a [Vec<f32>],
    /// For each level, the previous round's shares of the core's cells. They are overwritten with those for the next
    /// round.
    pub moved: Vec<&'a mut [f32]>,
    /// Per level, where the regrets of the core's cells go, if they are wanted.
    pub regrets: Vec<&'a mut [f32]>,
    pub scratch: &'a mut Scratch,
}

impl pulp::WithSimd for Window<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        self.clear(simd);
        if self.chart.counting != Counting::Rules {
            let bundles = self.forward_through_cells(simd);
            self.along_the_text(simd);
            return self.backward_through_cells(simd, &bundles);
        }
        let mut done = Vec::new();
        let mut stored = 0;
        for level in &self.chart.levels {
            let cells = level.cells_from(self.span.start..self.span.end.saturating_sub(level.splits()));
            let (first, width) = (stored, vectors_for::<S>(level.splits()));
            stored += cells.len() * width * S::F32_LANES;
            // Most cells have few splits. A constant number of vectors lets the compiler remove the inner loops for
            // those.
            match width {
                1 => self.inside(simd, level, &cells, first, 1),
                2 => self.inside(simd, level, &cells, first, 2),
                _ => self.inside(simd, level, &cells, first, width),
            }
            done.push((level, cells, first, width));
        }
        self.along_the_text(simd);
        while let Some((level, cells, first, width)) = done.pop() {
            match width {
                1 => self.outside(simd, level, &cells, first, 1),
                2 => self.outside(simd, level, &cells, first, 2),
                _ => self.outside(simd, level, &cells, first, width),
            }
            self.move_shares(level, cells.start);
        }
    }
}

impl Window<'_> {
    /// Zeroes what the passes read before they write it; the free intervals stay that way.
    #[inline(always)]
    fn clear<S: Simd>(&mut self, simd: S) {
        let Scratch { rows, paths, reach_back, .. } = &mut *self.scratch;
        let reach = &self.chart.reach[self.span.clone()];
        (paths[0][0], paths[1][reach.len()]) = (0.0, 0.0);
        reach_back.resize(reach.len() + 1, 0);
        let mut first = 0;
        for (start, &ahead) in reach.iter().enumerate() {
            while first + usize::from(reach[first]) <= start {
                first += 1;
            }
            let back = start + 1 - first;
            reach_back[start + 1] = back as u8;
            let Row { starting, as_left, .. } = &mut rows[start % ROWS];
            zero(simd, [starting, as_left], 0, ahead.into());
            let Row { ending, as_right, .. } = &mut rows[(start + 1) % ROWS];
            zero(simd, [ending, as_right], LONGEST_CAP - back, back);
        }
    }

    /// Each cell costs the soft minimum, over its splits, of the share and the two children.
    #[inline(always)]
    fn inside<S: Simd>(&mut self, simd: S, level: &Level, cells: &Range<usize>, stored: usize, width: usize) {
        let Scratch { rows, split_costs, per_cell, .. } = &mut *self.scratch;
        let (rows, [costs, sums, _]) = (&mut **rows, &mut **per_cell);
        let (splits, offset, temperature) = (level.splits(), self.span.start, self.step.temperature);
        let starts = &level.starts[cells.clone()];
        split_costs.resize(split_costs.len().max(stored + cells.len() * width * S::F32_LANES), 0.0);
        let split_costs = vectors_mut::<S>(split_costs, stored, cells.len() * width);
        let mut shares = &self.shares[splits - 1][cells.start * splits..];
        let past_the_end = past_the_end::<S>(splits);
        for ((&start, own), cost) in starts.iter().zip(split_costs.chunks_exact_mut(width)).zip(&mut *costs) {
            let start = start as usize - offset;
            let left = vectors::<S>(&rows[start % ROWS].starting, 0, width);
            let right = vectors::<S>(&rows[(start + splits + 1) % ROWS].ending, LONGEST_CAP - splits, width);
            for (at, &share) in vectors::<S>(shares, 0, width).iter().enumerate() {
                own[at] = simd.add_f32s(simd.add_f32s(left[at], right[at]), share);
            }
            own[width - 1] = simd.add_f32s(own[width - 1], past_the_end);
            *cost = least(simd, own);
            shares = &shares[splits..];
        }
        // This is a loop of its own, since the processor overlaps more cells if each takes few steps.
        for ((own, &least), sum) in split_costs.chunks_exact(width).zip(&*costs).zip(&mut *sums) {
            *sum = simd.reduce_sum_f32s(weights(simd, own, least, temperature));
        }
        let count = vectors_for::<S>(cells.len());
        for (cost, &sum) in vectors_mut::<S>(costs, 0, count).iter_mut().zip(vectors::<S>(sums, 0, count)) {
            *cost = simd.mul_add_e_f32s(log2(simd, sum), simd.splat_f32s(-temperature), *cost);
        }
        for (&start, &cost) in starts.iter().zip(&*costs) {
            let start = start as usize - offset;
            rows[start % ROWS].starting[splits] = cost;
            rows[(start + splits + 1) % ROWS].ending[LONGEST_CAP - splits - 1] = cost;
        }
    }

    /// The soft shortest paths from both ends of the window. They are computed in one loop, since each alone would
    /// mostly wait for its previous result.
    #[inline(always)]
    fn along_the_text<S: Simd>(&mut self, simd: S) {
        let Scratch { rows, paths, reach_back, .. } = &mut *self.scratch;
        let (rows, [before, after]) = (&**rows, &mut **paths);
        let (n, cap, temperature) = (self.span.len(), self.chart.cap, self.step.temperature);
        let (reach, earlier) = (&self.chart.reach[self.span.clone()], &self.chart.earlier[self.span.clone()]);
        let [mut jumps_to, mut jumps_from] = [(); 2].map(|()| SlidingSoftMin::new(temperature));
        let buffer = &mut [simd.splat_f32s(0.0); LONGEST_CAP];
        let mut first = 0;
        for (end, start) in (1..n + 1).zip((0..n).rev()) {
            let back = usize::from(reach_back[end]);
            let pieces = &rows[end % ROWS].ending[LONGEST_CAP - back..];
            let mut forward = soft_min_of_sums(simd, &before[end - back..], pieces, back, buffer, temperature);
            while first + (earlier[first] as usize) < end {
                first += 1;
            }
            if first + cap < end {
                forward = jumps_to.with(forward, first..end - cap, |at| before[at]);
            }
            before[end] = forward + 1.0;

            let ahead = usize::from(reach[start]).min(n - start);
            let pieces = &rows[start % ROWS].starting;
            let mut backward = soft_min_of_sums(simd, &after[start + 1..], pieces, ahead, buffer, temperature);
            let last = n.min(start + earlier[start] as usize);
            if start + cap < last {
                backward = jumps_from.with(backward, n - last..n - start - cap, |from_end| after[n - from_end]);
            }
            after[start] = backward + 1.0;
        }
    }

    /// A cell is a piece or a child. It passes that probability on to the children of each split.
    #[inline(always)]
    fn outside<S: Simd>(&mut self, simd: S, level: &Level, cells: &Range<usize>, stored: usize, width: usize) {
        let Scratch { rows, paths, split_costs, per_cell, regrets, .. } = &mut *self.scratch;
        let (rows, [before, after], [costs, contexts, chances]) = (&mut **rows, &**paths, &mut **per_cell);
        let (splits, offset, temperature) = (level.splits(), self.span.start, self.step.temperature);
        let (starts, whole) = (&level.starts[cells.clone()], after[0] - 1.0);
        for (cell, &start) in (0..ROWS).zip(starts) {
            let (start, end) = ((start as usize - offset) % ROWS, (start as usize - offset + splits + 1) % ROWS);
            costs[cell] = rows[start].starting[splits];
            contexts[cell] = before[start] + after[end] - whole;
            chances[cell] = rows[start].as_left[splits] + rows[end].as_right[LONGEST_CAP - splits - 1];
        }
        // From here on, a context is what the rest of the tree adds to the regret of a split.
        let (count, steepness) = (vectors_for::<S>(cells.len()), simd.splat_f32s(-temperature.recip()));
        let known = vectors::<S>(costs, 0, count).iter().zip(vectors::<S>(chances, 0, count));
        for (context, (&cost, &as_child)) in vectors_mut::<S>(contexts, 0, count).iter_mut().zip(known) {
            let regret = simd.max_f32s(simd.add_f32s(*context, cost), simd.splat_f32s(0.0));
            let chance = simd.add_f32s(exp2(simd, simd.mul_f32s(regret, steepness)), as_child);
            *context = simd.mul_add_e_f32s(log2(simd, chance), simd.splat_f32s(-temperature), simd.neg_f32s(cost));
        }
        let split_costs = vectors::<S>(split_costs, stored, cells.len() * width);
        let mut regrets = regrets.as_mut_slice();
        for ((&start, own), &context) in starts.iter().zip(split_costs.chunks_exact(width)).zip(&*contexts) {
            let (start, end) = ((start as usize - offset) % ROWS, (start as usize - offset + splits + 1) % ROWS);
            for (at, regret) in vectors_mut::<S>(regrets, 0, width).iter_mut().enumerate() {
                *regret = simd.add_f32s(own[at], simd.splat_f32s(context));
                let chance = exp2(simd, simd.mul_f32s(*regret, steepness));
                let left = &mut vectors_mut::<S>(&mut rows[start].as_left, 0, width)[at];
                *left = simd.add_f32s(*left, chance);
                let right = &mut vectors_mut::<S>(&mut rows[end].as_right, LONGEST_CAP - splits, width)[at];
                *right = simd.add_f32s(*right, chance);
            }
            regrets = &mut regrets[splits..];
        }
    }

    /// Moves the core's shares against the regrets, which begin with those of `first_cell`.
    #[inline(always)]
    fn move_shares(&mut self, level: &Level, first_cell: usize) {
        let (splits, first_in_core) = (level.splits(), level.cells_from(self.core.clone()).start);
        let shares = &self.shares[splits - 1][first_in_core * splits..];
        let regrets = &self.scratch.regrets[(first_in_core - first_cell) * splits..];
        if let Some(wanted) = self.regrets.get_mut(splits - 1) {
            wanted.copy_from_slice(&regrets[..wanted.len()]);
        }
        // All the rules of a subtree move at once, so those of long words take small steps.
        let (rate, momentum) = (self.step.rate / splits as f32, self.step.momentum);
        for ((moved, share), regret) in self.moved[splits - 1].iter_mut().zip(shares).zip(regrets) {
            *moved = share + momentum * (share - *moved) - rate * regret;
        }
    }
}

/// Zeroes at least `count` ≥ 1 numbers from `at` on in both lists.
#[inline(always)]
fn zero<S: Simd>(simd: S, [one, other]: [&mut [f32]; 2], mut at: usize, count: usize) {
    let end = at + count;
    while at < end {
        vectors_mut::<S>(one, at, 1)[0] = simd.splat_f32s(0.0);
        vectors_mut::<S>(other, at, 1)[0] = simd.splat_f32s(0.0);
        at += S::F32_LANES;
    }
}

/// The soft minimum of the first `count` sums.
#[inline(always)]
fn soft_min_of_sums<S: Simd>(
    simd: S,
    paths: &[f32],
    pieces: &[f32],
    count: usize,
    buffer: &mut [S::f32s],
    temperature: f32,
) -> f32 {
    let (least, weights) = match vectors_for::<S>(count) {
        1 => weigh_sums(simd, paths, pieces, count, &mut [simd.splat_f32s(0.0); 1], temperature),
        2 => weigh_sums(simd, paths, pieces, count, &mut [simd.splat_f32s(0.0); 2], temperature),
        width => weigh_sums(simd, paths, pieces, count, &mut buffer[..width], temperature),
    };
    least - temperature * log2(Scalar, simd.reduce_sum_f32s(weights))
}

#[inline(always)]
fn weigh_sums<S: Simd>(
    simd: S,
    paths: &[f32],
    pieces: &[f32],
    count: usize,
    sums: &mut [S::f32s],
    temperature: f32,
) -> (f32, S::f32s) {
    let width = sums.len();
    let (paths, pieces) = (vectors::<S>(paths, 0, width), vectors::<S>(pieces, 0, width));
    for at in 0..width {
        sums[at] = simd.add_f32s(paths[at], pieces[at]);
    }
    sums[width - 1] = simd.add_f32s(sums[width - 1], past_the_end::<S>(count));
    let least = least(simd, sums);
    (least, weights(simd, sums, least, temperature))
}
