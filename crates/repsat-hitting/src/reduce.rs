//! Three rules that shrink a hitting-set problem and keep its optimum.
//!
//! 1. The only element of a set is in every hitting set; the sets that contain it go.
//! 2. A set that contains another is hit whenever that one is, so it goes.
//! 3. An element goes if another lies in all its sets: swapping them leaves every set hit.
//!
//! Each application enables others nearby, so only what has changed is looked at again.

use std::collections::VecDeque;

use repsat_base::Stop;

use crate::Sets;

/// Which hitting sets a reduction must preserve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    /// At least one of the smallest.
    OneOptimum,
    /// All of them, so rule 3 stays off.
    EverySolution,
}

/// `forced` and a smallest hitting set of `rest` make a smallest hitting set of the original.
#[derive(Debug, Clone)]
pub struct Reduced {
    /// The elements that rule 1 chose.
    pub forced: Vec<u32>,
    /// What is left of the sets.
    pub rest: Sets,
    /// Original numbers of sets: that which forced each element of `forced`, and that which each set of `rest`
    /// comes from.
    pub(crate) origins: [Vec<u32>; 2],
}

/// Applies the rules until none applies or `stop` is requested. No set may be empty.
pub fn reduce(sets: &Sets, keep: Keep, stop: &Stop) -> Reduced {
    let mut reduction = Reduction {
        elements: Side::new(sets.transposed()),
        sets: Side::new(sets.clone()),
        units: (0..sets.len() as u32).filter(|&set| sets[set as usize].len() == 1).collect(),
        forced: Vec::new(),
        forcing: Vec::new(),
    };
    reduction.run(keep, stop);
    let Reduction { sets, elements, forced, forcing, .. } = reduction;
    let live_sets = (0..sets.lines.len() as u32).filter(|&set| sets.is_live(set));
    let rest =
        live_sets.clone().map(|set| sets.entries(set).iter().copied().filter(|&e| elements.is_live(e))).collect();
    Reduced { forced, rest, origins: [forcing, live_sets.collect()] }
}

/// A set with its elements, or an element with its sets.
#[derive(Clone, Copy)]
struct Line {
    start: usize,
    /// How many entries are stored; some may be dead.
    stored: u32,
    /// How many entries are live. A line without any is dead.
    live: u32,
    /// A hashed bit for each stored entry (a Bloom filter), which quickly shows that most lines are not supersets.
    signature: u64,
}

/// The rows or the columns of the incidence matrix.
struct Side {
    lines: Vec<Line>,
    entries: Vec<u32>,
    /// The lines that have shrunk since they were last looked at.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    is_live: Vec<bool>,
}

fn signature(entries: &[u32]) -> u64 {
    entries.iter().fold(0, |bits, entry| bits | 1 << (entry.wrapping_mul(0x9e37_79b9) >> 26))
}

impl Side {
    fn new(lists: Sets) -> Self {
        let line = |list: usize| {
            let length = lists[list].len() as u32;
            Line { start: lists.span(list).start, stored: length, live: length, signature: signature(&lists[list]) }
        };
        let is_live: Vec<bool> = lists.iter().map(|list| !list.is_empty()).collect();
        Self {
            lines: (0..lists.len()).map(line).collect(),
            queue: (0..lists.len() as u32).filter(|&list| is_live[list as usize]).collect(),
            is_queued: is_live.clone(),
            is_live,
            entries: lists.into_elements(),
        }
    }

    fn is_live(&self, line: u32) -> bool {
        self.is_live[line as usize]
    }

    fn entries(&self, line: u32) -> &[u32] {
        let Line { start, stored, .. } = self.lines[line as usize];
        &self.entries[start..start + stored as usize]
    }

    /// Drops the dead entries of `line`.
    fn compact(&mut self, line: u32, other: &Self) {
        let line = &mut self.lines[line as usize];
        if line.stored == line.live {
            return;
        }
        let entries = &mut self.entries[line.start..][..line.stored as usize];
        let mut kept = 0;
        for i in 0..entries.len() {
            entries[kept] = entries[i];
            kept += usize::from(other.is_live(entries[i]));
        }
        line.stored = kept as u32;
        line.signature = signature(&entries[..kept]);
    }

    fn next_changed(&mut self) -> Option<u32> {
        while let Some(line) = self.queue.pop_front() {
            self.is_queued[line as usize] = false;
            if self.is_live(line) {
                return Some(line);
            }
        }
        None
    }

    /// Removes `line`, and calls `shrunk` with each crossing line and its remaining number of entries.
    fn remove(&mut self, line: u32, other: &mut Self, mut shrunk: impl FnMut(u32, u32)) {
        self.is_live[line as usize] = false;
        for &crossing in self.entries(line) {
            if other.is_live(crossing) {
                let live = &mut other.lines[crossing as usize].live;
                *live -= 1;
                other.is_live[crossing as usize] = *live > 0;
                shrunk(crossing, *live);
                if !std::mem::replace(&mut other.is_queued[crossing as usize], true) {
                    other.queue.push_back(crossing);
                }
            }
        }
    }

    /// The other live lines that have every live entry of `line`.
    fn supersets<'a>(&'a mut self, line: u32, other: &'a mut Self) -> impl Iterator<Item = u32> + 'a {
        self.compact(line, other);
        let rarest = self.entries(line).iter().copied().min_by_key(|&entry| other.lines[entry as usize].live);
        let rarest = rarest.expect("a live line has a live entry");
        if other.lines[rarest as usize].stored > 2 * other.lines[rarest as usize].live {
            other.compact(rarest, self);
        }
        let (this, small) = (&*self, self.lines[line as usize]);
        other.entries(rarest).iter().copied().filter(move |&candidate| {
            candidate != line && this.is_live(candidate) && {
                let large = &this.lines[candidate as usize];
                large.live >= small.live
                    && small.signature & !large.signature == 0
                    && is_subset(this.entries(line), this.entries(candidate))
            }
        })
    }
}

fn is_subset(small: &[u32], mut large: &[u32]) -> bool {
    small.iter().all(|entry| {
        let found = if large.first() == Some(entry) { Ok(0) } else { large.binary_search(entry) };
        found.map(|at| large = &large[at + 1..]).is_ok()
    })
}

struct Reduction {
    sets: Side,
    elements: Side,
    /// Sets that have one live element.
    units: Vec<u32>,
    forced: Vec<u32>,
    forcing: Vec<u32>,
}

impl Reduction {
    fn run(&mut self, keep: Keep, stop: &Stop) {
        while !stop.is_requested() {
            if let Some(set) = self.units.pop() {
                self.force_only_element(set);
            } else if let Some(element) = self.elements.next_changed() {
                if keep == Keep::OneOptimum {
                    self.drop_if_dominated(element);
                }
            } else if let Some(set) = self.sets.next_changed() {
                self.drop_supersets(set);
            } else {
                return;
            }
        }
    }

    fn force_only_element(&mut self, set: u32) {
        if !self.sets.is_live(set) {
            return;
        }
        self.sets.compact(set, &self.elements);
        let element = self.sets.entries(set)[0];
        self.forced.push(element);
        self.forcing.push(set);
        self.elements.compact(element, &self.sets);
        for hit in self.elements.entries(element).to_vec() {
            self.sets.remove(hit, &mut self.elements, |_, _| {});
        }
    }

    fn drop_supersets(&mut self, set: u32) {
        let supersets: Vec<u32> = self.sets.supersets(set, &mut self.elements).collect();
        for superset in supersets {
            self.sets.remove(superset, &mut self.elements, |_, _| {});
        }
    }

    fn drop_if_dominated(&mut self, element: u32) {
        if self.elements.supersets(element, &mut self.sets).next().is_some() {
            self.elements.remove(element, &mut self.sets, |set, left| {
                if left == 1 {
                    self.units.push(set);
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    fn mask(elements: &[u32]) -> u32 {
        elements.iter().map(|element| 1 << element).sum()
    }

    #[test]
    fn keeps_the_optimum_and_leaves_no_rule_unapplied() {
        for sets in random_sets(1500, 10) {
            let Reduced { forced, rest, .. } = reduce(&sets, Keep::OneOptimum, &Stop::default());
            assert_eq!(forced.len() + optimum(&rest), optimum(&sets), "{sets:?}");
            assert!((0..1 << 10).all(|bits| !is_hit(&rest, bits) || is_hit(&sets, bits | mask(&forced))));
            assert!(rest.iter().all(|set| set.len() > 1));
            for side in [rest.transposed(), rest] {
                let lines: Vec<&[u32]> = side.iter().filter(|line| !line.is_empty()).collect();
                for (i, line) in lines.iter().enumerate() {
                    assert!(lines.iter().enumerate().all(|(j, other)| i == j || !is_subset(line, other)));
                }
            }
        }
    }

    #[test]
    fn can_keep_every_solution() {
        for sets in random_sets(500, 8) {
            let Reduced { forced, rest, .. } = reduce(&sets, Keep::EverySolution, &Stop::default());
            let forced = mask(&forced);
            assert!((0..1 << 8).all(|bits| is_hit(&sets, bits) == (bits & forced == forced && is_hit(&rest, bits))));
        }
    }
}
