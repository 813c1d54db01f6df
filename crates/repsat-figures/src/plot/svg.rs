//! A plot as SVG.

use itertools::Itertools;

use super::axis::{Axis, tick};
use super::{Kind, Plot, Point, Series, Style};
use crate::escape::{markup, printable};

const WIDTH: f64 = 470.0;
/// The sides of the area within the axes, and its height.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 450.0;
const HEIGHT: f64 = 260.0;
const LINE_HEIGHT: f64 = 20.0;
const CHARACTER_WIDTH: f64 = 8.0;
/// What fits on a line of the title or the legend.
const CHARACTERS_PER_LINE: usize = 48;
/// The length of the piece of each curve that the legend shows.
const SAMPLE_WIDTH: f64 = 44.0;
const STROKE_WIDTH: f64 = 1.7;
const MARKER_RADIUS: f64 = 3.6;

/// The axes, and where they begin on the page.
struct Frame {
    x: Axis,
    y: Axis,
    top: f64,
}

impl Plot {
    /// The plot as an SVG document.
    pub fn to_svg(&self) -> String {
        let title = lines(&self.title);
        let (x, y) = self.axes();
        let frame = Frame { x, y, top: 14.0 + LINE_HEIGHT * title.len() as f64 };
        let mut body = text_lines((12.0, LINE_HEIGHT), title.iter().map(|line| markup(line)));
        body += &frame.draw(self.x_label, self.y_label);
        if self.kind == Kind::Scatter {
            body += &grey_line([frame.x.low, frame.x.high].map(|value| frame.place((value, value))), "#999");
        }
        // The bands are drawn first, so that none covers a curve.
        body.extend(self.series.iter().filter(|series| !series.floor.is_empty()).map(|series| frame.band(series)));
        for series in &self.series {
            let placed = |points: Vec<Point>| points.into_iter().map(|point| frame.place(point)).collect_vec();
            body += &curve(series.style, &placed(self.line(series, &frame.x)), &placed(self.marked(series)));
        }
        let (legend, bottom) = self.svg_legend(frame.top + HEIGHT + 66.0);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{bottom}\" \
             viewBox=\"0 0 {WIDTH} {bottom}\" font-family=\"sans-serif\" font-size=\"14\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}{legend}</svg>\n"
        )
    }

    /// Short entries stand side by side. Also returns where the legend ends.
    fn svg_legend(&self, mut baseline: f64) -> (String, f64) {
        let longest = self.series.iter().map(|series| series.legend().chars().count()).max().unwrap_or(0);
        let entry_width = SAMPLE_WIDTH + 22.0 + CHARACTER_WIDTH * longest as f64;
        let mut legend = String::new();
        for row in self.series.chunks((((WIDTH - 30.0) / entry_width) as usize).max(1)) {
            let mut height = 1;
            for (column, series) in row.iter().enumerate() {
                let (left, y, name) = (24.0 + entry_width * column as f64, baseline - 5.0, legend_lines(series));
                let (ends, middle) = ([(left, y), (left + SAMPLE_WIDTH, y)], [(left + SAMPLE_WIDTH / 2.0, y)]);
                let line: &[Point] = if self.kind == Kind::Scatter { &[] } else { &ends };
                legend += &curve(series.style, line, if self.kind == Kind::Bounds { &[] } else { &middle });
                height = height.max(name.len());
                legend += &text_lines((left + SAMPLE_WIDTH + 6.0, baseline), name.into_iter());
            }
            baseline += LINE_HEIGHT * height as f64;
        }
        (legend, baseline - 8.0)
    }
}

impl Frame {
    fn place(&self, (x, y): Point) -> Point {
        (LEFT + (RIGHT - LEFT) * self.x.share(x), self.top + HEIGHT * (1.0 - self.y.share(y)))
    }

    fn draw(&self, x_label: &str, y_label: &str) -> String {
        let (top, bottom) = (self.top, self.top + HEIGHT);
        let across = self.x.ticks().into_iter().map(|value| {
            let (x, _) = self.place((value, self.y.low));
            grey_line([(x, top), (x, bottom)], "#e6e6e6") + &text((x, bottom + 18.0), "middle", &tick(&value))
        });
        let up = self.y.ticks().into_iter().map(|value| {
            let (_, y) = self.place((self.x.low, value));
            grey_line([(LEFT, y), (RIGHT, y)], "#e6e6e6") + &text((LEFT - 6.0, y + 5.0), "end", &tick(&value))
        });
        format!(
            "{}{}{}<g transform=\"rotate(-90)\">{}</g>\n",
            across.chain(up).format(""),
            grey_line([(LEFT, top), (LEFT, bottom), (RIGHT, bottom)], "#000"),
            text((LEFT.midpoint(RIGHT), bottom + 40.0), "middle", &self.x.label(x_label)),
            text((-top.midpoint(bottom), 20.0), "middle", &self.y.label(y_label))
        )
    }

    fn band(&self, Series { points, floor, style, .. }: &Series) -> String {
        let outline = points.iter().chain(floor.iter().rev()).map(|&point| self.place(point));
        format!("<polygon points=\"{}\" fill=\"#{:06x}\" opacity=\"0.25\"/>\n", list(outline), style.rgb())
    }
}

fn list(points: impl IntoIterator<Item = Point>) -> String {
    points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")).dedup().join(" ")
}

fn grey_line<const N: usize>(points: [Point; N], grey: &str) -> String {
    format!("<polyline points=\"{}\" fill=\"none\" stroke=\"{grey}\"/>\n", list(points))
}

fn curve(style: Style, line: &[Point], marked: &[Point]) -> String {
    let colour = format!("#{:06x}", style.rgb());
    let dashes = style.dashes().iter().map(|&length| format!("{:.1}", STROKE_WIDTH * f64::from(length))).join(" ");
    let line = (!line.is_empty()).then(|| {
        format!(
            "<polyline points=\"{}\" fill=\"none\" stroke-width=\"{STROKE_WIDTH}\" stroke-dasharray=\"{}\"/>",
            list(line.iter().copied()),
            if dashes.is_empty() { "none" } else { &dashes }
        )
    });
    let radius = MARKER_RADIUS * style.marker_scale();
    let marker = |&(x, y): &Point| match style.shape().corners() {
        [] => format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\"/>"),
        corners => {
            let corners = corners.iter().map(|(right, down)| (x + radius * right, y + radius * down));
            format!("<polygon points=\"{}\"/>", list(corners))
        }
    };
    format!(
        "<g stroke=\"{colour}\" fill=\"{}\">{}{}</g>\n",
        if style.is_hollow() { "none" } else { &colour },
        line.unwrap_or_default(),
        marked.iter().map(marker).format("")
    )
}

/// `content` is markup.
fn text((x, y): Point, anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn text_lines((x, first): Point, lines: impl Iterator<Item = String>) -> String {
    lines.enumerate().map(|(number, line)| text((x, first + LINE_HEIGHT * number as f64), "start", &line)).collect()
}

fn legend_lines(series: &Series) -> Vec<String> {
    lines(&series.legend()).iter().map(|line| markup(line)).collect()
}

fn lines(text: &str) -> Vec<String> {
    let text = String::from_iter(printable(text));
    textwrap::wrap(&text, CHARACTERS_PER_LINE).into_iter().filter(|line| !line.is_empty()).map(Into::into).collect()
}
