//! Choosing how to lay a witness out.
//!
//! A short window has a box for each symbol. A longer one with few marks has a box for each phrase or leaf. That row
//! wraps at the width of the page, and each line has its arrows or its part of the tree above it. Any other window
//! gets an overview, and lines of symbols.

use std::ops::Range;

use itertools::Itertools;
use repsat_measures::Witness;

use super::row::{Row, width_of};
use super::scene::{Anchor, COPIES, Label, MARGIN, MARKED, PLAIN, Scene};
use super::tree::Tree;
use super::{Copied, Picture};

const BOX_WIDTH: f64 = 22.0;
/// Boxes are this narrow if that avoids wrapping, and on lines that show nothing but symbols.
const TIGHT_BOX_WIDTH: f64 = 17.0;
/// A longer window does not get a box for each symbol under its arrows or its tree.
const MOST_ON_A_ROW: usize = 64;
/// The greatest width of a row before it is wrapped, in widths of the page.
const WIDEST_ROW: f64 = 5.0;
/// If a window takes more lines than this, only its beginning is drawn.
const MOST_LINES: usize = 12;
/// This gap keeps the sources above one line apart from the positions below the line before.
const LINE_GAP: f64 = 12.0;
const OVERVIEW_HEIGHT: f64 = 90.0;
const OVERVIEW_BAR_WIDTH: f64 = 5.0;
const OVERVIEW_ARROWS: usize = 40;

impl Picture<'_> {
    /// Apart from its margins, the scene is at most `page_width` wide.
    pub(super) fn scene(&self, page_width: f64) -> Scene {
        let (mut scene, marks, copies) = (Scene::new(page_width), self.witness.marked_positions(), self.copies());
        if self.has_title {
            scene.caption(&self.subject());
            scene.caption(&self.standing());
            scene.top += 4.0;
        }
        let tree = Tree::new(self);
        let leaf_width = tree.as_ref().map_or(0.0, Tree::leaf_width);
        let most_in_lines = MOST_LINES * per_line(page_width, TIGHT_BOX_WIDTH);
        let is_for_lines = matches!(self.witness, Witness::Attractor(_)) && self.window().len() <= most_in_lines;
        if let Some(row) = self.one_row(&marks, leaf_width, page_width).filter(|_| !is_for_lines) {
            let mut has_notes = false;
            for (number, line) in row.wrapped(page_width).into_iter().enumerate() {
                scene.top += if number > 0 { LINE_GAP } else { 0.0 };
                tree.iter().for_each(|tree| tree.draw(&mut scene, &line));
                has_notes |= Picture { window: Some(line.part()), ..*self }.arrows(&mut scene, &line, &copies);
                line.draw(&mut scene, &marks, &copies);
            }
            if has_notes {
                scene.caption("a number above a box is its source");
            }
            return scene;
        }
        let shown = self.window().take(most_in_lines).collect_vec();
        if shown.len() < self.window().len() {
            self.draw_overview(&mut scene, &marks, &copies, page_width);
            scene.caption(&format!("the first {} symbols", shown.len()));
        }
        let widths = shown.iter().map(|&position| width_of(&self.text.spelling().symbol(self.text.at(position))));
        let box_width = widths.fold(TIGHT_BOX_WIDTH, f64::max);
        for line in shown.chunks(per_line(page_width, box_width)) {
            Row::of_symbols(self, line[0]..line[0] + line.len(), |_| box_width).draw(&mut scene, &marks, &copies);
        }
        scene
    }

    /// The window as one row, if that is at most a few pages wide. Each leaf gets at least `leaf_width`.
    fn one_row(&self, marks: &[usize], leaf_width: f64, page_width: f64) -> Option<Row<'_>> {
        let (window, is_attractor) = (self.window(), matches!(self.witness, Witness::Attractor(_)));
        let sides = marks.iter().flat_map(|&mark| mark..=mark + usize::from(is_attractor));
        let inner = sides.filter(|side| window.contains(side));
        let borders = [window.start].into_iter().chain(inner).chain([window.end]).dedup().collect_vec();
        let (widest, filling) = (WIDEST_ROW * page_width, (page_width / window.len() as f64).floor());
        let box_width = if filling >= TIGHT_BOX_WIDTH { filling.min(BOX_WIDTH) } else { BOX_WIDTH };
        let least_width = |part: &Range<usize>| {
            let is_whole_leaf = [part.start, part.end].iter().all(|side| borders.binary_search(side).is_ok());
            box_width.max(if is_whole_leaf { leaf_width } else { leaf_width / 2.0 })
        };
        let by_symbol = || Row::of_symbols(self, window.clone(), least_width);
        let by_mark = || Row::of_parts(self, &borders, least_width);
        let fits = |row: &Row<'_>| row.width() <= widest;
        let by_symbol = (window.len() <= MOST_ON_A_ROW).then(by_symbol).filter(fits);
        by_symbol.or_else(|| (borders.len() as f64 * BOX_WIDTH <= widest).then(by_mark).filter(fits))
    }

    /// How dense the marks are along the window, under the arrows of the longest copies.
    fn draw_overview(&self, scene: &mut Scene, marks: &[usize], copies: &[Copied], page_width: f64) {
        let window = self.window();
        let x = |position: usize| MARGIN + page_width * (position - window.start) as f64 / window.len() as f64;
        let (stretch, counts) = self.density(marks, (page_width / OVERVIEW_BAR_WIDTH) as usize);
        let most = counts.iter().copied().max().unwrap_or(0);
        scene.caption(&format!("{} per {stretch} symbols, up to {most}", self.marks_name()));
        let mut copies =
            copies.iter().filter(|copy| self.shows(&copy.phrase) && self.shows(&copy.source)).collect_vec();
        copies.sort_by_key(|copy| std::cmp::Reverse(copy.phrase.len()));
        copies.truncate(OVERVIEW_ARROWS);
        if !copies.is_empty() {
            scene.caption(&format!("the {} longest copies point to their sources", copies.len()));
            scene.top += super::arrows::height(page_width);
        }
        for (copy, &(colour, _)) in copies.iter().zip(COPIES.iter().cycle()) {
            let [from, to] = [&copy.phrase, &copy.source].map(|part| x(part.start.midpoint(part.end)));
            scene.arrow((from, scene.top), (to, scene.top), super::arrows::rise((from - to).abs()), colour);
        }
        scene.rectangle((MARGIN, scene.top), (page_width, OVERVIEW_HEIGHT), PLAIN, None);
        scene.top += OVERVIEW_HEIGHT;
        for (start, count) in window.clone().step_by(stretch).zip(counts).filter(|&(_, count)| count > 0) {
            let size = (x(window.end.min(start + stretch)) - x(start), OVERVIEW_HEIGHT * count as f64 / most as f64);
            scene.rectangle((x(start), scene.top - size.1), size, MARKED, None);
        }
        let anchors = [Anchor::Start, Anchor::Middle, Anchor::Middle, Anchor::Middle, Anchor::End];
        for (quarter, anchor) in anchors.into_iter().enumerate() {
            let position = window.start + (window.len() - 1) * quarter / 4;
            scene.label((x(position), scene.top + 14.0), anchor, Label::Note(self.number(position).to_string()));
        }
        scene.top += 30.0;
    }
}

/// A multiple of ten if there is room for that, so that the labels line up.
fn per_line(page_width: f64, box_width: f64) -> usize {
    let most = ((page_width / box_width) as usize).max(1);
    if most < 10 { most } else { most / 10 * 10 }
}
