//! Letting overlapping occurrences of a word have one share together (clique inequalities).
//!
//! Two nodes of a tree that are equally long never overlap. So of some occurrences that all overlap each other, a
//! *clique*, a tree pays the share of at most one. All of them can therefore have the same share, which counts only
//! once toward the cost of the rule. Without that, a run of length L spreads each of its rules over nearly L places,
//! and so gets it almost for nothing.
//!
//! The occurrences of a word are divided into cliques greedily from the right, which the checker does too. The
//! rightmost cell of a clique is its *leader*. Only leaders take part in the projection, and the others copy them.

use pulp::Simd;

use super::lanes::{exp2, first_lanes, log2, vectors, vectors_mut};

/// The cliques of one level that have more than one cell.
pub(super) struct Cliques {
    /// The cells, clique by clique, each with its leader last.
    cells: Vec<u32>,
    /// Where each clique ends in that list, after a first 0.
    ends: Vec<u32>,
    /// How many shares a cell has.
    width: usize,
}

impl Cliques {
    pub fn new(width: usize) -> Self {
        Self { cells: Vec::new(), ends: vec![0], width }
    }

    /// Divides the `cells` of one word of this `length`, which ascend by their `starts`, and appends their leaders to
    /// `leaders`.
    pub fn divide(&mut self, mut cells: &[u32], starts: &[u32], length: usize, leaders: &mut Vec<u32>) {
        let before = leaders.len();
        while let Some(&leader) = cells.last() {
            let overlaps = |&&cell: &&u32| ((starts[leader as usize] - starts[cell as usize]) as usize) < length;
            let clique;
            (cells, clique) = cells.split_at(cells.len() - cells.iter().rev().take_while(overlaps).count());
            leaders.push(leader);
            if clique.len() > 1 {
                self.cells.extend(clique);
                self.ends.push(self.cells.len() as u32);
            }
        }
        leaders[before..].reverse();
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Each leader with the other cells of its clique.
    fn iter(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let cliques = self.ends.windows(2).map(|ends| &self.cells[ends[0] as usize..ends[1] as usize]);
        cliques.filter_map(<[u32]>::split_last).map(|(&leader, others)| (leader as usize, others))
    }

    /// Gives each cell the shares of its leader.
    pub fn spread(&self, shares: &mut [f32]) {
        for (leader, others) in self.iter() {
            let own = leader * self.width..(leader + 1) * self.width;
            others.iter().for_each(|&cell| shares.copy_within(own.clone(), cell as usize * self.width));
        }
    }
}

/// Replaces each number of a leader by the soft maximum over its clique, or with a negative `temperature` by the soft
/// minimum. The chances of the cells add up, so the soft minimum of their regrets is the regret of the clique.
pub(super) struct Merge<'a> {
    pub cliques: &'a Cliques,
    pub numbers: &'a mut [f32],
    pub temperature: f32,
}

impl pulp::WithSimd for Merge<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { cliques, numbers, temperature } = self;
        let (width, sharpness) = (cliques.width, simd.splat_f32s(temperature.recip()));
        for (leader, others) in cliques.iter() {
            for first in (0..width).step_by(S::F32_LANES) {
                let own = vectors::<S>(numbers, leader * width + first, 1)[0];
                let mut most = simd.mul_f32s(own, sharpness);
                for &cell in others {
                    let other = vectors::<S>(numbers, cell as usize * width + first, 1)[0];
                    most = simd.max_f32s(most, simd.mul_f32s(other, sharpness));
                }
                let mut weight = exp2(simd, simd.sub_f32s(simd.mul_f32s(own, sharpness), most));
                for &cell in others {
                    let other = vectors::<S>(numbers, cell as usize * width + first, 1)[0];
                    weight = simd.add_f32s(weight, exp2(simd, simd.sub_f32s(simd.mul_f32s(other, sharpness), most)));
                }
                let merged = simd.mul_f32s(simd.add_f32s(most, log2(simd, weight)), simd.splat_f32s(temperature));
                vectors_mut::<S>(numbers, leader * width + first, 1)[0] =
                    simd.select_f32s(first_lanes(simd, width - first), merged, own);
            }
        }
    }
}
