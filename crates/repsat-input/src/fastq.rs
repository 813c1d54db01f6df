//! The reads of a FASTQ file, whose sequences and qualities may be wrapped.
//!
//! A line of qualities can begin with `@` or `+`, so only the count of the qualities tells where a read ends.

use std::io::Read;

use super::Fault;
use super::lines::{self, Parser};
use super::records::{self, Records};

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    /// The next line must be a title.
    #[default]
    Between,
    Title,
    Sequence,
    Plus,
    Qualities,
}

#[derive(Default)]
struct Reads {
    part: Part,
    /// The first character of the line that is being read.
    first: Option<u8>,
    title: Vec<u8>,
    title_line: u64,
    residues: usize,
    qualities: Qualities,
}

/// The qualities of one read. If some are lost, the lines of the next read could make up the count, so the shape of
/// the lines is checked too.
#[derive(Default)]
struct Qualities {
    on_ended_lines: usize,
    on_this_line: usize,
    /// The length of the first line.
    width: Option<usize>,
    is_ragged: bool,
    /// Whether a later line than the first began with `@`.
    has_title: bool,
    /// Whether a line after that began with `+`.
    has_plus: bool,
}

pub(super) fn read(stream: impl Read + Send, records: &mut Records<'_, '_>) -> Result<(), Fault> {
    let mut reads = Reads::default();
    lines::read(records::open(stream, "FASTQ")?, &mut reads, records)?;
    match reads.part {
        _ if records.have_enough() => Ok(()),
        Part::Between => Ok(()),
        Part::Qualities => Err(reads.unequal_lengths("was the file cut off?")),
        _ => Err(format!("line {}: the file ends within this read; was it cut off?", reads.title_line).into()),
    }
}

impl Reads {
    fn unequal_lengths(&self, question: &str) -> Fault {
        format!("line {}: this read's sequence and qualities differ in length; {question}", self.title_line).into()
    }

    /// The part that a line belongs to, if it begins with `first`.
    fn part_for(&self, first: u8) -> Result<Part, &'static str> {
        match (self.part, first) {
            (Part::Between, b'@') => Ok(Part::Title),
            (Part::Between, b'>') => Err("a header with > is FASTA's; use --as fasta"),
            (Part::Between, _) if self.title_line == 0 => Err("FASTQ begins with a header line that starts with @"),
            (Part::Between, _) => {
                Err("a read must begin here with @; has the one before too few or too many qualities?")
            }
            (Part::Sequence, b'@') => Err("a + line must follow the sequence; was a line lost?"),
            (Part::Sequence, b'+') => Ok(Part::Plus),
            (part, _) => Ok(part),
        }
    }
}

impl Parser for Reads {
    fn take(&mut self, number: u64, piece: &[u8], records: &mut Records<'_, '_>) -> Result<(), Fault> {
        if self.first.is_none() {
            self.first = Some(piece[0]);
            self.part = self.part_for(piece[0]).map_err(|fault| format!("line {number}: {fault}"))?;
        }
        let characters = || piece.iter().filter(|byte| !byte.is_ascii_whitespace());
        match self.part {
            Part::Title => lines::extend_title(&mut self.title, piece),
            Part::Sequence => {
                self.residues += characters().count();
                records.extend(number, piece)?;
            }
            Part::Qualities => match characters().find(|byte| !byte.is_ascii_graphic()) {
                Some(byte) => return Err(format!("line {number}: \"{}\" is no quality", byte.escape_ascii()).into()),
                None => self.qualities.on_this_line += characters().count(),
            },
            Part::Between | Part::Plus => {}
        }
        Ok(())
    }

    fn end_line(&mut self, number: u64, records: &mut Records<'_, '_>) -> Result<(), Fault> {
        let first = self.first.take();
        match self.part {
            Part::Between | Part::Sequence => return Ok(()),
            Part::Title => {
                records.begin(number, &self.title[1..])?;
                *self = Self { part: Part::Sequence, title_line: number, ..Self::default() };
                return Ok(());
            }
            Part::Plus => {}
            Part::Qualities => self.qualities.end_line(first, self.residues),
        }
        let Qualities { on_ended_lines: count, is_ragged, has_plus, .. } = self.qualities;
        if count > self.residues || is_ragged && has_plus {
            return Err(self.unequal_lengths("was a line lost or shortened?"));
        }
        self.part = if count == self.residues { Part::Between } else { Part::Qualities };
        Ok(())
    }
}

impl Qualities {
    fn end_line(&mut self, first: Option<u8>, residues: usize) {
        let length = std::mem::take(&mut self.on_this_line);
        self.has_plus |= self.has_title && first == Some(b'+');
        self.has_title |= self.width.is_some() && first == Some(b'@');
        self.on_ended_lines += length;
        self.is_ragged |= length != *self.width.get_or_insert(length) && self.on_ended_lines < residues;
    }
}
