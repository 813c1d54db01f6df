//! Tables with a row per text: its measures, or the counts of its minimal substrings.

mod plot;
mod render;

use std::time::Duration;

use rayon::prelude::*;
pub use render::{Format, Table};
use repsat_base::{Cutoff, Limited, Stop};
use repsat_engine::{Error, Input, Options, Progress, StopReason, supervise};
use repsat_measures::Problem;
use repsat_strings::{Minimality, Symbol, Text, count_minimal_substrings};

use crate::exhaustive::Quantity;

/// Without a time limit, each measure gets this long, and the other columns have no limit.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// The extra time beyond the limit for each column that takes linear time. A measure gets as much to wind down.
const GRACE: Duration = Duration::from_secs(1);

/// A column of a table, after the text's name and length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    /// σ.
    Alphabet,
    /// δ, z, z_e, r, χ, v, e or a measure.
    Quantity(Quantity),
    /// The number of minimal substrings.
    Count(Minimality),
    /// Their total length.
    TotalLength(Minimality),
}

impl std::str::FromStr for Column {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if ["sigma", "σ"].contains(&name) {
            Ok(Self::Alphabet)
        } else {
            name.parse().map(Self::Quantity).map_err(|unknown| unknown + ", and sigma")
        }
    }
}

impl Column {
    fn measure(self) -> Option<Problem> {
        if let Self::Quantity(Quantity::Measure(measure)) = self { Some(measure) } else { None }
    }
}

/// One cell.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Value {
    /// A limit was reached first.
    Missing,
    Count(usize),
    Ratio(f64),
    Bounds(Bounds),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Bounds {
    lower: usize,
    upper: Option<usize>,
    stopped_by: Option<StopReason>,
}

/// What a table says of one text.
pub struct Row {
    name: String,
    /// The text or word that this one is a prefix or a member of. A plot joins the rows of one family. By default
    /// it is the name.
    pub family: String,
    n: usize,
    /// The symbol between its records, if they were joined with one.
    separator: Option<Symbol>,
    values: Vec<Value>,
    /// Why cells are missing, or why bounds stayed apart if the time limit was not the reason.
    pub notes: Vec<String>,
}

impl Row {
    /// Fills `columns`, each within the limits of `options`. `watch` is told the bounds of each measure as they move.
    pub fn new(
        input: &Input,
        columns: &[Column],
        options: &Options,
        mut watch: impl FnMut(Problem, Progress),
    ) -> Result<Self, Error> {
        let (text, mut notes) = (&input.text, Vec::new());
        let mut measures = columns.iter().filter_map(|column| column.measure());
        measures.try_for_each(|measure| repsat_engine::ensure_length(text.len(), measure, options))?;
        // δ and z bound the measures even where those are cut short.
        let has_measures = columns.iter().any(|column| column.measure().is_some());
        let bounding = [Quantity::Delta, Quantity::Phrases].map(Column::Quantity);
        let mut cheap: Vec<Column> = columns.iter().copied().filter(|column| column.measure().is_none()).collect();
        let mut limits = options.clone();
        limits.time_limit = options.time_limit.map(|limit| (limit + GRACE) * cheap.len().clamp(1, 3) as u32);
        cheap.extend(bounding.into_iter().filter(|column| has_measures && !columns.contains(column)));
        let (found, reason) = supervise(&limits, |stop| cheap_values(text, &cheap, stop))?;
        let needs_most = |cutoff: &Cutoff| if let Cutoff::NoRoom { needed } = *cutoff { needed } else { 0 };
        match found.iter().filter_map(|value| value.err()).max_by_key(needs_most) {
            Some(Cutoff::Stopped) => notes.extend(reason.map(|reason| format!("cells are missing: {reason}"))),
            Some(no_room) => notes.push(format!("cells are missing: {no_room}")),
            None => {}
        }
        let cheap_value = |column| {
            cheap
                .iter()
                .position(|&other| other == column)
                .and_then(|place| found[place].ok())
                .unwrap_or(Value::Missing)
        };

        limits.time_limit = options.time_limit.or(Some(DEFAULT_TIME_LIMIT));
        let mut measures = Vec::new();
        for measure in columns.iter().filter_map(|column| column.measure()) {
            let report = repsat_engine::solve(input, measure, &limits, |progress| watch(measure, progress))?;
            let is_noteworthy = report.memory_needed_bytes.is_some()
                || report.size.is_none()
                || !matches!(report.stopped_by, Some(StopReason::TimeLimit | StopReason::Interrupt));
            notes.extend(
                report.shortfall().filter(|_| is_noteworthy).map(|cause| format!("{}: {cause}", measure.symbol())),
            );
            measures.push((
                measure,
                Bounds { lower: report.lower_bound, upper: report.size, stopped_by: report.stopped_by },
            ));
        }
        let value = |&column: &Column| {
            column.measure().map_or_else(
                || cheap_value(column),
                |measure| Value::Bounds(narrowed(measure, &measures, bounding.map(cheap_value))),
            )
        };
        Ok(Self {
            name: input.name.clone(),
            family: input.name.clone(),
            n: text.len(),
            separator: input.separator,
            values: columns.iter().map(value).collect(),
            notes,
        })
    }

    /// Whether every cell has a value or both bounds.
    pub fn is_whole(&self) -> bool {
        !self.values.iter().any(|value| matches!(value, Value::Missing | Value::Bounds(Bounds { upper: None, .. })))
    }
}

fn cheap_values(text: &Text, columns: &[Column], stop: &Stop) -> Vec<Limited<Value>> {
    // These need the plain index. It is built once, before they run side by side, and then serves the others too.
    let plain = [Quantity::Suffixient, Quantity::CdawgEdges].map(Column::Quantity);
    if columns.iter().any(|column| plain.contains(column)) {
        _ = text.index_within(stop);
    }
    let index = if columns.iter().all(|&column| column == Column::Alphabet) {
        Err(Cutoff::Stopped)
    } else {
        text.suffixes_within(stop)
    };
    let kinds = [Minimality::Both, Minimality::Right];
    let minimal = kinds.map(|kind| {
        let is_wanted =
            columns.iter().any(|&column| [Column::Count(kind), Column::TotalLength(kind)].contains(&column));
        if is_wanted { count_minimal_substrings(index?, kind, stop) } else { Ok((0, 0)) }
    });
    let of_kind = |kind| minimal[usize::from(kind == kinds[1])];
    let value = |&column: &Column| {
        Ok(match column {
            Column::Alphabet => Value::Count(text.alphabet().len()),
            Column::Count(kind) => Value::Count(of_kind(kind)?.0),
            Column::TotalLength(kind) => Value::Count(of_kind(kind)?.1),
            Column::Quantity(Quantity::Delta) => index
                .and_then(|_| text.delta(stop))
                .map(|(distinct, length)| Value::Ratio(distinct as f64 / length as f64))?,
            Column::Quantity(Quantity::Phrases) => Value::Count(index.and_then(|_| text.lz77_phrases(stop))?),
            Column::Quantity(Quantity::EndPhrases) => Value::Count(index.and_then(|_| text.lz_end_phrases(stop))?),
            Column::Quantity(Quantity::Runs) => Value::Count(index.and_then(|_| text.bwt_runs(stop))?),
            Column::Quantity(Quantity::Suffixient) => Value::Count(index.and_then(|_| text.suffixient_size(stop))?),
            Column::Quantity(Quantity::LexPhrases) => Value::Count(index.and_then(|_| text.lex_phrases(stop))?),
            Column::Quantity(Quantity::CdawgEdges) => Value::Count(index.and_then(|_| text.cdawg_edges(stop))?),
            Column::Quantity(quantity) => unreachable!("{quantity} is solved, not counted"),
        })
    };
    columns.par_iter().with_max_len(1).map(value).collect()
}

/// The bounds on `measure` that follow from all that is known.
fn narrowed(measure: Problem, measures: &[(Problem, Bounds)], [delta, z]: [Value; 2]) -> Bounds {
    let facts = measure.facts();
    let delta = match delta {
        Value::Ratio(delta) if facts.is_at_least_delta => delta.ceil() as usize,
        _ => 0,
    };
    let z = if let Value::Count(z) = z { Some(z) } else { None };
    let (z_above, z_below) = (z.filter(|_| facts.is_at_most_z), z.filter(|_| facts.is_at_least_z));
    let below = measures.iter().filter(|(other, _)| other.is_at_most(measure)).map(|(_, bounds)| bounds.lower);
    let above = measures.iter().filter(|&&(other, _)| measure.is_at_most(other)).filter_map(|(_, bounds)| bounds.upper);
    let (lower, upper) = (below.chain(z_below).fold(delta, usize::max), above.chain(z_above).min());
    let own = measures.iter().find(|&&(other, _)| other == measure).and_then(|(_, bounds)| bounds.stopped_by);
    Bounds { lower, upper, stopped_by: own.filter(|_| upper != Some(lower)) }
}

#[cfg(test)]
mod tests {
    use repsat_measures::Measure;

    use super::*;

    #[test]
    fn each_bound_passes_along_the_chain() {
        let open = |lower, upper| Bounds { lower, upper, stopped_by: Some(StopReason::MemoryLimit) };
        let known = [
            (Measure::Attractor, open(9, None)),
            (Measure::Bms, open(0, Some(99))),
            (Measure::Rlslp, open(2, None)),
            (Measure::Slp, open(30, Some(40))),
        ];
        let known = known.map(|(measure, bounds)| (measure.into(), bounds));
        let narrowed = known.map(|(measure, _)| narrowed(measure, &known, [Value::Ratio(9.5), Value::Count(20)]));
        assert_eq!(narrowed, [open(10, Some(20)), open(10, Some(20)), open(20, Some(40)), open(30, Some(40))]);
    }
}
