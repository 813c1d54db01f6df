//! A plot with its title and legend, as SVG or for LaTeX.

mod axis;
mod pgfplots;
mod style;
mod svg;

use axis::Axis;
use itertools::Itertools;
pub use style::Style;

/// A line with more points than this has markers on only some of them.
const MOST_MARKERS: usize = 20;

/// Its x and its y.
pub type Point = (f64, f64);

/// One curve.
#[derive(Clone, Default)]
pub struct Series {
    /// The symbol of a measure or a quantity, with which the legend begins. It may be empty.
    pub symbol: String,
    /// The rest of the legend.
    pub name: String,
    /// How it is told from the others.
    pub style: Style,
    /// From left to right.
    pub points: Vec<Point>,
    /// The lower edge of a band under the points.
    pub floor: Vec<Point>,
}

/// How the points are shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Lines with markers.
    Lines,
    /// Steps that count up, on a linear vertical axis.
    Steps,
    /// Lines without markers, on a vertical axis that spans only their values.
    Bounds,
    /// Points around the diagonal.
    Scatter,
}

/// What is drawn, apart from the language that it is drawn in.
#[derive(Clone)]
pub struct Plot {
    /// The title, which may be empty.
    pub title: String,
    /// How the points are shown.
    pub kind: Kind,
    /// The name of the horizontal axis.
    pub x_label: &'static str,
    /// The name of the vertical axis.
    pub y_label: &'static str,
    /// The curves, in the order of the legend.
    pub series: Vec<Series>,
}

impl Series {
    /// The curve of a quantity against the length. Each value is a length with a lower and an upper bound.
    pub fn of_values(symbol: String, style: Style, values: impl Iterator<Item = (usize, f64, f64)>) -> Self {
        let values = values.sorted_by_key(|&(n, ..)| n).collect_vec();
        let points = values.iter().map(|&(n, _, upper)| (n as f64, upper)).collect_vec();
        // A logarithmic axis has no 0, and only the empty text has that value.
        let floor = values.iter().map(|&(n, lower, upper)| (n as f64, lower.max(upper.min(1.0)))).collect_vec();
        let floor = if floor == points { Vec::new() } else { floor };
        Self { symbol, name: String::new(), style, points, floor }
    }

    /// What follows the symbol in the legend.
    fn after_symbol(&self) -> String {
        let has_both = !self.symbol.is_empty() && !self.name.is_empty();
        format!("{}{}", if has_both { ": " } else { "" }, self.name)
    }

    /// The legend as plain text.
    fn legend(&self) -> String {
        self.symbol.clone() + &self.after_symbol()
    }
}

impl Plot {
    /// The field's usual figure: some quantities of `subject` against the length.
    pub fn of_values(subject: &str, series: Vec<Series>) -> Self {
        let has_band = series.iter().any(|series| !series.floor.is_empty());
        let title = format!("{subject}{}", if has_band { "; a band lies between the bounds" } else { "" });
        Self { title, kind: Kind::Lines, x_label: "length n", y_label: "size", series }
    }

    /// The same, with its title only if it `has_title`.
    pub fn titled(self, has_title: bool) -> Self {
        Self { title: if has_title { self.title } else { String::new() }, ..self }
    }

    fn axes(&self) -> (Axis, Axis) {
        let points = || self.series.iter().flat_map(|series| series.points.iter().chain(&series.floor));
        let (xs, ys) = (points().map(|point| point.0), points().map(|point| point.1));
        match self.kind {
            Kind::Lines => (Axis::fitting(xs, true), Axis::fitting(ys, true)),
            Kind::Steps => (Axis::fitting(xs, true), Axis::fitting(ys, false)),
            Kind::Bounds => (Axis::fitting(xs, true), Axis::around(ys)),
            Kind::Scatter => {
                let shared = Axis::fitting(xs.chain(ys), true);
                (shared.clone(), shared)
            }
        }
    }

    /// The corners of the line through `series`. Steps go on to the end of the axis `x`.
    fn line(&self, series: &Series, x: &Axis) -> Vec<Point> {
        match self.kind {
            Kind::Lines | Kind::Bounds => series.points.clone(),
            Kind::Steps => {
                let rises = series.points.iter().flat_map(|&(x, count)| [(x, count - 1.0), (x, count)]);
                rises.chain(series.points.last().map(|&(_, count)| (x.high, count))).collect()
            }
            Kind::Scatter => Vec::new(),
        }
    }

    /// The points of `series` that get a marker.
    fn marked(&self, series: &Series) -> Vec<Point> {
        let step = match self.kind {
            Kind::Bounds => return Vec::new(),
            Kind::Scatter => 1,
            Kind::Lines | Kind::Steps if series.points.len() <= MOST_MARKERS => 1,
            Kind::Lines | Kind::Steps => series.points.len().div_ceil(MOST_MARKERS / 2),
        };
        // The offset depends on the style, so that curves that coincide have their markers in different places.
        series.points.iter().copied().skip(series.style.0 * step.div_ceil(5) % step).step_by(step).collect()
    }
}
