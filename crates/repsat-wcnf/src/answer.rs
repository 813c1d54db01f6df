//! Reading what a solver printed, in any of the dialects in use. Nothing here is trusted yet.

use std::io::{self, BufRead};

use crate::reader::{parse_signed, parse_unsigned, quote, tokens};
use crate::{Lit, Model};

/// What an `s` line claims.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Claim {
    /// The model is optimal.
    Optimum,
    /// The model satisfies the hard clauses.
    Satisfiable,
    /// No model does.
    Unsatisfiable,
    /// Nothing. A missing or misspelt `s` line counts as this.
    #[default]
    Unknown,
}

/// Why a solver's output cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum AnswerError {
    /// The file or its compression is at fault.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A line breaks the protocol.
    #[error("line {line} of the solver's output: {fault}")]
    Damaged {
        /// Counted from 1.
        line: u64,
        /// What is wrong there.
        fault: String,
    },
}

/// What a solver's output says in the end.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Answer {
    /// The `s` line.
    pub claim: Claim,
    /// Whether there is an `s` line at all.
    pub has_status_line: bool,
    /// The last `o` line.
    pub cost: Option<u64>,
    /// The highest `c LB` line, which claims that no model costs less, or else 0.
    pub lower: u64,
    /// The last model.
    pub model: Option<Model>,
    /// Whether the output ends inside a `v` line.
    pub ends_in_model: bool,
    /// The whole model before the last, for when a limit cut the last one off.
    pub earlier_model: Option<Model>,
    /// The comments that `repsat run` adds, each without its `c repsat`.
    pub notes: Vec<String>,
}

impl Answer {
    /// Reads the `s`, `o`, `v` and `c LB` lines, in any order, and passes over all others. The formula's number of
    /// `variables` is needed to tell whether several `v` lines are one model or several.
    ///
    /// If the first line begins with the times that the MaxSAT Evaluation's harness adds, they are stripped from
    /// every line.
    pub fn read(mut input: impl BufRead, variables: u32) -> Result<Self, AnswerError> {
        let mut answer = Self::default();
        let mut models = ModelParser { variables: variables as usize, ..ModelParser::default() };
        let mut line = Vec::new();
        let mut number = 0;
        let mut has_times = None;
        while input.read_until(b'\n', &mut line)? > 0 {
            number += 1;
            let first = tokens(&line).next().unwrap_or_default();
            if !first.is_empty() && *has_times.get_or_insert(are_times(first)) && are_times(first) {
                line.drain(..line.len() - line.trim_ascii_start().len() + first.len());
            }
            let damaged = |fault| AnswerError::Damaged { line: number, fault };
            // Solvers that show progress also end lines with a lone carriage return.
            for line in line.split_inclusive(|&byte| byte == b'\r') {
                let words: Vec<&[u8]> = tokens(line).collect();
                let is_whole = line.ends_with(b"\n") || line.ends_with(b"\r");
                match words.as_slice() {
                    [b"s", claim @ ..] => answer.take_claim(claim).map_err(damaged)?,
                    [b"o", cost, ..] => {
                        answer.cost = Some(parse_cost(cost).map_err(damaged)?);
                        models.note_cost_line();
                    }
                    [b"v", values @ ..] => {
                        // Output that is cut off can end in a lone minus sign.
                        let values = values.strip_suffix(&[b"-".as_slice()]).filter(|_| !is_whole).unwrap_or(values);
                        models.take_line(values, number).map_err(damaged)?;
                        answer.ends_in_model = !is_whole;
                    }
                    // Other comments may begin with `c LB` too, so one without a number is no error.
                    [b"c", b"LB", lower] => answer.lower = answer.lower.max(parse_unsigned(lower).unwrap_or(0)),
                    [b"c", b"repsat", note @ ..] => {
                        answer.notes.push(String::from_utf8_lossy(&note.join(&b' ')).into_owned())
                    }
                    _ => {}
                }
            }
            line.clear();
        }
        answer.model = models.last.map(|lines| lines.into_model(variables)).transpose()?;
        answer.earlier_model = models.earlier.and_then(|lines| lines.into_model(variables).ok());
        Ok(answer)
    }

    /// Whether it has no model and claims nothing.
    pub fn is_empty(&self) -> bool {
        self.model.is_none() && self.claim == Claim::Unknown && self.lower == 0
    }

    fn take_claim(&mut self, words: &[&[u8]]) -> Result<(), String> {
        self.has_status_line = true;
        let claim = match words {
            [b"OPTIMUM", b"FOUND"] => Claim::Optimum,
            [b"SATISFIABLE"] | [b"UPPER", b"BOUND"] => Claim::Satisfiable,
            [b"UNSATISFIABLE"] => Claim::Unsatisfiable,
            _ => return Ok(()),
        };
        if self.claim != Claim::Unknown && (claim == Claim::Unsatisfiable) != (self.claim == Claim::Unsatisfiable) {
            return Err("this s line contradicts an earlier one".into());
        }
        self.claim = claim;
        Ok(())
    }
}

/// Whether this is like `0.01/0.02`, the processor and wall time with which `runsolver` begins each line.
fn are_times(token: &[u8]) -> bool {
    let marks = token.iter().filter(|byte| !byte.is_ascii_digit());
    marks.eq(b"./.") && token.split(|byte| !byte.is_ascii_digit()).all(|digits| !digits.is_empty())
}

/// Accepts decimals that are all zero, which solvers with fractional weights print.
fn parse_cost(token: &[u8]) -> Result<u64, String> {
    let mut parts = token.splitn(2, |&byte| byte == b'.');
    let whole = parts.next().and_then(parse_unsigned);
    let is_whole = parts.next().is_none_or(|decimals| decimals.iter().all(|&digit| digit == b'0'));
    whole.filter(|_| is_whole).ok_or_else(|| format!("expected a whole cost, found {}", quote(token)))
}

fn is_bits(token: &&[u8]) -> bool {
    token.iter().all(|byte| matches!(byte, b'0' | b'1'))
}

/// The `v` lines of one model. Whether they hold bits or literals shows only once all are there.
#[derive(Default)]
struct ModelLines {
    /// The values, separated by spaces.
    values: Vec<u8>,
    first_line: u64,
    lines: usize,
    /// Whether a value has appeared that no bit string can contain.
    has_literals: bool,
    /// Whether a 0 has ended a list of literals.
    is_closed: bool,
}

impl ModelLines {
    /// How many variables of its own a solver may add to a model without listing them. Without a limit, one high
    /// variable could make the model take gigabytes.
    const UNLISTED_EXTRAS: usize = 1 << 16;

    fn into_model(self, variables: u32) -> Result<Model, AnswerError> {
        if !self.has_literals {
            return Ok(self.values.iter().filter(|&&byte| byte != b' ').map(|&bit| bit == b'1').collect());
        }
        let damaged = |fault| AnswerError::Damaged { line: self.first_line, fault };
        let mut model = Model::default();
        let mut stated = Model::default();
        for token in tokens(&self.values).filter(|&token| token != b"0") {
            let lit = parse_signed(token).and_then(Lit::from_dimacs);
            let lit = lit.ok_or_else(|| damaged(format!("expected a literal, found {}", quote(token))))?;
            if lit.variable() as usize > variables as usize + self.values.len() + Self::UNLISTED_EXTRAS {
                return Err(damaged(format!(
                    "the model has variable {}, but the instance has {variables}",
                    lit.variable()
                )));
            }
            let variable = Lit::positive(lit.variable());
            if stated.holds(variable) && !model.holds(lit) {
                return Err(damaged(format!("the model makes variable {} both true and false", lit.variable())));
            }
            stated.set(variable);
            model.set(lit);
        }
        Ok(model)
    }
}

/// Tells where one model ends and the next begins.
#[derive(Default)]
struct ModelParser {
    variables: usize,
    earlier: Option<ModelLines>,
    last: Option<ModelLines>,
    cost_since_values: bool,
}

impl ModelParser {
    fn note_cost_line(&mut self) {
        self.cost_since_values = true;
    }

    /// Whether the `v` line with these `values` begins a new model. A list of literals ends with a 0, or where its
    /// first variable comes again. A bit string ends if it is one complete line, and the new line is just as long.
    /// An `o` line also ends a model, unless the literals go on with higher variables, or the formula has enough
    /// variables for the further bits.
    fn begins_model(&self, values: &[&[u8]]) -> bool {
        let (Some(current), Some(first)) = (&self.last, values.first()) else { return false };
        if !current.has_literals && values.iter().all(is_bits) {
            let bits = || current.values.iter().filter(|&&byte| byte != b' ').count();
            let is_complete = current.lines == 1 && bits() >= self.variables && bits() == values.concat().len();
            return is_complete || self.cost_since_values && bits() + values.concat().len() > self.variables;
        }
        let variable = |token: &[u8]| parse_signed(token).map(i64::unsigned_abs);
        let goes_on =
            variable(first) == Some(0) || variable(first) > tokens(&current.values).next_back().and_then(variable);
        current.is_closed
            || variable(first) == tokens(&current.values).next().and_then(variable)
            || self.cost_since_values && !goes_on
    }

    fn take_line(&mut self, values: &[&[u8]], line: u64) -> Result<(), String> {
        if self.begins_model(values) {
            self.earlier = self.last.take();
        }
        self.cost_since_values = false;
        let lines = self.last.get_or_insert_with(|| ModelLines { first_line: line, ..ModelLines::default() });
        lines.lines += 1;
        for token in values {
            if !is_bits(token) && parse_signed(token).is_none() {
                return Err(format!("expected bits or literals, found {}", quote(token)));
            }
            lines.has_literals |= !is_bits(token);
            lines.is_closed = lines.has_literals && *token == b"0";
            lines.values.extend_from_slice(token);
            lines.values.push(b' ');
        }
        Ok(())
    }
}
