//! Gathering the symbols of one or more inputs, of which only the measured slice is kept.

use repsat_base::{Cutoff, Stop};
use repsat_measures::LONGEST_TEXT_FOR_EVERY_METHOD;
use repsat_strings::{MAX_TEXT_LENGTH, Symbol, Text};

use super::Fault;

/// How many symbols are kept between two looks at the memory.
const SYMBOLS_PER_LOOK: usize = 1 << 20;

/// The part of a text that is measured. Its length is at most one more than any text may have.
#[derive(Clone, Copy)]
pub(super) struct Slice {
    pub offset: usize,
    pub length: usize,
}

impl Slice {
    pub fn new(offset: usize, prefix: Option<usize>) -> Self {
        Self { offset, length: prefix.unwrap_or(usize::MAX).min(MAX_TEXT_LENGTH + 1) }
    }

    pub fn end(self) -> usize {
        self.offset.saturating_add(self.length)
    }

    /// Which of the `count` symbols from `first` on lie in the slice, counted from `first`.
    fn meet(self, first: usize, count: usize) -> std::ops::Range<usize> {
        self.offset.saturating_sub(first).min(count)..self.end().saturating_sub(first).min(count)
    }

    /// The part of a text of `n` symbols that lies in the slice.
    pub fn within(self, n: usize) -> Result<std::ops::Range<usize>, Fault> {
        if self.offset > n {
            return Err(format!("--offset {} is past the end of its {n} symbols", self.offset).into());
        }
        Ok(self.meet(0, n))
    }
}

/// How far the gathering has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    /// The number of symbols so far, including those outside the slice.
    symbols: usize,
    parts: usize,
}

pub(super) struct Symbols<'a> {
    slice: Slice,
    /// The symbols up to the first that is no byte, and those from there on.
    narrow: Vec<u8>,
    wide: Vec<Symbol>,
    pub mark: Mark,
    /// The places of the separators among the kept symbols, if parts are separated.
    gaps: Option<Vec<u32>>,
    next_look: usize,
    pub stop: &'a Stop,
}

impl<'a> Symbols<'a> {
    pub fn new(slice: Slice, separates: bool, stop: &'a Stop) -> Self {
        let (narrow, wide, gaps) = (Vec::new(), Vec::new(), separates.then(Vec::new));
        Self { slice, narrow, wide, mark: Mark::default(), gaps, next_look: SYMBOLS_PER_LOOK, stop }
    }

    fn kept(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }

    /// How many more symbols could matter.
    pub fn wanted(&self) -> usize {
        self.slice.end().saturating_sub(self.mark.symbols)
    }

    /// How many symbols there have been, other than separators.
    pub fn content(&self) -> usize {
        self.mark.symbols - if self.separates() { self.mark.parts.saturating_sub(1) } else { 0 }
    }

    pub fn separates(&self) -> bool {
        self.gaps.is_some()
    }

    /// Prepares for `count` bytes, and returns how many of them come before the slice.
    pub fn expect(&mut self, count: usize) -> Result<usize, Fault> {
        let kept = self.slice.meet(self.mark.symbols, count);
        self.allow(self.kept() + kept.len(), self.stop.allow(kept.len() as u64))?;
        self.narrow.reserve(kept.len());
        Ok(kept.start)
    }

    /// Passes over `count` symbols before the slice.
    pub fn skip(&mut self, count: usize) {
        self.mark.symbols += count;
    }

    /// Begins the next file or record.
    pub fn begin_part(&mut self) -> Result<(), Fault> {
        self.mark.parts += 1;
        if self.mark.parts > 1 && self.separates() {
            let gap = self.kept() as u32;
            self.extend(&[0])?;
            let is_kept = self.kept() as u32 > gap;
            self.gaps.iter_mut().for_each(|gaps| gaps.extend(is_kept.then_some(gap)));
        }
        Ok(())
    }

    pub fn extend(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let kept = &bytes[self.slice.meet(self.mark.symbols, bytes.len())];
        if self.wide.is_empty() {
            self.narrow.extend_from_slice(kept);
        } else {
            self.wide.extend(kept.iter().copied().map(Symbol::from));
        }
        self.advance(bytes.len())
    }

    #[inline]
    pub fn push(&mut self, symbol: Symbol) -> Result<(), Fault> {
        match u8::try_from(symbol) {
            _ if self.slice.meet(self.mark.symbols, 1).is_empty() => {}
            Ok(byte) if self.wide.is_empty() => self.narrow.push(byte),
            _ => self.wide.push(symbol),
        }
        self.advance(1)
    }

    #[inline]
    fn advance(&mut self, count: usize) -> Result<(), Fault> {
        self.mark.symbols += count;
        if self.kept() < self.next_look {
            return Ok(());
        }
        self.next_look = self.kept() + SYMBOLS_PER_LOOK;
        self.allow(self.kept(), self.stop.allow_growth())
    }

    /// Fails if a text of `n` symbols is too long, or if the request for memory, `asked`, has failed. The error
    /// then includes the memory for the index.
    fn allow(&self, n: usize, asked: Result<(), Cutoff>) -> Result<(), Fault> {
        if n > MAX_TEXT_LENGTH {
            return Err(repsat_strings::TextTooLong.into());
        }
        // A huge text is likely to be a collection, whose index is small.
        let for_index = if n > LONGEST_TEXT_FOR_EVERY_METHOD { n as u64 } else { Text::bytes_for_index_of(n) };
        Ok(asked.map_err(|cutoff| cutoff.with_further(for_index))?)
    }

    /// Forgets what has come since `mark`.
    pub fn return_to(&mut self, mark: Mark) {
        let kept = self.slice.meet(0, mark.symbols).len();
        self.narrow.truncate(kept);
        self.wide.truncate(kept - self.narrow.len());
        self.gaps.iter_mut().for_each(|gaps| gaps.retain(|&gap| (gap as usize) < kept));
        self.mark = mark;
    }

    /// The slice, with `separator` between the parts.
    pub fn finish(mut self, separator: Symbol) -> Result<Text, Fault> {
        self.slice.within(self.mark.symbols)?;
        let gaps = self.gaps.take().unwrap_or_default();
        if self.wide.is_empty() && (separator < 256 || gaps.is_empty()) {
            gaps.iter().for_each(|&gap| self.narrow[gap as usize] = separator as u8);
            return Ok(Text::from_vec(self.narrow)?);
        }
        self.allow(self.kept(), self.stop.allow((size_of::<Symbol>() * self.kept()) as u64))?;
        let mut gaps = gaps.into_iter().peekable();
        let all = (0..).zip(self.narrow.into_iter().map(Symbol::from).chain(self.wide));
        Ok(Text::new(all.map(|(place, symbol)| gaps.next_if_eq(&place).map_or(symbol, |_| separator)))?)
    }
}
