//! Choosing among the records of a FASTA or FASTQ file, and checking their residues.

use std::io::{BufRead, Cursor, Read};

use repsat_strings::Symbol;

use super::symbols::{Mark, Symbols};
use super::{Fault, NAMES_SHOWN, hint, names_shown};

/// The symbol between records. It is not a valid residue.
pub(super) const SEPARATOR: Symbol = b'$' as Symbol;

pub(super) fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'-' | b'.' | b'_')
}

/// The text in `stream`, whose first `fill_buf` shows its head. Other formats than `format` are refused.
pub(super) fn open<'a>(stream: impl Read + Send + 'a, format: &'static str) -> Result<impl BufRead + Send + 'a, Fault> {
    let (mut text, mut head) = (repsat_base::open_text(stream)?, Vec::new());
    text.by_ref().take(hint::HEAD_BYTES as u64).read_to_end(&mut head)?;
    match hint::other_sequence_format(&head) {
        Some(other) => Err(format!("line 1: this is {other}; convert it to {format}").into()),
        None => Ok(Cursor::new(head).chain(text)),
    }
}

/// Which records of a file are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice<'a> {
    /// The only record. A second one is an error.
    Only,
    All,
    /// The record with this name or, if none has it, with this number from 1. The number may follow a `#`.
    One(&'a str),
}

fn number_in(record: &str) -> Option<usize> {
    record.strip_prefix('#').unwrap_or(record).parse().ok()
}

pub(super) struct Records<'a, 'b> {
    symbols: &'a mut Symbols<'b>,
    choice: Choice<'a>,
    /// Where the symbols of this file begin. A record that is chosen by its number is dropped again if a later one
    /// has that name.
    start: Mark,
    pub count: usize,
    first_names: Vec<String>,
    has_chosen: bool,
    has_named: bool,
    /// The name of the record that has the number asked for.
    numbered: Option<String>,
    /// The line of the header of the record that is being read, and whether it has a residue yet.
    current: Option<(u64, bool)>,
    /// The lines of the headers of chosen records without residues: the first, and how many.
    empty: Option<(u64, usize)>,
    first_gap: Option<(u64, u8)>,
    /// The first line that has spaces other than those between the usual blocks of ten residues.
    first_prose: Option<u64>,
    residues: Vec<u8>,
}

impl<'a, 'b> Records<'a, 'b> {
    pub fn new(symbols: &'a mut Symbols<'b>, choice: Choice<'a>) -> Self {
        let (start, first_names, residues) = (symbols.mark, Vec::new(), Vec::new());
        let (current, empty, first_gap, first_prose) = (None, None, None, None);
        Self {
            symbols,
            choice,
            start,
            count: 0,
            first_names,
            has_chosen: false,
            has_named: false,
            numbered: None,
            current,
            empty,
            first_gap,
            first_prose,
            residues,
        }
    }

    /// Whether the rest of the file cannot matter.
    pub fn have_enough(&self) -> bool {
        self.choice == Choice::All && self.count > 0 && self.symbols.wanted() == 0
    }

    /// Begins a record, whose name is the first word of `title`.
    pub fn begin(&mut self, line: u64, title: &[u8]) -> Result<(), Fault> {
        self.end();
        let title = String::from_utf8_lossy(title);
        let name = title.split_whitespace().next().unwrap_or_default();
        self.count += 1;
        self.first_names.extend((self.count <= NAMES_SHOWN).then(|| name.to_owned()));
        let has_number = matches!(self.choice, Choice::One(wanted) if number_in(wanted) == Some(self.count));
        if has_number {
            self.numbered = Some(name.to_owned());
        }
        let is_chosen = match self.choice {
            Choice::One(wanted) if wanted == name && self.has_named => {
                return Err(format!(
                    "line {line}: a second record is called {name:?}; pick one by its number, as --record '#1'"
                )
                .into());
            }
            Choice::One(wanted) if wanted == name => {
                self.symbols.return_to(self.start);
                (self.has_named, self.empty, self.first_gap, self.first_prose) = (true, None, None, None);
                true
            }
            Choice::One(_) => !self.has_named && has_number,
            Choice::Only => self.count == 1,
            Choice::All => true,
        };
        if is_chosen {
            (self.has_chosen, self.current) = (true, Some((line, false)));
            self.symbols.begin_part()?;
        }
        Ok(())
    }

    /// Takes residues in either case, among which there may be spaces.
    pub fn extend(&mut self, line: u64, bytes: &[u8]) -> Result<(), Fault> {
        let Some((_, has_residue)) = &mut self.current else { return Ok(()) };
        *has_residue |= !bytes.trim_ascii().is_empty();
        if bytes.trim_ascii().iter().position(u8::is_ascii_whitespace).is_some_and(|block| block != 10) {
            self.first_prose.get_or_insert(line);
        }
        self.residues.clear();
        self.residues.extend(
            bytes
                .iter()
                .filter(|byte| !byte.is_ascii_whitespace())
                .take(self.symbols.wanted())
                .map(u8::to_ascii_uppercase),
        );
        for &byte in self.residues.iter().filter(|byte| !byte.is_ascii_uppercase()) {
            match byte {
                b'-' | b'.' | b'_' | b'*' => _ = self.first_gap.get_or_insert((line, byte)),
                b'>' => {
                    return Err(format!(
                        "line {line}: a header begins within a sequence; were files put together without a line break?"
                    )
                    .into());
                }
                _ => return Err(format!("line {line}: \"{}\" cannot stand in a sequence", byte.escape_ascii()).into()),
            }
        }
        self.symbols.extend(&self.residues)
    }

    fn end(&mut self) {
        if let Some((line, false)) = self.current.take() {
            self.empty.get_or_insert((line, 0)).1 += 1;
        }
    }

    /// A note if a bare number could have meant another record. A record that is taken by its number always gets
    /// one, since in another file of the same join that number could be a name.
    pub fn note_on_choice(&self) -> Option<String> {
        let (Choice::One(wanted), Some(name)) = (self.choice, &self.numbered) else { return None };
        let advice = format!("--record '#{wanted}' always goes by number");
        (name != wanted && !wanted.starts_with('#')).then(|| match self.has_named {
            true => format!("the record with the name {wanted:?} is read, not number {wanted}, {name:?}; {advice}"),
            false => format!("no record has the name {wanted:?}, so number {wanted} is read, {name:?}; {advice}"),
        })
    }

    /// The notes on a file in this `format`.
    pub fn finish(mut self, format: &str) -> Result<Vec<String>, Fault> {
        if !self.have_enough() {
            self.end();
        }
        let listed = format!("{} records ({})", self.count, names_shown(&self.first_names, self.count));
        let fault = match self.choice {
            _ if self.count == 0 => format!("it has no {format} record"),
            Choice::Only if self.count > 1 => {
                format!("it has {listed}; pick one with --record NAME or NUMBER, or take all with --join")
            }
            Choice::One(wanted) if !self.has_chosen => {
                format!("record {wanted:?} is not among its {listed}; numbers count from 1")
            }
            _ => {
                let empty = self.empty.map(|(line, count)| match count {
                    1 => format!("line {line}: this record has no sequence"),
                    _ => format!("line {line}: this record and {} more have no sequence", count - 1),
                });
                let gap = self.first_gap.map(|(line, byte)| {
                    format!(
                        "line {line}: gaps and stops, such as this \"{}\", are measured as symbols",
                        char::from(byte)
                    )
                });
                let prose = self.first_prose.map(|line| {
                    format!("line {line}: this has spaces, as words do, but its letters are measured as residues")
                });
                return Ok([empty, prose, gap].into_iter().flatten().collect());
            }
        };
        Err(fault.into())
    }
}
