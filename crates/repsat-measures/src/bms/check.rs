//! Deciding whether phrases spell a text, by decoding them in linear time.

use itertools::Itertools;
use repsat_strings::{Symbol, Text};

use crate::{Flaw, Phrase};

#[derive(Clone, Copy)]
enum Cell {
    Known(Symbol),
    CopiedFrom(u32),
    /// On the chain that is being followed.
    Visiting,
}

pub(super) fn check(text: &Text, phrases: &[Phrase]) -> Result<(), Flaw> {
    let total = total_length(phrases);
    if total != text.len() {
        return Err(Flaw(format!("the phrases spell {total} symbols, but the text has {}", text.len())));
    }
    Flaw::compare(&expand(phrases)?, text)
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
