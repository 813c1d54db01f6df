//! Shortening a grammar with cuts.
//!
//! Unfold the start rule into a row of *items*, and join those from the left, so that each prefix of the row has a
//! rule. If the word of some consecutive items occurs before them, they can be replaced by a cut of that prefix,
//! which costs as much as two items. Cuts refer only to the rules of the prefixes, which the start rule always
//! reaches. So any other rule that is no longer used can go.

use repsat_base::{Limited, Stop};
use repsat_strings::PreviousFactors;

use crate::grammar::without_unused;
use crate::{Rule, partial_parse_tree};

/// The memory for the tree, the items and the copies of the rules.
const BYTES_PER_RULE: u64 = 300;

struct Item {
    start: usize,
    end: usize,
    /// The rule of the item, or `None` if that rule has been unfolded.
    rule: Option<usize>,
}

/// A collage system for the text of a run-length grammar. From the start rule down, each pair is unfolded if it is
/// used only once or derives more than `longest_kept` symbols.
pub(super) fn with_cuts(
    rules: &[Rule],
    previous: &PreviousFactors,
    longest_kept: usize,
    stop: &Stop,
) -> Limited<Vec<Rule>> {
    stop.allow(BYTES_PER_RULE * rules.len() as u64)?;
    let items = unfold(rules, longest_kept);
    // `best[k]` has the least cost of the first k items. If those end with a cut, it also has the first item of the
    // cut.
    let (mut best, mut first) = (vec![(0, None)], 0);
    stop.for_each(0..items.len(), |last| {
        while first <= last
            && items[first].start + (previous.disjoint(items[first].start).length as usize) < items[last].end
        {
            first += 1;
        }
        let by_cut = (first <= last).then(|| (best[first].0 + 2, Some(first)));
        let by_rule = items[last].rule.map(|_| (best[last].0 + 1, None));
        best.push(by_cut.into_iter().chain(by_rule).min().expect("what was unfolded occurs earlier"));
    })?;
    let step_before = |&done: &usize| Some(best[done].1.unwrap_or(done - 1)).filter(|&before| before > 0);
    let steps: Vec<usize> = std::iter::successors(Some(items.len()), step_before).collect();

    let (mut rules, mut prefix) = (rules.to_vec(), None);
    let mut add = |rule| {
        rules.push(rule);
        rules.len() - 1
    };
    for done in steps.into_iter().rev() {
        let Item { end, rule, .. } = items[done - 1];
        let cut = best[done].1.zip(prefix).map(|(first, cut)| {
            let source = previous.disjoint(items[first].start).source as usize;
            add(Rule::Cut { cut, start: source, end: source + end - items[first].start })
        });
        let right = cut.or(rule).expect("an item without a rule is cut");
        prefix = Some(prefix.map_or(right, |left| add(Rule::Pair { left, right })));
    }
    Ok(without_unused(&rules))
}

fn unfold(rules: &[Rule], longest_kept: usize) -> Vec<Item> {
    let (nodes, mut uses) = (partial_parse_tree(rules), vec![0_u32; rules.len()]);
    rules.iter().flat_map(|rule| rule.parts()).for_each(|part| uses[part] += 1);
    let (mut items, mut pending, mut is_unfolded) = (Vec::new(), vec![0], vec![false; rules.len()]);
    while let Some(node) = pending.pop().map(|number| nodes[number]) {
        let is_pair = matches!(rules[node.rule], Rule::Pair { .. });
        match node.children.filter(|_| is_pair && (uses[node.rule] <= 1 || node.end - node.start > longest_kept)) {
            Some([left, right]) => {
                is_unfolded[node.rule] = true;
                pending.extend([right, left]);
            }
            None => items.push(Item {
                start: node.start,
                end: node.end,
                rule: (!is_unfolded[node.rule]).then_some(node.rule),
            }),
        }
    }
    items
}
