//! Deciding whether positions form an attractor, in near-linear time.
//!
//! This looks at every edge of the suffix tree, not only at minimal substrings, and first audits the index that it
//! is given. So a mistake in the encoders cannot repeat itself here.

use repsat_base::{Limited, Phase, Stop};
use repsat_strings::{Index, Suffixes, Text};

use super::audit::is_index_of;
use super::replay::replay;
use crate::{Flaw, Rejection};

pub(super) fn check(text: &Text, positions: &[usize], max_length: usize, stop: &Stop) -> Result<(), Rejection> {
    if let Some(pair) = positions.windows(2).find(|pair| pair[0] >= pair[1]) {
        return Err(Flaw(format!("the positions must ascend, but {} follows {}", pair[1], pair[0])).into());
    }
    if let Some(outside) = positions.iter().find(|&&position| position >= text.len()) {
        return Err(Flaw(format!("position {outside} is outside the text of {} symbols", text.len())).into());
    }
    if positions.len() == text.len() {
        return Ok(());
    }
    let mut tree = Tree { n: text.len() as u32, path: vec![ROOT], shortest_uncovered: None };
    let is_sound = match text.suffixes_within(stop)? {
        Suffixes::Runs(index) => replay(index, text, positions, stop, |leaves| tree.grow(leaves, stop)),
        Suffixes::Plain(index) => {
            let (audit, mut search) = (|| is_index_of(index, text, stop), || read(index, positions, &mut tree, stop));
            let (is_sound, searched) =
                if text.len() < LONG_TEXT { (audit(), search()) } else { rayon::join(audit, search) };
            searched.and(is_sound)
        }
    };
    if !is_sound? {
        return Err(Flaw("internal error: the suffixes are not sorted".into()).into());
    }
    let Some((length, start)) = tree.shortest_uncovered.filter(|&(length, _)| length as usize <= max_length) else {
        return Ok(());
    };
    let (start, end) = (start as usize, (start + length) as usize);
    let spelled = text.spell(start..end, 40);
    Err(Flaw(format!("the substring \"{spelled}\" at [{start}, {end}) has no occurrence that contains a position"))
        .into())
}

/// From this length on, the index is audited in parallel with the search for an uncovered substring.
const LONG_TEXT: usize = 1 << 16;

/// The next attractor position is looked up in blocks of this many positions.
const BLOCK: usize = 64;

/// Suffixes that share a prefix of `depth` symbols.
#[derive(Clone, Copy)]
struct Group {
    depth: u32,
    /// The least distance from the start of one of them to the next attractor position.
    distance: u32,
    /// Where the leftmost starts.
    start: u32,
}

const ROOT: Group = Group { depth: 0, distance: u32::MAX, start: u32::MAX };

/// A suffix, as a leaf of the suffix tree. The leaves come in lexicographic order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Leaf {
    pub start: u32,
    /// The distance from its start to the next attractor position. If there is none, this is at least its length.
    pub distance: u32,
    /// What it shares with the next suffix.
    pub next_depth: u32,
}

/// The suffix tree, of which only the path to the last leaf is held.
struct Tree {
    n: u32,
    path: Vec<Group>,
    /// The length and start of a shortest substring so far that no occurrence covers.
    shortest_uncovered: Option<(u32, u32)>,
}

impl Tree {
    /// The substrings along an edge of the suffix tree have the same occurrences, so the shortest of
    /// them decides. It is covered if some suffix below the edge is close enough to a position.
    fn grow(&mut self, leaves: &[Leaf], stop: &Stop) -> Limited {
        let Self { n, path, shortest_uncovered: shortest } = self;
        // On a run of one symbol, the path grows as long as the text.
        if path.len() > LONG_TEXT {
            stop.allow_growth()?;
        }
        for &Leaf { start, distance, next_depth } in leaves {
            let mut done = Group { depth: *n - start, distance, start };
            loop {
                let above = path.last_mut().expect("the root is never removed");
                let parent_depth = above.depth.max(next_depth);
                if parent_depth < done.depth && done.distance > parent_depth {
                    let uncovered = (parent_depth + 1, done.start);
                    *shortest = Some(shortest.map_or(uncovered, |other| other.min(uncovered)));
                }
                if above.depth < next_depth {
                    path.push(Group { depth: next_depth, ..done });
                    break;
                }
                (above.distance, above.start) = (above.distance.min(done.distance), above.start.min(done.start));
                let Some(complete) = path.pop_if(|above| above.depth > next_depth) else { break };
                done = complete;
            }
        }
        Ok(())
    }
}

/// Grows `tree` from a plain index.
fn read(index: &Index, positions: &[usize], tree: &mut Tree, stop: &Stop) -> Limited {
    let distances = Distances::new(index.len(), positions);
    let phase = Phase::begin("checking the attractor", index.len());
    stop.blocks(0..index.len()).try_for_each(|block| {
        let block = block?;
        phase.advance(block.len());
        // The leaves are collected in a loop of their own, so that their cache misses overlap.
        let leaf = |(&start, &next_depth): (&u32, &u32)| Leaf { start, distance: distances.from(start), next_depth };
        let leaves: Vec<Leaf> =
            index.suffixes[block.clone()].iter().zip(&index.lcp[block.start + 1..]).map(leaf).collect();
        tree.grow(&leaves, stop)
    })
}

/// Per block, a bit for each attractor position in it, and the first one after it.
struct Distances(Vec<(u64, u32)>);

impl Distances {
    fn new(n: usize, positions: &[usize]) -> Self {
        let mut blocks = vec![(0_u64, u32::MAX); n.div_ceil(BLOCK)];
        positions.iter().for_each(|position| blocks[position / BLOCK].0 |= 1 << (position % BLOCK));
        for block in (1..blocks.len()).rev() {
            let (bits, after) = blocks[block];
            blocks[block - 1].1 = if bits == 0 { after } else { (block * BLOCK) as u32 + bits.trailing_zeros() };
        }
        Self(blocks)
    }

    /// The distance from `start` to the next attractor position. If none follows, it reaches past the end of the text.
    fn from(&self, start: u32) -> u32 {
        let (bits, after) = self.0[start as usize / BLOCK];
        let ahead = bits >> (start as usize % BLOCK);
        if ahead == 0 { after - start } else { ahead.trailing_zeros() }
    }
}
