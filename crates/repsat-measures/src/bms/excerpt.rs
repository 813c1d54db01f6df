//! A scheme for a collection, cut down to the positions near its boundaries.
//!
//! The *middle* of each long phrase keeps its source, and is replaced by one symbol that occurs nowhere else. If a
//! phrase or its source has lost a middle, the phrase gets a *stand-in* for its source, which is appended to the
//! excerpt. The positions of a stand-in refer to the kept positions that their chains lead to, and never change. So
//! any scheme for the excerpt that keeps the stand-ins gives a scheme for the text with the same phrases. A cycle
//! in the text would pass through kept positions, and so be a cycle in the excerpt too.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::{Symbol, Text};

use crate::Phrase;

/// The memory for the symbols, their origins and the index.
const BYTES_PER_SYMBOL: u64 = 24;

struct Middle {
    span: Range<usize>,
    shift: isize,
    /// Where its symbol is in the excerpt.
    place: usize,
}

pub(super) struct SchemeExcerpt {
    pub text: Text,
    pub phrases: Vec<Phrase>,
    /// Where the stand-ins begin.
    pub open: usize,
    /// For each symbol, where in the whole text its occurrence starts.
    origins: Vec<u32>,
    middles: Middles,
}

/// The middles of all long phrases, ascending.
struct Middles(Vec<Middle>);

impl SchemeExcerpt {
    /// About how long the excerpt is that keeps `margin` positions on either side of each boundary.
    pub fn length(phrases: &[Phrase], margin: usize) -> usize {
        phrases.iter().map(|phrase| if phrase.length() > 3 * margin { 6 * margin } else { phrase.length() }).sum()
    }

    /// `phrases` must be a scheme for `text`. Returns `None` if its chains are too long to follow.
    pub fn new(text: &Text, phrases: &[Phrase], margin: usize, stop: &Stop) -> Limited<Option<Self>> {
        stop.allow(BYTES_PER_SYMBOL * Self::length(phrases, margin) as u64)?;
        let middles = Middles::of(phrases, margin);
        let mut builder = Builder::keeping(text, &middles);
        let (open, mut kept, mut start) = (builder.symbols.len(), Vec::with_capacity(phrases.len()), 0);
        builder.separate(text.len());
        for &phrase in phrases {
            stop.check()?;
            let span = start..start + phrase.length();
            let places = middles.place(span.start)..middles.place(span.end);
            kept.push(match phrase {
                Phrase::Literal { .. } => Phrase::Literal { symbol: builder.symbols[places.start] },
                Phrase::Copy { source, length }
                    if places.len() == length && middles.leaves_whole(source..source + length) =>
                {
                    Phrase::Copy { source: middles.place(source), length }
                }
                Phrase::Copy { source, length } => {
                    let matches = |[a, b]: [usize; 2]| text.get(a).is_some_and(|symbol| text.get(b) == Some(symbol));
                    let before = (1..=margin)
                        .take_while(|&step| matches([span.start, source].map(|at| at.wrapping_sub(step))))
                        .count();
                    let after =
                        (0..margin).take_while(|&step| matches([span.end + step, source + length + step])).count();
                    let copy = Phrase::Copy { source: builder.symbols.len() + before, length: places.len() };
                    let shift = source as isize - span.start as isize;
                    let Some(()) = builder.stand_in(places.start - before..places.end + after, shift) else {
                        return Ok(None);
                    };
                    copy
                }
            });
            start = span.end;
        }
        let Builder { symbols, origins, stand_ins, .. } = builder;
        kept.extend(stand_ins);
        Ok(Text::new(symbols).ok().map(|text| Self { text, phrases: kept, open, origins, middles }))
    }

    /// The scheme for the whole `text` that `phrases`, a scheme for the excerpt, stand for.
    pub fn lift(&self, phrases: &[Phrase], text: &Text) -> Vec<Phrase> {
        let (origin, mut place) = (|place: usize| self.origins[place] as usize, 0);
        let lift = |phrase: &Phrase| {
            let first = Some(place).filter(|&first| first < self.open)?;
            place += phrase.length();
            let (start, length) = (origin(first), origin(place) - origin(first));
            Some(match (*phrase, self.middles.around(start)) {
                (Phrase::Copy { source, .. }, _) => Phrase::Copy { source: origin(source), length },
                (_, Some(middle)) => Phrase::Copy { source: start.wrapping_add_signed(middle.shift), length },
                _ => Phrase::Literal { symbol: text.at(start) },
            })
        };
        phrases.iter().map_while(lift).collect()
    }
}

impl Middles {
    fn of(phrases: &[Phrase], margin: usize) -> Self {
        let (mut middles, mut start, mut left_out) = (Vec::new(), 0, 0);
        for &phrase in phrases {
            if let Phrase::Copy { source, length } = phrase
                && length > 3 * margin
            {
                let (span, shift) = (start + margin..start + length - margin, source as isize - start as isize);
                middles.push(Middle { place: span.start - left_out, span, shift });
                left_out += length - 2 * margin - 1;
            }
            start += phrase.length();
        }
        Self(middles)
    }

    /// The first middle that ends after `position`.
    fn next(&self, position: usize) -> Option<&Middle> {
        self.0.get(self.0.partition_point(|middle| middle.span.end <= position))
    }

    fn around(&self, position: usize) -> Option<&Middle> {
        self.next(position).filter(|middle| middle.span.start <= position)
    }

    fn leaves_whole(&self, span: Range<usize>) -> bool {
        self.next(span.start).is_none_or(|middle| span.end <= middle.span.start)
    }

    /// Where a position that is kept lies in the excerpt.
    fn place(&self, position: usize) -> usize {
        let earlier = &self.0[..self.0.partition_point(|middle| middle.span.end <= position)];
        earlier.last().map_or(position, |middle| middle.place + 1 + position - middle.span.end)
    }
}

struct Builder<'a> {
    middles: &'a Middles,
    /// The ranks of the text's symbols, and higher numbers for middles and separators.
    symbols: Vec<Symbol>,
    origins: Vec<u32>,
    stand_ins: Vec<Phrase>,
    first_middle: Symbol,
    last_fresh: Symbol,
    /// How many more steps may be spent on following chains. If it takes more, the whole text is as quick to work on.
    steps_left: usize,
}

impl<'a> Builder<'a> {
    fn keeping(text: &Text, middles: &'a Middles) -> Self {
        let (alphabet, n) = (text.alphabet(), text.len());
        let (mut symbols, mut origins, mut start) = (Vec::new(), Vec::new(), 0);
        let first_middle = alphabet.len() as Symbol;
        for (fresh, span) in
            (first_middle..).zip(middles.0.iter().map(|middle| middle.span.clone()).chain(std::iter::once(n..n)))
        {
            let ranks = text
                .symbols(start..span.start)
                .map(|symbol| alphabet.partition_point(|&other| other < symbol) as Symbol);
            symbols.extend(ranks.chain((!span.is_empty()).then_some(fresh)));
            origins.extend((start as u32..).take(symbols.len() - origins.len()));
            start = span.end;
        }
        let last_fresh = first_middle + middles.0.len() as Symbol;
        Self { middles, symbols, origins, stand_ins: Vec::new(), first_middle, last_fresh, steps_left: n + 10_000 }
    }

    /// Adds a new symbol as a separator, which no phrase can cross.
    fn separate(&mut self, origin: usize) {
        self.last_fresh += 1;
        self.symbols.push(self.last_fresh);
        self.origins.push(origin as u32);
        self.stand_ins.push(Phrase::Literal { symbol: self.last_fresh });
    }

    /// Appends a stand-in for the part `places` of the excerpt, whose source is `shift` away in the text.
    fn stand_in(&mut self, places: Range<usize>, shift: isize) -> Option<()> {
        let first = self.symbols.len();
        self.symbols.extend_from_within(places.clone());
        self.origins.extend_from_within(places);
        self.origins[first..].iter_mut().for_each(|origin| *origin = origin.wrapping_add_signed(shift as i32));
        let mut place = first;
        while let Some(&symbol) = self.symbols.get(place) {
            let length = self.symbols[place..].iter().take_while(|&&symbol| symbol < self.first_middle).count();
            if length == 0 {
                self.stand_ins.push(Phrase::Literal { symbol });
            } else {
                self.follow(self.origins[place] as usize..self.origins[place] as usize + length)?;
            }
            place += length.max(1);
        }
        self.separate(0);
        Some(())
    }

    /// Adds phrases that copy `span` from the kept positions that its chains lead to.
    fn follow(&mut self, span: Range<usize>) -> Option<()> {
        let mut pending = vec![span];
        while let Some(Range { start, end }) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let next = self.middles.next(start);
            let around = next.filter(|middle| middle.span.start <= start);
            let border =
                around.map(|middle| middle.span.end).or(next.map(|middle| middle.span.start)).unwrap_or(end).min(end);
            pending.extend((border < end).then_some(border..end));
            match around {
                None => self.stand_ins.push(Phrase::Copy { source: self.middles.place(start), length: border - start }),
                Some(Middle { span, shift, .. }) => {
                    // If the phrase overlaps its source, all steps that stay within its middle are taken at once.
                    let room = if *shift < 0 { start - span.start } else { span.end - border };
                    let moved = shift * (1 + room / shift.unsigned_abs()) as isize;
                    pending.push(start.wrapping_add_signed(moved)..border.wrapping_add_signed(moved));
                }
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bms::annealing::anneal;
    use crate::definition::Definition;
    use crate::testing::strings;
    use crate::{Measure, Witness};

    #[test]
    fn what_annealing_makes_of_an_excerpt_is_a_scheme_for_the_text() {
        let (stop, mut with_middles) = (Stop::default(), 0);
        for bytes in strings::versioned_strings(100, 30..=300).into_iter().chain(strings::random_strings(100, 1..=100))
        {
            let text = Text::from_bytes(&bytes).unwrap();
            let Witness::Scheme(literals) = crate::bms::Bms.trivial(&text, &Stop::default()).unwrap() else {
                unreachable!()
            };
            let mut phrases = anneal(&text, &literals, text.len(), 20, 0, &stop);
            for margin in [1, 2, 4, 1] {
                let excerpt = SchemeExcerpt::new(&text, &phrases, margin, &stop).unwrap().unwrap();
                Witness::Scheme(excerpt.phrases.clone()).check(Measure::Bms, &excerpt.text).unwrap();
                assert_eq!(excerpt.lift(&excerpt.phrases, &text), phrases);
                phrases = excerpt.lift(&anneal(&excerpt.text, &excerpt.phrases, excerpt.open, 30, 0, &stop), &text);
                Witness::Scheme(phrases.clone()).check(Measure::Bms, &text).unwrap();
                with_middles += usize::from(excerpt.open < text.len());
            }
        }
        assert!(with_middles > 400, "{with_middles}");
    }
}
