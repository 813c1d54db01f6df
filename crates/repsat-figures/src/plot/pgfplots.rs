//! A plot for LaTeX.

use itertools::Itertools;

use super::axis::{Axis, tick};
use super::style::Shape;
use super::{Kind, Plot, Point, Series, Style};
use crate::latex;

/// TeX's memory is fixed, so a plot is thinned to about this many points.
const MOST_POINTS: usize = 4000;

/// With its labels, the plot fits one column of a two-column paper.
const STYLE: &str = "width=8.2cm, height=6.4cm, font=\\small, grid=major, grid style={black!10}, scaled ticks=false,
  title style={text width=6.6cm, align=center}, legend cell align=left,
  legend style={at={(0.5,-0.26)}, anchor=north, draw=none, /tikz/every even column/.append style={column sep=6pt}}";

/// Legends of up to this many characters stand side by side.
const LONGEST_SHORT_LEGEND: usize = 5;

impl Plot {
    /// The plot as a LaTeX file.
    pub fn to_latex(&self) -> String {
        let (x, y) = self.axes();
        let mut body = format!(
            "\\begin{{tikzpicture}}\n{}\\begin{{axis}}[{STYLE},\n  {},\n  {}{},\n  {}]\n",
            self.series
                .iter()
                .map(|series| series.style.rgb())
                .unique()
                .map(|rgb| format!("\\definecolor{{repsat{rgb:06X}}}{{HTML}}{{{rgb:06X}}}\n"))
                .join(""),
            self.legend_options(),
            if self.title.is_empty() { String::new() } else { format!("title={{{}}},\n  ", latex::text(&self.title)) },
            options(&x, 'x', self.x_label),
            options(&y, 'y', self.y_label)
        );
        if self.kind == Kind::Scatter {
            body +=
                &format!("\\addplot[black!40, forget plot] {};\n", coordinates(&[(x.low, x.low), (x.high, x.high)]));
        }
        let most = MOST_POINTS.div_ceil(self.series.len().max(1));
        // The bands are drawn first, so that none covers a curve.
        body.extend(self.series.iter().filter(|series| !series.floor.is_empty()).map(|series| band(series, most)));
        body.extend(self.series.iter().map(|series| self.commands(series, &x, most)));
        latex::boxed(Some("pgfplots"), &(body + "\\end{axis}\n\\end{tikzpicture}"))
    }

    fn legend_options(&self) -> &'static str {
        let is_short = self.series.iter().all(|series| series.legend().chars().count() <= LONGEST_SHORT_LEGEND);
        if is_short { "legend columns=5" } else { "legend style={cells={text width=6cm}}" }
    }

    /// The line and the markers are drawn apart, since not every corner has a marker.
    fn commands(&self, series: &Series, x: &Axis, most: usize) -> String {
        let (line, marks) = (line_options(series.style), mark_options(series.style));
        let plot = |options: String, points: Vec<Point>| {
            let coordinates = coordinates(&thinned(&points, most).collect_vec());
            if points.is_empty() {
                String::new()
            } else {
                format!("\\addplot[{options}, forget plot] {coordinates};\n")
            }
        };
        let sample = match self.kind {
            Kind::Scatter => format!("{marks}, only marks"),
            Kind::Bounds => line.clone(),
            Kind::Lines | Kind::Steps => format!("{line}, {marks}"),
        };
        let symbol = (!series.symbol.is_empty()).then(|| format!("${}$", latex::symbol(&series.symbol)));
        format!(
            "{}{}\\addlegendimage{{{sample}}}\n\\addlegendentry{{{}{}}}\n",
            plot(line, self.line(series, x)),
            plot(format!("{marks}, only marks"), self.marked(series)),
            symbol.unwrap_or_default(),
            latex::text(&series.after_symbol())
        )
    }
}

fn colour(style: Style) -> String {
    format!("repsat{:06X}", style.rgb())
}

fn band(Series { points, floor, style, .. }: &Series, most: usize) -> String {
    let outline = thinned(points, most).chain(thinned(floor, most).rev()).collect_vec();
    format!(
        "\\addplot[draw=none, fill={}, fill opacity=0.25, forget plot] {};\n",
        colour(*style),
        coordinates(&outline)
    )
}

fn line_options(style: Style) -> String {
    let dash = |(length, state): (&u8, &str)| format!("{state} {:.1}pt", 0.7 * f64::from(*length));
    let pattern = style.dashes().iter().zip(["on", "off"].into_iter().cycle()).map(dash).join(" ");
    format!(
        "{}, thick, {}",
        colour(style),
        if pattern.is_empty() { "solid".into() } else { format!("dash pattern={pattern}") }
    )
}

fn mark_options(style: Style) -> String {
    let (hollow, filled, size) = match style.shape() {
        Shape::Circle => ("o", "*", 1.6),
        Shape::Square => ("square", "square*", 1.5),
        Shape::Triangle => ("triangle", "triangle*", 2.2),
        Shape::Diamond => ("diamond", "diamond*", 2.2),
    };
    let (mark, size) = (if style.is_hollow() { hollow } else { filled }, size * style.marker_scale());
    format!("mark={mark}, mark size={size:.1}pt, mark options={{solid, thin, {}}}", colour(style))
}

fn options(axis: &Axis, letter: char, name: &str) -> String {
    let (Axis { low, high, is_log }, ticks) = (axis, axis.ticks());
    format!(
        "{letter}mode={}, {letter}min={low:.6}, {letter}max={high:.6}, {letter}label={{{}}},\n  \
         {letter}tick={{{:.6}}}, {letter}ticklabels={{{}}}",
        if *is_log { "log" } else { "linear" },
        axis.label(name),
        ticks.iter().format(","),
        ticks.iter().map(tick).format(",")
    )
}

/// At most about `most` of `points`, evenly spread, with the first and the last.
fn thinned(points: &[Point], most: usize) -> impl DoubleEndedIterator<Item = Point> {
    let step = points.len().div_ceil(most).max(1);
    (0..points.len()).filter(move |index| index % step == 0 || index + 1 == points.len()).map(|index| points[index])
}

fn coordinates(points: &[Point]) -> String {
    let line = |points: &[Point]| points.iter().map(|(x, y)| format!("({},{y})", (x * 1e6).round() / 1e6)).join(" ");
    format!("coordinates {{{}}}", points.chunks(8).map(line).join("\n  "))
}
