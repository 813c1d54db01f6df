//! b without depth variables.
//!
//! `p(i)`: a phrase starts at i. `ground(i)`: i is a literal. `ref(i,j)`: i is copied from j. A
//! phrase of one symbol may as well be a literal, so every copy has two or more.

use repsat_strings::{Symbol, Text};
use repsat_wcnf::{Builder, Emitted, Lit};
use rustc_hash::FxHashMap;

use super::acyclic::{elimination_literals, forbid_cycles};
use super::references::{Candidates, References};
use crate::covers::Covers;
use crate::instance::{Encoder, Layout};
use crate::{Recipe, Unbuilt};

pub(super) struct Compact<'a> {
    text: &'a Text,
    candidates: Candidates<'a>,
    covers: Covers<'a>,
}

impl<'a> Compact<'a> {
    pub fn new(text: &'a Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let candidates = Candidates::within(text, recipe)?;
        refuse_if_too_large(text, &candidates, recipe)?;
        let covers = Covers::of_inner_boundaries(text.index_within(&recipe.stop)?, &recipe.stop)?;
        Ok(Self { text, candidates, covers: covers.without_periodic_prefixes(&recipe.stop)? })
    }
}

/// The elimination is counted on bit sets only for a symbol with at most this many positions.
const MOST_BITS_PER_ROW: usize = 1 << 13;

/// Refuses a formula that would pass the limit on literals. The k occurrences of a pair of symbols have k(k-1)
/// references, and each of those adds at least nine literals. The occurrences also form a clique, whose elimination
/// takes k(k-1)(k-2) literals. If this estimate is within the limit but the worst case is not, the eliminations are
/// counted exactly.
fn refuse_if_too_large(text: &Text, candidates: &Candidates<'_>, recipe: &Recipe) -> Result<(), Unbuilt> {
    let mut for_cycles: FxHashMap<Symbol, u128> = FxHashMap::default();
    let mut literals = 0;
    for (start, k) in candidates.window_counts() {
        literals += 9 * k * (k - 1);
        for symbol in text.symbols(start..start + 2) {
            let least = for_cycles.entry(symbol).or_default();
            *least = (k * (k - 1) * k.saturating_sub(2)).max(*least);
        }
    }
    literals += for_cycles.values().sum::<u128>();
    recipe.allow(literals)?;
    let (limit, mut groups) = (u128::from(recipe.literal_limit), text.positions_by_symbol());
    if literals + groups.iter().map(|positions| (positions.len() as u128).pow(3)).sum::<u128>() <= limit {
        return Ok(());
    }
    groups.retain(|positions| (2..=MOST_BITS_PER_ROW).contains(&positions.len()));
    groups.sort_by_key(|positions| std::cmp::Reverse(positions.len()));
    groups.iter().try_for_each(|positions| {
        recipe.stop.check()?;
        literals -= for_cycles[&text.at(positions[0] as usize)];
        literals += elimination_literals(candidates, positions, limit - literals);
        recipe.allow(literals)
    })
}

impl Encoder for Compact<'_> {
    fn layout(&self) -> Layout {
        Layout::every_position(self.text, 0)
    }

    fn constrain(&self, builder: &mut Builder<'_>, starts: &[Lit]) -> Emitted {
        if starts.is_empty() {
            return Ok(());
        }
        let refs = self.candidates.declare(builder)?;
        let grounds =
            (0..starts.len()).map(|i| builder.variable(format_args!("ground({i})"))).collect::<Emitted<_>>()?;
        let end = builder.variable(format_args!("p({})", starts.len()))?;
        let mut clauses = Clauses { builder, text: self.text, boundaries: [starts, &[end]].concat(), grounds, refs };
        clauses.the_ends_of_the_text_are_boundaries()?;
        clauses.positions_are_ground_or_have_one_reference()?;
        clauses.ground_positions_are_phrases()?;
        clauses.copies_are_longer_than_one_symbol()?;
        clauses.references_continue_up_to_a_boundary()?;
        clauses.each_symbol_is_ground_somewhere()?;
        clauses.each_substring_has_an_occurrence_with_a_boundary_inside(&self.covers)?;
        clauses.references_have_no_cycle()
    }
}

struct Clauses<'a, 'b> {
    builder: &'a mut Builder<'b>,
    text: &'a Text,
    /// `p(0)` to `p(n)`.
    boundaries: Vec<Lit>,
    grounds: Vec<Lit>,
    refs: References,
}

impl Clauses<'_, '_> {
    fn the_ends_of_the_text_are_boundaries(&mut self) -> Emitted {
        self.builder.clause(&[self.boundaries[0]])?;
        self.builder.clause(&[self.boundaries[self.text.len()]])
    }

    fn positions_are_ground_or_have_one_reference(&mut self) -> Emitted {
        self.grounds.iter().enumerate().try_for_each(|(i, &ground)| {
            let references = self.refs.from(i).iter().map(|&(_, reference)| reference);
            self.builder.exactly_one(&references.chain([ground]).collect::<Vec<_>>())
        })
    }

    fn ground_positions_are_phrases(&mut self) -> Emitted {
        self.grounds.iter().zip(self.boundaries.windows(2)).try_for_each(|(&ground, sides)| {
            sides.iter().try_for_each(|&boundary| self.builder.implies(&[ground], [boundary]))
        })
    }

    fn copies_are_longer_than_one_symbol(&mut self) -> Emitted {
        self.grounds
            .iter()
            .zip(self.boundaries.windows(2))
            .try_for_each(|(&ground, sides)| self.builder.implies(sides, [ground]))
    }

    fn references_continue_up_to_a_boundary(&mut self) -> Emitted {
        for (i, j, reference) in self.refs.all() {
            for (shift, boundary) in [(-1, self.boundaries[i]), (1, self.boundaries[i + 1])] {
                self.builder.implies(&[reference], self.refs.shifted(i, j, shift).into_iter().chain([boundary]))?;
            }
        }
        Ok(())
    }

    /// Redundant: the references from any occurrence of a symbol end at a literal.
    fn each_symbol_is_ground_somewhere(&mut self) -> Emitted {
        self.text
            .positions_by_symbol()
            .iter()
            .try_for_each(|positions| self.builder.implies(&[], positions.iter().map(|&i| self.grounds[i as usize])))
    }

    /// Redundant, but the source of the solver's lower bounds: an occurrence inside a phrase is
    /// copied from another occurrence, and that cannot go on for ever.
    fn each_substring_has_an_occurrence_with_a_boundary_inside(&mut self, covers: &Covers<'_>) -> Emitted {
        covers.substrings.iter().try_for_each(|&substring| {
            self.builder
                .implies(&[], covers.cover(substring).into_iter().flatten().map(|i| self.boundaries[i as usize]))
        })
    }

    /// A cycle would stay among the positions of one symbol.
    fn references_have_no_cycle(&mut self) -> Emitted {
        self.text
            .positions_by_symbol()
            .iter()
            .try_for_each(|positions| forbid_cycles(self.builder, &self.refs, positions))
    }
}
