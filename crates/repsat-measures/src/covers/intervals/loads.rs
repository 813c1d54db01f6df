//! The lower bound from prices on the rows, over all positions of the text and in exact integers.
//!
//! A position's *load* is the sum of the prices of the rows that it hits. If no load exceeds 1, the prices are
//! *admissible* (a feasible solution of the dual program), and their sum is a lower bound. Any prices can be made
//! admissible, by dividing each by the greatest load in its row's cover. The load from the spans of positions
//! changes only at their ends, and the load from the spans of contexts is read off the runs of contexts. The bound
//! rests on this file, the rows and the contexts, and on nothing that the linear program does.

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_strings::Position;

use super::rows::Rows;
use super::spans::{Span, Spans};

/// The price of a whole mark.
pub(super) const UNIT: u32 = 1 << 16;

/// Stands for this load or any greater one. The sum of two such loads does not overflow.
const BEYOND_COUNTING: u32 = u32::MAX / 2;

/// Positions in a row that lie in the same priced spans of positions.
struct Stretch {
    start: Position,
    /// The load from those spans.
    load: u32,
    /// The greatest load of one of the positions, with the spans of contexts included.
    peak: u32,
}

pub(super) struct Loads<'a> {
    rows: &'a Rows<'a>,
    prices: Vec<u32>,
    /// The last stretch is empty, and only marks the end of the text.
    stretches: Vec<Stretch>,
    /// Per context, the load from the spans of contexts, and the greatest load from spans of positions that any of
    /// its positions has.
    of_context: Vec<u32>,
    besides: Vec<u32>,
}

impl<'a> Loads<'a> {
    pub fn new(rows: &'a Rows<'a>, prices: Vec<u32>, stop: &Stop) -> Limited<Self> {
        let mut of_context = vec![0; rows.contexts.len()];
        for ((start, load), (end, _)) in steps(&rows.in_contexts, &prices, rows.contexts.len()).tuple_windows() {
            of_context[start as usize..end as usize].fill(load);
        }
        let stretches = steps(&rows.in_positions, &prices, rows.text.len());
        let mut stretches = stretches.map(|(start, load)| Stretch { start, load, peak: load }).collect_vec();
        let mut besides = vec![0; of_context.len()];
        if !rows.in_contexts.all().is_empty() {
            let arch = pulp::Arch::new();
            for number in 0..stretches.len() - 1 {
                let (positions, load, mut most) =
                    (stretches[number].start..stretches[number + 1].start, stretches[number].load, 0);
                stop.check()?;
                rows.contexts.among(positions, |_, contexts| {
                    let pairs = of_context[contexts.clone()].iter().zip(&mut besides[contexts]);
                    most = arch.dispatch(
                        #[inline(always)]
                        || {
                            pairs.fold(most, |most: u32, (&own, besides)| {
                                *besides = load.max(*besides);
                                most.max(own)
                            })
                        },
                    );
                });
                stretches[number].peak = load + most;
            }
        }
        Ok(Self { rows, prices, stretches, of_context, besides })
    }

    /// Prices under which no load exceeds [`UNIT`].
    pub fn admissible(&self) -> Vec<u32> {
        let (mut greatest, mut first) = (vec![1; self.prices.len()], 0);
        for span in priced(&self.rows.in_positions, &self.prices) {
            first += self.stretches[first..].iter().take_while(|stretch| stretch.start < span.start).count();
            let peaks = self.stretches[first..]
                .iter()
                .take_while(|stretch| stretch.start < span.end)
                .map(|stretch| stretch.peak);
            greatest[span.row as usize] = peaks.fold(greatest[span.row as usize], u32::max);
        }
        for span in priced(&self.rows.in_contexts, &self.prices) {
            let peaks = (span.start..span.end).map(|context| self.peak_of(context as usize));
            greatest[span.row as usize] = peaks.fold(greatest[span.row as usize], u32::max);
        }
        let scaled = |(&price, greatest): (&u32, u32)| match greatest {
            BEYOND_COUNTING.. => 0,
            _ => (u64::from(price) * u64::from(UNIT) / u64::from(greatest)) as u32,
        };
        self.prices.iter().zip(greatest).map(scaled).collect()
    }

    fn peak_of(&self, context: usize) -> u32 {
        self.of_context[context] + self.besides[context]
    }

    /// Up to `most` positions whose load exceeds `least`, those with the greatest loads. The candidates are one
    /// heaviest position of each stretch, and one of each context that is heavier than its neighbours.
    pub fn overloaded(&self, least: u32, most: usize, rng: &mut fastrand::Rng) -> Vec<Position> {
        let is_summit = |context: usize| {
            let [before, after] = [context.wrapping_sub(1), context + 1]
                .map(|it| if it < self.besides.len() { self.peak_of(it) } else { 0 });
            self.of_context[context] > 0 && self.peak_of(context) > least.max(before) && self.peak_of(context) >= after
        };
        let mut is_wanted = (0..self.besides.len()).map(is_summit).collect_vec();
        let (mut found, mut numbers) =
            (Vec::new(), (0..self.stretches.len() - 1).filter(|&it| self.stretches[it].peak > least).collect_vec());
        // Many copies of a position have the same load, and the shuffle gives each a chance.
        rng.shuffle(&mut numbers);
        for number in numbers {
            let (&Stretch { start, load, peak }, end) = (&self.stretches[number], self.stretches[number + 1].start);
            if peak == load {
                found.push((peak, rng.u32(start..end)));
                continue;
            }
            let (mut heaviest, mut ties) = (start, 0);
            self.rows.contexts.among(start..end, |first, contexts| {
                for (position, context) in
                    (first..=Position::MAX).zip(contexts).filter(|&(_, it)| self.of_context[it] + load > least)
                {
                    if self.besides[context] == load && std::mem::take(&mut is_wanted[context]) {
                        found.push((self.peak_of(context), position));
                    }
                    if self.of_context[context] + load == peak {
                        ties += 1;
                        heaviest = if rng.u32(..ties) == 0 { position } else { heaviest };
                    }
                }
            });
            found.push((peak, heaviest));
        }
        if found.len() > most {
            found.select_nth_unstable_by_key(most, |&(load, _)| std::cmp::Reverse(load));
        }
        found.into_iter().take(most).map(|(_, position)| position).collect()
    }
}

fn priced<'a>(spans: &'a Spans, prices: &'a [u32]) -> impl Iterator<Item = &'a Span> {
    spans.all().iter().filter(|span| prices[span.row as usize] > 0)
}

/// Each point from 0 to `end` at which a priced span begins or ends, with the load from there on. Loads are capped
/// at [`BEYOND_COUNTING`].
fn steps(spans: &Spans, prices: &[u32], end: usize) -> impl Iterator<Item = (u32, u32)> + use<> {
    let change = |point: u32, span: &Span, sign: i64| (point, sign * i64::from(prices[span.row as usize]));
    let mut changes =
        priced(spans, prices).flat_map(|span| [change(span.start, span, 1), change(span.end, span, -1)]).collect_vec();
    changes.extend([(0, 0), (end as u32, 0)]);
    changes.sort_unstable_by_key(|&(point, _)| point);
    let merged = changes.into_iter().coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
    merged.scan(0, |load, (point, change)| {
        *load += change;
        Some((point, (*load).min(BEYOND_COUNTING.into()) as u32))
    })
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::super::rows::Word;
    use super::*;
    use crate::covers::Covers;
    use crate::testing::strings;

    #[test]
    fn no_position_is_overloaded_under_admissible_prices() {
        let (mut rng, stop, mut overloads) = (fastrand::Rng::with_seed(8), &Stop::default(), 0);
        for bytes in strings::versioned_strings(150, 2..=150).into_iter().chain([b"aab".repeat(30)]) {
            let text = Text::from_bytes(&bytes).unwrap();
            let covers =
                if rng.bool() { Covers::of_positions } else { Covers::of_inner_boundaries }(text.index(), stop)
                    .unwrap();
            let mut rows = Rows::new(&text, covers.inset, rng.u32(2..5), rng.u32(..3), stop).unwrap();
            let word = |&substring| Word { substring, start: text.index().occurrences(substring)[0] };
            rows.select(&covers.substrings.iter().map(word).collect_vec(), 0, stop).unwrap();
            let load = |position: u32, prices: &[u32]| {
                let hits = |word: &Word| covers.cover(word.substring).iter().any(|span| span.contains(&position));
                rows.words
                    .iter()
                    .zip(prices)
                    .filter(|(word, _)| hits(word))
                    .map(|(_, &price)| u64::from(price))
                    .sum::<u64>()
            };
            let most = rng.choice([UNIT, UNIT, BEYOND_COUNTING]).unwrap();
            let prices = (0..rows.len()).map(|_| if rng.bool() { rng.u32(..most) } else { 0 }).collect_vec();
            let loads = Loads::new(&rows, prices.clone(), stop).unwrap();
            let (admissible, found) = (loads.admissible(), loads.overloaded(UNIT, usize::MAX, &mut rng));
            let greatest =
                |prices: &[u32]| (0..text.len() as u32).map(|position| load(position, prices)).max().unwrap();
            assert!(greatest(&admissible) <= UNIT.into(), "{bytes:?}");
            assert!(found.iter().all(|&position| load(position, &prices) > UNIT.into()));
            assert_eq!(found.is_empty(), greatest(&prices) <= UNIT.into());
            overloads += found.len();
        }
        assert!(overloads > 1000, "{overloads}");
    }
}
