//! The sorted suffixes from a run-length index, which is not trusted.
//!
//! For each stretch of positions, the index claims that each suffix is smaller than a certain neighbour, and shares
//! a certain number of symbols with it. One comparison in the text proves that for a whole stretch. A chain of n
//! suffixes, each the neighbour of the last, then ascends strictly, so it is the suffix array.

use prefetch_index::prefetch_index;
use rayon::prelude::*;
use repsat_base::{Limited, Phase, Stop};
use repsat_strings::{Position, RunIndex, Stretch, Text};

use super::check::Leaf;

/// This many parts of the chain are interleaved, so that their waits for memory overlap.
const LANES: usize = if cfg!(test) { 2 } else { 64 };
/// Each thread replays this many groups of `LANES` parts while the groups before them are visited.
const GROUPS_AHEAD: usize = if cfg!(test) { 1 } else { 16 };
/// More reading threads than this would only wait for the one thread that visits the suffixes.
const MOST_READERS: usize = 4;
const BYTES_PER_PIECE: u64 = 80;

/// Shows all suffixes to `visit`, in order. Returns `false` if the index is wrong, in which case `visit` may have
/// seen wrong suffixes.
pub(super) fn replay(
    index: &RunIndex,
    text: &Text,
    marks: &[usize],
    stop: &Stop,
    visit: impl FnMut(&[Leaf]) -> Limited + Send,
) -> Limited<bool> {
    let (spacing, samples) = index.samples();
    replay_claims(index.stretches(), (spacing, samples), text, marks, stop, visit)
}

fn replay_claims(
    stretches: &[Stretch],
    (spacing, samples): (usize, &[Position]),
    text: &Text,
    marks: &[usize],
    stop: &Stop,
    mut visit: impl FnMut(&[Leaf]) -> Limited + Send,
) -> Limited<bool> {
    let (n, phase) = (text.len(), Phase::begin("checking the attractor", text.len()));
    if samples.len() != n.div_ceil(spacing) || !are_true(stretches, text, stop)? {
        return Ok(false);
    }
    stop.allow(BYTES_PER_PIECE * (stretches.len() + marks.len()) as u64)?;
    let chain = Chain { pieces: Pieces::new(stretches, marks, n), samples, spacing, n };
    let firsts: Vec<usize> = (0..samples.len()).step_by(LANES).collect();
    let [mut ready, mut next]: [Vec<Vec<Leaf>>; 2] = Default::default();
    for batch in firsts.chunks(GROUPS_AHEAD * rayon::current_num_threads().min(MOST_READERS)).chain([&[][..]]) {
        stop.check()?;
        next.resize_with(batch.len(), Vec::new);
        let (visited, is_chain) = rayon::join(
            || ready.iter().try_for_each(|leaves| visit(leaves).map(|()| phase.advance(leaves.len()))),
            || next.par_iter_mut().zip(batch).all(|(leaves, &first)| chain.follow(first, leaves)),
        );
        visited?;
        if !is_chain {
            return Ok(false);
        }
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(true)
}

/// Whether the stretches cover the text, and each of their suffixes is smaller than its neighbour.
fn are_true(stretches: &[Stretch], text: &Text, stop: &Stop) -> Limited<bool> {
    let n = text.len();
    let is_true = |number: usize| {
        let Stretch { start, neighbour, common } = stretches[number];
        let [start, neighbour, common] = [start, neighbour, common].map(|value| value as usize);
        let end = stretches.get(number + 1).map_or(n, |next| next.start as usize);
        let is_smaller = || {
            start + common <= n
                && neighbour + common < n
                && text.key(start..start + common) == text.key(neighbour..neighbour + common)
                && text.get(start + common) < text.get(neighbour + common)
        };
        start < end && end <= n.min(start + common + 1) && ((neighbour, common) == (n, 0) || is_smaller())
    };
    let all = (0..stretches.len()).into_par_iter().map(|number| stop.check().map(|()| is_true(number)));
    Ok(stretches.first().is_some_and(|first| first.start == 0) && all.try_reduce(|| true, |a, b| Ok(a && b))?)
}

/// Positions within one stretch that have the same next mark.
#[derive(Clone, Copy)]
struct Piece {
    start: Position,
    /// What to add to a position to get its neighbour, with wrapping.
    shift: Position,
    /// Where the common prefixes end.
    end: Position,
    mark: Position,
}

/// For each block of positions, the piece that holds them all. If there is none, the entry has the
/// shift 0, and as its start the number of the first piece that meets the block.
struct Pieces {
    all: Vec<Piece>,
    of_block: Vec<Piece>,
    block_bits: u32,
}

impl Pieces {
    fn new(stretches: &[Stretch], marks: &[usize], n: usize) -> Self {
        let after_marks = marks.iter().map(|&mark| mark as Position + 1).filter(|&next| (next as usize) < n);
        let starts = itertools::merge(stretches.iter().map(|stretch| stretch.start), after_marks);
        let (mut stretches, mut marks) = (stretches, marks);
        let piece = |start: Position| {
            stretches = &stretches[stretches[1..].iter().take_while(|next| next.start <= start).count()..];
            marks = &marks[marks.iter().take_while(|&&mark| mark < start as usize).count()..];
            let (stretch, mark) = (stretches[0], marks.first().map_or(Position::MAX, |&mark| mark as Position));
            Piece {
                start,
                shift: stretch.neighbour.wrapping_sub(stretch.start),
                end: stretch.start + stretch.common,
                mark,
            }
        };
        let all: Vec<Piece> = itertools::Itertools::dedup(starts).map(piece).collect();
        let (block_bits, mut first) = ((n / (2 * all.len())).max(1).ilog2(), 0);
        let of_block = |block: usize| {
            first += all[first + 1..].iter().take_while(|next| next.start as usize <= block << block_bits).count();
            let is_shared = all.get(first + 1).is_some_and(|next| next.start as usize >> block_bits == block);
            if is_shared { Piece { start: first as Position, shift: 0, ..all[first] } } else { all[first] }
        };
        Self { of_block: (0..=n >> block_bits).map(of_block).collect(), all, block_bits }
    }

    fn block(&self, position: Position) -> usize {
        position as usize >> self.block_bits
    }
}

struct Chain<'a> {
    pieces: Pieces,
    /// The claimed start of the suffix at each rank that is a multiple of `spacing`.
    samples: &'a [Position],
    spacing: usize,
    n: usize,
}

impl Chain<'_> {
    /// Follows the parts of the chain that begin at the samples from `first` on. Returns whether each stays within
    /// the text and ends at the next sample. The last part must end at n, which stands for no suffix.
    fn follow(&self, first: usize, leaves: &mut Vec<Leaf>) -> bool {
        let Self { pieces, samples, spacing, n } = self;
        leaves.resize((LANES * spacing).min(n - first * spacing), Leaf::default());
        let mut positions = samples[first..samples.len().min(first + LANES)].to_vec();
        let mut found = [pieces.all[0]; LANES];
        for step in 0..leaves.len().min(*spacing) {
            let positions = &mut positions[..(leaves.len() - step).div_ceil(*spacing)];
            if positions.iter().any(|&position| position as usize >= *n) {
                return false;
            }
            for (&position, piece) in positions.iter().zip(&mut found) {
                *piece = pieces.of_block[pieces.block(position)];
                prefetch_index(&pieces.all, if piece.shift == 0 { piece.start as usize } else { 0 });
            }
            for (lane, (position, &piece)) in positions.iter_mut().zip(&found).enumerate() {
                let Piece { shift, end, mark, .. } = match piece.shift {
                    0 => *pieces.all[piece.start as usize..]
                        .iter()
                        .take_while(|it| it.start <= *position)
                        .last()
                        .unwrap_or(&piece),
                    _ => piece,
                };
                leaves[lane * spacing + step] =
                    Leaf { start: *position, distance: mark - *position, next_depth: end - *position };
                *position = position.wrapping_add(shift);
                prefetch_index(&pieces.of_block, pieces.block(*position));
            }
        }
        let expected = samples[first + 1..].iter().map(|&sample| sample as usize).chain([*n]);
        positions.into_iter().zip(expected).all(|(reached, expected)| reached as usize == expected)
    }
}

#[cfg(test)]
mod tests {
    use repsat_strings::Suffixes;

    use super::*;
    use crate::testing::strings;

    #[test]
    fn whatever_is_accepted_is_the_suffix_array() {
        let (mut rng, stop, mut refused) = (fastrand::Rng::with_seed(3), &Stop::default(), 0);
        for bytes in [strings::random_strings(60, 2..=12), strings::versioned_strings(20, 30..=60)].concat() {
            let (text, n) = (Text::from_bytes(&bytes).unwrap(), bytes.len());
            text.compress_index(stop).unwrap();
            let Ok(Suffixes::Runs(index)) = text.suffixes_within(stop) else { panic!("it was compressed") };
            let marks: Vec<usize> = (0..n).filter(|_| rng.u8(..5) == 0).collect();
            let leaf = |(&start, &next_depth): (&u32, &u32)| {
                let mark = marks.iter().find(|&&mark| mark >= start as usize).map_or(u32::MAX, |&mark| mark as u32);
                Leaf { start, distance: mark - start, next_depth }
            };
            let expected: Vec<Leaf> = text.index().suffixes.iter().zip(&text.index().lcp[1..]).map(leaf).collect();
            for round in 0..40 {
                let (mut stretches, (spacing, samples)) = (index.stretches().to_vec(), index.samples());
                let (mut samples, mut leaves) = (samples.to_vec(), Vec::new());
                let (stretch, sample, value) =
                    (rng.usize(..stretches.len()), rng.usize(..samples.len()), rng.u32(..n as u32 + 2));
                match rng.u8(..5) {
                    _ if round == 0 => {}
                    0 => stretches[stretch].start = value,
                    1 => stretches[stretch].neighbour = value,
                    2 => stretches[stretch].common = value,
                    3 => _ = stretches.remove(stretch),
                    _ => samples[sample] = value,
                }
                let visit = |block: &[Leaf]| {
                    leaves.extend_from_slice(block);
                    Ok(())
                };
                let is_accepted = replay_claims(&stretches, (spacing, &samples), &text, &marks, stop, visit).unwrap();
                assert!(if is_accepted { leaves == expected } else { round > 0 }, "{bytes:?} {stretches:?}");
                refused += usize::from(!is_accepted);
            }
        }
        assert!(refused > 2000, "{refused}");
    }
}
