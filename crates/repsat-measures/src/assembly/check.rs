//! Deciding whether a straight-line program builds each record, and counting its joins.
//!
//! A rule *spans* if it derives a separator. The other pairs are the joins. In the parse tree, the highest nodes
//! that do not span cut the records into pieces, so each record has a rule exactly if there are as many pieces as
//! records with symbols.

use repsat_base::Stop;
use repsat_strings::{Symbol, Text};

use crate::{Flaw, Rejection, Rule};

/// The memory that the check takes for each rule: its count of pieces, and two flags.
const BYTES_PER_RULE: u64 = 10;

/// Whether each rule derives a separator. The rules need not be valid.
pub(crate) fn spanning_rules(rules: &[Rule], separator: Option<Symbol>) -> Vec<bool> {
    let mut spans = Vec::with_capacity(rules.len());
    for &rule in rules {
        let is_separator = matches!(rule, Rule::Terminal { symbol } if Some(symbol) == separator);
        spans.push(is_separator || rule.parts().any(|part| spans.get(part) == Some(&true)));
    }
    spans
}

/// The indices of the rules that count for the assembly index: those that are no symbol, and derive no `separator`.
pub fn joins(rules: &[Rule], separator: Option<Symbol>) -> impl Iterator<Item = usize> + '_ {
    let spans = spanning_rules(rules, separator);
    (0..rules.len()).filter(move |&number| !spans[number] && !matches!(rules[number], Rule::Terminal { .. }))
}

/// Checks that each record has a rule. `rules` must be a straight-line program that derives `text`. A pair that spans
/// may be used only once, so that each record begins a leaf of the partial parse tree.
pub(super) fn check_records(text: &Text, rules: &[Rule], separator: Symbol, stop: &Stop) -> Result<(), Rejection> {
    stop.allow(BYTES_PER_RULE * rules.len() as u64)?;
    let spans = spanning_rules(rules, Some(separator));
    let (mut pieces, mut is_used) = (Vec::<usize>::with_capacity(rules.len()), vec![false; rules.len()]);
    for (number, rule) in rules.iter().enumerate() {
        for part in rule.parts().filter(|&part| spans[part] && matches!(rules[part], Rule::Pair { .. })) {
            if std::mem::replace(&mut is_used[part], true) {
                return Err(Flaw(format!("rule {part} reaches over a separator, so it cannot be used twice")).into());
            }
        }
        pieces.push(if spans[number] { rule.parts().map(|part| pieces[part]).sum() } else { 1 });
    }
    let begins_record = |&at: &usize| text.at(at) != separator && (at == 0 || text.at(at - 1) == separator);
    let (records, pieces) = ((0..text.len()).filter(begins_record).count(), pieces.last().copied().unwrap_or(0));
    if pieces != records {
        return Err(Flaw(format!("the joins leave the {records} records in {pieces} pieces")).into());
    }
    Ok(())
}
