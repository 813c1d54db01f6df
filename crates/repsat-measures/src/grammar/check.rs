//! Deciding whether rules derive a text, by expanding them in linear time.

use repsat_strings::{Symbol, Text};

use crate::{Flaw, Rule};

pub(crate) fn check_no_runs(rules: &[Rule]) -> Result<(), Flaw> {
    let run = rules.iter().position(|rule| matches!(rule, Rule::Run { .. }));
    run.map_or(Ok(()), |number| Err(Flaw(format!("rule {number} is a run, which a straight-line program cannot have"))))
}

pub(crate) fn check_derivation(text: &Text, rules: &[Rule]) -> Result<(), Flaw> {
    // The length comes first, since a few rules can derive more than any memory holds.
    let derived = derived_length(rules)?;
    if derived != text.len() {
        let at_least = if derived == usize::MAX { "at least " } else { "" };
        return Err(Flaw(format!(
            "the last rule derives {at_least}{derived} symbols, but the text has {}",
            text.len()
        )));
    }
    Flaw::compare(&expand(rules)?, text)
}

/// The symbols that the last rule derives.
pub(crate) fn expand(rules: &[Rule]) -> Result<Vec<Symbol>, Flaw> {
    Flaw::unless_within_limit(derived_length(rules)?)?;
    let mut symbols = Vec::new();
    let mut pending: Vec<usize> = rules.len().checked_sub(1).into_iter().collect();
    while let Some(number) = pending.pop() {
        match rules[number] {
            Rule::Terminal { symbol } => symbols.push(symbol),
            Rule::Pair { left, right } => pending.extend([right, left]),
            Rule::Run { repeat, times } => pending.extend(std::iter::repeat_n(repeat, times)),
        }
    }
    Ok(symbols)
}

fn derived_length(rules: &[Rule]) -> Result<usize, Flaw> {
    let mut lengths: Vec<usize> = Vec::with_capacity(rules.len());
    for (number, &rule) in rules.iter().enumerate() {
        let length_of = |used: usize| {
            lengths
                .get(used)
                .copied()
                .ok_or_else(|| Flaw(format!("rule {number} uses rule {used}, which does not come before it")))
        };
        lengths.push(match rule {
            Rule::Terminal { .. } => 1,
            Rule::Pair { left, right } => length_of(left)?.saturating_add(length_of(right)?),
            Rule::Run { times: 0 | 1, .. } => {
                return Err(Flaw(format!("rule {number} repeats fewer than 2 times")));
            }
            Rule::Run { repeat, times } => length_of(repeat)?.saturating_mul(times),
        });
    }
    Ok(lengths.last().copied().unwrap_or(0))
}
