//! A table for a person, a program, a spreadsheet or a paper.

use itertools::Itertools;
use repsat_engine::Status;
use repsat_figures::{escape, latex};
use repsat_strings::Minimality;
use serde_json::json;

use super::{Bounds, Column, Row, Value};
use crate::exhaustive::Quantity;

const FORMAT: u32 = 1;

/// How a table is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are specified with the format")]
pub enum Format {
    Plain,
    Json,
    Csv,
    Latex,
}

/// Rows that all have these columns.
pub struct Table {
    /// The columns after the name and the length.
    pub columns: Vec<Column>,
    /// One per text.
    pub rows: Vec<Row>,
}

impl Table {
    /// The whole table.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Plain => self.plain(),
            Format::Json => self.rows.iter().map(|row| self.json_line(row)).collect(),
            Format::Csv => self.csv(),
            Format::Latex => self.latex(),
        }
    }

    /// A row as one line of JSON.
    pub fn json_line(&self, row: &Row) -> String {
        let value = |value: &Value| match *value {
            Value::Missing => json!(null),
            Value::Count(count) => json!(count),
            Value::Ratio(ratio) => json!(ratio),
            Value::Bounds(Bounds { lower, upper, stopped_by }) => {
                let status = upper
                    .map_or(Status::Unknown, |upper| if upper == lower { Status::Optimal } else { Status::Bounded });
                json!({ "status": status, "size": upper, "lower_bound": lower, "stopped_by": stopped_by })
            }
        };
        let fields =
            self.columns.iter().zip(&row.values).map(|(column, cell)| format!(",\"{}\":{}", column.key(), value(cell)));
        format!("{{\"format\":{FORMAT},\"input\":{},\"n\":{}{}}}\n", json!(row.name), row.n, fields.format(""))
    }

    /// The heading of `column`. A measure that tells joined records apart has a symbol of its own for that.
    pub(super) fn symbol(&self, column: Column) -> String {
        let separator = self.rows.first().and_then(|row| row.separator);
        match column {
            Column::Alphabet => "σ".into(),
            Column::Quantity(Quantity::Measure(measure)) => measure.for_records(separator).unwrap_or(measure).symbol(),
            Column::Quantity(quantity) => quantity.symbol(),
            _ => column.key(),
        }
    }

    fn plain(&self) -> String {
        let headings =
            ["input", "n"].into_iter().map(str::to_owned).chain(self.columns.iter().map(|&column| self.symbol(column)));
        let cells = |row: &Row| {
            [row.name.replace(char::is_control, "?"), row.n.to_string()]
                .into_iter()
                .chain(row.values.iter().map(|value| value.spell("..")))
                .collect()
        };
        let lines: Vec<Vec<String>> = [headings.collect()].into_iter().chain(self.rows.iter().map(cells)).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let widths = (0..lines[0].len()).map(width).collect_vec();
        let pad = |(column, cell): (usize, &String)| {
            if column == 0 { format!("{cell:<0$}", widths[0]) } else { format!("{cell:>0$}", widths[column]) }
        };
        lines.iter().map(|line| line.iter().enumerate().map(pad).join("  ") + "\n").collect()
    }

    /// A measure has two columns, so that every cell is a number.
    fn csv(&self) -> String {
        let heading = |column: &Column| match column.measure() {
            Some(measure) => format!("{measure}_lower,{measure}_upper,"),
            None => column.key() + ",",
        };
        let numbers = |value: &Value| match *value {
            Value::Missing => vec![String::new()],
            Value::Count(count) => vec![count.to_string()],
            Value::Ratio(ratio) => vec![ratio.to_string()],
            Value::Bounds(Bounds { lower, upper, .. }) => vec![lower.to_string(), upper.iter().join("")],
        };
        let cells = |row: &Row| {
            [escape::cell(&row.name), row.n.to_string()]
                .into_iter()
                .chain(row.values.iter().flat_map(numbers))
                .chain([FORMAT.to_string()])
                .collect()
        };
        let headings = format!("input,n,{}format", self.columns.iter().map(heading).format(""));
        String::from_utf8(crate::report::csv(&headings, self.rows.iter().map(cells))).expect("the cells are text")
    }

    fn latex(&self) -> String {
        let headings = self.columns.iter().map(|column| match column {
            Column::Count(_) | Column::TotalLength(_) => format!(" & {}", column.key().replace('_', " ")),
            _ => format!(" & ${}$", latex::symbol(&self.symbol(*column))),
        });
        let line = |row: &Row| {
            format!(
                "{} & {}{} \\\\\n",
                latex::text(&row.name),
                row.n,
                row.values.iter().map(|value| format!(" & {}", value.spell("--"))).format("")
            )
        };
        let table = format!(
            "\\begin{{tabular}}{{lr{}}}\n\\hline\nInput & $n${} \\\\\n\\hline\n{}\\hline\n\\end{{tabular}}\n",
            "r".repeat(self.columns.len()),
            headings.format(""),
            self.rows.iter().map(line).format("")
        );
        format!(
            "% Written by repsat, format {FORMAT}. L--U are bounds that have not met.\n{}",
            latex::boxed(None, &table)
        )
    }
}

impl Column {
    fn key(self) -> String {
        let kind = |kind| if kind == Minimality::Right { "right_minimal" } else { "minimal" };
        match self {
            Self::Alphabet => "sigma".into(),
            Self::Quantity(quantity) => quantity.to_string(),
            Self::Count(minimality) => kind(minimality).into(),
            Self::TotalLength(minimality) => format!("{}_total_length", kind(minimality)),
        }
    }
}

impl Value {
    /// With `dash` between bounds that have not met.
    fn spell(self, dash: &str) -> String {
        match self {
            Self::Missing => "?".into(),
            Self::Count(count) => count.to_string(),
            Self::Ratio(ratio) => format!("{ratio:.2}"),
            Self::Bounds(Bounds { lower, upper, .. }) if upper == Some(lower) => lower.to_string(),
            Self::Bounds(Bounds { lower, upper, .. }) => {
                format!("{lower}{dash}{}", upper.map_or(Self::Missing, Self::Count).spell(dash))
            }
        }
    }
}
