//! The encoding of g by Bannai et al. (2022), with O(n⁴) literals.
//!
//! `f(i,l)`: [i,i+l) is a factor. `ref(s,i,l)`: it copies the source at s. Unlike in the printed
//! ranges, a source may end exactly where its factor starts; `abab` needs that. The numbers are
//! those of the paper's constraints.
//!
//! The paper has no run-length grammars. For those, a factor may be a tail instead, and as the
//! nodes of runs are among the sources, a source need not be referred to or have several factors.

use repsat_strings::{Text, try_for_each_repeat};
use repsat_wcnf::{Builder, Emitted, Lit};

use super::Shape;
use super::sources::Sources;
use crate::instance::{Encoder, Layout};
use crate::{Recipe, Unbuilt};

pub(super) struct Paper<'a> {
    text: &'a Text,
    shape: Shape,
}

impl<'a> Paper<'a> {
    pub fn new(
        text: &'a Text,
        recipe: &Recipe,
        shape: impl FnOnce() -> Result<Shape, Unbuilt>,
    ) -> Result<Self, Unbuilt> {
        // Each of the n³/6 pairs of an interval and a position in it takes three literals.
        recipe.allow((text.len() as u128).pow(3) / 2)?;
        Ok(Self { text, shape: shape()? })
    }
}

impl Encoder for Paper<'_> {
    fn layout(&self) -> Layout {
        Layout::every_position(self.text, super::size_offset(self.text))
    }

    fn constrain(&self, builder: &mut Builder<'_>, starts: &[Lit]) -> Emitted {
        let n = starts.len();
        if n == 0 {
            return Ok(());
        }
        self.shape.declare(builder)?;
        let boundaries = [starts, &[builder.variable(format_args!("p({n})"))?]].concat();
        let declare_factors = |i| (1..=n - i).map(|length| builder.variable(format_args!("f({i},{length})"))).collect();
        let factors = (0..n).map(declare_factors).collect::<Emitted<_>>()?;
        let mut clauses =
            Clauses { builder, text: self.text, shape: &self.shape, sources: &self.shape.sources, boundaries, factors };
        clauses.the_ends_of_the_text_are_boundaries()?;
        clauses.factors_lie_between_consecutive_boundaries()?;
        clauses.first_occurrences_are_not_factors()?;
        try_for_each_repeat(self.text, |length, occurrences| clauses.factors_refer_to_one_source(length, occurrences))?;
        clauses.sources_consist_of_several_factors()?;
        self.shape.tails_continue_a_node(clauses.builder)?;
        clauses.sources_do_not_cross()
    }
}

struct Clauses<'a, 'b> {
    builder: &'a mut Builder<'b>,
    text: &'a Text,
    shape: &'a Shape,
    sources: &'a Sources,
    /// `p(0)` to `p(n)`.
    boundaries: Vec<Lit>,
    /// `factors[i][l - 1]` is `f(i,l)`.
    factors: Vec<Vec<Lit>>,
}

impl Clauses<'_, '_> {
    fn the_ends_of_the_text_are_boundaries(&mut self) -> Emitted {
        self.builder.clause(&[self.boundaries[0]])?;
        self.builder.clause(&[self.boundaries[self.text.len()]])
    }

    /// Constraint (1).
    fn factors_lie_between_consecutive_boundaries(&mut self) -> Emitted {
        for (start, factors) in self.factors.iter().enumerate() {
            for (end, &factor) in (start + 1..).zip(factors) {
                let shape: Vec<Lit> =
                    (start..=end).map(|i| self.boundaries[i].with_value(i == start || i == end)).collect();
                self.builder.implies(&shape, [factor])?;
                shape.iter().try_for_each(|&part| self.builder.implies(&[factor], [part]))?;
            }
        }
        Ok(())
    }

    /// Constraint (2).
    fn first_occurrences_are_not_factors(&mut self) -> Emitted {
        for (start, longest) in self.shape.with_source.iter().map(|&length| length as usize).enumerate() {
            for (end, &factor) in (start + 1..).zip(&self.factors[start]).skip(longest) {
                self.builder.implies(&[factor], self.shape.tails_over(start, end))?;
            }
        }
        Ok(())
    }

    /// For the occurrences of one substring: a factor has a reference (3) and at most one (4), only a
    /// factor has any (5), and the sources are the occurrences that are referred to (6).
    fn factors_refer_to_one_source(&mut self, length: usize, occurrences: &[u32]) -> Emitted {
        let mut referrers = vec![Vec::new(); occurrences.len()];
        for &i in occurrences {
            let factor = self.factors[i as usize][length - 1];
            let earlier = occurrences.iter().take_while(|&&source| source as usize + length <= i as usize);
            let references: Vec<Lit> = earlier
                .map(|source| self.builder.variable(format_args!("ref({source},{i},{length})")))
                .collect::<Emitted<_>>()?;
            if !references.is_empty() {
                let tails = self.shape.tails_over(i as usize, i as usize + length);
                self.builder.implies(&[factor], references.iter().copied().chain(tails))?;
                self.builder.at_most_one(&references)?;
            }
            for (&reference, referrers) in references.iter().zip(&mut referrers) {
                self.builder.implies(&[reference], [factor])?;
                referrers.push(reference);
            }
        }
        for (&start, referrers) in occurrences.iter().zip(&referrers).filter(|(_, referrers)| !referrers.is_empty()) {
            let source = self.sources.q(start as usize, start as usize + length);
            if !self.shape.has_tails() {
                self.builder.implies(&[source], referrers.iter().copied())?;
            }
            referrers.iter().try_for_each(|&reference| self.builder.implies(&[reference], [source]))?;
        }
        Ok(())
    }

    /// Constraint (7).
    fn sources_consist_of_several_factors(&mut self) -> Emitted {
        for (start, end) in self.sources.all() {
            let is_no_factor = (!self.shape.has_tails()).then_some(!self.factors[start][end - start - 1]);
            for consequence in is_no_factor.into_iter().chain([self.boundaries[start], self.boundaries[end]]) {
                self.builder.implies(&[self.sources.q(start, end)], [consequence])?;
            }
        }
        Ok(())
    }

    /// Constraint (8).
    fn sources_do_not_cross(&mut self) -> Emitted {
        let ends: Vec<_> = (0..self.text.len()).map(|start| self.sources.ends(start)).collect();
        for (start, end) in self.sources.all() {
            let first = self.sources.q(start, end);
            for (inner, ends) in ends.iter().enumerate().take(end).skip(start + 1) {
                (ends.start.max(end + 1)..ends.end)
                    .try_for_each(|outer| self.builder.clause(&[!first, !self.sources.q(inner, outer)]))?;
            }
        }
        Ok(())
    }
}
