//! The two files of Re-Pair, whose integers are little-endian and have 32 bits.
//!
//! `.R` has the number of terminals, perhaps a table with a byte for each, and then the pairs. `.C` has the
//! start sequence. An id below that number is a terminal, and the pairs have the ids from there on.

use repsat_measures::Part;
use repsat_strings::Symbol;

const BYTE_VALUES: u32 = 256;

/// How the id of a terminal gives its symbol.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Terminals {
    ByTable,
    Themselves,
}

/// The pairs, and last the start sequence.
pub(super) fn read(pairs: &[u8], sequence: &[u8], terminals: Terminals) -> Result<Vec<Vec<Part>>, String> {
    let (count, rest) = pairs.split_first_chunk().ok_or("the .R file is cut off in its first integer")?;
    let count = u32::from_le_bytes(*count);
    let (table, pairs) = match terminals {
        Terminals::Themselves => (None, rest),
        Terminals::ByTable if count > BYTE_VALUES => {
            return Err(format!("the .R file begins with {count} terminals, but there are only {BYTE_VALUES} bytes"));
        }
        Terminals::ByTable => {
            let (table, pairs) = rest.split_at_checked(count as usize).ok_or("the .R file is cut off in its table")?;
            (Some(table), pairs)
        }
    };
    let ((pairs, []), (sequence, rest)) = (pairs.as_chunks::<8>(), sequence.as_chunks::<4>()) else {
        return Err("the .R file is cut off in the middle of a pair".into());
    };
    if !rest.is_empty() {
        return Err("the .C file is cut off in the middle of an integer".into());
    }
    let part = |id: &[u8; 4]| {
        let id = u32::from_le_bytes(*id);
        match id.checked_sub(count).map(|rule| rule as usize) {
            None => Ok(Part::Symbol(table.map_or(id, |table| table[id as usize].into()))),
            Some(rule) if rule < pairs.len() => Ok(Part::Rule(rule)),
            Some(rule) => Err(format!(
                "rule {rule} is used, but the .R file has only {}; it is cut off, or is for another .C file",
                pairs.len()
            )),
        }
    };
    pairs.iter().map(|pair| pair.as_chunks().0).chain([sequence]).map(|ids| ids.iter().map(part).collect()).collect()
}

/// The contents of `.R` and `.C`. All `productions` but the last must be pairs. `alphabet` ascends, and has
/// only bytes if there is to be a table.
pub(super) fn write(
    productions: &[Vec<Part>],
    alphabet: &[Symbol],
    terminals: Terminals,
) -> Result<Vec<Vec<u8>>, String> {
    let (count, table) = match terminals {
        Terminals::ByTable => (alphabet.len(), alphabet),
        Terminals::Themselves => {
            (alphabet.last().map_or(0, |&last| last as usize + 1).max(BYTE_VALUES as usize), &[][..])
        }
    };
    if u32::try_from(count + productions.len()).is_err() {
        return Err(format!("after {count} terminals, its rules have no ids of 32 bits"));
    }
    let id = |part: &Part| match *part {
        Part::Symbol(symbol) if terminals == Terminals::Themselves => symbol,
        Part::Symbol(symbol) => table.partition_point(|&other| other < symbol) as u32,
        Part::Rule(rule) => (count + rule) as u32,
        _ => unreachable!("every kind is listed"),
    };
    let ids =
        |productions: &[Vec<Part>]| Vec::from_iter(productions.iter().flatten().map(id).flat_map(u32::to_le_bytes));
    let (pairs, sequence) = productions.split_at(productions.len().saturating_sub(1));
    let table = table.iter().map(|&symbol| symbol as u8);
    Ok(vec![(count as u32).to_le_bytes().into_iter().chain(table).chain(ids(pairs)).collect(), ids(sequence)])
}
