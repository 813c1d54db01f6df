//! A witness for a person to read.

#![deny(clippy::wildcard_enum_match_arm, reason = "a new kind of witness or rule must not go unshown")]

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use itertools::Itertools;
use repsat_measures::{
    Measure, Part, Phrase, Problem, Rule, Witness, expand_rule, joins, partial_parse_tree, rule_lengths,
};
use repsat_strings::Text;

/// A longer list is cut to its first and last rows.
const MOST_ROWS: usize = 30;
const FIRST_ROWS: usize = 12;
const LAST_ROWS: usize = 4;
const MOST_SYMBOLS: usize = 40;
const MOST_PARTS: usize = 12;
/// How many symbols stand on each side of an attractor position.
const CONTEXT: usize = 12;

/// A checked witness, a row for each position, phrase, rule, production or join.
pub struct Listing<'a> {
    pub problem: Problem,
    pub witness: &'a Witness,
    pub text: &'a Text,
    /// Whether no row is left out.
    pub is_whole: bool,
}

impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.witness {
            Witness::Attractor(positions) => {
                self.list(out, "positions", positions.len(), |row| self.position(positions[row]))
            }
            Witness::Scheme(phrases) => {
                let starts = self.witness.marked_positions();
                self.list(out, "phrases", phrases.len(), |row| self.phrase(starts[row], phrases[row]))
            }
            Witness::Grammar(rules) => {
                // For a few rows, expanding each rule takes less than finding them all in the text.
                let nodes = if self.is_whole { partial_parse_tree(rules) } else { Vec::new() };
                let single = nodes.iter().filter(|node| node.copies == 1);
                let places: HashMap<usize, Range<usize>> =
                    single.map(|node| (node.rule, node.start..node.end)).collect();
                let lengths = rule_lengths(rules);
                let row = |number: usize| self.rule(rules, number, lengths[number], places.get(&number).cloned());
                if self.counts_joins() {
                    let joins = Vec::from_iter(joins(rules, self.problem.parameters().separator));
                    self.list(out, "joins", joins.len(), |place| row(joins[place]))
                } else {
                    self.list(out, "rules", rules.len(), row)
                }
            }
            Witness::Productions(productions) => {
                let inner = self.witness.parse_tree().into_iter().flatten().filter(|node| node.children.is_some());
                let places: HashMap<usize, Range<usize>> =
                    inner.map(|node| (node.rule, node.start..node.end)).collect();
                let row = |number: usize| self.production(number, &productions[number], places.get(&number).cloned());
                self.list(out, "productions", productions.len(), row)
            }
            _ => unreachable!("every kind is listed"),
        }
    }
}

impl Listing<'_> {
    fn counts_joins(&self) -> bool {
        self.problem.measure() == Measure::Assembly
    }

    fn list(&self, out: &mut Formatter<'_>, title: &str, rows: usize, row: impl Fn(usize) -> String) -> fmt::Result {
        let height = self.witness.height().filter(|_| !self.counts_joins());
        let height = height.map(|height| format!(", height {height}")).unwrap_or_default();
        writeln!(out, "{title} (checked){height}:{}", if rows == 0 { " none" } else { "" })?;
        let hidden = if rows > MOST_ROWS && !self.is_whole { FIRST_ROWS..rows - LAST_ROWS } else { rows..rows };
        (0..hidden.start).try_for_each(|number| writeln!(out, "  {}", row(number)))?;
        if !hidden.is_empty() {
            writeln!(out, "  ... {} more; --json prints all", hidden.len())?;
        }
        (hidden.end..rows).try_for_each(|number| writeln!(out, "  {}", row(number)))
    }

    fn width(&self) -> usize {
        self.text.len().to_string().len()
    }

    /// The length of a row's word. Long words are cut short, so only their lengths tell them apart.
    fn length(&self, length: usize) -> String {
        format!("length {length:>width$}", width = self.width())
    }

    fn position(&self, position: usize) -> String {
        let around = [
            position.saturating_sub(CONTEXT)..position,
            position..position + 1,
            position + 1..self.text.len().min(position + 1 + CONTEXT),
        ];
        let [before, symbol, after] = around.map(|part| self.text.spell(part, CONTEXT));
        let gap = self.text.spelling().separator();
        format!("{position:>width$}  {before}{gap}[{symbol}]{gap}{after}", width = self.width())
    }

    fn phrase(&self, start: usize, phrase: Phrase) -> String {
        let spelled = self.text.spell(start..start + phrase.length(), MOST_SYMBOLS);
        let origin = match phrase {
            Phrase::Copy { source, length } => {
                format!(" copied from [{source}, {})", source + length)
            }
            Phrase::Literal { .. } => String::new(),
            _ => unreachable!("every kind is listed"),
        };
        format!("{start:>width$}  {}  \"{spelled}\"{origin}", self.length(phrase.length()), width = self.width())
    }

    /// The row of a production. One without a `place` derives no part of the text.
    fn production(&self, number: usize, parts: &[Part], place: Option<Range<usize>>) -> String {
        let spell = |part: &Part| match *part {
            Part::Symbol(symbol) => format!("\"{}\"", self.text.spelling().symbol(symbol)),
            Part::Rule(rule) => format!("X{rule}"),
            _ => unreachable!("every kind is listed"),
        };
        let shown = if self.is_whole { parts.len() } else { parts.len().min(MOST_PARTS) };
        let rest = (shown < parts.len()).then(|| format!("... ({} parts)", parts.len()));
        let rule = format!("X{number} → {}", parts[..shown].iter().map(spell).chain(rest).join(" "));
        let Some(place) = place else { return format!("{rule:<32}  derives no part of the text") };
        format!("{rule:<32}  {}  \"{}\"", self.length(place.len()), self.text.spell(place, MOST_SYMBOLS))
    }

    /// One side of a join. A symbol has no row of its own among the joins, so it is spelled out.
    fn operand(&self, rules: &[Rule], number: usize) -> String {
        let Rule::Terminal { symbol } = rules[number] else { return format!("X{number}") };
        format!("\"{}\"", self.text.spelling().symbol(symbol))
    }

    fn rule(&self, rules: &[Rule], number: usize, length: usize, place: Option<Range<usize>>) -> String {
        let expanded = || self.text.spelling().spell(&expand_rule(rules, number, MOST_SYMBOLS + 1), MOST_SYMBOLS);
        let spelled = place.map_or_else(expanded, |place| self.text.spell(place, MOST_SYMBOLS));
        let right_side = match rules[number] {
            Rule::Pair { left, right } if self.counts_joins() => {
                [left, right].map(|part| self.operand(rules, part)).join(" + ")
            }
            Rule::Pair { left, right } => format!("X{left} X{right}"),
            Rule::Run { repeat, times } => format!("X{repeat}^{times}"),
            Rule::Cut { cut, start, end } => format!("X{cut}[{start}, {end})"),
            Rule::Terminal { .. } => format!("\"{spelled}\""),
            _ => unreachable!("every kind is listed"),
        };
        format!("{:<24}  {}  \"{spelled}\"", format!("X{number} → {right_side}"), self.length(length))
    }
}
