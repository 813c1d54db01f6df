//! The figures that the MaxSAT Evaluation puts at the top of its instances.

use std::collections::HashSet;
use std::io::{self, Write};

use serde::Serialize;
use sha1::{Digest, Sha1};

use crate::{ClauseSink, Emitted, Format, FormulaSize, Lit, Writer};

/// The Evaluation's JSON header, with its keys in its order.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Statistics {
    /// The SHA-1 of the clause lines, as this crate writes them in the current format.
    pub sha1sum: String,
    nvars: u32,
    ncls: u64,
    total_lits: u64,
    nhards: u64,
    nhard_nlits: u64,
    /// The lengths of the hard clauses.
    pub nhard_len_stats: Spread,
    nsofts: u64,
    nsoft_nlits: u64,
    /// The lengths of the soft clauses.
    pub nsoft_len_stats: Spread,
    /// The number of distinct weights.
    pub nsoft_wts: usize,
    /// The weights.
    pub soft_wt_stats: Spread,
}

/// How some numbers are spread. All is 0 if there are none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[allow(missing_docs, reason = "the Evaluation's names")]
pub struct Spread {
    pub min: u64,
    pub max: u64,
    pub ave: f64,
    pub stddev: f64,
}

impl Statistics {
    /// The header as comment lines, under `title`.
    pub fn to_comments(&self, title: &str) -> String {
        let json = serde_json::to_string_pretty(self).expect("every field has a JSON form");
        let body: String = json.lines().map(|line| format!("c{line}\n")).collect();
        format!("c {title}\n{body}c{}\n", "-".repeat(60))
    }
}

/// Welford's running mean and sum of squared deviations.
#[derive(Default)]
struct Tally {
    count: f64,
    spread: Spread,
    squares: f64,
}

impl Tally {
    fn add(&mut self, value: u64) {
        self.spread.min = if self.count == 0.0 { value } else { self.spread.min.min(value) };
        self.spread.max = self.spread.max.max(value);
        self.count += 1.0;
        let deviation = value as f64 - self.spread.ave;
        self.spread.ave += deviation / self.count;
        self.squares += deviation * (value as f64 - self.spread.ave);
    }

    fn finish(&self) -> Spread {
        let round = |value: f64| (value * 1e4).round() / 1e4;
        Spread {
            ave: round(self.spread.ave),
            stddev: round((self.squares / self.count.max(1.0)).sqrt()),
            ..self.spread
        }
    }
}

struct Hasher(Sha1);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A sink that gathers [`Statistics`].
pub struct Census {
    size: FormulaSize,
    lines: Writer<Hasher>,
    hard_lengths: Tally,
    soft_lengths: Tally,
    weights: Tally,
    distinct_weights: HashSet<u64>,
}

impl Default for Census {
    fn default() -> Self {
        Self {
            size: FormulaSize::default(),
            lines: Writer::new(Hasher(Sha1::new()), Format::Wcnf, &FormulaSize::default()),
            hard_lengths: Tally::default(),
            soft_lengths: Tally::default(),
            weights: Tally::default(),
            distinct_weights: HashSet::new(),
        }
    }
}

impl Census {
    /// The size and the statistics of the clauses that it has been given.
    pub fn finish(self) -> (FormulaSize, Statistics) {
        let size = self.size;
        let statistics = Statistics {
            sha1sum: hex::encode(self.lines.finish().expect("hashing cannot fail").0.finalize()),
            nvars: size.variables,
            ncls: size.hard_clauses + size.soft_clauses,
            total_lits: size.literals(),
            nhards: size.hard_clauses,
            nhard_nlits: size.hard_literals,
            nhard_len_stats: self.hard_lengths.finish(),
            nsofts: size.soft_clauses,
            nsoft_nlits: size.soft_literals,
            nsoft_len_stats: self.soft_lengths.finish(),
            nsoft_wts: self.distinct_weights.len(),
            soft_wt_stats: self.weights.finish(),
        };
        (size, statistics)
    }
}

impl ClauseSink for Census {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.hard_lengths.add(clause.len() as u64);
        self.size.hard(clause)?;
        self.lines.hard(clause)
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.soft_lengths.add(clause.len() as u64);
        self.weights.add(weight);
        self.distinct_weights.insert(weight);
        self.size.soft(weight, clause)?;
        self.lines.soft(weight, clause)
    }
}
