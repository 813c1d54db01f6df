//! Bounding z_end from below by prices on sources (a Lagrangian relaxation).
//!
//! A *need* is a constraint on an interval: if a phrase ends with the interval, some phrase must end where an
//! earlier occurrence of it ends. Give each need a price (its Lagrange multiplier). Charge the price to a phrase
//! that ends with the interval, and refund it to every phrase that ends at one of the occurrences. No LZ-End
//! parsing is charged more than it is refunded. So the cheapest parsing into earlier substrings, which a shortest
//! path finds, is a lower bound. Subgradient steps improve the prices, all in integers.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, spend};
use repsat_strings::Index;

use crate::Argument;

/// The cost of a phrase. The checker of certificates uses the same unit.
const UNIT: i64 = 1 << 16;

/// A need with more sources than this gets no price, since nearly any parsing meets it.
const MOST_SOURCES: usize = 12;
/// The memory for everything but the sources.
const BYTES_PER_SYMBOL: u64 = 40;

/// An earlier position at which a source could end. It also stands for a need, which is met by this source and
/// those before it in its list.
#[derive(Clone, Copy)]
struct Source {
    end: u32,
    /// The length of the need: the shortest for which the list has no further sources.
    length: u32,
    price: u32,
}

pub(super) struct SourcePrices {
    /// The list of sources of each end from 1 on. Within a list, those that can serve longer phrases come first.
    sources: Vec<Source>,
    /// Where the list of each end begins in `sources`.
    firsts: Vec<u32>,
    /// For each end, the length of the longest phrase that can end there.
    longest: Vec<u32>,
    /// How many subgradient steps have been made.
    rounds: i64,
}

impl SourcePrices {
    /// Starts with all prices at 0. `mirrored` is the index of the reversed text, and `longest` has the longest
    /// phrase for each start. The lists are kept short enough to leave `reserved` bytes for other work.
    pub fn new(mirrored: &Index, longest: &[u32], reserved: u64, stop: &Stop) -> Limited<Self> {
        let n = longest.len();
        let bytes = |sources: usize| reserved + (BYTES_PER_SYMBOL + (sources * size_of::<Source>()) as u64) * n as u64;
        let fits = |&sources: &usize| stop.allow(bytes(sources)).is_ok() && sources * n < u32::MAX as usize;
        let most = (2..=MOST_SOURCES).rfind(fits).map_or_else(|| stop.allow(bytes(1)).map(|()| 1), Ok)?;
        let mut prices =
            Self { sources: Vec::with_capacity(most * n), firsts: vec![0, 0], longest: vec![0], rounds: 0 };
        let (mut start, mut found) = (0, Vec::new());
        stop.for_each(1..n + 1, |end| {
            while start + (longest[start] as usize) < end {
                start += 1;
            }
            prices.longest.push((end - start) as u32);
            let unseen = best_sources(mirrored, end, most + 1, &mut found);
            let shorter = found.iter().skip(1).map(|&(length, _)| length).chain([0]);
            let sources = found.iter().zip(shorter).take(most).take_while(|&(&(length, _), _)| length > unseen);
            let source =
                |(&(_, end), shorter): (&(u32, u32), u32)| Source { end, length: shorter.max(unseen) + 1, price: 0 };
            prices.sources.extend(sources.map(source));
            prices.firsts.push(prices.sources.len() as u32);
        })?;
        Ok(prices)
    }

    fn of(&self, end: usize) -> Range<usize> {
        self.firsts[end] as usize..self.firsts[end + 1] as usize
    }

    /// The work of one subgradient step.
    pub fn work_of_a_round(&self) -> Work {
        Work::lookups(2 * (self.sources.len() + self.longest.len()))
    }

    /// Makes `rounds` more subgradient steps, and returns the bound of the last prices. Step t has the size 1/t of a
    /// phrase's cost. That needs no fixed number of rounds, so the bound is good whenever the search ends.
    pub fn improve(&mut self, rounds: usize, stop: &Stop, overdue: &Stop) -> Limited<usize> {
        for _ in 0..rounds {
            let Ok((_, starts)) = stop.check().and_then(|()| self.cheapest(stop)) else { break };
            self.rounds += 1;
            self.step(&starts, (UNIT / self.rounds).max(1));
        }
        let (cost, _) = self.cheapest(overdue)?;
        Ok((cost.max(0) as u64).div_ceil(UNIT as u64) as usize)
    }

    /// The cost of the cheapest parsing, and for each end the start of the last phrase in the cheapest parsing up
    /// to there.
    fn cheapest(&self, stop: &Stop) -> Limited<(i64, Vec<u32>)> {
        spend(self.work_of_a_round());
        let n = self.longest.len() - 1;
        let mut refunds = vec![0_i64; n + 1];
        stop.for_each(1..n + 1, |end| {
            let mut refund = 0;
            for source in self.sources[self.of(end)].iter().rev() {
                refund += i64::from(source.price);
                if refund > 0 {
                    refunds[source.end as usize] += refund;
                }
            }
        })?;
        // The starts that are cheaper than all later ones, with their costs.
        let (mut cheap, mut starts) = (vec![(0_u32, 0_i64)], vec![0; n + 1]);
        stop.for_each(1..n + 1, |end| {
            let cheapest_within = |length: u32| {
                let near = &cheap[cheap.len().saturating_sub(length as usize)..];
                near[near.partition_point(|&(start, _)| start + length < end as u32)]
            };
            let (mut charge, mut best) = (0, (i64::MAX, 0));
            for source in self.sources[self.of(end)].iter().rev().filter(|source| source.price > 0) {
                let (start, cost) = cheapest_within(source.length - 1);
                best = best.min((cost + charge, start));
                charge += i64::from(source.price);
            }
            let (start, cost) = cheapest_within(self.longest[end]);
            let (cost, start) = best.min((cost + charge, start));
            let cost = cost + UNIT - refunds[end];
            while cheap.pop_if(|&mut (_, dearer)| dearer >= cost).is_some() {}
            cheap.push((end as u32, cost));
            starts[end] = start;
        })?;
        Ok((cheap[cheap.len() - 1].1, starts))
    }

    /// Makes a subgradient step. It raises the prices of the needs that the parsing has and does not meet, and
    /// lowers those of the needs that it meets more often than it must.
    fn step(&mut self, starts: &[u32], step: i64) {
        let mut is_end = FixedBitSet::with_capacity(starts.len());
        is_end.extend(std::iter::successors(Some(starts.len() - 1), |&end| (end > 0).then(|| starts[end] as usize)));
        for end in 1..starts.len() {
            let (range, length) = (self.of(end), if is_end[end] { end as u32 - starts[end] } else { 0 });
            let (mut met, mut longer) = (0, u32::MAX);
            for source in &mut self.sources[range] {
                met += i64::from(is_end[source.end as usize]);
                // If the source before has the same `length`, that one already stands for the need.
                let is_need = std::mem::replace(&mut longer, source.length) > source.length;
                let change = step * (i64::from(is_need && length >= source.length) - met);
                source.price = (i64::from(source.price) + change).clamp(0, 4 * UNIT) as u32;
            }
        }
    }

    /// The prices, as a certificate.
    pub fn argument(&self) -> Argument {
        let needs = (1..self.longest.len()).flat_map(|end| {
            let priced = self.sources[self.of(end)].iter().rev().filter(|source| source.price > 0);
            priced.map(move |source| [end as u32 - source.length, source.length, source.price])
        });
        argument(needs.collect())
    }
}

/// The certificate for these `needs`. Each is a start, a length and a price, and they are ordered by end and then
/// by length. With none, the bound is that of LZ77 without overlap.
pub(super) fn argument(needs: Vec<[u32; 3]>) -> Argument {
    Argument::new(move |certificate| {
        certificate.line("prices", [])?;
        needs.iter().try_for_each(|need| certificate.line("need", need.map(|number| number as usize)))?;
        certificate.line("done", [])
    })
}

/// Fills `found` with pairs of a length and an earlier end, by falling length. The length is that of the longest
/// phrase up to `end` whose source can end there. Returns a length, at least 1, such that no other end can serve a
/// longer phrase.
fn best_sources(mirrored: &Index, end: usize, wanted: usize, found: &mut Vec<(u32, u32)>) -> u32 {
    let (n, lcp) = (mirrored.len(), &mirrored.lcp);
    let rank = mirrored.ranks[n - end] as usize;
    let (mut below, mut above) = ((rank, lcp[rank]), (rank, lcp[rank + 1]));
    found.clear();
    // Near the start of the text most neighbours lie later, so the search must give up at some point.
    for _ in 0..wanted * wanted {
        if below.1.max(above.1) < 2 || found.len() >= wanted {
            break;
        }
        let (rank, shared) = if below.1 > above.1 { (below.0 - 1, below.1) } else { (above.0 + 1, above.1) };
        if rank < below.0 {
            below = (rank, shared.min(lcp[rank]));
        } else {
            above = (rank, shared.min(lcp[rank + 1]));
        }
        let other = n - mirrored.suffixes[rank] as usize;
        found.extend((other < end).then(|| (shared.min((end - other) as u32), other as u32)));
    }
    found.sort_unstable_by(|a, b| b.cmp(a));
    below.1.max(above.1).max(1)
}
