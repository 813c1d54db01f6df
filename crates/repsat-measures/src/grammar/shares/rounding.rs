//! Letting the shares pick the words of a small grammar.
//!
//! Under the best shares many trees are equally cheap, and each uses rules of which it pays only a
//! part. So let the totals drift: rules that the soft trees use become cheaper and the others
//! dearer, until one tree stands out. Any words make a grammar, so nothing here needs to be sound.
//!
//! That gets most parts of a text right, but can miss the same last rule each time. Quick tries that only nudge the
//! totals, and begin at random, miss different ones (randomized rounding).

use std::ops::Range;

use pulp::Simd;
use rayon::prelude::*;
use repsat_base::{Limited, Stop};

use super::chart::Level;
use super::exact::Costs;
use super::lanes::{exp2, first_lanes, vectors, vectors_mut};
use super::{ROUNDS_OF_MOMENTUM, Shares, WARM};

/// Over all rounds, the total of a rule that every tree uses would fall by half of this, as a multiple of its cost.
const DRIFT: f32 = 3.0;
/// The same for a quick try, which first scatters the totals over a range as wide.
const NUDGE: f32 = 0.25;

impl Shares {
    /// As [`Shares::pick_words`], but the shares are left as they were. That takes less memory than a copy.
    pub fn pick_words_in_place(&mut self, rounds: usize, stop: &Stop) -> Limited<Vec<Range<usize>>> {
        let saved = self.current.clone();
        let words = self.pick_words(rounds, stop);
        self.totals = Self::whole_costs(&self.chart);
        self.restore(&saved);
        words
    }

    /// The nodes of the tree that stands out after `rounds`. The shares then give no bound any more.
    pub fn pick_words(&mut self, rounds: usize, stop: &Stop) -> Limited<Vec<Range<usize>>> {
        self.drift(DRIFT, rounds, stop)
    }

    /// The nodes of a tree that is nearly the cheapest. It takes [`ROUNDS_OF_MOMENTUM`] rounds.
    pub fn sample_words(mut self, seed: u64, stop: &Stop) -> Limited<Vec<Range<usize>>> {
        let mut rng = fastrand::Rng::with_seed(seed);
        self.totals.iter_mut().flatten().for_each(|total| *total *= 1.0 + NUDGE * (rng.f32() - 0.5));
        self.drift(NUDGE, ROUNDS_OF_MOMENTUM, stop)
    }

    fn drift(&mut self, distance: f32, rounds: usize, stop: &Stop) -> Limited<Vec<Range<usize>>> {
        let mut regrets = self.current.clone();
        for _ in 0..rounds {
            if !self.move_shares(WARM, &mut regrets, stop) {
                break;
            }
            let levels = self.chart.levels.iter().zip(&regrets).zip(&mut self.totals);
            levels.par_bridge().for_each(|((level, regrets), totals)| {
                self.arch.dispatch(Drift { level, regrets, totals, step: distance / rounds as f32 })
            });
            self.project();
        }
        drop(regrets);
        stop.check()?;
        Ok(Costs::new(&self.chart, &self.current, stop)?.cheapest_tree())
    }
}

/// One round's change to the totals of a level.
struct Drift<'a> {
    level: &'a Level,
    regrets: &'a [f32],
    totals: &'a mut [f32],
    step: f32,
}

impl pulp::WithSimd for Drift<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let width = self.level.width();
        for (word, cells) in self.level.words().enumerate() {
            for first in (0..width).step_by(S::F32_LANES) {
                let mut regret = simd.splat_f32s(f32::MAX);
                for &cell in cells {
                    regret = simd.min_f32s(regret, vectors::<S>(self.regrets, cell as usize * width + first, 1)[0]);
                }
                let usage = exp2(simd, simd.mul_f32s(regret, simd.splat_f32s(-WARM.recip())));
                let total = &mut vectors_mut::<S>(self.totals, word * width + first, 1)[0];
                let cost = vectors::<S>(&self.level.costs, first, 1)[0];
                let step = simd.mul_f32s(cost, simd.splat_f32s(self.step));
                let moved = simd.mul_add_e_f32s(simd.sub_f32s(simd.splat_f32s(0.5), usage), step, *total);
                let kept = simd.max_f32s(moved, simd.splat_f32s(0.0));
                *total = simd.select_f32s(first_lanes(simd, width - first), kept, *total);
            }
        }
    }
}
