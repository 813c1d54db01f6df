//! The comments with which an instance describes itself. `docs/formats.md` specifies them.

use std::io::{self, Write};
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use repsat_strings::{Spelling, Text};
use repsat_wcnf::FormulaSize;
use serde::{Deserialize, Serialize};

use super::{Encoding, Layout, Recipe};
use crate::{Problem, Restrictions};

const FORMAT: u64 = 1;
const BYTES_PER_LINE: usize = 57;
const NUMBERS_PER_LINE: usize = 12;

/// All that decoding needs besides a model.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    /// What is measured.
    pub problem: Problem,
    /// The encoding of the formula.
    pub encoding: Encoding,
    /// Where the text came from.
    pub name: String,
    /// The text itself.
    pub text: Text,
    /// Which witnesses count.
    pub restrictions: Restrictions,
    /// Whether the soft clauses count the marks, so that an optimal model is a smallest witness.
    pub minimizes: bool,
    /// The size of the formula.
    pub size: FormulaSize,
    pub(crate) layout: Layout,
}

/// Why comments are not the header of an instance.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum HeaderError {
    #[error("it has no repsat header, so repsat did not write it, or its comments were removed")]
    Missing,
    #[error("it has format {0}, but this release reads format {FORMAT}; upgrade repsat")]
    OtherFormat(u64),
    #[error("its repsat header is damaged: {0}")]
    Damaged(String),
}

/// The JSON object on the first line.
#[derive(Serialize, Deserialize)]
struct Summary {
    format: u64,
    #[serde(flatten)]
    problem: Problem,
    encoding: Encoding,
    name: String,
    n: usize,
    sha256: String,
    #[serde(default)]
    spelling: Spelling,
    minimizes: bool,
    size_offset: usize,
    #[serde(default, skip_serializing_if = "Range::is_empty")]
    charged: Range<u32>,
    #[serde(default, skip_serializing_if = "Restrictions::is_empty")]
    restrictions: Restrictions,
    formula: FormulaSize,
}

impl Header {
    pub(super) fn new(name: &str, text: &Text, recipe: &Recipe, layout: Layout) -> Self {
        Self {
            problem: recipe.problem,
            encoding: recipe.encoding,
            name: name.to_owned(),
            text: text.clone(),
            restrictions: recipe.restrictions.clone(),
            minimizes: !recipe.is_decision && !recipe.restrictions.asks_exact_size(),
            size: FormulaSize::default(),
            layout,
        }
    }

    /// The constant that is added to the cost of a model to give the size of its witness.
    pub fn size_offset(&self) -> usize {
        self.layout.size_offset
    }

    /// Whether the reductions have left no position to decide.
    pub fn is_emptied(&self) -> bool {
        self.layout.positions.is_empty()
    }

    /// Writes the comment lines, all in ASCII.
    pub fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        let summary = Summary {
            format: FORMAT,
            problem: self.problem,
            encoding: self.encoding,
            name: self.name.clone(),
            n: self.text.len(),
            sha256: self.text.sha256(),
            spelling: self.text.spelling(),
            minimizes: self.minimizes,
            size_offset: self.layout.size_offset,
            charged: self.layout.charged.clone(),
            restrictions: self.restrictions.clone(),
            formula: self.size,
        };
        let mut output = io::BufWriter::new(output);
        writeln!(output, "c repsat-instance {}", escape_non_ascii(&serde_json::to_string(&summary)?))?;
        match self.text.as_bytes() {
            Some(bytes) => write_lines(
                &mut output,
                "text",
                bytes.chunks(BYTES_PER_LINE).map(|line| BASE64_STANDARD.encode(line)),
                1,
            )?,
            None => write_lines(
                &mut output,
                "symbols",
                self.text.iter().map(|symbol| symbol.to_string()),
                NUMBERS_PER_LINE,
            )?,
        }
        write_lines(&mut output, "fixed", spell_ranges(&self.layout.fixed), NUMBERS_PER_LINE)?;
        write_lines(&mut output, "free", spell_ranges(&self.layout.free), NUMBERS_PER_LINE)?;
        write_lines(&mut output, "positions", spell_ranges(&self.layout.positions), NUMBERS_PER_LINE)?;
        output.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
    }

    /// Reads the comments at the top of an instance, each without its `c`. Others may be among them.
    pub fn parse(comments: &[String]) -> Result<Self, HeaderError> {
        let summary = parse_summary(lines(comments, "instance").next().ok_or(HeaderError::Missing)?)?;
        let text =
            parse_text(comments).ok_or_else(|| damaged("the text is not readable"))?.spelled_as(summary.spelling);
        if text.len() != summary.n || text.sha256() != summary.sha256 {
            return Err(damaged("the text does not match its length and SHA-256"));
        }
        let positions = |key| {
            parse_ranges(lines(comments, key), text.len())
                .ok_or_else(|| damaged(format!("the {key} lines are not ascending positions of the text")))
        };
        let rule_cost = summary.problem.parameters().rule_cost.unwrap_or(0);
        let layout = Layout {
            positions: positions("positions")?,
            fixed: positions("fixed")?,
            free: positions("free")?,
            charged: summary.charged,
            weight: 1 + rule_cost,
            size_offset: summary.size_offset,
        };
        // A changed offset or a lost line would turn a solver's true optimum into a false one.
        let costly = (layout.positions.len() + layout.charged.len()).saturating_sub(layout.free.len());
        let charged = if summary.minimizes { costly.max(1) as u64 } else { 0 };
        if charged != summary.formula.soft_clauses || layout.size_offset > text.len().max(rule_cost) {
            return Err(damaged("the positions do not match the formula"));
        }
        summary.restrictions.validate(text.len()).map_err(damaged)?;
        let Summary { problem, encoding, name, restrictions, minimizes, formula, .. } = summary;
        Ok(Self { problem, encoding, name, text, restrictions, minimizes, size: formula, layout })
    }
}

fn damaged(fault: impl ToString) -> HeaderError {
    HeaderError::Damaged(fault.to_string())
}

/// Keeps the header in ASCII, since some solvers decode their input according to the locale.
fn escape_non_ascii(json: &str) -> String {
    let escape = |unit: u16| {
        if unit < 0x7f { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") }
    };
    json.encode_utf16().map(escape).collect()
}

fn write_lines(
    output: &mut dyn Write,
    key: &str,
    words: impl Iterator<Item = String>,
    per_line: usize,
) -> io::Result<()> {
    words.chunks(per_line).into_iter().try_for_each(|mut line| writeln!(output, "c repsat-{key} {}", line.join(" ")))
}

fn spell_ranges(positions: &[u32]) -> impl Iterator<Item = String> + '_ {
    positions.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [only] => only.to_string(),
        _ => format!("{}..{}", run[0], run[run.len() - 1] + 1),
    })
}

/// What follows `repsat-KEY` in each comment that begins so.
fn lines<'a>(comments: &'a [String], key: &'a str) -> impl Iterator<Item = &'a str> {
    comments.iter().filter_map(move |comment| {
        let (first, rest) = comment.trim().split_once(char::is_whitespace)?;
        (first.strip_prefix("repsat-") == Some(key)).then_some(rest.trim())
    })
}

fn parse_summary(json: &str) -> Result<Summary, HeaderError> {
    let value: serde_json::Value = serde_json::from_str(json).map_err(damaged)?;
    match value.get("format").and_then(serde_json::Value::as_u64) {
        Some(format) if format != FORMAT => Err(HeaderError::OtherFormat(format)),
        _ => serde_json::from_value(value).map_err(damaged),
    }
}

fn parse_text(comments: &[String]) -> Option<Text> {
    let bytes = BASE64_STANDARD.decode(lines(comments, "text").collect::<String>()).ok()?;
    let wide = lines(comments, "symbols").flat_map(str::split_whitespace).map(|symbol| symbol.parse().ok());
    Text::new(bytes.into_iter().map(|byte| Some(byte.into())).chain(wide).collect::<Option<Vec<_>>>()?).ok()
}

fn parse_ranges<'a>(lines: impl Iterator<Item = &'a str>, n: usize) -> Option<Vec<u32>> {
    let mut positions: Vec<u32> = Vec::new();
    for word in lines.flat_map(str::split_whitespace) {
        let (start, end): (u32, u32) = match word.split_once("..") {
            Some((start, end)) => (start.parse().ok()?, end.parse().ok()?),
            None => word.parse().ok().and_then(|only: u32| Some((only, only.checked_add(1)?)))?,
        };
        if start >= end || end as usize > n || positions.last().is_some_and(|&last| last >= start) {
            return None;
        }
        positions.extend(start..end);
    }
    Some(positions)
}
