//! Forbidding cycles by vertex elimination (Rankooh and Rintanen, 2022).
//!
//! `path(a,c)` says that references lead from a to c through vertices eliminated before both.
//! Eliminating a vertex of a cycle leaves a shorter cycle, and those of length two are forbidden.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use repsat_wcnf::{Builder, Emitted, Lit};

use super::references::{Candidates, References};

/// The neighbours of a vertex, ascending, with the `path` variable toward each.
type Paths = Vec<(usize, Lit)>;

/// Forbids cycles among `positions`, which must be ascending and closed under references.
pub(super) fn forbid_cycles(builder: &mut Builder<'_>, refs: &References, positions: &[u32]) -> Emitted {
    let mut graph: Vec<Paths> =
        positions.iter().map(|&i| references_are_paths(builder, refs, positions, i)).collect::<Emitted<_>>()?;
    // Least degree first keeps the number of new edges small.
    let mut by_degree: BTreeSet<(usize, usize)> = graph.iter().map(Vec::len).zip(0..).collect();
    while let Some((_, vertex)) = by_degree.pop_first() {
        let onward = std::mem::take(&mut graph[vertex]);
        for &(from, back) in &onward {
            by_degree.remove(&(graph[from].len(), from));
            let at = graph[from].partition_point(|&(to, _)| to < vertex);
            let (_, inward) = graph[from].remove(at);
            builder.clause(&[!inward, !back])?;
            graph[from] = paths_pass_through(builder, positions, from, &graph[from], inward, &onward)?;
            by_degree.insert((graph[from].len(), from));
        }
    }
    Ok(())
}

fn references_are_paths(builder: &mut Builder<'_>, refs: &References, positions: &[u32], i: u32) -> Emitted<Paths> {
    let declare = |&(j, reference): &(u32, Lit)| {
        let path = builder.variable(format_args!("path({i},{j})"))?;
        builder.implies(&[reference], [path])?;
        Ok((positions.partition_point(|&other| other < j), path))
    };
    refs.from(i as usize).iter().map(declare).collect()
}

/// Joins the path `inward`, from `from` to the eliminated vertex, with each path `onward` from
/// there. Returns the new paths of `from`.
fn paths_pass_through(
    builder: &mut Builder<'_>,
    positions: &[u32],
    from: usize,
    direct: &Paths,
    inward: Lit,
    onward: &Paths,
) -> Emitted<Paths> {
    let mut paths = Paths::with_capacity(direct.len().max(onward.len()));
    let mut direct = direct.iter().copied().peekable();
    for &(to, outward) in onward.iter().filter(|&&(to, _)| to != from) {
        paths.extend(direct.peeking_take_while(|&(nearer, _)| nearer < to));
        let path = match direct.next_if(|&(known, _)| known == to) {
            Some((_, path)) => path,
            None => builder.variable(format_args!("path({},{})", positions[from], positions[to]))?,
        };
        builder.clause(&[!inward, !outward, path])?;
        paths.push((to, path));
    }
    paths.extend(direct);
    Ok(paths)
}

/// How many literals it takes to eliminate `positions`. The count stops early once it exceeds `most`. It repeats
/// the elimination on bit sets, which is much faster than counting the clauses.
pub(super) fn elimination_literals(candidates: &Candidates<'_>, positions: &[u32], most: u128) -> u128 {
    let neighbours = |&i: &u32| {
        let mut row = FixedBitSet::with_capacity(positions.len());
        row.extend(candidates.of(i as usize).map(|j| positions.partition_point(|&other| other < j)));
        row
    };
    let mut graph: Vec<FixedBitSet> = positions.iter().map(neighbours).collect();
    let mut degrees: Vec<usize> = graph.iter().map(|row| row.count_ones(..)).collect();
    let mut by_degree: BTreeSet<(usize, usize)> = degrees.iter().copied().zip(0..).collect();
    let mut literals = 0;
    while let Some((degree, vertex)) = by_degree.pop_first().filter(|_| literals <= most) {
        literals += (degree * (2 + 3 * degree.saturating_sub(1))) as u128;
        let onward = std::mem::take(&mut graph[vertex]);
        for from in onward.ones() {
            by_degree.remove(&(degrees[from], from));
            graph[from].union_with(&onward);
            [from, vertex].into_iter().for_each(|gone| graph[from].remove(gone));
            degrees[from] = graph[from].count_ones(..);
            by_degree.insert((degrees[from], from));
        }
    }
    literals
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;
    use repsat_wcnf::FormulaSize;

    use super::*;
    use crate::Encoding;
    use crate::testing::strings;

    #[test]
    fn the_count_on_bit_sets_is_exact() {
        for bytes in strings::random_strings(50, 2..=60) {
            let text = Text::from_bytes(&bytes).unwrap();
            let candidates = Candidates::new(&text, Encoding::Compact);
            for positions in text.positions_by_symbol() {
                let mut size = FormulaSize::default();
                let builder = &mut Builder::new(&mut size);
                let refs = candidates.declare(builder).unwrap();
                forbid_cycles(builder, &refs, &positions).unwrap();
                let for_references: usize = positions.iter().map(|&i| 2 * refs.from(i as usize).len()).sum();
                assert_eq!(
                    u128::from(size.literals()),
                    for_references as u128 + elimination_literals(&candidates, &positions, u128::MAX)
                );
            }
        }
    }
}
