//! Drawing a valid witness on its text.

#![deny(clippy::wildcard_enum_match_arm, reason = "a new kind of witness or rule must not go unshown")]

mod arrows;
mod dot;
mod layout;
mod row;
mod scene;
mod svg;
mod terminal;
mod tikz;
mod tree;

use std::ops::Range;

use repsat_measures::{Phrase, Problem, Witness};
use repsat_strings::Text;

/// The default widths in pixels: a page on a screen for SVG, and one column of a two-column paper for TikZ.
const SVG_WIDTH: f64 = 720.0;
const TIKZ_WIDTH: f64 = 374.0;
const LONGEST_NAME: usize = 100;

/// A witness that has been checked against its text.
pub struct Picture<'a> {
    /// What is measured.
    pub measure: Problem,
    /// Where the text came from.
    pub name: &'a str,
    /// The text.
    pub text: &'a Text,
    /// What is drawn.
    pub witness: &'a Witness,
    /// The lower bound that its result claims, if any.
    pub lower_bound: Option<usize>,
    /// Whether that holds only among the witnesses with some required or forbidden marks.
    pub is_restricted: bool,
    /// The positions to draw, if not all. It may reach past the end of the text.
    pub window: Option<Range<usize>>,
    /// Whether the first position is called 1, and an interval includes its end.
    pub is_one_based: bool,
    /// Whether the picture has a title. In a paper, the caption takes its place.
    pub has_title: bool,
    /// The width in points at which SVG and TikZ wrap, if it is not their default.
    pub width: Option<f64>,
}

/// A phrase that is no literal.
struct Copied {
    phrase: Range<usize>,
    source: Range<usize>,
}

impl Picture<'_> {
    /// The picture as an SVG document.
    pub fn to_svg(&self) -> String {
        svg::write(&self.scene(self.width.map_or(SVG_WIDTH, |points| points / svg::PIXEL - 2.0 * scene::MARGIN)))
    }

    /// The picture as a LaTeX file.
    pub fn to_tikz(&self) -> String {
        tikz::write(&self.scene(self.width.map_or(TIKZ_WIDTH, |points| points / tikz::PIXEL)))
    }

    fn size(&self) -> usize {
        self.measure.size_of(self.witness)
    }

    fn title(&self) -> String {
        format!("{}, {}", self.subject(), self.standing())
    }

    fn subject(&self) -> String {
        let name: String = crate::escape::printable(self.name).take(LONGEST_NAME).collect();
        let of = if name.is_empty() { name } else { format!(" for {name}") };
        let is_joint = self.measure.parameters().separator.is_some();
        let measure = if is_joint { format!("joint {}", self.measure.measure()) } else { self.measure.to_string() };
        format!("{measure} of size {}{of} (n = {})", self.size(), self.text.len())
    }

    /// Whether the size is optimal or a bound, and which part is drawn.
    fn standing(&self) -> String {
        let standing = match (self.lower_bound, self.is_restricted) {
            (Some(lower), false) if lower == self.size() => "optimal".to_owned(),
            (Some(lower), true) if lower == self.size() => "a restricted optimum".to_owned(),
            (Some(lower), false) => format!("an upper bound; the lower bound is {lower}"),
            _ => "an upper bound".to_owned(),
        };
        let is_part = self.window().len() < self.text.len();
        if is_part { format!("{standing}; positions {}", self.interval(&self.window())) } else { standing }
    }

    fn window(&self) -> Range<usize> {
        let n = self.text.len();
        self.window.as_ref().map_or(0..n, |window| window.start.min(n)..window.end.min(n))
    }

    /// Whether all of `part` is in the window.
    fn shows(&self, part: &Range<usize>) -> bool {
        self.window().start <= part.start && part.end <= self.window().end
    }

    /// Whether some of `part` is in the window.
    fn meets(&self, part: &Range<usize>) -> bool {
        part.start.max(self.window().start) < part.end.min(self.window().end)
    }

    /// What a position is called.
    fn number(&self, position: usize) -> usize {
        position + usize::from(self.is_one_based)
    }

    fn interval(&self, &Range { start, end }: &Range<usize>) -> String {
        if self.is_one_based { format!("[{}..{end}]", start + 1) } else { format!("[{start}, {end})") }
    }

    /// A note with the length of `part` if it has more than `most` symbols, and so is not spelled in full.
    fn length_if_cut(part: &Range<usize>, most: usize) -> String {
        if part.len() > most { format!(" (length {})", part.len()) } else { String::new() }
    }

    /// What the marks are called.
    fn marks_name(&self) -> &'static str {
        match self.witness {
            Witness::Attractor(_) => "positions",
            Witness::Scheme(_) => "phrases",
            Witness::Grammar(_) | Witness::Productions(_) => "leaves",
            _ => unreachable!("every kind is listed"),
        }
    }

    fn is_grammar(&self) -> bool {
        matches!(self.witness, Witness::Grammar(_) | Witness::Productions(_))
    }

    /// The copies of a scheme, from left to right. Any other witness has none.
    fn copies(&self) -> Vec<Copied> {
        let Witness::Scheme(phrases) = self.witness else { return Vec::new() };
        let copy = |(start, &phrase): (usize, &Phrase)| match phrase {
            Phrase::Copy { source, length } => {
                Some(Copied { phrase: start..start + length, source: source..source + length })
            }
            Phrase::Literal { .. } => None,
            _ => unreachable!("every kind is listed"),
        };
        self.witness.marked_positions().into_iter().zip(phrases).filter_map(copy).collect()
    }

    /// Divides the window into at most `most` equal stretches. Returns their length, and the number of marks in each.
    fn density(&self, marks: &[usize], most: usize) -> (usize, Vec<usize>) {
        let window = self.window();
        let stretch = window.len().div_ceil(most).max(1);
        let mut counts = vec![0; window.len().div_ceil(stretch)];
        let marks = marks.iter().filter(|mark| window.contains(mark));
        marks.for_each(|mark| counts[(mark - window.start) / stretch] += 1);
        (stretch, counts)
    }
}
