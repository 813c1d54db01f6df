//! Deciding whether phrases spell a text, in linear time.
//!
//! They do if each phrase equals its source in the text, and the references form no cycle. Checking that takes one
//! bit per symbol. Phrases that fail are decoded, unless the text is huge, to say more exactly what is wrong.

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_strings::{Position, Symbol, Text};

use crate::{Flaw, LONGEST_TEXT_FOR_EVERY_METHOD, Phrase, Rejection};

#[derive(Clone, Copy)]
enum Cell {
    Known(Symbol),
    CopiedFrom(u32),
    /// On the chain that is being followed.
    Visiting,
}

pub(crate) fn check(text: &Text, phrases: &[Phrase], stop: &Stop) -> Result<(), Rejection> {
    let total = total_length(phrases);
    if total != text.len() {
        return Err(Flaw(format!("the phrases spell {total} symbols, but the text has {}", text.len())).into());
    }
    stop.allow(total as u64 / 8 + 16 * phrases.len() as u64)?;
    let fault = match References::matching(text, phrases, stop)? {
        Err(number) => format!("phrase {number} differs from its symbol or its source, or has no valid source"),
        Ok(references) => match references.position_on_a_cycle(total, stop)? {
            None => return Ok(()),
            Some(position) => format!("position {position} is copied in a cycle"),
        },
    };
    if total > LONGEST_TEXT_FOR_EVERY_METHOD {
        return Err(Flaw(fault).into());
    }
    let wrong = expand(phrases)?.into_iter().enumerate().find(|&(position, spelled)| spelled != text.at(position));
    wrong.map_or(Ok(()), |(position, spelled)| Err(Flaw::wrong_symbol(text, position, spelled).into()))
}

/// Where each position is copied from.
struct References {
    /// Where each phrase starts, and then the end of the text.
    starts: Vec<Position>,
    /// Where the source of each phrase starts. A literal has its own start here.
    sources: Vec<Position>,
    /// For each block of positions, the phrase that holds the block's first position.
    holders: Vec<u32>,
    block_bits: u32,
}

impl References {
    /// The references of `phrases`, or else the number of the first wrong phrase. A literal must equal its symbol
    /// in the text, and a copy must equal a source other than itself.
    fn matching(text: &Text, phrases: &[Phrase], stop: &Stop) -> Limited<Result<Self, usize>> {
        let block_bits = (text.len() / phrases.len().max(1)).max(1).ilog2();
        let (mut references, mut start) =
            (Self { starts: vec![0], sources: Vec::new(), holders: Vec::new(), block_bits }, 0);
        for (number, &phrase) in phrases.iter().enumerate() {
            references.sources.push(match phrase {
                Phrase::Literal { symbol } if symbol == text.at(start) => start as Position,
                Phrase::Copy { source, length: length @ 1.. }
                    if source != start
                        && source <= text.len() - length
                        && text.key(source..source + length) == text.key(start..start + length) =>
                {
                    source as Position
                }
                _ => return Ok(Err(number)),
            });
            stop.check_across(start..start + phrase.length())?;
            start += phrase.length();
            references.starts.push(start as Position);
            references.holders.resize(start.div_ceil(1 << block_bits), number as u32);
        }
        references.holders.push(phrases.len().saturating_sub(1) as u32);
        Ok(Ok(references))
    }

    /// The source of `position` unless it is a literal, and how many positions its phrase has from there on.
    fn source(&self, position: usize) -> (Option<usize>, usize) {
        let [first, last] = [0, 1].map(|next| self.holders[(position >> self.block_bits) + next] as usize);
        let phrase = first + self.starts[first + 1..=last].partition_point(|&start| start as usize <= position);
        let [start, end, source] =
            [self.starts[phrase], self.starts[phrase + 1], self.sources[phrase]].map(|at| at as usize);
        ((source != start).then(|| source + position - start), end - position)
    }

    /// A position is *grounded* if its chain is known to end at a literal. A chain that reaches no such position
    /// must come back to one that it has passed, which Brent's cycle detection (1980) notices. A chain that does
    /// reach one is marked as grounded. So are up to 63 chains beside it, if they run through the same phrases and
    /// into grounded positions.
    fn position_on_a_cycle(&self, n: usize, stop: &Stop) -> Limited<Option<usize>> {
        let (mut grounded, mut steps, mut first) = (Bits(vec![0; n / 64 + 2]), 0_usize, 0);
        while first < n {
            let (mut at, mut width, mut length, mut passed) = (first, 64, 0_usize, first);
            while grounded.ones_from(at) == 0 {
                let (source, room) = self.source(at);
                (width, length, steps) = (width.min(room), length + 1, steps + 1);
                let Some(source) = source else { break };
                if source == passed {
                    return Ok(Some(source));
                }
                stop.check_at(steps)?;
                (at, passed) = (source, if length.is_power_of_two() { source } else { passed });
            }
            (at, width) = (first, width.min(grounded.ones_from(at).max(1)));
            for _ in 0..length {
                grounded.set(at, width);
                at = self.source(at).0.unwrap_or(at);
            }
            first += width;
        }
        Ok(None)
    }
}

/// A bit for each position.
struct Bits(Vec<u64>);

impl Bits {
    /// How many consecutive bits are set from `position` on, up to 64.
    fn ones_from(&self, position: usize) -> usize {
        let pair = u128::from(self.0[position / 64]) | u128::from(self.0[position / 64 + 1]) << 64;
        ((pair >> (position % 64)) as u64).trailing_ones() as usize
    }

    /// Sets `count` consecutive bits, at most 64.
    fn set(&mut self, position: usize, count: usize) {
        let pair = ((1_u128 << count) - 1) << (position % 64);
        self.0[position / 64] |= pair as u64;
        self.0[position / 64 + 1] |= (pair >> 64) as u64;
    }
}

/// The symbols that the phrases stand for.
pub(crate) fn expand(phrases: &[Phrase]) -> Result<Vec<Symbol>, Flaw> {
    let mut cells = spread(phrases)?;
    let mut symbols = Vec::with_capacity(cells.len());
    let mut chain = Vec::new();
    for mut at in 0..cells.len() {
        let symbol = loop {
            match std::mem::replace(&mut cells[at], Cell::Visiting) {
                Cell::Known(symbol) => break symbol,
                Cell::CopiedFrom(source) => chain.push(std::mem::replace(&mut at, source as usize)),
                Cell::Visiting => return Err(cycle(&chain, at)),
            }
        };
        chain.drain(..).chain([at]).for_each(|decoded| cells[decoded] = Cell::Known(symbol));
        symbols.push(symbol);
    }
    Ok(symbols)
}

fn total_length(phrases: &[Phrase]) -> usize {
    phrases.iter().fold(0, |total, phrase| phrase.length().saturating_add(total))
}

/// What the phrases say about each position.
fn spread(phrases: &[Phrase]) -> Result<Vec<Cell>, Flaw> {
    let n = total_length(phrases);
    Flaw::unless_within_limit(n)?;
    let mut cells = Vec::with_capacity(n);
    for (number, &phrase) in phrases.iter().enumerate() {
        match phrase {
            Phrase::Literal { symbol } => cells.push(Cell::Known(symbol)),
            Phrase::Copy { length: 0, .. } => {
                return Err(Flaw(format!("phrase {number} is empty")));
            }
            Phrase::Copy { source, length } if source > n - length => {
                return Err(Flaw(format!(
                    "phrase {number} copies {length} symbols from {source}, past the end of the text"
                )));
            }
            Phrase::Copy { source, length } => cells.extend((source as u32..).take(length).map(Cell::CopiedFrom)),
        }
    }
    Ok(cells)
}

fn cycle(chain: &[usize], entry: usize) -> Flaw {
    const SHOWN: usize = 12;
    let members = &chain[chain.iter().position(|&position| position == entry).unwrap_or(0)..];
    let rest = if members.len() > SHOWN { " -> ..." } else { "" };
    Flaw(format!("positions are copied in a cycle: {}{rest} -> {entry}", members.iter().take(SHOWN).join(" -> ")))
}

#[cfg(test)]
mod tests {
    use repsat_base::Cutoff;

    use super::*;

    #[test]
    fn a_stop_ends_the_comparison_of_a_few_long_phrases() {
        let (text, stop) = (Text::from_bytes(&vec![0; 1 << 20]).unwrap(), Stop::default());
        let phrases = [Phrase::Literal { symbol: 0 }, Phrase::Copy { source: 0, length: text.len() - 1 }];
        assert!(matches!(References::matching(&text, &phrases, &stop), Ok(Ok(_))));
        stop.request();
        assert!(matches!(References::matching(&text, &phrases, &stop), Err(Cutoff::Stopped)));
    }
}
