//! Turning a witness of one measure into one of another.
//!
//! The leaves of a grammar's partial parse tree are a macro scheme, with no more phrases than the grammar has rules.
//! Without runs and cuts, each copy among them ends where an earlier phrase ends, so they are an LZ-End parsing too.
//! The starts of a scheme's phrases are an attractor, since following the copies takes any substring to a literal or
//! to an occurrence that crosses a start.
//!
//! A new measure needs an arm in `converted`, and a new kind of witness one in `phrases` and in `rules`.

use repsat_strings::Text;
use rustc_hash::FxHashMap;

use crate::assembly::with_whole_records;
use crate::grammar::{Counting, Form, Inlining, check_forms, leaf_phrases, renumbered, without_unused};
use crate::{Flaw, Measure, Phrase, Problem, Rule, Witness, to_program};

impl Witness {
    /// Converts a witness that is valid for `text` under any measure into a checked witness of `problem`. The size
    /// does not grow if `problem` is never above that measure.
    #[doc(hidden)]
    pub fn converted(&self, problem: Problem, text: &Text) -> Result<Self, Flaw> {
        let converted = match problem.measure() {
            Measure::Attractor => Self::Attractor(self.marked_positions()),
            Measure::Bms => Self::Scheme(self.phrases()?),
            Measure::LzEnd => Self::Scheme(with_first_literals_only(match self {
                Self::Grammar(rules) => leaf_phrases(&only_pairs(rules)?)?,
                _ => self.phrases()?,
            })),
            Measure::Slp => Self::Grammar(only_pairs(&self.rules()?)?),
            Measure::Assembly => {
                Self::Grammar(with_whole_records(only_pairs(&self.rules()?)?, text, problem.parameters().separator))
            }
            Measure::Rlslp | Measure::Collage => Self::Grammar(self.rules()?),
            Measure::Cfg => {
                let counting = Counting::Length { rule_cost: problem.parameters().rule_cost.unwrap_or(0) };
                Self::Productions(Inlining::new(&only_pairs(&self.rules()?)?, counting).productions())
            }
        };
        converted.check(problem, text).map(|()| converted)
    }

    fn phrases(&self) -> Result<Vec<Phrase>, Flaw> {
        match self {
            Self::Attractor(_) => Err(Flaw("an attractor does not give a scheme".into())),
            Self::Scheme(phrases) => Ok(phrases.clone()),
            Self::Grammar(rules) => leaf_phrases(rules),
            Self::Productions(productions) => leaf_phrases(&to_program(productions)?),
        }
    }

    fn rules(&self) -> Result<Vec<Rule>, Flaw> {
        match self {
            Self::Attractor(_) => Err(Flaw("an attractor does not give a grammar".into())),
            Self::Scheme(_) => Err(Flaw("a scheme does not give a grammar of its size".into())),
            Self::Grammar(rules) => Ok(without_unused(rules)),
            Self::Productions(productions) => to_program(productions),
        }
    }
}

/// Turns each literal whose symbol has had a literal before into a copy of that first one.
fn with_first_literals_only(mut phrases: Vec<Phrase>) -> Vec<Phrase> {
    let (mut firsts, mut start) = (FxHashMap::default(), 0);
    for phrase in &mut phrases {
        if let Phrase::Literal { symbol } = *phrase
            && let source = *firsts.entry(symbol).or_insert(start)
            && source < start
        {
            *phrase = Phrase::Copy { source, length: 1 };
        }
        start += phrase.length();
    }
    phrases
}

/// Spells out each run by doubling, along the binary digits of its exponent.
fn only_pairs(rules: &[Rule]) -> Result<Vec<Rule>, Flaw> {
    check_forms(rules, &[Form::Terminal, Form::Pair, Form::Run], "a straight-line program")?;
    let (mut pairs, mut numbers) = (Vec::new(), Vec::new());
    let mut add = |rule| {
        pairs.push(rule);
        pairs.len() - 1
    };
    for &rule in rules {
        numbers.push(match renumbered(rule, &numbers) {
            Rule::Run { repeat, times } => (0..times.ilog2()).rev().fold(repeat, |half, digit| {
                let doubled = add(Rule::Pair { left: half, right: half });
                if times >> digit & 1 == 1 { add(Rule::Pair { left: doubled, right: repeat }) } else { doubled }
            }),
            other => add(other),
        });
    }
    Ok(pairs)
}
