//! z_end in O(n²) literals.
//!
//! `p(i)`: a phrase starts at i. `long(s,l)`: a phrase ends with the l symbols from s. `ended(s,l)`: a phrase ends
//! where an occurrence of that word ends, the one at s or an earlier one.

use repsat_strings::{Text, try_for_each_repeat};
use repsat_wcnf::{Builder, Emitted, Lit};

use crate::grammar::long_factors;
use crate::instance::{Encoder, Layout};
use crate::lz77::longest_factors;
use crate::{Recipe, Unbuilt};

pub(super) struct Compact<'a> {
    text: &'a Text,
    /// For each position, the length of the longest phrase that can start there.
    longest: Vec<u32>,
}

impl<'a> Compact<'a> {
    pub fn new(text: &'a Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let longest = longest_factors(text, &recipe.stop)?;
        recipe.allow(5 * u128::from(long_factors(&longest)))?;
        Ok(Self { text, longest })
    }
}

impl Encoder for Compact<'_> {
    fn layout(&self) -> Layout {
        Layout::every_position(self.text, 0)
    }

    fn constrain(&self, builder: &mut Builder<'_>, starts: &[Lit]) -> Emitted {
        if starts.is_empty() {
            return Ok(());
        }
        let boundaries = [starts, &[builder.variable(format_args!("p({})", starts.len()))?]].concat();
        let mut clauses = Clauses { builder, longest: &self.longest, boundaries };
        clauses.the_ends_of_the_text_are_boundaries()?;
        clauses.no_phrase_outgrows_what_occurs_before_it()?;
        let long = clauses.phrases_reach_back_to_a_boundary()?;
        try_for_each_repeat(self.text, |length, occurrences| {
            clauses.phrases_copy_up_to_an_earlier_end(&long, length, occurrences)
        })
    }
}

struct Clauses<'a, 'b> {
    builder: &'a mut Builder<'b>,
    longest: &'a [u32],
    /// `p(0)` to `p(n)`.
    boundaries: Vec<Lit>,
}

impl Clauses<'_, '_> {
    fn the_ends_of_the_text_are_boundaries(&mut self) -> Emitted {
        self.builder.clause(&[self.boundaries[0]])?;
        self.builder.clause(&[self.boundaries[self.longest.len()]])
    }

    /// Each position needs a boundary within its longest phrase. If that window contains the next position's, its
    /// clause is implied and left out.
    fn no_phrase_outgrows_what_occurs_before_it(&mut self) -> Emitted {
        for (start, pair) in self.longest.windows(2).enumerate() {
            if pair[0] <= pair[1] {
                self.builder.clause(&self.boundaries[start + 1..=start + pair[0] as usize])?;
            }
        }
        Ok(())
    }

    /// Returns `long(e - l, l)` as `[e][l - 1]`.
    fn phrases_reach_back_to_a_boundary(&mut self) -> Emitted<Vec<Vec<Lit>>> {
        let ladder = |end: usize| {
            let mut long = vec![self.boundaries[end]];
            let starts = (0..end.saturating_sub(1)).rev();
            for start in starts.take_while(|&start| start + self.longest[start] as usize >= end) {
                let longer = self.builder.variable(format_args!("long({start},{})", end - start))?;
                self.builder.implies(&[long[long.len() - 1], !self.boundaries[start + 1]], [longer])?;
                long.push(longer);
            }
            Ok(long)
        };
        (0..=self.longest.len()).map(ladder).collect()
    }

    /// For the occurrences of one substring, from left to right.
    fn phrases_copy_up_to_an_earlier_end(&mut self, long: &[Vec<Lit>], length: usize, occurrences: &[u32]) -> Emitted {
        let mut earlier = occurrences.iter().map(|&start| start as usize).peekable();
        let mut ended: Option<Lit> = None;
        for start in occurrences.iter().map(|&start| start as usize) {
            while let Some(source) = earlier.next_if(|&source| source + length <= start) {
                let here = self.boundaries[source + length];
                ended = Some(match ended {
                    None => here,
                    Some(before) => {
                        let so_far = self.builder.variable(format_args!("ended({source},{length})"))?;
                        self.builder.implies(&[so_far], [before, here])?;
                        so_far
                    }
                });
            }
            if let Some(ended) = ended {
                self.builder.implies(&[long[start + length][length - 1]], [ended])?;
            }
        }
        Ok(())
    }
}
