//! The bounds of one search over time. `docs/formats.md` specifies the file.

mod sheet;

use std::collections::HashMap;

use itertools::Itertools;
use repsat_engine::{Progress, Report};
use repsat_measures::Problem;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::plot::{Kind, Plot, Point, Series, Style};

const FORMAT: usize = 1;
/// Earlier times are drawn at this one, since a logarithmic axis has no 0.
const LEAST_SECONDS: f64 = 0.0001;

/// The bounds from some moment on.
#[derive(Serialize, Deserialize)]
struct Row {
    seconds: f64,
    lower_bound: Count,
    size: Option<Count>,
    measure: String,
    restricted: bool,
    format: Count,
}

/// A whole number. It may be written as `12.0`, which is what pandas makes of a column with a gap.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
struct Count(usize);

impl TryFrom<f64> for Count {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let is_count = number.fract() == 0.0 && (0.0..1e12).contains(&number);
        if is_count { Ok(Self(number as usize)) } else { Err(format!("{number} is no count")) }
    }
}

/// A row for each change of a bound, and one for the end.
pub struct Trace(Vec<Row>);

impl Trace {
    /// The trace of the search that went through `steps` and gave `report`.
    pub fn new(steps: &[Progress], report: &Report) -> Self {
        let changes = steps.iter().map(|step| (step.seconds, step.lower_bound, step.size));
        let changes = changes.dedup_by(|a, b| (a.1, a.2) == (b.1, b.2)).collect_vec();
        let end = changes.last().map(|&(seconds, lower, size)| (seconds.max(report.seconds), lower, size));
        let row = |(seconds, lower_bound, size): (f64, usize, Option<usize>)| Row {
            seconds: (seconds * 1e4).round() / 1e4,
            lower_bound: Count(lower_bound),
            size: size.map(Count),
            measure: report.problem().to_string(),
            restricted: report.is_restricted(),
            format: Count(FORMAT),
        };
        Self(changes.into_iter().chain(end).map(row).collect())
    }

    /// Reads CSV or lines of JSON. Returns `None` unless `contents` begin like a trace.
    pub fn parse(contents: &[u8]) -> Option<Result<Self, String>> {
        let rows =
            if contents.trim_ascii_start().starts_with(b"{") { read_json(contents) } else { sheet::read(contents) }?;
        Some(rows.and_then(Self::checked).map_err(|cause| format!("it is not a trace as --trace writes it: {cause}")))
    }

    fn checked(rows: Vec<Row>) -> Result<Self, String> {
        if let Some(format) = rows.iter().map(|row| row.format.0).find(|&format| format != FORMAT) {
            return Err(format!("it has format {format}, but this release reads format {FORMAT}; upgrade repsat"));
        }
        rows.first().ok_or("it has no rows")?.measure.parse::<Problem>()?;
        let seconds = [0.0].into_iter().chain(rows.iter().map(|row| row.seconds)).chain([1e10]);
        if seconds.is_sorted() { Ok(Self(rows)) } else { Err("its seconds do not ascend from 0".into()) }
    }

    /// The file as CSV.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.0.iter().try_for_each(|row| writer.serialize(row)).expect("writing to memory cannot fail");
        String::from_utf8(writer.into_inner().expect("writing to memory cannot fail")).expect("the cells are text")
    }

    /// The file as lines of JSON.
    pub fn to_json_lines(&self) -> String {
        self.0.iter().map(|row| serde_json::to_string(row).expect("every field has a JSON form") + "\n").collect()
    }

    /// Both bounds as steps with a band between them, from the first witness on.
    pub fn plot(&self) -> Plot {
        let rows = &self.0[self.0.iter().position(|row| row.size.is_some()).unwrap_or(0)..];
        let (upper, lower) = (steps(rows, |row| row.size), steps(rows, |row| Some(row.lower_bound)));
        let Row { measure, restricted, lower_bound: Count(lower_bound), size, .. } =
            self.0.last().expect("a trace has a row");
        // A title is plain text, so it has the name in place of a symbol with a subscript.
        let symbol = measure.parse().map(Problem::symbol).ok().filter(|symbol| !symbol.contains('_'));
        let symbol = symbol.unwrap_or(measure.clone());
        let series = [
            Series {
                name: format!("upper bound, finally {}", size.iter().map(|size| size.0).join("")),
                points: upper,
                floor: lower.clone(),
                ..Series::default()
            },
            Series {
                name: format!("lower bound, finally {lower_bound}"),
                style: Style(1),
                points: lower,
                ..Series::default()
            },
        ];
        Plot {
            title: format!("Bounds on {}{symbol}", if *restricted { "a restricted optimum of " } else { "" }),
            kind: Kind::Bounds,
            x_label: "seconds",
            y_label: "size",
            series: series.into_iter().filter(|series| !series.points.is_empty()).collect(),
        }
    }
}

fn read_json(contents: &[u8]) -> Option<Result<Vec<Row>, String>> {
    let values = || serde_json::Deserializer::from_slice(contents);
    let keys: HashMap<String, IgnoredAny> = values().into_iter().next()?.ok()?;
    let is_row = keys.contains_key("seconds") && !keys.contains_key("witness");
    is_row.then(|| values().into_iter().try_collect().map_err(|cause| cause.to_string()))
}

/// Each value holds until the next row.
fn steps(rows: &[Row], value: impl Fn(&Row) -> Option<Count>) -> Vec<Point> {
    let points =
        rows.iter().filter_map(|row| Some((row.seconds.max(LEAST_SECONDS), value(row)?.0 as f64))).collect_vec();
    let corners =
        points.iter().tuple_windows().flat_map(|(&(_, before), &(seconds, now))| [(seconds, before), (seconds, now)]);
    points.first().copied().into_iter().chain(corners).dedup().collect()
}
