//! A stretch of the text as one row of boxes.

use std::ops::Range;

use itertools::Itertools;
use repsat_measures::Witness;

use super::scene::{Anchor, COPIES, Colour, GRID, INK, Label, MARGIN, MARKED, PLAIN, SMALL_CHARACTER, Scene};
use super::{Copied, Picture};

const HEIGHT: f64 = 28.0;
const PADDING: f64 = 8.0;
/// A box for more symbols than this shows only the first two and the last.
const MOST_SPELLED: usize = 4;
const MOST_LABELLED: usize = 99;
const POSITIONS_PER_LABEL: usize = 10;
const LABEL_GAP: f64 = 3.0;

struct Cell {
    part: Range<usize>,
    spelled: String,
    left: f64,
    width: f64,
}

pub(super) struct Row<'a> {
    picture: &'a Picture<'a>,
    cells: Vec<Cell>,
    /// Whether only the first position and every tenth are labelled.
    is_sparse: bool,
}

impl<'a> Row<'a> {
    /// A box for each of the `positions`, none narrower than `least_width` says.
    pub fn of_symbols(
        picture: &'a Picture<'a>,
        positions: Range<usize>,
        least_width: impl Fn(&Range<usize>) -> f64,
    ) -> Self {
        let is_sparse = picture.window().end > MOST_LABELLED;
        Self { is_sparse, ..Self::new(picture, positions.map(|at| at..at + 1), least_width) }
    }

    /// A box for each part between two `borders`. Only its label tells where a part starts, so each box is wide
    /// enough for one.
    pub fn of_parts(picture: &'a Picture<'a>, borders: &[usize], least_width: impl Fn(&Range<usize>) -> f64) -> Self {
        let with_label =
            |part: &Range<usize>| least_width(part).max(label_width(picture.number(part.start)) + 2.0 * LABEL_GAP);
        Self::new(picture, borders.windows(2).map(|sides| sides[0]..sides[1]), with_label)
    }

    fn new(
        picture: &'a Picture<'a>,
        parts: impl Iterator<Item = Range<usize>>,
        least_width: impl Fn(&Range<usize>) -> f64,
    ) -> Self {
        let mut right = MARGIN;
        let cell = |part: Range<usize>| {
            let spelled = spell(picture, part.clone());
            let width = least_width(&part).max(width_of(&spelled));
            right += width;
            Cell { part, spelled, left: right - width, width }
        };
        Self { picture, cells: parts.map(cell).collect(), is_sparse: false }
    }

    /// Wraps the row into lines of about equal width. None is wider than `widest`, unless a single box is.
    pub fn wrapped(self, widest: f64) -> Vec<Self> {
        let even = self.width() / (self.width() / widest).ceil();
        let mut lines: Vec<Self> = Vec::new();
        for cell in self.cells {
            match lines.last_mut().filter(|line| line.width() < even && line.width() + cell.width <= widest) {
                Some(line) => line.cells.push(Cell { left: MARGIN + line.width(), ..cell }),
                None => lines.push(Self { cells: vec![Cell { left: MARGIN, ..cell }], ..self }),
            }
        }
        lines
    }

    /// The positions that it has.
    pub fn part(&self) -> Range<usize> {
        self.cells.first().zip(self.cells.last()).map_or(0..0, |(first, last)| first.part.start..last.part.end)
    }

    pub fn width(&self) -> f64 {
        self.cells.last().map_or(0.0, |last| last.left + last.width - MARGIN)
    }

    /// Where the gap before `position` is, or the nearer end of the row.
    pub fn x(&self, position: usize) -> f64 {
        let within = |cell: &Cell| {
            cell.left + cell.width * position.saturating_sub(cell.part.start) as f64 / cell.part.len() as f64
        };
        self.cells
            .get(self.cells.partition_point(|cell| cell.part.end <= position))
            .map_or(MARGIN + self.width(), within)
    }

    pub fn middle(&self, part: &Range<usize>) -> f64 {
        (self.x(part.start) + self.x(part.end)) / 2.0
    }

    /// Attractor positions and literals are filled, and a bar starts each phrase or leaf.
    pub fn draw(&self, scene: &mut Scene, marks: &[usize], copies: &[Copied]) {
        let (top, is_attractor) = (scene.top, matches!(self.picture.witness, Witness::Attractor(_)));
        let is_marked = |cell: &&Cell| marks.binary_search(&cell.part.start).is_ok();
        for cell in &self.cells {
            scene.rectangle(
                (cell.left, top),
                (cell.width, HEIGHT),
                self.fill(cell, is_marked(&cell), copies),
                Some(GRID),
            );
            let label = if cell.spelled.chars().count() > 1 { Label::Symbols } else { Label::Symbol };
            scene.label((cell.left + cell.width / 2.0, top + 19.0), Anchor::Middle, label(cell.spelled.clone()));
        }
        for cell in self.cells.iter().filter(|_| !is_attractor).filter(is_marked) {
            scene.rectangle((cell.left - 1.0, top - 2.0), (2.0, HEIGHT + 4.0), INK, None);
        }
        self.label_positions(scene);
        scene.top += HEIGHT + 22.0;
    }

    fn fill(&self, cell: &Cell, is_marked: bool, copies: &[Copied]) -> Colour {
        let number = copies.partition_point(|copy| copy.phrase.end <= cell.part.start);
        match copies.get(number) {
            Some(copy) if copy.phrase.start <= cell.part.start => COPIES[number % COPIES.len()].1,
            _ if is_marked && !self.picture.is_grammar() => MARKED,
            _ => PLAIN,
        }
    }

    /// Labels as many boxes with their positions as there is room for.
    fn label_positions(&self, scene: &mut Scene) {
        let mut free_from = 0.0;
        for (index, cell) in self.cells.iter().enumerate() {
            let number = self.picture.number(cell.part.start);
            let width = label_width(number);
            let left = cell.left + if cell.part.len() == 1 { (cell.width - width).max(0.0) / 2.0 } else { 2.0 };
            if left >= free_from && (!self.is_sparse || index == 0 || number.is_multiple_of(POSITIONS_PER_LABEL)) {
                scene.label((left, scene.top + HEIGHT + 14.0), Anchor::Start, Label::Note(number.to_string()));
                (free_from, scene.right) = (left + width + LABEL_GAP, scene.right.max(left + width));
            }
        }
    }
}

fn label_width(number: usize) -> f64 {
    SMALL_CHARACTER * number.to_string().len() as f64
}

/// The width of a box that holds `spelled`.
pub(super) fn width_of(spelled: &str) -> f64 {
    // A character beyond the Greek letters may be wide, or may be shown as its code point in LaTeX.
    let characters = spelled.chars().map(|c| if c > '\u{3c9}' && c != '␣' { 3.0 } else { 1.0 });
    PADDING + SMALL_CHARACTER * characters.sum::<f64>()
}

fn spell(picture: &Picture<'_>, part: Range<usize>) -> String {
    let spelling = picture.text.spelling();
    let symbol = |position: usize| spelling.symbol(picture.text.at(position)).replace(' ', "␣");
    if part.len() <= MOST_SPELLED {
        return part.map(symbol).join(spelling.separator());
    }
    [symbol(part.start), symbol(part.start + 1), "..".to_owned(), symbol(part.end - 1)].join(spelling.separator())
}
