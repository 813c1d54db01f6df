//! A scheme as whole phrases, which refuses any change that would close a cycle.
//!
//! Each position has a *time* at which it is decoded, later than that of its source, which shows that there is no
//! cycle. Times are kept for intervals. A new reference makes its source earlier, and that one's source, until one
//! is early enough already (an incremental topological order). So the cost of a change is the number of intervals
//! that it meets, however long they are. If a phrase overlaps its source, each of its positions counts as a copy of
//! the first position on its chain that lies outside the phrase. So a run needs only one time.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Work;
use repsat_strings::Position;
use rustc_hash::FxHashSet;

use super::partition::Partition;
use super::references::{CHEAP_STEPS, Edit, LITERAL, References, Shift, WEAR, shifted};
use crate::Phrase;

type Time = i32;
const UNTIMED: Time = Time::MAX;

/// The times of a new table are spread up to this, so that most changes find room between two.
const LAST_TIME: usize = 1 << 30;

/// Giving all times anew is abandoned after this many steps for each phrase.
const STEPS_TO_TIME_A_PHRASE: usize = 256;

/// The steps of the cycle check for one edit that saves no phrase. Each step splits an interval of times, which slows
/// later moves. So only flips, which have several edits, are allowed more.
const STEPS_FOR_ONE_EDIT: usize = 8;

pub(super) struct Timetable {
    /// The shift of each phrase, wrapped into a `Position`.
    shifts: Partition<Position>,
    times: Partition<Time>,
    /// How many intervals `times` had when it was last rebuilt.
    settled: usize,
    /// Only a copy of at least this length has the phrases of its source decoded whole, rather than just the part
    /// that it needs.
    long_phrase: usize,
    /// Intervals whose sources must be decoded before the given time. Each has its total shift from the edit that
    /// began its chain. If that comes back to 0, there is a cycle.
    pending: Vec<(Range<usize>, Time, Shift)>,
    late: Vec<(Range<usize>, Shift)>,
}

/// An entry of the stack with which `give_times` decodes the scheme.
enum Task {
    /// This range needs times. With `true`, each phrase that it meets is timed as a whole, unless that has already
    /// begun.
    Need(Range<usize>, bool),
    /// The sources of this range have their times, so it gets the next one.
    Stamp(Range<usize>),
}

impl Timetable {
    /// `phrases` must be a valid scheme. Returns `None` if its chains cut it into too many intervals.
    pub fn new(phrases: &[Phrase], long_phrase: usize, stop: &Stop) -> Limited<Option<Self>> {
        let (mut shifts, mut n) = (Vec::<(Position, Position)>::new(), 0);
        for &phrase in phrases {
            let shift = if let Phrase::Copy { source, .. } = phrase { source.wrapping_sub(n) as Position } else { 0 };
            shifts.extend(
                (shift == 0 || shifts.last().is_none_or(|&(_, last)| last != shift)).then_some((n as Position, shift)),
            );
            n += phrase.length();
        }
        let (shifts, times) = (Partition::new(&shifts, n), Partition::new(&[(0, UNTIMED)], n));
        let mut table = Self { shifts, times, settled: 0, long_phrase, pending: Vec::new(), late: Vec::new() };
        table.shorten_chains(stop)?;
        Ok(table.give_times(stop)?.then_some(table))
    }

    /// Lets each short phrase copy from the source of its source, while that is a long phrase. Otherwise it
    /// would cut an early interval out of each phrase on the way. Times stay valid.
    fn shorten_chains(&mut self, stop: &Stop) -> Limited {
        let mut start = 0;
        while start < self.shifts.end() {
            let (phrase, mut shift) = self.phrase_at(start);
            start = phrase.end;
            if shift == LITERAL || phrase.len() >= self.long_phrase || phrase.len() > shift.unsigned_abs() {
                continue;
            }
            stop.check()?;
            loop {
                let (holder, further) = self.phrase_at(shifted(phrase.start, shift));
                let is_inside = holder.len() >= self.long_phrase && shifted(phrase.end, shift) <= holder.end;
                if !is_inside
                    || holder.len() > further.unsigned_abs()
                    || phrase.len() > (shift + further).unsigned_abs()
                {
                    break;
                }
                shift += further;
            }
            self.shifts.assign(phrase, shift as Position, true);
            self.shifts.keep();
        }
        Ok(())
    }

    /// Gives all times anew, by decoding depth first. It takes whole phrases where it can, so that few are cut. If
    /// that takes too long, it returns `false` and keeps the old times.
    fn give_times(&mut self, stop: &Stop) -> Limited<bool> {
        let n = self.shifts.end();
        let (mut times, mut clock) = (Partition::new(&[(0, UNTIMED)], n), 0);
        let (mut tasks, mut begun) = (vec![Task::Need(0..n, true)], FxHashSet::default());
        let first_untimed = |times: &Partition<Time>, range: &Range<usize>| {
            times
                .meeting(range.clone())
                .find(|&(_, time)| time == UNTIMED)
                .map(|(interval, _)| overlap(&interval, range))
        };
        for step in 1..=STEPS_TO_TIME_A_PHRASE * self.shifts.len() {
            if Stop::is_time_to_check(step) {
                stop.allow_growth_from((size_of_val(tasks.as_slice()) + times.len()) as u64)?;
            }
            match tasks.pop() {
                Some(Task::Need(range, expands)) => {
                    let Some(untimed) = first_untimed(&times, &range) else { continue };
                    let (phrase, shift) = self.phrase_at(untimed.start);
                    let (piece, is_new) = (overlap(&untimed, &phrase), expands && begun.insert(phrase.start));
                    tasks.extend((piece.end < range.end).then_some(Task::Need(piece.end..range.end, expands)));
                    if is_new {
                        tasks.push(Task::Need(phrase, true));
                        continue;
                    }
                    let expands = expands && piece.len() >= self.long_phrase;
                    tasks.push(Task::Stamp(piece.clone()));
                    tasks.extend(sources(&phrase, shift, piece).map(|source| Task::Need(source, expands)));
                }
                Some(Task::Stamp(range)) => {
                    clock += 1;
                    while let Some(untimed) = first_untimed(&times, &range) {
                        times.assign(untimed, clock, false);
                    }
                    times.keep();
                }
                None => {
                    let spacing = (LAST_TIME / clock as usize).max(1) as Time;
                    self.times =
                        Partition::new(&stop.collect(times.iter().map(|(start, time)| (start, time * spacing)))?, n);
                    self.settled = self.times.len();
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether copying `range` with `shift` puts its middle position on a short cycle. A chain that has reached an
    /// earlier time cannot come back.
    fn soon_leads_back(&self, range: &Range<usize>, shift: Shift) -> bool {
        let middle = range.start.midpoint(range.end);
        let (time, mut at) = (self.times.at(middle).1, shifted(middle, shift));
        for _ in 0..CHEAP_STEPS {
            if range.contains(&at) || self.times.at(at).1 < time {
                break;
            }
            at = shifted(at, self.shift(at));
        }
        at == middle
    }

    /// Makes the sources of all that is pending early enough. Fails at a cycle, or after `steps` steps.
    fn bring_forward(&mut self, mut steps: usize) -> Option<()> {
        while let Some((range, time, moved)) = self.pending.pop() {
            for (phrase, shift) in self.shifts.meeting(range.clone()) {
                let (piece, shift) = (overlap(&phrase, &range), signed(phrase.start, shift));
                for source in sources(&phrase, shift, piece.clone()) {
                    for (interval, _) in self.times.meeting(source.clone()).filter(|&(_, other)| other >= time) {
                        let late = overlap(&interval, &source);
                        match self
                            .late
                            .last_mut()
                            .filter(|(last, other)| last.end == late.start && *other == moved + shift)
                        {
                            Some((last, _)) => last.end = late.end,
                            None => self.late.push((late, moved + shift)),
                        }
                    }
                }
            }
            steps = steps.checked_sub(self.late.len())?;
            while let Some((late, moved)) = self.late.pop() {
                let earlier = time.checked_sub(1).filter(|_| moved != 0)?;
                self.times.assign(late.clone(), earlier, true);
                self.pending.push((late, earlier, moved));
            }
        }
        Some(())
    }
}

impl References for Timetable {
    fn work_of_a_sweep(phrases: usize, _: usize) -> Work {
        Work::moves(phrases) * 8
    }

    fn most_steps_without_a_gain(edits: &[Edit]) -> usize {
        if edits.len() > 1 { usize::MAX } else { STEPS_FOR_ONE_EDIT }
    }

    fn phrase_count(&self) -> usize {
        self.shifts.len()
    }

    #[inline]
    fn phrase_at(&self, position: usize) -> (Range<usize>, Shift) {
        let (phrase, shift) = self.shifts.at(position);
        (phrase.clone(), signed(phrase.start, shift))
    }

    fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_ {
        self.shifts.meeting(range.clone()).map(move |(phrase, _)| overlap(&phrase, &range))
    }

    fn cost(&self, edits: &[Edit]) -> usize {
        edits.len()
    }

    fn try_edits(&mut self, edits: &[Edit], steps: usize) -> bool {
        if let [(range, shift)] = edits
            && *shift != LITERAL
            && self.soon_leads_back(range, *shift)
        {
            return false;
        }
        let mut relinked = Vec::new();
        for (range, shift) in edits {
            // If the edit cuts a phrase that overlaps its source, the chains of the rest leave that phrase at other
            // positions, so all of it is checked again.
            let cut = [range.start, range.end - 1].map(|position| self.phrase_at(position));
            let overlapping =
                cut.into_iter().filter(|(phrase, shift)| *shift != LITERAL && phrase.len() > shift.unsigned_abs());
            relinked.extend(overlapping.map(|(phrase, _)| phrase).chain([range.clone()]));
            self.shifts.assign(range.clone(), *shift as Position, *shift != LITERAL);
        }
        for range in relinked {
            let timed = self.times.meeting(range.clone()).map(|(interval, time)| (overlap(&interval, &range), time, 0));
            self.pending.extend(timed);
        }
        let is_acyclic = self.bring_forward(steps).is_some();
        if is_acyclic {
            self.shifts.keep();
            self.times.keep();
        } else {
            self.shifts.take_back();
            self.times.take_back();
            self.pending.clear();
            self.late.clear();
        }
        is_acyclic
    }

    fn tidy(&mut self, stop: &Stop) {
        if self.times.len() > WEAR * self.settled
            && self.shorten_chains(stop).and_then(|()| self.give_times(stop)) != Ok(true)
        {
            self.settled = self.times.len();
        }
    }
}

/// The signed shift of the phrase at `start`, from the `wrapped` form in which it is stored.
fn signed(start: usize, wrapped: Position) -> Shift {
    (start as Position).wrapping_add(wrapped) as Shift - start as Shift
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The sources of `piece`, which is a part of `phrase`: for each of its positions, the first one on its chain that
/// lies outside the phrase.
fn sources(phrase: &Range<usize>, shift: Shift, piece: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
    let period = shift.unsigned_abs();
    let parts = if shift == LITERAL {
        [0..0, 0..0]
    } else if phrase.len() <= period {
        [shifted(piece.start, shift)..shifted(piece.end, shift), 0..0]
    } else {
        let unit = if shift < 0 { phrase.start - period } else { phrase.end };
        let (offset, length) =
            ((piece.start as Shift - unit as Shift).rem_euclid(period as Shift) as usize, piece.len().min(period));
        [unit + offset..unit + period.min(offset + length), unit..unit + (offset + length).saturating_sub(period)]
    };
    parts.into_iter().filter(|part| !part.is_empty())
}
