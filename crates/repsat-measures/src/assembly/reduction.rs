//! Turning records into one text, and turning a grammar of that text back into joins.
//!
//! Each separator becomes a symbol of its own, so no rule that derives one can be used twice. Call the separators
//! and the records with symbols the *parts*, and let there be p. Joins that build every record give a grammar of the
//! new text, with a rule for each of its σ symbols and p − 1 pairs that line up the parts. Conversely, the pairs that
//! derive a separator can be bracketed anew so that each record is a node, and then p − 1 of them are left. So the
//! joint index is g − σ − (p − 1). With one repeated separator, a grammar could share the end of a record together
//! with the start of the next.

use repsat_base::{Limited, Stop};
use repsat_strings::{Symbol, Text};

use crate::Rule;
use crate::definition::Reduction;

/// The memory that [`with_whole_records`] takes for each rule.
pub(super) const BYTES_PER_RULE: u64 = (size_of::<Rule>() + size_of::<Ends>()) as u64;

/// Where each part starts, ascending.
pub(super) fn part_starts(text: &Text, separator: Option<Symbol>) -> impl Iterator<Item = u32> + '_ {
    let is_separator = move |position: usize| Some(text.at(position)) == separator;
    let candidates = 0..if separator.is_some() { text.len() } else { text.len().min(1) };
    candidates.filter(move |&at| at == 0 || is_separator(at) || is_separator(at - 1)).map(|at| at as u32)
}

pub(super) fn reduce(text: &Text, separator: Option<Symbol>, stop: &Stop) -> Limited<Reduction> {
    let mut reduced = text.clone();
    if let Some(separator) = occurring(text, separator) {
        stop.allow((size_of::<Symbol>() * text.len()) as u64)?;
        let mut unused = (0..).filter(|&symbol| occurring(text, Some(symbol)).is_none());
        let own =
            |symbol| if symbol == separator { unused.next().expect("symbols outnumber positions") } else { symbol };
        reduced = Text::new(text.iter().map(own)).expect("it is no longer than the text");
    }
    let offset = (reduced.alphabet().len() + part_starts(text, separator).count()).saturating_sub(1);
    Ok(Reduction { text: reduced, offset })
}

fn occurring(text: &Text, symbol: Option<Symbol>) -> Option<Symbol> {
    symbol.filter(|symbol| text.alphabet().binary_search(symbol).is_ok())
}

/// The new rules for the stretches without separators that an old rule derives. If it derives no separator, all three
/// are the new rule for its whole word.
#[derive(Clone, Copy, Default)]
struct Ends {
    spans: bool,
    /// The stretch before its first separator.
    first: Option<usize>,
    /// The stretch between the last separator of its left side and the first of its right side.
    seam: Option<usize>,
    /// The stretch after its last separator.
    last: Option<usize>,
}

/// Turns a straight-line program for `text`, or for its reduction, into one where each record has a rule. Each pair
/// gives at most one join: that at its seam.
pub(crate) fn with_whole_records(rules: Vec<Rule>, text: &Text, separator: Option<Symbol>) -> Vec<Rule> {
    let Some(separator) = occurring(text, separator) else { return rules };
    let (mut pathway, mut ends) = (Vec::with_capacity(rules.len()), Vec::<Ends>::with_capacity(rules.len()));
    let mut add = |rule| {
        pathway.push(rule);
        pathway.len() - 1
    };
    for &rule in &rules {
        ends.push(match rule {
            Rule::Pair { left, right } => {
                let (left, right) = (ends[left], ends[right]);
                let seam =
                    left.last.into_iter().chain(right.first).reduce(|left, right| add(Rule::Pair { left, right }));
                let (first, last) =
                    (if left.spans { left.first } else { seam }, if right.spans { right.last } else { seam });
                Ends { spans: left.spans || right.spans, first, seam, last }
            }
            Rule::Terminal { symbol } if symbol != separator && occurring(text, Some(symbol)).is_some() => {
                let own = Some(add(rule));
                Ends { spans: false, first: own, seam: own, last: own }
            }
            _ => Ends { spans: true, ..Ends::default() },
        });
    }
    let parts = parts_in_order(&rules, &ends, add(Rule::Terminal { symbol: separator }));
    parts.into_iter().reduce(|left, right| add(Rule::Pair { left, right }));
    pathway
}

/// The new rule of each part, from left to right. `separator` is the rule for a separator.
fn parts_in_order(rules: &[Rule], ends: &[Ends], separator: usize) -> Vec<usize> {
    let Some(whole) = ends.last() else { return Vec::new() };
    // The stack has old rules that derive a separator, each with the new rule of the record that ends at its first
    // one.
    let (mut parts, mut pending) = (Vec::new(), vec![(whole.first, rules.len() - 1)]);
    while let Some((before, number)) = pending.pop() {
        match rules[number] {
            Rule::Pair { left, right } if !ends[left].spans => pending.push((before, right)),
            Rule::Pair { left, right } if !ends[right].spans => pending.push((before, left)),
            Rule::Pair { left, right } => pending.extend([(ends[number].seam, right), (before, left)]),
            _ => parts.extend(before.into_iter().chain([separator])),
        }
    }
    parts.extend(whole.last);
    parts
}
