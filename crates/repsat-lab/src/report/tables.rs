//! One line per job, for programs, spreadsheets and papers.

use itertools::Itertools;
use repsat_figures::{escape, latex};
use serde_json::{Value, json};

use super::Row;

const COLUMNS: &str = "input,n,measure,solver,encoding,direct,status,size,lower_bound,outcome,message,proof,seconds,cpu_seconds,\
peak_memory_bytes,variables,hard_clauses,hard_literals,longest_clause,attempts,contradicted,sha256,job,record,format,\
prover,certified,certificate,max_length,rule_cost,separator";
const FORMAT: u32 = 1;
/// A longer table for LaTeX must break across pages, and so cannot shrink or stand in a column.
const MOST_LINES_IN_A_BOX: usize = 40;

/// The values of [`COLUMNS`].
fn values(row: &Row<'_>) -> Vec<Value> {
    let Row { job, best, .. } = *row;
    let formula = best.and_then(|best| best.formula);
    let status = match row.size() {
        _ if row.is_optimal() => "optimal",
        Some(_) => "bounded",
        None => "unknown",
    };
    // A count stays a whole number.
    let counted = best
        .and_then(|best| best.value)
        .map(|value| if value.fract() == 0.0 { json!(value as u64) } else { json!(value) });
    vec![
        json!(job.name),
        json!(job.n),
        json!(job.measure.name()),
        json!(job.solver),
        json!(job.encoding),
        json!(job.direct),
        json!(status),
        counted.clone().unwrap_or(json!(row.size())),
        counted.unwrap_or(json!(row.lower_bound)),
        json!(row.outcome()),
        json!(best.and_then(|best| best.message.as_ref())),
        json!(best.and_then(|best| best.proof)),
        json!(best.and_then(|best| best.seconds)),
        json!(best.and_then(|best| best.cpu_seconds)),
        json!(best.and_then(|best| best.peak_memory_bytes)),
        json!(formula.map(|size| size.variables)),
        json!(formula.map(|size| size.hard_clauses)),
        json!(formula.map(|size| size.hard_literals)),
        json!(formula.map(|size| size.longest_clause)),
        json!(row.attempts),
        json!(row.is_contradicted),
        json!(job.sha256),
        json!(job.id),
        json!(best.map(|best| &best.file)),
        json!(FORMAT),
        json!(best.and_then(|best| best.prover)),
        json!(row.certificate.is_some()),
        json!(row.certificate),
        json!(job.measure.parameters().max_length),
        json!(job.measure.parameters().rule_cost),
        json!(job.measure.parameters().separator),
    ]
}

/// A table with these comma-separated column names.
pub(crate) fn csv(columns: &str, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = columns.split(',').map(str::to_owned).collect();
    std::iter::once(header)
        .chain(rows)
        .try_for_each(|row| writer.write_record(row))
        .expect("each row has every column");
    writer.into_inner().expect("writing to memory cannot fail")
}

pub(super) fn results_csv(rows: &[Row<'_>]) -> Vec<u8> {
    let cell = |value| match value {
        Value::Null => String::new(),
        Value::String(text) => escape::cell(&text),
        number => number.to_string(),
    };
    csv(COLUMNS, rows.iter().map(|row| values(row).into_iter().map(cell).collect()))
}

pub(super) fn json_lines(rows: &[Row<'_>]) -> String {
    let line = |row| {
        format!(
            "{{{}}}\n",
            COLUMNS.split(',').zip(values(row)).map(|(key, value)| format!("\"{key}\":{value}")).join(",")
        )
    };
    rows.iter().map(line).collect()
}

/// A line per text and method, with the value and time of each measure.
pub(super) fn latex(rows: &[Row<'_>]) -> String {
    let measures: Vec<_> = rows.iter().map(|row| row.job.measure).sorted().dedup().collect();
    let heads: String =
        measures.iter().map(|measure| format!(" & ${}$ & s", latex::symbol(&measure.symbol()))).collect();
    let head = format!("Input & $n$ & Method{heads} \\\\\n\\hline\n");
    let mut body = String::new();
    for text in rows.chunk_by(|a, b| (&a.job.name, a.job.n) == (&b.job.name, b.job.n)) {
        for ((_, method), runs) in text
            .iter()
            .into_group_map_by(|row| (&row.job.sha256, row.job.method()))
            .into_iter()
            .sorted_by(|a, b| a.0.cmp(&b.0))
        {
            let cells = measures.iter().map(|&measure| {
                runs.iter().find(|row| row.job.measure == measure).map_or(" & & ".to_owned(), |row| latex_cells(row))
            });
            body += &format!(
                "{} & {} & {}{} \\\\\n",
                latex::text(&text[0].job.name),
                text[0].job.n,
                latex::text(&method),
                cells.collect::<String>()
            );
        }
    }
    let is_short = body.lines().count() <= MOST_LINES_IN_A_BOX;
    let certified = rows.iter().any(|row| row.certificate.is_some()).then_some("$^*$ with a checked certificate");
    let notes = ["s: seconds, or what ended the search; $l$--$u$: bounds"].into_iter().chain(certified);
    body += "\\hline\n";
    body.extend(
        notes.map(|note| format!("\\multicolumn{{{}}}{{l}}{{\\footnotesize {note}}} \\\\\n", 3 + 2 * measures.len())),
    );
    let columns = format!("lrl{}", "rr".repeat(measures.len()));
    if is_short {
        return latex::boxed(None, &format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{head}{body}\\end{{tabular}}"));
    }
    // The head of the first page is written as a row of the body, where it lines up without a second run of LaTeX.
    let heads = format!("\\hline\n\\endfirsthead\n\\hline\n{head}\\endhead\n{head}");
    latex::long_table(&format!("\\begin{{longtable}}{{{columns}}}\n{heads}{body}\\end{{longtable}}\n"))
}

fn latex_cells(row: &Row<'_>) -> String {
    let flag = match row.certificate {
        _ if row.is_contradicted => " (contradicted)",
        Some(_) => "$^*$",
        None => "",
    };
    match (row.solving_seconds(), row.spell("--")) {
        (Some(seconds), Some(value)) => format!(" & {value}{flag} & {seconds:.2}"),
        (None, Some(bounds)) => format!(" & {bounds}{flag} & {}", row.outcome()),
        (_, None) => format!(" & & {}", row.outcome()),
    }
}
