//! The index of a benchmark set, and the draft of its description. Neither holds a time or a date.

use itertools::Itertools;
use repsat_figures::{escape, latex};
use sha2::{Digest, Sha256};

use super::{Entry, Suite};

const COLUMNS: &str = "file,measure,encoding,input,n,variables,hard_clauses,soft_clauses,literals,size_offset,lower_bound,upper_bound,sha1sum,text_sha256,format,emptied,max_length,rule_cost,separator";
const FORMAT: u32 = 1;

pub(super) fn index(entries: &[Entry<'_>]) -> Vec<u8> {
    let row = |entry: &Entry<'_>| {
        let Entry { candidate, size, bounds, .. } = entry;
        let repsat_measures::Parameters { max_length, rule_cost, separator } = candidate.measure.parameters();
        let names = [
            candidate.file.clone(),
            candidate.measure.measure().to_string(),
            candidate.encoding.to_string(),
            escape::cell(&candidate.input.name),
        ];
        let counts = [candidate.n as u64, size.variables.into(), size.hard_clauses, size.soft_clauses, size.literals()];
        let sizes = [entry.size_offset, *bounds.start(), *bounds.end()];
        let hashes =
            [entry.sha1sum.clone(), entry.text_sha256.clone(), FORMAT.to_string(), entry.is_emptied.to_string()];
        names
            .into_iter()
            .chain(counts.map(|count| count.to_string()))
            .chain(sizes.map(|size| size.to_string()))
            .chain(hashes)
            .chain([max_length, rule_cost, separator.map(|symbol| symbol as usize)].map(|it| it.iter().join("")))
            .collect()
    };
    crate::report::csv(COLUMNS, entries.iter().map(row))
}

pub(super) fn description(entries: &[Entry<'_>], suite: &Suite) -> String {
    let list = |values: Vec<String>| values.iter().unique().map(|value| latex::text(value)).join(", ");
    let of_each = |field: fn(&Entry<'_>) -> String| list(entries.iter().map(field).collect());
    let span = |field: fn(&Entry<'_>) -> u64| {
        entries
            .iter()
            .map(field)
            .minmax()
            .into_option()
            .map_or("none".to_owned(), |(least, most)| format!("{least} to {most}"))
    };
    let selection = match &suite.trial {
        None => "No instance was left out for its difficulty.".to_owned(),
        Some(trial) => {
            let solver = latex::text(trial.options.solver.as_deref().unwrap_or("builtin"));
            let most = if trial.seconds.end().is_finite() {
                format!(" and at most {}~s", trial.seconds.end())
            } else {
                String::new()
            };
            format!(
                "We kept the instances on which the solver {solver} took at least {}~s{most}.",
                trial.seconds.start()
            )
        }
    };
    let draft = format!(
        include_str!("description.tex"),
        count = entries.len(),
        version = env!("CARGO_PKG_VERSION"),
        inputs = of_each(|entry| entry.candidate.input.name.clone()),
        measures = of_each(|entry| entry.candidate.measure.to_string()),
        encodings = of_each(|entry| entry.candidate.encoding.to_string()),
        lengths = span(|entry| entry.candidate.n as u64),
        variables = span(|entry| entry.size.variables.into()),
        clauses = span(|entry| entry.size.hard_clauses),
        selection = selection,
        suffix = suite.compression.suffix(),
    );
    seal(draft.as_bytes()) + &draft
}

/// The first line of a draft: a checksum that shows whether the rest has been edited.
fn seal(draft: &[u8]) -> String {
    format!("% Checksum of the draft: {}\n", hex::encode(&Sha256::digest(draft)[..8]))
}

pub(super) fn is_edited(description: &[u8]) -> bool {
    let (first_line, rest) = description.split_at(seal(&[]).len().min(description.len()));
    first_line != seal(rest).as_bytes()
}
