//! A scheme as one reference per position, which refuses any change that would close a cycle.
//!
//! Each position has a *height*, above that of every position that copies from it, which shows that there is no
//! cycle. A new reference raises the heights along its chain until one is high enough already. It closes a cycle
//! exactly if that walk comes back to its start. Few positions are high, so most walks are short however long the
//! chains are.

use std::ops::Range;

use repsat_base::Stop;
use repsat_scheduler::Work;

use super::references::{CHEAP_STEPS, Edit, LITERAL, References, Shift, WEAR, shifted};
use crate::Phrase;

#[derive(Clone, Copy)]
struct Node {
    /// The distance to the source. It fits in 32 bits, since the text has a plain index.
    shift: i32,
    height: u32,
}

impl Node {
    fn source(self, position: usize) -> Option<usize> {
        (self.shift as Shift != LITERAL).then(|| shifted(position, self.shift as Shift))
    }
}

pub(super) struct Forest {
    nodes: Vec<Node>,
    /// A bit for each phrase start, and one for the end of the text.
    boundaries: Vec<u64>,
    phrases: usize,
    /// What the change under way has overwritten.
    undo: Vec<(u32, Node)>,
    /// A measure of how far the heights may have crept up.
    steps_since_settling: u64,
}

impl Forest {
    /// `phrases` must be a valid scheme.
    pub fn new(phrases: &[Phrase]) -> Self {
        let mut nodes = Vec::with_capacity(phrases.iter().map(|phrase| phrase.length()).sum());
        for &phrase in phrases {
            let shift = match phrase {
                Phrase::Literal { .. } => LITERAL,
                Phrase::Copy { source, .. } => source as Shift - nodes.len() as Shift,
            };
            nodes.extend(std::iter::repeat_n(Node { shift: shift as i32, height: 0 }, phrase.length()));
        }
        let n = nodes.len();
        let mut forest =
            Self { nodes, boundaries: vec![0; n / 64 + 1], phrases: 0, undo: Vec::new(), steps_since_settling: 0 };
        forest.boundaries[n / 64] = 1 << (n % 64);
        forest.mark_boundaries(0..n);
        forest.settle_heights();
        forest
    }

    /// Whether copying `range` with `shift` puts its middle position on a short cycle. This refuses many edits
    /// before all their positions are unlinked.
    fn soon_leads_back(&self, range: &Range<usize>, shift: Shift) -> bool {
        let next = |&at: &usize| {
            let shift = if range.contains(&at) { shift } else { self.shift(at) };
            (shift != LITERAL).then(|| shifted(at, shift))
        };
        let middle = range.start.midpoint(range.end);
        std::iter::successors(next(&middle), next).take(CHEAP_STEPS).any(|at| at == middle)
    }

    fn link(&mut self, position: usize, shift: Shift, steps: &mut usize) -> bool {
        self.nodes[position].shift = shift as i32;
        let (mut at, mut below) = (shifted(position, shift), self.nodes[position].height);
        while self.nodes[at].height <= below {
            if at == position || *steps == 0 {
                return false;
            }
            *steps -= 1;
            let node = self.nodes[at];
            self.undo.push((at as u32, node));
            below += 1;
            self.nodes[at].height = below;
            let Some(source) = node.source(at) else { break };
            at = source;
        }
        true
    }

    fn mark_boundaries(&mut self, positions: Range<usize>) {
        for position in positions {
            let shift = self.shift(position);
            let is_start = position == 0 || shift == LITERAL || shift != self.shift(position - 1);
            let was_start = self.is_boundary(position);
            self.boundaries[position / 64] ^= u64::from(is_start != was_start) << (position % 64);
            self.phrases = self.phrases + usize::from(is_start) - usize::from(was_start);
        }
    }

    /// Lowers every height as far as it goes. Edits only raise them, which makes walks longer.
    fn settle_heights(&mut self) {
        const DONE: u32 = u32::MAX;
        self.steps_since_settling = 0;
        let mut waiting_for = vec![0_u32; self.nodes.len()];
        for (position, node) in self.nodes.iter_mut().enumerate() {
            node.height = 0;
            node.source(position).into_iter().for_each(|source| waiting_for[source] += 1);
        }
        for first in 0..self.nodes.len() {
            let mut at = first;
            while waiting_for[at] == 0
                && let Some(source) = self.nodes[at].source(at)
            {
                waiting_for[at] = DONE;
                let height = self.nodes[at].height;
                at = source;
                self.nodes[at].height = self.nodes[at].height.max(height + 1);
                waiting_for[at] -= 1;
            }
        }
    }
}

impl References for Forest {
    fn work_of_a_sweep(phrases: usize, positions: usize) -> Work {
        Work::moves(phrases) + Work::lookups(positions)
    }

    fn phrase_at(&self, position: usize) -> (Range<usize>, Shift) {
        (self.phrase_start(position)..self.phrase_end(position), self.shift(position))
    }

    fn phrase_count(&self) -> usize {
        self.phrases
    }

    fn shift(&self, position: usize) -> Shift {
        self.nodes[position].shift as Shift
    }

    fn is_boundary(&self, position: usize) -> bool {
        self.boundaries[position / 64] >> (position % 64) & 1 == 1
    }

    fn phrase_end(&self, position: usize) -> usize {
        let mut word = (position + 1) / 64;
        let mut bits = self.boundaries[word] & u64::MAX << ((position + 1) % 64);
        while bits == 0 {
            word += 1;
            bits = self.boundaries[word];
        }
        word * 64 + bits.trailing_zeros() as usize
    }

    fn phrase_start(&self, position: usize) -> usize {
        let mut word = position / 64;
        let mut bits = self.boundaries[word] & u64::MAX >> (63 - position % 64);
        while bits == 0 {
            word -= 1;
            bits = self.boundaries[word];
        }
        word * 64 + bits.ilog2() as usize
    }

    fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
        let piece_at = move |start: usize| (start < range.end).then(|| start..self.phrase_end(start).min(range.end));
        std::iter::successors(piece_at(range.start), move |piece| piece_at(piece.end))
    }

    fn try_edits(&mut self, edits: &[Edit], mut steps: usize) -> bool {
        if let [(range, shift)] = edits
            && range.len() > CHEAP_STEPS
            && self.soon_leads_back(range, *shift)
        {
            return false;
        }
        self.undo.clear();
        for position in edits.iter().flat_map(|(range, _)| range.clone()) {
            self.undo.push((position as u32, self.nodes[position]));
            self.nodes[position].shift = LITERAL as i32;
        }
        // If a phrase overlaps its source, each position is linked before the one that it copies, so that each walk
        // ends at once.
        let is_acyclic = edits.iter().all(|&(ref range, shift)| match shift {
            LITERAL => true,
            1.. => range.clone().all(|position| self.link(position, shift, &mut steps)),
            _ => range.clone().rev().all(|position| self.link(position, shift, &mut steps)),
        });
        self.steps_since_settling += self.undo.len() as u64;
        if is_acyclic {
            edits.iter().for_each(|(range, _)| self.mark_boundaries(range.start..self.nodes.len().min(range.end + 1)));
        } else {
            self.undo.iter().rev().for_each(|&(position, node)| self.nodes[position as usize] = node);
        }
        is_acyclic
    }

    fn cost(&self, edits: &[Edit]) -> usize {
        edits.iter().map(|(range, _)| range.len()).sum()
    }

    fn tidy(&mut self, _: &Stop) {
        if self.steps_since_settling > (WEAR * self.nodes.len()) as u64 {
            self.settle_heights();
        }
    }
}
