//! The counting master, for certificates of texts with few phrases. It counts the starts from left to right, so what
//! it learns is about ranges in which the k-th start can lie, not about single positions.

use std::ops::Range;

use repsat_base::Stop;
use repsat_maxsat::embedded::{Outcome, Sat};
use repsat_proof::Log;
use repsat_scheduler::Goal;
use repsat_wcnf::Lit;
use rustc_hash::FxHashMap;

use super::Racer;
use super::reasons::{Reasons, argument, starts_at};
use crate::Prover;
use crate::bms::cut::{Cut, Exit};

struct Master {
    sat: Sat,
    starts: Vec<Lit>,
    /// `counts[i][k]`: at least k phrases start before position i.
    counts: Vec<Vec<Lit>>,
    intervals: FxHashMap<Range<u32>, Lit>,
    exits: FxHashMap<Exit, Lit>,
    reasons: Reasons,
}

pub(super) fn search(mut racer: Racer<'_>, stop: &Stop) {
    let reasons = Reasons::new(racer.search.incumbent.is_certifying);
    let mut master = Master::new(racer.search.text.len(), racer.search.size(), racer.number, reasons, stop);
    while !stop.is_requested() {
        racer.new_cuts().iter().for_each(|cut| master.add(cut));
        let lower = racer.search.lower();
        let Some(&exceeds_lower) = master.counts[master.starts.len()].get(lower + 1) else {
            return;
        };
        // A call is interrupted after a conflict for each count and then resumed, so that it sees new bounds and cuts.
        match master.sat.solve([!exceeds_lower], Some((master.starts.len() * (lower + 1)) as u32)) {
            Outcome::Unsatisfiable => racer.search.incumbent.prove_lower(lower + 1, Prover::Cuts, || {
                let sat = &mut master.sat;
                sat.failed(!exceeds_lower);
                argument(sat.log().conclude_reached(lower as u64 + 1, sat.in_log(exceeds_lower), sat.refutation()))
            }),
            Outcome::Satisfiable => {
                racer.examine(&master.starts.iter().map(|&start| master.sat.holds(start)).collect::<Vec<_>>(), stop)
            }
            Outcome::Undecided => {}
        }
    }
}

impl Master {
    /// A master with a sequential counter of the starts, which counts up to `most`.
    fn new(n: usize, most: usize, seed: usize, reasons: Reasons, stop: &Stop) -> Self {
        let mut sat = Sat::new(seed as i32, reasons.log.clone(), stop);
        let starts: Vec<Lit> = (0..n as u32).map(|position| sat.fresh(starts_at(position))).collect();
        let count =
            |sat: &mut Sat, end: usize, k: usize| sat.fresh(sat.log().define(k, (0..end as u32).map(starts_at)));
        let truth = count(&mut sat, 0, 0);
        add(&mut sat, &[truth]);
        let mut counts = vec![(0..=most).map(|k| truth.with_value(k == 0)).collect::<Vec<_>>()];
        for (i, &start) in starts.iter().enumerate() {
            let after: Vec<Lit> = (0..=most).map(|k| if k == 0 { truth } else { count(&mut sat, i + 1, k) }).collect();
            for (k, &reached) in after.iter().enumerate().skip(1) {
                let (already, almost) = (counts[i][k], counts[i][k - 1]);
                let clauses: [&[Lit]; 4] = [
                    &[!already, reached],
                    &[!almost, !start, reached],
                    &[!reached, almost],
                    &[!reached, already, start],
                ];
                clauses.into_iter().filter(|clause| !clause.contains(&truth)).for_each(|clause| add(&mut sat, clause));
                sat.freeze(reached);
            }
            sat.freeze(start);
            counts.push(after);
        }
        Self { sat, starts, counts, intervals: FxHashMap::default(), exits: FxHashMap::default(), reasons }
    }

    fn add(&mut self, cut: &Cut) {
        let clause: Vec<Lit> = cut.exits.iter().map(|exit| self.exit(exit)).collect();
        self.sat.add(&clause, self.reasons.cut(cut, false));
    }

    fn exit(&mut self, exit: &Exit) -> Lit {
        if let [interval] = exit.as_slice() {
            return self.has_start(interval);
        }
        if let Some(&known) = self.exits.get(exit) {
            return known;
        }
        let variable = self.sat.fresh(self.reasons.exit(exit));
        for interval in exit {
            let has_start = self.has_start(interval);
            add(&mut self.sat, &[!variable, has_start]);
        }
        self.exits.insert(exit.clone(), variable);
        variable
    }

    /// A literal that implies a start in `interval`, and so a higher count at its end.
    fn has_start(&mut self, interval: &Range<u32>) -> Lit {
        let (from, to) = (interval.start as usize, interval.end as usize);
        if to - from == 1 {
            return self.starts[from];
        }
        *self.intervals.entry(interval.clone()).or_insert_with(|| {
            let variable = self.sat.fresh(self.reasons.has_start(interval));
            add(&mut self.sat, &[&self.starts[from..to], &[!variable]].concat());
            for (&before, &after) in self.counts[from].iter().zip(&self.counts[to][1..]) {
                if !before != self.counts[0][0] {
                    add(&mut self.sat, &[!variable, !before, after]);
                }
            }
            variable
        })
    }
}

/// Adds a clause that follows from the definitions of its variables as counts.
fn add(sat: &mut Sat, clause: &[Lit]) {
    let in_log = sat.all_in_log(clause);
    sat.add(clause, sat.log().by_counting(&in_log, in_log.iter().copied().filter(|&lit| Log::is_defined(lit))));
}
