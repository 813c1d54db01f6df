//! c in O(Kn²) literals, where cuts nest at most K deep.
//!
//! The parsing is that of g_rl, except that `cut(s)` makes the factor at s a cut, which needs no earlier source.
//! *Levels* rule out cycles: a cut is one level above the rule that it is cut from, and any other rule is as high
//! as its highest part. *Gap* i lies before position i, and has the level of the smallest node or leaf around it.
//! The smallest node around an interval is then as high as the interval's highest gap. So the nodes that are cut
//! from need no variables, since joining the low gaps first makes them.
//!
//! `joined(i,k)`: gap i is at most at level k. `done(s,l,k)`: so are all gaps within the l symbols from s.
//! `ready(s,l,k)`: some occurrence of that word is done. `low(s,l,k)`: some occurrence at s or earlier is done and
//! is a source. `split(s,l)`: a factor starts inside some occurrence of that word.

use itertools::iproduct;
use repsat_strings::{Text, try_for_each_repeat};
use repsat_wcnf::{Builder, Emitted, Lit, MAX_VARIABLE};

use super::reach::{longest_cuts, most_cuts};
use crate::covers::Covers;
use crate::grammar::{self, Parsing, Shape, long_factors};
use crate::instance::{Encoder, Layout};
use crate::lz77::fewest_factors;
use crate::{Recipe, Unbuilt};

pub(super) struct Compact<'a> {
    text: &'a Text,
    parsing: grammar::Compact,
    longest_cuts: Vec<u32>,
    shortest_cut: usize,
    /// No rule is above this level.
    top: usize,
    covers: Covers<'a>,
}

impl<'a> Compact<'a> {
    pub fn new(text: &'a Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let mut shape = crate::rlslp::shape(text, recipe)?;
        let longest_cuts = longest_cuts(text, &shape.with_source, &recipe.stop)?;
        shape.longest.iter_mut().zip(&longest_cuts).for_each(|(longest, &cut)| *longest = cut.max(*longest));
        // A cut of two symbols can be replaced by a pair. But that changes the marks, so such cuts stay allowed if
        // the marks matter.
        let is_restricted = recipe.restrictions.has_positions() || recipe.restrictions.asks_exact_size();
        let shortest_cut = if is_restricted || recipe.keeps_every_witness { 2 } else { 3 };
        // A cut adds 2 to the size, and each phrase of LZ77 without overlap adds at most 2. So a smallest system
        // has no more cuts than that parsing has phrases.
        let affordable = if is_restricted { usize::MAX } else { fewest_factors(&shape.with_source) };
        let top = most_cuts(&longest_cuts, shortest_cut).min(affordable);
        recipe.allow(3 * top as u128 * u128::from(long_factors(&longest_cuts)))?;
        if shape.variables() + text.len() as u64 > u64::from(MAX_VARIABLE) {
            return Err(Unbuilt::TooManyVariables);
        }
        let parsing = grammar::Compact::new(text, recipe, shape)?;
        let covers =
            Covers::of_inner_boundaries(text.index(), &recipe.stop)?.without_periodic_prefixes(&recipe.stop)?;
        Ok(Self { text, parsing, longest_cuts, shortest_cut, top, covers })
    }
}

impl Encoder for Compact<'_> {
    fn layout(&self) -> Layout {
        let first_cut = self.parsing.shape.variables() as u32 + 1;
        let charged = if self.text.is_empty() { 0..0 } else { first_cut..first_cut + self.text.len() as u32 };
        Layout { charged, ..self.parsing.layout() }
    }

    fn constrain(&self, builder: &mut Builder<'_>, starts: &[Lit]) -> Emitted {
        let (shape, n) = (&self.parsing.shape, starts.len());
        if n == 0 {
            return Ok(());
        }
        shape.declare(builder)?;
        let cuts: Vec<Lit> =
            (0..n).map(|start| builder.variable(format_args!("cut({start})"))).collect::<Emitted<_>>()?;
        let Parsing { boundaries, open } = self.parsing.constrain_parsing(builder, starts, &cuts)?;
        let mut clauses =
            Clauses { builder, shape, boundaries, open, cuts, top: self.top, joined: Vec::new(), done: Vec::new() };
        clauses.cuts_are_factors_that_repeat(self.shortest_cut, &self.longest_cuts)?;
        clauses.each_substring_has_an_occurrence_with_a_boundary_inside(&self.covers)?;
        clauses.each_gap_has_a_level()?;
        clauses.done_intervals_have_only_joined_gaps()?;
        clauses.a_factor_is_level_and_no_higher_than_its_sides()?;
        clauses.a_source_is_no_higher_than_its_sides()?;
        clauses.a_tail_is_as_high_as_its_run()?;
        clauses.no_cut_is_at_the_bottom()?;
        try_for_each_repeat(self.text, |length, occurrences| {
            let occurrences: Vec<usize> = occurrences.iter().map(|&start| start as usize).collect();
            (0..self.top).try_for_each(|level| {
                clauses.a_copy_is_as_high_as_its_source(length, &occurrences, level)?;
                clauses.a_cut_is_above_some_occurrence(length, &occurrences, level)
            })
        })
    }
}

struct Clauses<'a, 'b> {
    builder: &'a mut Builder<'b>,
    shape: &'a Shape,
    boundaries: Vec<Lit>,
    open: Vec<Vec<Lit>>,
    cuts: Vec<Lit>,
    top: usize,
    /// `joined(i,k)` as `[k][i - 1]`, for k up to `top`.
    joined: Vec<Vec<Lit>>,
    /// `done(s,l,k)` as `[k][s][l - 2]`, for k below `top`.
    done: Vec<Vec<Vec<Lit>>>,
}

impl Clauses<'_, '_> {
    fn n(&self) -> usize {
        self.cuts.len()
    }

    fn joined(&self, gap: usize, level: usize) -> Lit {
        self.joined[level][gap - 1]
    }

    fn done(&self, start: usize, length: usize, level: usize) -> Lit {
        self.done[level][start][length - 2]
    }

    fn cuts_are_factors_that_repeat(&mut self, shortest: usize, longest: &[u32]) -> Emitted {
        for (start, &cut) in self.cuts.iter().enumerate() {
            self.builder.implies(&[cut], [self.boundaries[start]])?;
            let too_soon = self.boundaries[start + 1..].iter().take(shortest - 1);
            let too_long = self.open[start].get(longest[start] as usize);
            too_soon.chain(too_long).try_for_each(|&lit| self.builder.clause(&[!cut, !lit]))?;
        }
        Ok(())
    }

    /// Redundant, since the factors are a macro scheme. It spares the solver going through every level.
    fn each_substring_has_an_occurrence_with_a_boundary_inside(&mut self, covers: &Covers<'_>) -> Emitted {
        covers.substrings.iter().try_for_each(|&substring| {
            let cover = covers.cover(substring);
            let split = self.builder.variable(format_args!("split({},{})", cover[0].start - 1, substring.length))?;
            self.builder.clause(&[split])?;
            self.builder.implies(&[split], cover.into_iter().flatten().map(|i| self.boundaries[i as usize]))
        })
    }

    fn each_gap_has_a_level(&mut self) -> Emitted {
        for level in 0..=self.top {
            let gaps = (1..self.n()).map(|gap| self.builder.variable(format_args!("joined({gap},{level})")));
            self.joined.push(gaps.collect::<Emitted<_>>()?);
        }
        for (level, gap) in iproduct!(0..self.top, 1..self.n()) {
            self.builder.implies(&[self.joined(gap, level)], [self.joined(gap, level + 1)])?;
        }
        self.joined[self.top].iter().try_for_each(|&joined| self.builder.clause(&[joined]))
    }

    /// For every interval that can be a factor or a source.
    fn done_intervals_have_only_joined_gaps(&mut self) -> Emitted {
        for level in 0..self.top {
            let ladder = |start: usize| {
                let longest = self.open[start].len().max(1 + self.shape.sources.ends(start).len());
                let mut done: Vec<Lit> = Vec::new();
                for (length, &gap) in (2..=longest).zip(&self.joined[level][start..]) {
                    let Some(&shorter) = done.last() else {
                        done.push(gap);
                        continue;
                    };
                    let longer = self.builder.variable(format_args!("done({start},{length},{level})"))?;
                    [shorter, gap].into_iter().try_for_each(|part| self.builder.implies(&[longer], [part]))?;
                    done.push(longer);
                }
                Ok(done)
            };
            let ladders = (0..self.cuts.len()).map(ladder).collect::<Emitted<_>>()?;
            self.done.push(ladders);
        }
        Ok(())
    }

    /// A gap inside a factor is no higher than those beside it.
    fn a_factor_is_level_and_no_higher_than_its_sides(&mut self) -> Emitted {
        for (level, left) in iproduct!(0..self.top, 1..self.n() - 1) {
            for (inner, beside) in [(left, left + 1), (left + 1, left)] {
                self.builder
                    .implies(&[self.joined(beside, level)], [self.boundaries[inner], self.joined(inner, level)])?;
            }
        }
        Ok(())
    }

    fn a_source_is_no_higher_than_its_sides(&mut self) -> Emitted {
        let (sources, n) = (&self.shape.sources, self.n());
        for (start, end) in sources.all() {
            for (side, level) in iproduct!([start, end], 0..self.top).filter(|&(side, _)| 0 < side && side < n) {
                let premises = [sources.q(start, end), self.joined(side, level)];
                self.builder.implies(&premises, [self.done(start, end - start, level)])?;
            }
        }
        Ok(())
    }

    fn a_tail_is_as_high_as_its_run(&mut self) -> Emitted {
        for (tail, is_tail) in self.shape.tails() {
            for level in 0..self.top {
                self.builder
                    .implies(&[is_tail, self.joined(tail.start + 1, level)], [self.joined(tail.start, level)])?;
            }
        }
        Ok(())
    }

    fn no_cut_is_at_the_bottom(&mut self) -> Emitted {
        (0..self.n() - 1).try_for_each(|start| self.builder.clause(&[!self.cuts[start], !self.joined(start + 1, 0)]))
    }

    /// For the occurrences of one substring, from left to right.
    fn a_copy_is_as_high_as_its_source(&mut self, length: usize, occurrences: &[usize], level: usize) -> Emitted {
        let (mut earlier, mut low) = (occurrences.iter().copied().peekable(), None);
        for &start in occurrences {
            while let Some(source) = earlier.next_if(|&source| source + length <= start) {
                let so_far = self.builder.variable(format_args!("low({source},{length},{level})"))?;
                for need in [self.shape.sources.q(source, source + length), self.done(source, length, level)] {
                    self.builder.implies(&[so_far], low.into_iter().chain([need]))?;
                }
                low = Some(so_far);
            }
            if let Some(low) = low {
                let is_factor =
                    [self.open[start][length - 1], self.boundaries[start + length], self.joined(start + 1, level)];
                let otherwise = self.shape.tails_over(start, start + length).chain([self.cuts[start]]);
                self.builder.implies(&is_factor, otherwise.chain([low]))?;
            }
        }
        Ok(())
    }

    /// A cut that begins with the substring, and is at most one above `level`, needs an occurrence that is done at
    /// `level`.
    fn a_cut_is_above_some_occurrence(&mut self, length: usize, occurrences: &[usize], level: usize) -> Emitted {
        let ready = self.builder.variable(format_args!("ready({},{length},{level})", occurrences[0]))?;
        let done: Vec<Lit> = occurrences.iter().map(|&start| self.done(start, length, level)).collect();
        self.builder.implies(&[ready], done)?;
        occurrences.iter().try_for_each(|&start| {
            let is_cut = [self.open[start][length - 1], self.cuts[start], self.joined(start + 1, level + 1)];
            self.builder.implies(&is_cut, [ready])
        })
    }
}
