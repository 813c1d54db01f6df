//! Which plots a report has.

use std::collections::HashMap;
use std::sync::OnceLock;

use itertools::Itertools;
use repsat_figures::plot::{Kind, Plot, Point, Series, Style};
use repsat_wcnf::FormulaSize;

use super::{Row, series_name};
use crate::quantity::Quantity;

/// Times are known to a millisecond, and a logarithmic axis has no 0.
const LEAST_SECONDS: f64 = 0.001;

/// A plot, and what its files are called.
pub(super) struct Figure {
    pub name: String,
    pub plot: Plot,
    svg: OnceLock<String>,
}

impl Figure {
    fn new(name: String, plot: Plot) -> Self {
        Self { name, plot, svg: OnceLock::new() }
    }

    /// Drawn once, for both the page and its own file.
    pub fn svg(&self) -> &str {
        self.svg.get_or_init(|| self.plot.to_svg())
    }
}

/// A style for each measure and method, the same in every plot. Quantities that need no search have none, since
/// they have no methods to compare.
pub(super) struct Palette(Vec<(Quantity, String)>);

impl Palette {
    pub fn of(rows: &[Row<'_>]) -> Self {
        let searches = rows.iter().filter(|row| row.job.measure.problem().is_some());
        Self(searches.map(|row| (row.job.measure, row.job.method())).unique().sorted().collect())
    }

    /// A series for each measure and method that has points.
    fn series(&self, rows: &[Row<'_>], points: impl Fn(Vec<&Row<'_>>) -> Vec<Point>) -> Vec<Series> {
        let mut groups = rows.iter().into_group_map_by(|row| (row.job.measure, row.job.method()));
        let series = |(number, key): (usize, &(Quantity, String))| {
            Some(Series {
                symbol: key.0.symbol(),
                name: key.1.clone(),
                style: Style(number),
                points: points(groups.remove(key)?),
                ..Series::default()
            })
        };
        self.0.iter().enumerate().filter_map(series).filter(|series| !series.points.is_empty()).collect()
    }
}

/// The solved-against-time curves, and each further method against the first.
pub(super) fn comparisons(rows: &[Row<'_>], palette: &Palette) -> Vec<Figure> {
    let counted = |rows: Vec<&Row<'_>>| {
        let times =
            rows.into_iter().unique_by(|row| &row.job.id).filter_map(Row::solving_seconds).sorted_by(f64::total_cmp);
        times.zip(1..).map(|(seconds, count)| (seconds.max(LEAST_SECONDS), f64::from(count))).collect()
    };
    let (title, series) = ("Solved against time".to_owned(), palette.series(rows, counted));
    let plot = Plot { title, kind: Kind::Steps, x_label: "seconds", y_label: "jobs solved", series };
    let methods: Vec<&String> = palette.0.iter().map(|(_, method)| method).sorted().dedup().collect();
    let scatters = (1..methods.len())
        .map(|number| Figure::new(format!("methods-{number}"), scatter(rows, methods[0], methods[number])));
    let all = std::iter::once(Figure::new("solved".to_owned(), plot)).chain(scatters);
    all.filter(|figure| !figure.plot.series.is_empty()).collect()
}

/// The times of one method against those of another. A job that ended without an optimum is drawn at twice the
/// longest time of any job.
fn scatter(rows: &[Row<'_>], across: &str, up: &str) -> Plot {
    let unsolved = 2.0 * rows.iter().filter_map(|row| row.best?.seconds).fold(LEAST_SECONDS, f64::max);
    let times = |method: &str| -> HashMap<_, f64> {
        let ended = rows
            .iter()
            .filter(|row| row.best.is_some() && row.job.measure.problem().is_some() && row.job.method() == method);
        ended
            .map(|row| {
                ((row.job.measure, &row.job.sha256), row.solving_seconds().unwrap_or(unsolved).max(LEAST_SECONDS))
            })
            .collect()
    };
    let (xs, ys) = (times(across), times(up));
    let pairs = xs
        .iter()
        .filter_map(|(key, &x)| Some((key.0, (x, *ys.get(key)?))))
        .sorted_by(|a, b| a.partial_cmp(b).expect("times are numbers"));
    let series = pairs.into_group_map().into_iter().sorted_by_key(|(measure, _)| *measure).enumerate().map(
        |(number, (measure, points))| Series {
            symbol: measure.symbol(),
            style: Style(number),
            points,
            ..Series::default()
        },
    );
    Plot {
        title: format!("First: {across}. Second: {up}. Unsolved jobs stand at {unsolved:.3} s."),
        kind: Kind::Scatter,
        x_label: "seconds, first method",
        y_label: "seconds, second method",
        series: series.collect(),
    }
}

/// The plots against the length, if the `rows` of one input have several. Their names begin with `stem`.
pub(super) fn of_input(rows: &[Row<'_>], stem: &str, palette: &Palette) -> Vec<Figure> {
    if rows.iter().map(|row| row.job.n).all_equal() {
        return Vec::new();
    }
    let of_each = |value: &dyn Fn(&Row<'_>) -> Option<f64>| {
        palette.series(rows, |rows| rows.into_iter().filter_map(|row| Some((row.job.n as f64, value(row)?))).collect())
    };
    let of_formulas = |figure: fn(FormulaSize) -> u64| of_each(&|row| Some(figure(row.best?.formula?).max(1) as f64));
    let costs = [
        ("time", "time to the optimum", "seconds", of_each(&|row| Some(row.solving_seconds()?.max(LEAST_SECONDS)))),
        ("literals", "formula size", "literals", of_formulas(|size| size.hard_literals)),
        ("clauses", "clause count", "hard clauses", of_formulas(|size| size.hard_clauses)),
        ("longest", "longest clause", "literals", of_formulas(|size| size.longest_clause)),
    ];
    let input = series_name(rows[0].job);
    let costs = costs.map(|(name, subject, y_label, series)| {
        (name, Plot { title: format!("{input}: {subject}"), kind: Kind::Lines, x_label: "length n", y_label, series })
    });
    let all = [("value", Plot::of_values(input, values(rows)))].into_iter().chain(costs);
    let drawn = all.filter(|(_, plot)| !plot.series.is_empty());
    drawn.map(|(name, plot)| Figure::new(format!("{stem}-{name}"), plot)).collect()
}

/// For each measure, the best bounds that any method has found at each length.
fn values(rows: &[Row<'_>]) -> Vec<Series> {
    let bounds = rows.iter().filter_map(|row| Some(((row.job.measure, row.job.n), row.bounds()?)));
    let best = bounds.into_grouping_map().reduce(|a, _, b| (a.0.max(b.0), a.1.min(b.1)));
    let by_measure =
        best.into_iter().map(|((measure, n), (lower, upper))| (measure, (n, lower, upper))).into_group_map();
    let sorted = by_measure.into_iter().sorted_by_key(|&(measure, _)| measure).enumerate();
    sorted
        .map(|(number, (measure, values))| Series::of_values(measure.symbol(), Style(number), values.into_iter()))
        .collect()
}
