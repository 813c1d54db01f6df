//! The soft dynamic program within the cells, if length counts (the forward-backward algorithm).
//!
//! A subtree is a path from the start of its cell to the end, which pays the cost of each part and the share of each
//! cut. The forward pass finds the soft cost of the paths up to each cut. The backward pass finds how likely each
//! cut and each part is, which gives the regrets. As in `window.rs`, nothing here is trusted.
//!
//! A cell of length L takes L²/2 steps. The cells that start at one position have the same parts, so a *bundle* of
//! them goes through those steps together, with one length in each lane of a vector.

use pulp::{Scalar, Simd};

use super::chart::LONGEST_CAP;
use super::lanes::{MOST_LANES, exp2, log2, vectors, vectors_mut};
use super::window::{ROWS, Scratch, Window};

/// The cells of consecutive lengths at one position.
pub(super) struct Bundle {
    /// The position of the cells, relative to the window.
    start: usize,
    shortest: usize,
    longest: usize,
    /// Per lane, the number of the cell in its level.
    cells: [u32; MOST_LANES],
    /// Where its costs begin in the scratch memory. There is a vector for each offset up to the longest length,
    /// without the share of the cut there. As many vectors with that share follow.
    stored: usize,
}

impl Bundle {
    /// Each lane with its length, and where its shares begin in their level.
    fn lanes(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (self.shortest..=self.longest)
            .zip(self.cells)
            .enumerate()
            .map(|(lane, (length, cell))| (lane, length, cell as usize * length))
    }
}

impl Window<'_> {
    /// Finds the soft cost of each cell, from the last start to the first, and from the shortest cell up.
    #[inline(always)]
    pub(super) fn forward_through_cells<S: Simd>(&mut self, simd: S) -> Vec<Bundle> {
        let (chart, mut bundles, mut stored) = (self.chart, Vec::new(), 0);
        let mut cells: Vec<u32> =
            chart.levels.iter().map(|level| level.cells_from(self.span.clone()).end as u32).collect();
        for position in self.span.clone().rev() {
            let (free, reach) = (usize::from(chart.free[position]), usize::from(chart.reach[position]));
            (free + 1..=reach).for_each(|length| cells[length - 2] -= 1);
            let reach = reach.min(self.span.end - position);
            // Only the bundle of the shortest cells has idle lanes, since it takes the fewest steps.
            for longest in (free + 1..reach + 1).rev().step_by(S::F32_LANES).rev() {
                let (start, shortest) =
                    (position - self.span.start, (longest + 1).saturating_sub(S::F32_LANES).max(free + 1));
                let cells = std::array::from_fn(|lane| cells[longest.min(shortest + lane) - 2]);
                let bundle = Bundle { start, shortest, longest, cells, stored };
                stored += 2 * (longest + 1) * S::F32_LANES;
                self.scratch.split_costs.resize(self.scratch.split_costs.len().max(stored), 0.0);
                self.forward(simd, &bundle);
                bundles.push(bundle);
            }
        }
        bundles
    }

    #[inline(always)]
    fn forward<S: Simd>(&mut self, simd: S, bundle: &Bundle) {
        let (Scratch { rows, split_costs, .. }, &Bundle { start, shortest, longest, stored, .. }) =
            (&mut *self.scratch, bundle);
        let (temperature, count) = (self.step.temperature, (longest + 1) * S::F32_LANES);
        let (before_cuts, after_cuts) = split_costs[stored..stored + 2 * count].split_at_mut(count);
        after_cuts.fill(0.0);
        for (lane, length, first) in bundle.lanes() {
            for (cut, &share) in (1..).zip(&self.shares[length - 2][first..first + length]) {
                after_cuts[cut * S::F32_LANES + lane] = share;
            }
        }
        let (before_cuts, after_cuts) =
            (vectors_mut::<S>(before_cuts, 0, longest + 1), vectors_mut::<S>(after_cuts, 0, longest + 1));
        let (sharpness, softness) = (temperature.recip(), simd.splat_f32s(-temperature));
        before_cuts[1] = simd.splat_f32s(0.0);
        for cut in 2..=longest {
            // The paths of two or more parts come first, since they give the cost of the cell that ends here.
            let parts = &rows[(start + cut) % ROWS].ending[LONGEST_CAP - cut..LONGEST_CAP];
            let mut least = simd.splat_f32s(f32::MAX);
            for (&before, &part) in after_cuts[1..cut].iter().zip(&parts[1..]) {
                least = simd.min_f32s(least, simd.add_f32s(before, simd.splat_f32s(part)));
            }
            let mut weight = simd.splat_f32s(0.0);
            for (&before, &part) in after_cuts[1..cut].iter().zip(&parts[1..]) {
                weight =
                    simd.add_f32s(weight, odds(simd, least, simd.add_f32s(before, simd.splat_f32s(part)), sharpness));
            }
            let in_parts = simd.mul_add_e_f32s(log2(simd, weight), softness, least);
            let mut whole = parts[0];
            if let Some(lane) = cut.checked_sub(shortest) {
                whole = lanes::<S>(&simd.add_f32s(in_parts, after_cuts[cut]))[lane];
                rows[start % ROWS].starting[cut - 1] = whole;
                rows[(start + cut) % ROWS].ending[LONGEST_CAP - cut] = whole;
            }
            before_cuts[cut] = in_parts;
            if cut < longest {
                let whole = simd.splat_f32s(whole);
                let (least, most) = (simd.min_f32s(in_parts, whole), simd.max_f32s(in_parts, whole));
                let weight = odds(simd, least, most, sharpness);
                before_cuts[cut] =
                    simd.mul_add_e_f32s(log2(simd, simd.add_f32s(weight, simd.splat_f32s(1.0))), softness, least);
                after_cuts[cut] = simd.add_f32s(after_cuts[cut], before_cuts[cut]);
            }
        }
    }

    /// Goes through the cells in the opposite order, so that each comes after all cells that can have it as a part.
    #[inline(always)]
    pub(super) fn backward_through_cells<S: Simd>(&mut self, simd: S, bundles: &[Bundle]) {
        let first_shares: Vec<usize> =
            self.chart.levels.iter().map(|level| level.cells_from(self.core.clone()).start * level.width()).collect();
        let regrets = &mut [simd.splat_f32s(0.0); LONGEST_CAP + 1];
        for bundle in bundles.iter().rev() {
            if self.span.start + bundle.start >= self.core.end {
                break;
            }
            self.backward(simd, bundle, regrets);
            for (lane, length, first) in bundle.lanes().filter(|_| self.span.start + bundle.start >= self.core.start) {
                let own = first - first_shares[length - 2]..first - first_shares[length - 2] + length;
                let regrets = || regrets[1..=length].iter().map(|regret| lanes::<S>(regret)[lane]);
                if let Some(wanted) = self.regrets.get_mut(length - 2) {
                    wanted[own.clone()].iter_mut().zip(regrets()).for_each(|(wanted, regret)| *wanted = regret);
                }
                let (rate, momentum) = (self.step.rate / length as f32, self.step.momentum);
                let shares = self.shares[length - 2][first..].iter().zip(regrets());
                for (moved, (share, regret)) in self.moved[length - 2][own].iter_mut().zip(shares) {
                    *moved = share + momentum * (share - *moved) - rate * regret;
                }
            }
        }
    }

    /// Computes the regret of the share at each offset, in `regrets`. Until the last loop, each entry holds the
    /// chance of that offset instead.
    #[inline(always)]
    fn backward<S: Simd>(&mut self, simd: S, bundle: &Bundle, regrets: &mut [S::f32s; LONGEST_CAP + 1]) {
        let (Scratch { rows, paths, split_costs, .. }, &Bundle { start, shortest, longest, stored, cells }) =
            (&mut *self.scratch, bundle);
        let (before_cuts, after_cuts) = vectors::<S>(split_costs, stored, 2 * (longest + 1)).split_at(longest + 1);
        let ([before, after], sharpness) = (&**paths, self.step.temperature.recip());
        regrets[..=longest].fill(simd.splat_f32s(1.0));
        for cut in (1..=longest).rev() {
            let row = &mut rows[(start + cut) % ROWS];
            let (parts, chances) =
                (&row.ending[LONGEST_CAP - cut..LONGEST_CAP], &mut row.as_right[LONGEST_CAP - cut..]);
            // The soft cost of all paths that end here. None goes on from the end of the longest cell.
            let mut total = before_cuts[cut];
            if cut < longest {
                chances[0] += simd.reduce_sum_f32s(
                    simd.mul_f32s(regrets[cut], odds(simd, total, simd.splat_f32s(parts[0]), sharpness)),
                );
            }
            if let Some(lane) = cut.checked_sub(shortest) {
                let as_piece = (before[start] + parts[0] + after[start + cut] + 1.0 - after[0]).max(0.0);
                let chance = 1.0 + exp2(Scalar, CERTAINTY_BITS - as_piece * sharpness) + chances[0];
                let of_word = self.shares[cut - 2][(cells[lane] as usize + 1) * cut - 1];
                let is_own = simd.equal_f32s(vectors::<S>(&LANE_NUMBERS, 0, 1)[0], simd.splat_f32s(lane as f32));
                regrets[cut] = simd.select_f32s(is_own, simd.splat_f32s(chance), regrets[cut]);
                total = simd.select_f32s(is_own, simd.splat_f32s(parts[0] - of_word), total);
            }
            for from in 1..cut {
                let chance = simd.mul_f32s(
                    regrets[cut],
                    odds(simd, total, simd.add_f32s(after_cuts[from], simd.splat_f32s(parts[from])), sharpness),
                );
                regrets[from] = simd.add_f32s(regrets[from], chance);
                chances[from] += simd.reduce_sum_f32s(chance);
            }
        }
        for regret in &mut regrets[1..=longest] {
            let bits = simd.sub_f32s(simd.splat_f32s(CERTAINTY_BITS), log2(simd, *regret));
            *regret = simd.mul_f32s(bits, simd.splat_f32s(self.step.temperature));
        }
    }
}

/// A chance is a probability times 2 to this power, and at least 1, so that no product is a slow subnormal number.
const CERTAINTY_BITS: f32 = 100.0;
const LANE_NUMBERS: [f32; MOST_LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// The weight of `cost`, if `reference` weighs 1.
#[inline(always)]
fn odds<S: Simd>(simd: S, reference: S::f32s, cost: S::f32s, sharpness: f32) -> S::f32s {
    exp2(simd, simd.mul_f32s(simd.sub_f32s(reference, cost), simd.splat_f32s(sharpness)))
}

#[inline(always)]
fn lanes<S: Simd>(vector: &S::f32s) -> &[f32] {
    bytemuck::cast_slice(std::slice::from_ref(vector))
}
