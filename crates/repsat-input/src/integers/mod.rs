//! Lists of integers.

mod binary;
mod layout;
mod npy;
mod number;

use std::io::Read;

use encoding_rs::Encoding;
use itertools::Itertools;
use layout::Layout;
use repsat_base::Stop;
use repsat_strings::{MAX_TEXT_LENGTH, Symbol, TextTooLong};

use super::symbols::Symbols;
use super::{Fault, unicode};

/// How many characters are read between two looks at the memory.
const CHARACTERS_PER_LOOK: usize = 1 << 19;
const MOST_BYTES_PER_LINE: usize = 1 << 30;

const OPENING: [char; 3] = ['[', '(', '{'];
const CLOSING: [char; 3] = [']', ')', '}'];

/// The values of all inputs, which are ranked together.
#[derive(Default)]
pub(super) struct Integers {
    /// The values from binary inputs, up to the first that does not fit a symbol. They come before `values`.
    narrow: Vec<Symbol>,
    values: Vec<i128>,
    /// Where each input ends.
    ends: Vec<usize>,
}

impl Integers {
    /// Reads integers between spaces, commas, semicolons and brackets; `# ` begins a comment.
    /// Returns the notes.
    pub fn read(
        &mut self,
        stream: impl Read,
        charset: Option<&'static Encoding>,
        stop: &Stop,
    ) -> Result<Vec<String>, Fault> {
        let mut list =
            List { values: &mut self.values, layout: Layout::default(), lines: 0, depth: 0, first_rounded: None };
        let (mut line, mut count) = (String::new(), 0_usize);
        let on_charset = unicode::read(stream, charset, |character| {
            count += 1;
            if line.len() > MOST_BYTES_PER_LINE || list.values.len() > 2 * MAX_TEXT_LENGTH {
                return Err(TextTooLong.into());
            } else if count.is_multiple_of(CHARACTERS_PER_LOOK) {
                stop.allow_growth()?;
            }
            match character {
                '\n' => list.add_line(&line, stop).map(|()| line.clear())?,
                _ => line.push(character),
            }
            Ok(true)
        })?;
        list.add_line(&line, stop)?;
        let rounded = list.first_rounded.map(|line| {
            format!("line {line}: this float has too few digits to be exact, so different numbers may be read as one")
        });
        let notes = on_charset.into_iter().chain(list.layout.finish()?).chain(rounded).collect();
        self.ends.push(self.values.len());
        Ok(notes)
    }

    pub fn count(&self) -> usize {
        self.narrow.len() + self.values.len()
    }

    fn push(&mut self, value: i128) {
        match Symbol::try_from(value) {
            Ok(symbol) if self.values.is_empty() => self.narrow.push(symbol),
            _ => self.values.push(value),
        }
    }

    fn allow_growth(&self, stop: &Stop) -> Result<(), Fault> {
        if self.count() > 2 * MAX_TEXT_LENGTH { Err(TextTooLong.into()) } else { Ok(stop.allow_growth()?) }
    }

    /// Hands the values to `symbols`, or their ranks if any value does not fit a symbol. Returns the least unused
    /// symbol, for the separator, and a note if ranks were taken.
    pub fn finish(self, symbols: &mut Symbols<'_>) -> Result<(Symbol, Option<String>), Fault> {
        let fits = self.values.iter().all(|&value| Symbol::try_from(value).is_ok());
        let mut all = self.narrow.iter().map(|&symbol| i128::from(symbol)).chain(self.values.iter().copied());
        let distinct =
            if fits && !symbols.separates() { Vec::new() } else { all.clone().unique().sorted_unstable().collect() };
        let symbol = |value: &i128| {
            if fits { *value as Symbol } else { distinct.partition_point(|other| other < value) as Symbol }
        };
        for (&start, &end) in [0].iter().chain(&self.ends).tuple_windows() {
            symbols.begin_part()?;
            all.by_ref().take(end - start).try_for_each(|value| symbols.push(symbol(&value)))?;
        }
        let separator = (0..).zip(&distinct).take_while(|&(number, value)| number == symbol(value)).count() as Symbol;
        let note =
            "some integers are negative or above 2^32 - 1, so witnesses show each integer's rank; no measure changes";
        Ok((separator, (!fits).then(|| note.to_owned())))
    }
}

/// One input.
struct List<'a> {
    values: &'a mut Vec<i128>,
    layout: Layout,
    lines: u64,
    /// How many brackets are open. Lines within brackets do not count as rows of a table.
    depth: usize,
    first_rounded: Option<u64>,
}

impl List<'_> {
    fn add_line(&mut self, line: &str, stop: &Stop) -> Result<(), Fault> {
        self.lines += 1;
        // A value takes at least two characters.
        stop.allow((size_of::<i128>() * line.len() / 2) as u64)?;
        Ok(self.parse_line(line).map_err(|fault| format!("line {}: {fault}", self.lines))?)
    }

    /// Refuses what a spreadsheet's gaps, error values and grouped digits would turn into other numbers.
    fn parse_line(&mut self, line: &str) -> Result<(), String> {
        let content = line.split("# ").next().unwrap_or_default();
        if content.trim_ascii().is_empty() {
            if content.len() == line.len() {
                self.layout.blank_line(self.lines);
            }
            return Ok(());
        }
        let is_row = self.depth == 0 && !content.contains(OPENING);
        self.depth = (self.depth + content.matches(OPENING).count()).saturating_sub(content.matches(CLOSING).count());
        if is_printed_by_r(content) {
            return Err("the index in brackets is R's, and no value; save the vector with write()".into());
        }
        let first = self.values.len();
        self.parse_cells(content, is_row)?;
        if is_row {
            self.layout.row(self.lines, content, &self.values[first..]);
        }
        Ok(())
    }

    fn parse_cells(&mut self, content: &str, is_row: bool) -> Result<(), String> {
        let begins_empty = |cells: &str| cells.trim_ascii_start().starts_with([',', ';']);
        if is_row && begins_empty(content) || content.split(OPENING).skip(1).any(begins_empty) {
            return Err("a value is missing before the first separator".into());
        }
        let bare = content.replace(OPENING, " ").replace(CLOSING, " ");
        // Within brackets, semicolons may end rows of values between spaces, as in MATLAB.
        let forbids_spaces = bare.contains(',') || is_row && bare.contains(';');
        let separators: &[char] = if bare.contains([',', ';']) { &[',', ';'] } else { &['\t'] };
        let inner = bare.trim_ascii();
        let inner = inner.strip_prefix(separators).unwrap_or(inner);
        let inner = inner.strip_suffix(separators).unwrap_or(inner);
        let has_cells = inner.contains(separators);
        for cell in inner.split(separators) {
            let before = self.values.len();
            cell.split_ascii_whitespace().try_for_each(|token| self.parse_value(token))?;
            match self.values.len() - before {
                0 if has_cells => return Err("a value is missing between two separators".into()),
                2.. if has_cells && forbids_spaces => {
                    return Err(
                        "both spaces and punctuation separate digits; use one kind, and do not group thousands".into(),
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn parse_value(&mut self, token: &str) -> Result<(), String> {
        let digits = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(token);
        let number = number::parse(digits).ok_or_else(|| {
            let advice = if digits.starts_with('"') { "; a quoted value has a separator in it" } else { "" };
            format!("{:?} is not an integer{advice}", token.chars().take(32).collect::<String>())
        })?;
        self.first_rounded = self.first_rounded.or(number.may_be_rounded.then_some(self.lines));
        self.values.push(number.value);
        Ok(())
    }
}

/// Whether the line is like `[1] 5 7 5`.
fn is_printed_by_r(line: &str) -> bool {
    let values = line
        .trim_ascii_start()
        .strip_prefix("[1")
        .and_then(|rest| rest.strip_prefix("] ").or(rest.strip_prefix(",] ")));
    values.is_some_and(|rest| rest.trim_ascii_start().starts_with(|c: char| c.is_ascii_digit() || c == '-'))
}
