//! γ after the hitting-set reductions: only the clauses and positions that they leave.

use itertools::Itertools;
use repsat_hitting::{Keep, Reduced, Sets, reduce};
use repsat_strings::Text;
use repsat_wcnf::{Builder, Emitted, Lit};

use crate::covers::{Covers, Regions, Selection};
use crate::instance::{Encoder, Layout, contradict};
use crate::{Recipe, Unbuilt};

pub(super) struct Compact {
    layout: Layout,
    /// Sets of indices into the layout's positions, or `None` if some cover has only forbidden positions.
    clauses: Option<Sets>,
}

impl Compact {
    pub fn new(text: &Text, covers: Covers<'_>, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let required: Vec<u32> = recipe.restrictions.required.iter().map(|&position| position as u32).collect();
        let selection = select_open_covers(text, covers, &required, recipe)?;
        if selection.is_infeasible {
            return Ok(Self::with(Vec::new(), required, None));
        }
        // A position that no optimum needs may still be needed to reach an exact size.
        let keeps_all = recipe.keeps_every_witness || recipe.restrictions.asks_exact_size();
        let keep = if keeps_all { Keep::EverySolution } else { Keep::OneOptimum };
        let (sets, position_of) = selection.to_sets(keep, &[], &recipe.stop)?;
        let Reduced { forced, rest, .. } = reduce(&sets, keep, &recipe.stop);
        recipe.stop.check()?;
        let position = |element: &u32| position_of[*element as usize];
        let fixed: Vec<u32> = forced.iter().map(position).chain(required).sorted_unstable().collect();
        let positions: Vec<u32> = match keep {
            Keep::OneOptimum => rest.iter().flatten().map(position).sorted_unstable().dedup().collect(),
            Keep::EverySolution => {
                position_of.iter().copied().filter(|open| fixed.binary_search(open).is_err()).collect()
            }
        };
        let variable = |element| positions.partition_point(|&other| other < position(element)) as u32;
        let clauses = rest.iter().map(|set| set.iter().map(variable)).collect();
        Ok(Self::with(positions, fixed, Some(clauses)))
    }

    fn with(positions: Vec<u32>, fixed: Vec<u32>, clauses: Option<Sets>) -> Self {
        Self {
            layout: Layout { positions, free: Vec::new(), charged: 0..0, weight: 1, size_offset: fixed.len(), fixed },
            clauses,
        }
    }
}

/// The covers that no required position hits. The reductions hold them all at once, so they
/// count against the limit on literals.
fn select_open_covers(
    text: &Text,
    covers: Covers<'_>,
    required: &[u32],
    recipe: &Recipe,
) -> Result<Selection, Unbuilt> {
    let covers = covers.without_periodic_prefixes(&recipe.stop)?;
    let open = if required.is_empty() {
        recipe.stop.collect(covers.substrings.iter().copied())?
    } else {
        covers.missed(required, &recipe.stop)?
    };
    recipe.allow(open.iter().map(|&substring| covers.least_size(substring)).sum::<u64>())?;
    let mut selection = Selection::new(Regions::without(
        text.len(),
        recipe.restrictions.forbidden.iter().map(|&position| position as u32),
    ));
    let mut literals = 0;
    for substring in open {
        recipe.stop.check()?;
        let cover = covers.cover(substring);
        literals += cover.iter().map(|interval| interval.len() as u64).sum::<u64>();
        recipe.allow(literals)?;
        selection.add(cover);
    }
    Ok(selection)
}

impl Encoder for Compact {
    fn layout(&self) -> Layout {
        self.layout.clone()
    }

    fn constrain(&self, builder: &mut Builder<'_>, marks: &[Lit]) -> Emitted {
        let Some(clauses) = &self.clauses else { return contradict(builder) };
        clauses
            .iter()
            .try_for_each(|clause| builder.implies(&[], clause.iter().map(|&variable| marks[variable as usize])))
    }
}
