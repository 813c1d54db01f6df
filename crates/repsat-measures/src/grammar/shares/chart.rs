//! Which intervals of the text carry shares, and which cost nothing.
//!
//! Calling an interval free only lowers the cost of a tree, so it is always sound. It keeps the work linear in n, and
//! leaves almost no work deep inside a long repeat.

use std::ops::Range;

use rayon::prelude::*;
use repsat_base::Stop;
use repsat_strings::Index;

use super::cliques::Cliques;
use super::lanes::MOST_LANES;
use crate::grammar::Counting;

/// The highest possible cap. The *cap* is the length of the longest words that have shares.
pub(crate) const LONGEST_CAP: usize = 64;

/// If length counts, this many steps of the paths through a cell take as long as all the other work on one share.
const STEPS_PER_SHARE: u64 = 8;

/// Cells are found by position in blocks of this many.
const BLOCK: usize = 32;

/// The occurrences of the repeated words of one length, except the free ones. Each is a *cell*, with a share for each
/// of its splits. If length counts, it has one more share, for the word itself.
pub(super) struct Level {
    /// One less than the length. A narrow type spares the tuned loops their checks for overflow.
    splits: u8,
    /// How many shares a cell has.
    width: u8,
    /// The cost that each share of a cell is a share of. Spare numbers follow, so that whole vectors can be read.
    pub costs: Vec<f32>,
    /// Where each cell starts, ascending.
    pub starts: Vec<u32>,
    /// The numbers of the cells, word by word. Of a clique, only its leader is listed.
    pub cells_by_word: Vec<u32>,
    pub cliques: Cliques,
    /// Where each word's cells end in `cells_by_word`, after a first 0.
    word_ends: Vec<u32>,
    /// Per block of positions, the first cell that starts in it or later.
    first_in_block: Vec<u32>,
}

impl Level {
    pub fn splits(&self) -> usize {
        self.splits.into()
    }

    pub fn width(&self) -> usize {
        self.width.into()
    }

    /// The cells of each word that lead a clique, which may be the cell alone.
    pub fn words(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.word_ends.windows(2).map(|ends| &self.cells_by_word[ends[0] as usize..ends[1] as usize])
    }

    /// The cells that start at one of `positions`.
    pub fn cells_from(&self, positions: Range<usize>) -> Range<usize> {
        self.cells_before(positions.start)..self.cells_before(positions.end.max(positions.start))
    }

    fn cells_before(&self, position: usize) -> usize {
        let first = self.first_in_block[position / BLOCK] as usize;
        first + self.starts[first..].iter().take_while(|&&start| (start as usize) < position).count()
    }
}

/// What a chart is made from.
pub(crate) struct Repeats<'a> {
    pub index: &'a Index,
    /// For each position, a length of at least 1, up to which the intervals that start there also occur earlier.
    /// These intervals must include every node whose word also has a node to its left, and every long tail. The end
    /// of the longest interval must never decrease from one position to the next.
    pub earlier: Vec<u32>,
    /// For run-length grammars, per position, the length of the longest short tail there. A tail is
    /// a leaf, so it must be free.
    pub tails: Vec<u8>,
}

impl Repeats<'_> {
    /// The highest cap up to `longest` whose chart has at most `budget` shares, if there is one. If length counts,
    /// the paths through a long cell take more work than its shares do, so they are counted as further shares.
    pub fn cap_within(&self, longest: usize, counting: Counting, budget: u64, stop: &Stop) -> Option<usize> {
        let repeated = |start: usize| self.index.longest_repeat(start).min(LONGEST_CAP as u32) as u8;
        let repeated: Vec<u8> = (0..self.index.len()).map(repeated).collect();
        let of_cell = |length: u64| match counting {
            Counting::Rules => length - 1,
            Counting::Length { .. } => length + length * length / (2 * STEPS_PER_SHARE),
        };
        let sums: [u64; LONGEST_CAP + 1] = std::array::from_fn(|longest| (2..=longest as u64).map(of_cell).sum());
        let shares_up_to = |length: u8| sums[usize::from(length)];
        let fits = |&cap: &usize| {
            let at =
                |(free, &length): (u8, &u8)| shares_up_to(length.min(cap as u8)).saturating_sub(shares_up_to(free));
            !stop.is_requested() && self.free(cap).zip(&repeated).map(at).sum::<u64>() <= budget
        };
        let caps: Vec<usize> = (2..=longest.min(LONGEST_CAP)).collect();
        caps[..caps.partition_point(fits)].last().copied()
    }

    /// For each position, the length of the longest free interval there, up to the cap. An interval is free if it
    /// lies within a tail or a jump.
    fn free(&self, cap: usize) -> impl Iterator<Item = u8> {
        let mut end = 0;
        self.earlier.iter().enumerate().map(move |(start, &earlier)| {
            let jump = if earlier as usize > cap { earlier as usize } else { 1 };
            end = end.max(start + jump.max(self.tails.get(start).map_or(0, |&tail| tail.into())));
            cap.min(end - start) as u8
        })
    }
}

/// The intervals that a tree may take whole, without paying 1 for each join in them: its *pieces*.
pub(crate) struct Chart {
    pub(super) counting: Counting,
    /// The length of the longest words that have shares.
    pub(super) cap: usize,
    /// Per position, the length up to which the intervals that start there are free.
    pub(super) free: Vec<u8>,
    /// For each position, the length up to which the intervals there are free or are cells. So is every part of such
    /// an interval.
    pub(super) reach: Vec<u8>,
    /// For each position, the length up to which the intervals there occur earlier. Those that are longer than the
    /// cap are free, and are called *jumps*.
    pub(super) earlier: Vec<u32>,
    /// The cells, with a level for each length from 2 up.
    pub(super) levels: Vec<Level>,
}

impl Chart {
    /// Returns `None` if a stop is requested.
    pub fn new(repeats: Repeats<'_>, counting: Counting, cap: usize, stop: &Stop) -> Option<Self> {
        let free: Vec<u8> = repeats.free(cap).collect();
        let level = |length| (!stop.is_requested()).then(|| level(repeats.index, counting, length, &free));
        let longest = cap.min(repeats.index.lcp.iter().fold(0, |longest, &common| common.max(longest)) as usize);
        let levels: Vec<Level> = (2..longest + 1).into_par_iter().map(level).collect::<Option<_>>()?;
        let mut reach = free.clone();
        for level in &levels {
            level.starts.iter().for_each(|&start| reach[start as usize] = level.splits + 1);
        }
        Some(Self { counting, cap, free, reach, earlier: repeats.earlier, levels })
    }

    pub(super) fn len(&self) -> usize {
        self.reach.len()
    }

    /// Divides the `shares` of each level among `cores`, which are consecutive ranges of positions from 0.
    pub(super) fn divide<'a>(&self, shares: &'a mut [Vec<f32>], cores: &[Range<usize>]) -> Vec<Vec<&'a mut [f32]>> {
        let mut parts: Vec<Vec<&mut [f32]>> = cores.iter().map(|_| Vec::with_capacity(shares.len())).collect();
        for (level, mut rest) in self.levels.iter().zip(shares.iter_mut().map(Vec::as_mut_slice)) {
            let mut first = 0;
            for (core, parts) in cores.iter().zip(&mut parts) {
                let end = level.cells_before(core.end);
                let count = (end - std::mem::replace(&mut first, end)) * level.width();
                parts.push(rest.split_off_mut(..count).expect("each cell has its shares"));
            }
        }
        parts
    }
}

/// A word is repeated if it has two occurrences that do not overlap, as two nodes of a tree would.
fn level(index: &Index, counting: Counting, length: usize, free: &[u8]) -> Level {
    let (mut starts_by_word, mut word_ends) = (Vec::new(), vec![0]);
    let mut first = 0;
    for end in (1..=index.len()).filter(|&end| (index.lcp[end] as usize) < length) {
        let occurrences = &index.suffixes[std::mem::replace(&mut first, end)..end];
        let (least, most) = occurrences.iter().fold((u32::MAX, 0), |(least, most), &at| (at.min(least), at.max(most)));
        if (most - least) as usize >= length {
            let before = starts_by_word.len();
            starts_by_word.extend(occurrences.iter().filter(|&&start| usize::from(free[start as usize]) < length));
            starts_by_word[before..].sort_unstable();
            word_ends.push(starts_by_word.len() as u32);
        }
    }
    word_ends.dedup();
    let mut by_start: Vec<(u32, u32)> = starts_by_word.iter().copied().zip(0..).collect();
    by_start.sort_unstable_by_key(|&(start, _)| start);
    let mut all_cells = starts_by_word;
    (0..).zip(&by_start).for_each(|(cell, &(_, place))| all_cells[place as usize] = cell);
    let starts: Vec<u32> = by_start.iter().map(|&(start, _)| start).collect();
    let mut first_in_block = Vec::new();
    for (cell, &start) in (0..).zip(starts.iter().chain([&(index.len() as u32)])) {
        first_in_block.resize(start as usize / BLOCK + 1, cell);
    }
    let of_word = (counting != Counting::Rules).then_some(counting.word_cost() as f32);
    let mut costs: Vec<f32> = std::iter::repeat_n(1.0, length - 1).chain(of_word).collect();
    let width = costs.len() as u8;
    costs.extend([0.0; MOST_LANES]);
    let (mut cliques, mut cells_by_word, mut first) = (Cliques::new(width.into()), Vec::with_capacity(starts.len()), 0);
    for end in &mut word_ends {
        let cells = &all_cells[std::mem::replace(&mut first, *end as usize)..*end as usize];
        cliques.divide(cells, &starts, length, &mut cells_by_word);
        *end = cells_by_word.len() as u32;
    }
    Level { splits: length as u8 - 1, width, costs, starts, cells_by_word, cliques, word_ends, first_in_block }
}
