//! Deciding whether rules derive a text, in linear time.
//!
//! Each rule is expanded only at its first use. Any later use must equal the text there, which has
//! been checked by then. A cut must equal its part of the first use of an earlier rule, which may come
//! later in the text. So by induction on the rules, each first use is what its rule derives.

use repsat_base::Stop;
use repsat_strings::{Symbol, Text};

use crate::{Flaw, Phrase, Rejection, Rule, TreeNode, partial_parse_tree};

/// The memory for each rule: its length, its first use, and its step on the stack.
const BYTES_PER_RULE: u64 = 20;

/// The forms that a rule can have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Terminal,
    Pair,
    Run,
    Cut,
}

/// Fails if a rule has none of the `allowed` forms. `system` names that kind of grammar in the message.
pub(crate) fn check_forms(rules: &[Rule], allowed: &[Form], system: &str) -> Result<(), Flaw> {
    for (number, rule) in rules.iter().enumerate() {
        let (form, name) = match rule {
            Rule::Terminal { .. } => (Form::Terminal, "a symbol"),
            Rule::Pair { .. } => (Form::Pair, "a pair"),
            Rule::Run { .. } => (Form::Run, "a run"),
            Rule::Cut { .. } => (Form::Cut, "a cut"),
        };
        if !allowed.contains(&form) {
            return Err(Flaw(format!("rule {number} is {name}, which {system} cannot have")));
        }
    }
    Ok(())
}

/// Checks that the last rule derives `text`. Returns the first rule, if any, that cannot be reached from the last
/// without passing through a cut.
pub(crate) fn check_derivation(text: &Text, rules: &[Rule], stop: &Stop) -> Result<Option<usize>, Rejection> {
    stop.allow(BYTES_PER_RULE * rules.len() as u64)?;
    // The length comes first, since a few rules can derive more than any memory holds.
    let lengths = derived_lengths(rules)?;
    let derived = lengths.last().copied().unwrap_or(0);
    if derived != text.len() {
        let at_least = if derived == usize::MAX { "at least " } else { "" };
        let n = text.len();
        return Err(Flaw(format!("the last rule derives {at_least}{derived} symbols, but the text has {n}")).into());
    }
    // For each rule, the position of its first use plus 1, or 0 if it has not been used yet.
    let mut first_use = vec![0_u32; rules.len()];
    let mut pending = Vec::from_iter(rules.len().checked_sub(1).map(|last| Step::Derive(last as u32)));
    let mut done = 0;
    for count in 0.. {
        let (source, length) = match pending.pop() {
            None => break,
            Some(Step::Repeat(run)) => {
                let start = first_use[run as usize] as usize - 1;
                (start, start + lengths[run as usize] - done)
            }
            Some(Step::Derive(rule)) if first_use[rule as usize] > 0 => {
                (first_use[rule as usize] as usize - 1, lengths[rule as usize])
            }
            Some(Step::Derive(rule)) => {
                first_use[rule as usize] = done as u32 + 1;
                match rules[rule as usize] {
                    Rule::Terminal { symbol } if symbol == text.at(done) => done += 1,
                    Rule::Terminal { symbol } => return Err(Flaw::wrong_symbol(text, done, symbol).into()),
                    Rule::Pair { left, right } => pending.extend([right, left].map(|part| Step::Derive(part as u32))),
                    Rule::Run { repeat, .. } => pending.extend([Step::Repeat(rule), Step::Derive(repeat as u32)]),
                    Rule::Cut { start, end, .. } => done += end - start,
                }
                (0, 0)
            }
        };
        if text.key(source..source + length) != text.key(done..done + length) {
            let offset = (0..length).take_while(|offset| text.at(source + offset) == text.at(done + offset)).count();
            return Err(Flaw::wrong_symbol(text, done + offset, text.at(source + offset)).into());
        }
        done += length;
        stop.check_at(count)?;
    }
    check_cuts(text, rules, &first_use)?;
    Ok(first_use.iter().position(|&first| first == 0))
}

fn check_cuts(text: &Text, rules: &[Rule], first_use: &[u32]) -> Result<(), Flaw> {
    let first_use = |rule: usize| (first_use[rule] as usize).checked_sub(1);
    for (number, &rule) in rules.iter().enumerate() {
        let (Rule::Cut { cut, start, end }, Some(at)) = (rule, first_use(number)) else { continue };
        let whole = first_use(cut).ok_or_else(|| Flaw::out_of_reach(cut))?;
        if text.key(whole + start..whole + end) != text.key(at..at + end - start) {
            return Err(Flaw(format!(
                "rule {number} cuts out other symbols than the text has at [{at}, {})",
                at + end - start
            )));
        }
    }
    Ok(())
}

/// What comes next in the text.
enum Step {
    Derive(u32),
    /// The copies of this run after its first.
    Repeat(u32),
}

/// The symbols that the last rule derives. Its leaves are a scheme, which spells them in linear time
/// however deeply cuts nest.
pub(crate) fn expand(rules: &[Rule]) -> Result<Vec<Symbol>, Flaw> {
    Flaw::unless_within_limit(derived_lengths(rules)?.last().copied().unwrap_or(0))?;
    crate::bms::expand(&leaf_phrases(rules)?)
}

/// The leaves of the partial parse tree, as a scheme.
pub(crate) fn leaf_phrases(rules: &[Rule]) -> Result<Vec<Phrase>, Flaw> {
    let phrase = |leaf: TreeNode| match (leaf.source, rules[leaf.rule]) {
        (Some(source), _) => Ok(Phrase::Copy { source, length: leaf.end - leaf.start }),
        (None, Rule::Terminal { symbol }) => Ok(Phrase::Literal { symbol }),
        (None, rule) => Err(Flaw::out_of_reach(rule.parts().next().unwrap_or(leaf.rule))),
    };
    partial_parse_tree(rules).into_iter().filter(|node| node.children.is_none()).map(phrase).collect()
}

/// Up to `most` of the first symbols that rule `number` of a valid grammar derives.
pub fn expand_rule(rules: &[Rule], number: usize, most: usize) -> Vec<Symbol> {
    let lengths = derived_lengths(&rules[..=number]).expect("the grammar is valid");
    let mut symbols = Vec::new();
    // The stack has rules, each with the interval of its word that is still to be expanded.
    let mut pending = vec![(number, 0, lengths[number].min(most))];
    while let Some((number, from, to)) = pending.pop() {
        match rules[number] {
            _ if from >= to => {}
            Rule::Terminal { symbol } => symbols.push(symbol),
            Rule::Pair { left, right } => {
                let middle = lengths[left];
                pending.extend([
                    (right, from.saturating_sub(middle), to.saturating_sub(middle)),
                    (left, from, to.min(middle)),
                ]);
            }
            Rule::Run { repeat, .. } => {
                let offset = from % lengths[repeat];
                let taken = (lengths[repeat] - offset).min(to - from);
                pending.extend([(number, from + taken, to), (repeat, offset, offset + taken)]);
            }
            Rule::Cut { cut, start, .. } => pending.push((cut, start + from, start + to)),
        }
    }
    symbols
}

fn derived_lengths(rules: &[Rule]) -> Result<Vec<usize>, Flaw> {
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
            Rule::Cut { cut, start, end } if start < end && end <= length_of(cut)? => end - start,
            Rule::Cut { cut, start, end } => {
                return Err(Flaw(format!("rule {number} cuts [{start}, {end}), which is no substring of rule {cut}")));
            }
        });
    }
    Ok(lengths)
}
