//! An encoding of g with O(n²) literals.
//!
//! `p(i)`: a factor starts at i. `q(s,e)`: [s,e) is a source. `open(s,l)`: a factor starts at s
//! and has at least l symbols.

use repsat_strings::{Text, try_for_each_repeat};
use repsat_wcnf::{Builder, Emitted, Lit};

use super::sources::Sources;
use super::{Shape, long_factors};
use crate::instance::{Encoder, Layout};
use crate::{Recipe, Unbuilt};

pub(crate) struct Compact {
    text: Text,
    pub shape: Shape,
}

impl Compact {
    pub fn new(text: &Text, recipe: &Recipe, shape: Shape) -> Result<Self, Unbuilt> {
        recipe.allow(least_literals(text, &shape))?;
        Ok(Self { text: text.clone(), shape })
    }
}

/// A lower bound on the number of literals, which is within a few percent on a long text. With it, a formula that is
/// too large is refused without being counted.
fn least_literals(text: &Text, shape: &Shape) -> u128 {
    let (n, sources) = (text.len() as u128, u128::from(shape.sources.count()));
    // Each source has a rung in the ladders `before` and `after`, and a clause against crossing. Each of these is
    // missing for at most one source per start or end.
    let for_sources = 4 * sources + 10 * sources.saturating_sub(n);
    let for_factors = 5 * u128::from(long_factors(&shape.longest)) + u128::from(long_factors(&shape.with_source));
    // All sources of a repeated word but the first have a `seen`. Runs add sources that have none.
    let words: u128 = text.index().lcp.windows(2).map(|pair| u128::from(pair[1].saturating_sub(pair[0]))).sum();
    for_sources + for_factors + if shape.has_tails() { 0 } else { 3 * sources.saturating_sub(words) }
}

impl Encoder for Compact {
    fn layout(&self) -> Layout {
        Layout::every_position(&self.text, super::size_offset(&self.text))
    }

    fn constrain(&self, builder: &mut Builder<'_>, starts: &[Lit]) -> Emitted {
        self.shape.declare(builder)?;
        if starts.is_empty() { Ok(()) } else { self.constrain_parsing(builder, starts, &[]).map(drop) }
    }
}

/// The variables on which further constraints can build.
pub(crate) struct Parsing {
    /// `p(0)` to `p(n)`.
    pub boundaries: Vec<Lit>,
    /// `open(s,l)` as `[s][l - 1]`.
    pub open: Vec<Vec<Lit>>,
}

impl Compact {
    /// Adds the clauses of a grammar parsing. The shape must have been declared, and the text must not be empty. A
    /// factor needs no source if it starts at s and `exempt[s]` holds.
    pub fn constrain_parsing(&self, builder: &mut Builder<'_>, starts: &[Lit], exempt: &[Lit]) -> Emitted<Parsing> {
        let shape = &self.shape;
        let boundaries = [starts, &[builder.variable(format_args!("p({})", starts.len()))?]].concat();
        let mut clauses =
            Clauses { builder, shape, sources: &shape.sources, longest: &shape.longest, boundaries, exempt };
        clauses.the_ends_of_the_text_are_boundaries()?;
        clauses.sources_lie_between_boundaries()?;
        clauses.no_factor_outgrows_what_occurs_before_it()?;
        let open = clauses.factors_stay_open_up_to_a_boundary()?;
        try_for_each_repeat(&self.text, |length, occurrences| {
            clauses.factors_have_an_earlier_source(&open, length, occurrences)
        })?;
        clauses.factors_without_an_earlier_occurrence_are_tails(&open)?;
        shape.tails_continue_a_node(clauses.builder)?;
        clauses.sources_do_not_cross()?;
        Ok(Parsing { boundaries: clauses.boundaries, open })
    }
}

struct Clauses<'a, 'b> {
    builder: &'a mut Builder<'b>,
    shape: &'a Shape,
    sources: &'a Sources,
    longest: &'a [u32],
    /// `p(0)` to `p(n)`.
    boundaries: Vec<Lit>,
    exempt: &'a [Lit],
}

impl Clauses<'_, '_> {
    fn the_ends_of_the_text_are_boundaries(&mut self) -> Emitted {
        self.builder.clause(&[self.boundaries[0]])?;
        self.builder.clause(&[self.boundaries[self.longest.len()]])
    }

    fn sources_lie_between_boundaries(&mut self) -> Emitted {
        self.sources.all().try_for_each(|(start, end)| {
            [start, end]
                .into_iter()
                .try_for_each(|side| self.builder.implies(&[self.sources.q(start, end)], [self.boundaries[side]]))
        })
    }

    /// The factor that covers `start` ends within `longest[start]` symbols of it, so that window has a boundary. A
    /// window that contains the next one needs no clause of its own.
    fn no_factor_outgrows_what_occurs_before_it(&mut self) -> Emitted {
        for (start, pair) in self.longest.windows(2).enumerate() {
            if pair[0] <= pair[1] {
                self.builder.clause(&self.boundaries[start + 1..=start + pair[0] as usize])?;
            }
        }
        Ok(())
    }

    /// Returns `open(s,l)` as `[s][l - 1]`.
    fn factors_stay_open_up_to_a_boundary(&mut self) -> Emitted<Vec<Vec<Lit>>> {
        let ladder = |(start, &longest): (usize, &u32)| {
            let mut open = vec![self.boundaries[start]];
            for length in 2..=longest as usize {
                let longer = self.builder.variable(format_args!("open({start},{length})"))?;
                self.builder.implies(&[open[length - 2], !self.boundaries[start + length - 1]], [longer])?;
                open.push(longer);
            }
            Ok(open)
        };
        self.longest.iter().enumerate().map(ladder).collect()
    }

    /// The clauses for the occurrences of one substring, from left to right. `seen(s,l)` says that the occurrence at
    /// s, or an earlier one, is a source.
    fn factors_have_an_earlier_source(&mut self, open: &[Vec<Lit>], length: usize, occurrences: &[u32]) -> Emitted {
        let mut earlier = occurrences.iter().map(|&start| start as usize).peekable();
        let mut seen: Option<Lit> = None;
        for start in occurrences.iter().map(|&start| start as usize) {
            while let Some(source_start) = earlier.next_if(|&source_start| source_start + length <= start) {
                let source = self.sources.q(source_start, source_start + length);
                seen = Some(match seen {
                    None => source,
                    Some(before) => {
                        let so_far = self.builder.variable(format_args!("seen({source_start},{length})"))?;
                        self.builder.implies(&[so_far], [before, source])?;
                        so_far
                    }
                });
            }
            if let Some(seen) = seen {
                self.a_factor_needs(Some(seen), open, start, length)?;
            }
        }
        Ok(())
    }

    fn factors_without_an_earlier_occurrence_are_tails(&mut self, open: &[Vec<Lit>]) -> Emitted {
        for (start, &with_source) in self.shape.with_source.iter().enumerate() {
            (with_source as usize + 1..=self.longest[start] as usize)
                .try_for_each(|length| self.a_factor_needs(None, open, start, length))?;
        }
        Ok(())
    }

    /// If the interval is a factor, then `source` holds, or it is a tail or exempt.
    fn a_factor_needs(&mut self, source: Option<Lit>, open: &[Vec<Lit>], start: usize, length: usize) -> Emitted {
        let is_factor = [open[start][length - 1], self.boundaries[start + length]];
        let tails = self.shape.tails_over(start, start + length);
        self.builder.implies(&is_factor, source.into_iter().chain(tails).chain(self.exempt.get(start).copied()))
    }

    /// Two sources cross if one starts before s and ends at e, and the other starts at s < e and
    /// ends after e. `before(s,e)` and `after(s,e)` say that there is such a source.
    fn sources_do_not_cross(&mut self) -> Emitted {
        let sources = self.sources;
        // For each end, `before(s,end)` at the s that the loop has reached.
        let mut before: Vec<Option<Lit>> = vec![None; self.boundaries.len()];
        for start in 0..self.longest.len() {
            let mut after = None;
            for end in sources.ends(start).rev() {
                let source = sources.q(start, end);
                let reaches_past = self.either(after, source, format_args!("after({start},{})", end - 1))?;
                after = Some(reaches_past);
                if let Some(starts_before) = before[end - 1] {
                    self.builder.clause(&[!starts_before, !reaches_past])?;
                }
                before[end] = Some(self.either(before[end], source, format_args!("before({},{end})", start + 1))?);
            }
        }
        Ok(())
    }

    /// The next rung of a ladder (a sequential encoding): a literal that is implied both by `rung` and by `source`.
    fn either(&mut self, rung: Option<Lit>, source: Lit, name: std::fmt::Arguments<'_>) -> Emitted<Lit> {
        let Some(rung) = rung else { return Ok(source) };
        let next = self.builder.variable(name)?;
        self.builder.implies(&[rung], [next])?;
        self.builder.implies(&[source], [next])?;
        Ok(next)
    }
}
