//! What holds for the phrase starts of every macro scheme.
//!
//! A *span* is an interval of two or more symbols. If no phrase starts strictly inside it, it is
//! *whole*, and is copied from one of its occurrences. References have no cycle, so there is no
//! *trap*: a set of positions, not empty, that are all copied from positions of the set.

use std::ops::Range;

use crate::Checked;
use crate::budget::List;
use crate::index::Index;
use crate::reader::Reader;

const STEPS_PER_REFERENCE: usize = 16;

type Span = Range<usize>;

fn read_span(reader: &mut Reader<'_>, index: &Index<'_>) -> Checked<Span> {
    let span = reader.interval(index.len())?;
    ensure!(span.len() > 1, "a span has at least two symbols");
    Ok(span)
}

/// Reads a span, and returns the insides of its occurrences. One of them has a phrase start, since if all occurrences
/// were whole, their starts would be a trap.
pub fn cover<'a>(reader: &mut Reader<'_>, index: &'a Index<'a>) -> Checked<impl Iterator<Item = Span> + use<'a>> {
    let span = read_span(reader, index)?;
    Ok(index.occurrences(span.clone()).map(move |start| start + 1..start + span.len()))
}

/// Checks that if no phrase starts in `inside`, then `position` is copied from a position of `trap`, which must
/// ascend.
pub fn check_exit(position: usize, inside: &Range<usize>, trap: &[usize], index: &Index<'_>) -> Checked {
    ensure!(inside.start > 0, "position 0 is inside no span");
    let span = inside.start - 1..inside.end;
    let stays = |source: usize| {
        index.budget.count(STEPS_PER_REFERENCE);
        trap.binary_search(&(source + position - span.start)).is_ok()
    };
    ensure!(
        span.contains(&position) && index.occurrences(span.clone()).all(stays),
        "the span {span:?} does not keep position {position} in the trap"
    );
    index.budget.spend(0)
}

/// Reads spans, checks that they cannot all be whole, and returns their insides.
///
/// Each further group is a *dead end* (a nogood): a span, and a choice of sources for other spans that leaves it no
/// source. Each source that it could have would close a trap or complete an earlier dead end.
pub fn conflict<'a>(reader: &mut Reader<'_>, index: &'a Index<'a>) -> Checked<List<'a, Span>> {
    let spans = reader.group(|reader| read_span(reader, index))?;
    ensure!(spans.is_sorted_by(|a, b| a.end <= b.start), "the spans must be disjoint and ascending");
    let mut conflict = Conflict::new(&spans, index)?;
    while reader.next_group() {
        conflict.add_dead_end(reader)?;
    }
    ensure!(conflict.is_ruled_out()?, "the spans are not shown to conflict");
    index.budget.collect(spans.iter().map(|span| span.start + 1..span.end))
}

/// A span that is supposed to be whole.
///
/// The search for a trap follows references between *nodes*. If the span has an assumed source, each of its positions
/// has a node of its own. Otherwise it shares its nodes with all other such spans of the same word, since their
/// references are the same.
struct Whole {
    span: Span,
    /// The ranks of its occurrences in the suffix array.
    ranks: Range<usize>,
    source: Option<usize>,
    first_own_node: usize,
    first_shared_node: usize,
}

/// A position on the path of the search for a trap.
struct Visit<'a> {
    whole: &'a Whole,
    offset: usize,
    /// How many of its references have been followed.
    followed: usize,
    /// When its node was reached. `earliest` is the least such time among the nodes found from it (Tarjan's
    /// low-link).
    time: u32,
    earliest: u32,
}

struct Conflict<'a> {
    index: &'a Index<'a>,
    wholes: List<'a, Whole>,
    nodes: usize,
    /// Each dead end lists spans by number, with sources that they cannot all have at once.
    dead_ends: List<'a, List<'a, (usize, usize)>>,
}

impl<'a> Conflict<'a> {
    fn new(spans: &[Span], index: &'a Index<'a>) -> Checked<Self> {
        let (mut wholes, mut nodes) = (index.budget.list(), 0);
        for span in spans {
            index.budget.spend(0)?;
            let (span, ranks, first_own_node) = (span.clone(), index.ranks_of(span), nodes);
            nodes += span.len();
            wholes.push(Whole { span, ranks, source: None, first_own_node, first_shared_node: 0 })?;
        }
        let word = |whole: &Whole| (whole.ranks.start, whole.span.len());
        wholes.sort_unstable_by_key(word);
        for alike in wholes.chunk_by_mut(|a, b| word(a) == word(b)) {
            alike.iter_mut().for_each(|whole| whole.first_shared_node = nodes);
            nodes += alike[0].span.len();
        }
        wholes.sort_unstable_by_key(|whole| whole.span.start);
        Ok(Self { index, wholes, nodes, dead_ends: index.budget.list() })
    }

    fn add_dead_end(&mut self, reader: &mut Reader<'_>) -> Checked {
        let span_number = |reader: &mut Reader<'_>| {
            let number = reader.number()?;
            ensure!(number < self.wholes.len(), "there is no span {number}");
            Ok(number)
        };
        let stuck = span_number(reader)?;
        let choices = reader.group(|reader| Ok((span_number(reader)?, reader.number()?)))?;
        choices.iter().for_each(|&(span, source)| self.wholes[span].source = Some(source));
        for source in self.wholes[stuck].ranks.clone().map(|rank| self.index.suffix(rank)) {
            self.wholes[stuck].source = Some(source);
            ensure!(self.is_ruled_out()?, "span {stuck} may still be copied from {source}");
        }
        choices.iter().map(|&(span, _)| span).chain([stuck]).for_each(|span| self.wholes[span].source = None);
        self.dead_ends.push(self.index.budget.collect(choices.iter().copied())?)
    }

    /// Whether the sources that are supposed complete a dead end or close a trap.
    fn is_ruled_out(&self) -> Checked<bool> {
        let budget = self.index.budget;
        let is_made = |&(span, source): &(usize, usize)| {
            budget.count(2);
            self.wholes[span].source == Some(source)
        };
        let is_dead = self.dead_ends.iter().any(|choices| choices.iter().all(is_made));
        budget.spend(1)?;
        Ok(is_dead || self.has_trap()?)
    }

    fn has_trap(&self) -> Checked<bool> {
        let (mut times, mut now) = (self.index.budget.filled(0, self.nodes)?, 0);
        let mut path = self.index.budget.list();
        for position in self.wholes.iter().flat_map(|whole| whole.span.clone()) {
            if self.finds_trap(position, &mut times, &mut now, &mut path)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A depth-first search from `position`, as for strongly connected components. `times` says when each node was
    /// reached, or is 0.
    ///
    /// If a node is finished and nothing from it has led to an earlier node, then it and the nodes reached since are
    /// a trap. Until that happens, each node of this search leads back to the current path. So once the path leaves
    /// the spans, or meets a node of an earlier search, no node of this search is in a trap.
    fn finds_trap<'b>(
        &'b self,
        mut position: usize,
        times: &mut [u32],
        now: &mut u32,
        path: &mut List<'_, Visit<'b>>,
    ) -> Checked<bool> {
        let began = *now;
        path.clear();
        loop {
            self.index.budget.spend(STEPS_PER_REFERENCE)?;
            let whole = self.wholes.get(self.wholes.partition_point(|whole| whole.span.end <= position));
            let Some(whole) = whole.filter(|whole| whole.span.contains(&position)) else { return Ok(false) };
            let offset = position - whole.span.start;
            let first_node = if whole.source.is_some() { whole.first_own_node } else { whole.first_shared_node };
            let mut found = times[first_node + offset];
            if found == 0 {
                *now += 1;
                (times[first_node + offset], found) = (*now, *now);
                path.push(Visit { whole, offset, followed: 0, time: found, earliest: found })?;
            } else if found <= began {
                return Ok(false);
            }
            position = loop {
                let visit = path.last_mut().expect("the first node of a search finds none that is earlier");
                visit.earliest = visit.earliest.min(found);
                if let Some(source) = self.source_of(visit.whole, visit.followed) {
                    visit.followed += 1;
                    break source + visit.offset;
                } else if visit.earliest == visit.time {
                    return Ok(true);
                }
                found = visit.earliest;
                path.pop_if(|_| true);
            };
        }
    }

    /// The possible source of `whole` with this `number`, counted from 0.
    fn source_of(&self, whole: &Whole, number: usize) -> Option<usize> {
        match whole.source {
            Some(source) => (number == 0).then_some(source),
            None => whole.ranks.clone().nth(number).map(|rank| self.index.suffix(rank)),
        }
    }
}
