//! A value for each position of a text, kept as intervals, with changes that can be taken back.
//!
//! This is a B-tree of two levels. A lookup gives both ends of its interval, and touches less memory than
//! one in the standard tree, which is what annealing spends its time on.

use std::ops::Range;

use repsat_strings::Position;

const LONGEST_CHUNK: usize = if cfg!(test) { 4 } else { 64 };

pub(super) struct Partition<T> {
    /// The start and value of each interval, ascending. No chunk is empty.
    chunks: Vec<Vec<(Position, T)>>,
    /// The first start in each chunk, and then the end of the text.
    firsts: Vec<Position>,
    count: usize,
    /// The undo log since the last [`Partition::keep`]: each changed start, with the value of the interval that
    /// began there before.
    undo: Vec<(Position, Option<T>)>,
}

impl<T: Copy + PartialEq> Partition<T> {
    /// `intervals` must be ascending, from 0.
    pub fn new(intervals: &[(Position, T)], n: usize) -> Self {
        let chunks: Vec<Vec<_>> = intervals.chunks(LONGEST_CHUNK / 2).map(<[_]>::to_vec).collect();
        let firsts = chunks.iter().map(|chunk| chunk[0].0).chain([n as Position]).collect();
        Self { chunks, firsts, count: intervals.len(), undo: Vec::new() }
    }

    /// The number of intervals.
    pub fn len(&self) -> usize {
        self.count
    }

    /// The length of the text.
    pub fn end(&self) -> usize {
        self.firsts[self.chunks.len()] as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = (Position, T)> + '_ {
        self.chunks.iter().flatten().copied()
    }

    /// The chunk and the place in it of the interval that holds `position`.
    #[inline]
    fn find(&self, position: usize) -> (usize, usize) {
        let chunk = self.firsts.partition_point(|&first| first as usize <= position) - 1;
        (chunk, self.chunks[chunk].iter().filter(|&&(start, _)| start as usize <= position).count() - 1)
    }

    #[inline]
    fn interval(&self, (chunk, place): (usize, usize)) -> (Range<usize>, T) {
        let (start, value) = self.chunks[chunk][place];
        let end = self.chunks[chunk].get(place + 1).map_or(self.firsts[chunk + 1], |&(next, _)| next);
        (start as usize..end as usize, value)
    }

    /// The interval that holds `position`, with its value.
    #[inline]
    pub fn at(&self, position: usize) -> (Range<usize>, T) {
        self.interval(self.find(position))
    }

    /// The whole intervals that meet `range`, which must not be empty.
    #[inline]
    pub fn meeting(&self, range: Range<usize>) -> impl Iterator<Item = (Range<usize>, T)> + '_ {
        let mut next = Some(self.find(range.start));
        std::iter::from_fn(move || {
            let (chunk, place) = next?;
            let (interval, value) = self.interval((chunk, place));
            let following = if place + 1 < self.chunks[chunk].len() { (chunk, place + 1) } else { (chunk + 1, 0) };
            next = (interval.end < range.end).then_some(following);
            Some((interval, value))
        })
    }

    /// Gives `range` one value. With `joins`, it is merged with neighbours that have the same value.
    pub fn assign(&mut self, Range { start, end }: Range<usize>, value: T, joins: bool) {
        if end < self.end() {
            let after = self.at(end).1;
            self.change(end, Some(after).filter(|&after| !joins || after != value));
        }
        while let inner = self.at(end - 1).0.start
            && inner > start
        {
            self.change(inner, None);
        }
        self.change(start, Some(value).filter(|&value| !joins || start == 0 || self.at(start - 1).1 != value));
    }

    /// Makes the changes so far final.
    pub fn keep(&mut self) {
        self.undo.clear();
    }

    /// Takes back the changes that are not final.
    pub fn take_back(&mut self) {
        while let Some((start, value)) = self.undo.pop() {
            self.replace(start as usize, value);
        }
    }

    fn change(&mut self, start: usize, value: Option<T>) {
        let before = self.replace(start, value);
        self.undo.extend((before != value).then_some((start as Position, before)));
    }

    /// Makes an interval with `value` begin at `start`, or with `None` removes the boundary there. Returns the
    /// value of the interval that began there before, if one did.
    fn replace(&mut self, start: usize, value: Option<T>) -> Option<T> {
        let (number, place) = self.find(start);
        let chunk = &mut self.chunks[number];
        let before = Some(chunk[place]).filter(|&(other, _)| other as usize == start).map(|(_, value)| value);
        match (before, value) {
            (None, None) => {}
            (Some(_), Some(value)) => chunk[place].1 = value,
            (None, Some(value)) => chunk.insert(place + 1, (start as Position, value)),
            (Some(_), None) => _ = chunk.remove(place),
        }
        self.count = self.count + usize::from(value.is_some()) - usize::from(before.is_some());
        if chunk.is_empty() {
            self.chunks.remove(number);
            self.firsts.remove(number);
            return before;
        }
        self.firsts[number] = chunk[0].0;
        if chunk.len() == LONGEST_CHUNK {
            let upper = chunk.split_off(LONGEST_CHUNK / 2);
            self.firsts.insert(number + 1, upper[0].0);
            self.chunks.insert(number + 1, upper);
        }
        before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_value_per_position() {
        let (mut rng, n) = (fastrand::Rng::with_seed(5), 60);
        let (mut partition, mut values) = (Partition::new(&[(0, 0)], n), vec![0; n]);
        let mut kept = values.clone();
        for _ in 0..3000 {
            let (start, value) = (rng.usize(..n), rng.u8(..3));
            let range = start..n.min(start + rng.usize(1..5).pow(2));
            partition.assign(range.clone(), value, true);
            values[range].fill(value);
            match rng.u8(..6) {
                0 => (_, kept) = (partition.keep(), values.clone()),
                1 => (_, values) = (partition.take_back(), kept.clone()),
                _ => {}
            }
            let runs: Vec<_> = values.chunk_by(|a, b| a == b).map(|run| (run.len(), run[0])).collect();
            assert!(partition.meeting(0..n).map(|(interval, value)| (interval.len(), value)).eq(runs.iter().copied()));
            assert_eq!(partition.len(), runs.len());
        }
    }
}
