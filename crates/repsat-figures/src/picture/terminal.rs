//! A picture in characters.

use std::ops::Range;

use itertools::Itertools;
use repsat_measures::{TreeNode, Witness};

use super::{Copied, Picture};

const COLUMNS: usize = 72;
/// Unless a window is asked for, a longer text gets only an overview and its first symbols.
const MOST_SYMBOLS: usize = 720;
const FIRST_SYMBOLS: usize = 144;
/// Likewise, a longer list gets only its first rows.
const MOST_ROWS: usize = 48;
const FIRST_ROWS: usize = 12;
const SYMBOLS_PER_ROW: usize = 32;
/// A deeper node of a tree is indented no further.
const DEEPEST: usize = 24;
const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

impl Picture<'_> {
    /// The picture as lines of text. Without a window, it is a summary that fits a screen.
    pub fn to_text(&self) -> String {
        let is_summary = self.window.is_none();
        let is_long = is_summary && self.text.len() > MOST_SYMBOLS;
        let mut picture = if self.has_title { self.title() + "\n\n" } else { String::new() };
        let marks = self.witness.marked_positions();
        picture += &if is_long {
            self.overview(&marks) + &self.marked_text(&marks, 0..FIRST_SYMBOLS)
        } else {
            self.marked_text(&marks, self.window())
        };
        let mut rows = self.rows(is_long);
        let has_many = is_summary && rows.len() > MOST_ROWS;
        if has_many {
            // The top of a large tree says little, so only what lies before an early mark is listed.
            let early = if self.is_grammar() { FIRST_ROWS / 2 } else { FIRST_ROWS };
            let end = marks.get(early).copied().unwrap_or(self.text.len());
            let mut first = Picture { window: Some(0..end), ..*self }.rows(is_long);
            first.truncate(MOST_ROWS);
            let rest = format!("... {} more", rows.len() - first.len());
            rows = first.into_iter().chain([rest]).collect();
        }
        if !rows.is_empty() {
            picture += &format!("\n{}\n", rows.join("\n"));
        }
        if is_long || has_many {
            picture +=
                &format!("\n--offset N --prefix N shows a part in full, and --prefix {} all.\n", self.text.len());
        }
        picture
    }

    /// The positions of an attractor have rows only if the text is too long to show them all.
    fn rows(&self, is_long: bool) -> Vec<String> {
        match self.witness {
            Witness::Scheme(_) => {
                self.copies().iter().filter(|copy| self.meets(&copy.phrase)).map(|copy| self.arrow(copy)).collect()
            }
            Witness::Grammar(_) | Witness::Productions(_) => self.tree(),
            Witness::Attractor(positions) => {
                let row = |&position: &usize| {
                    format!(
                        "at {}: \"{}\"",
                        self.number(position),
                        self.text.spell(position..self.text.len(), SYMBOLS_PER_ROW)
                    )
                };
                positions.iter().filter(|position| is_long && self.window().contains(position)).map(row).collect()
            }
            _ => unreachable!("every kind is listed"),
        }
    }

    fn overview(&self, marks: &[usize]) -> String {
        let (width, counts) = self.density(marks, COLUMNS);
        let most = counts.iter().copied().max().unwrap_or(1);
        let bars: String = counts.iter().map(|count| BARS[(count * 8).div_ceil(most)]).collect();
        let (marks, first, last) = (self.marks_name(), self.number(0), self.number(self.text.len() - 1));
        format!(
            "{marks} per {width} symbols, up to {most}:\n{bars}\n{first}{last:>room$}\n\nthe first {FIRST_SYMBOLS} symbols:\n",
            room = counts.len() - 1
        )
    }

    /// An attractor position stands in brackets; a bar stands before any other mark.
    fn marked_text(&self, marks: &[usize], part: Range<usize>) -> String {
        let spelling = self.text.spelling();
        let cell = |position: usize| {
            let spelled = spelling.symbol(self.text.at(position));
            let spelled = if ["[", "]", "│"].contains(&spelled.as_str()) { format!("\\{spelled}") } else { spelled };
            match (marks.binary_search(&position).is_ok(), self.witness) {
                (false, _) => spelled,
                (true, Witness::Attractor(_)) => format!("[{spelled}]"),
                (true, _) => format!("│{spelled}"),
            }
        };
        let mut lines: Vec<(usize, String)> = Vec::new();
        for (position, cell) in part.map(|position| (position, cell(position))) {
            match lines.last_mut().filter(|(_, line)| line.chars().count() + cell.len() <= COLUMNS) {
                Some((_, line)) => line.extend([spelling.separator(), &cell]),
                None => lines.push((self.number(position), cell)),
            }
        }
        let width = lines.last().map_or(0, |(start, _)| start.to_string().len()).max(4);
        lines.into_iter().map(|(start, line)| format!("{start:>width$}  {line}\n")).join("")
    }

    fn arrow(&self, Copied { phrase, source }: &Copied) -> String {
        let intervals = format!("{} ← {}", self.interval(phrase), self.interval(source));
        format!("{intervals:<28} {}", self.quoted(phrase))
    }

    fn quoted(&self, part: &Range<usize>) -> String {
        format!("\"{}\"{}", self.text.spell(part.clone(), SYMBOLS_PER_ROW), Self::length_if_cut(part, SYMBOLS_PER_ROW))
    }

    /// The leaves that meet the window, and the other nodes within it.
    fn tree(&self) -> Vec<String> {
        let mut is_last_child: Vec<bool> = Vec::new();
        // The depth and the end of the topmost shown node that contains the last one shown. Indentation starts there.
        let (nodes, mut root_depth, mut root_end) = (self.witness.parse_tree().unwrap_or_default(), 0, 0);
        let row = |node: &TreeNode| {
            is_last_child.truncate(node.depth.saturating_sub(1));
            if node.depth > 0 {
                is_last_child.push(node.next.is_none());
            }
            if !self.meets(&(node.start..node.end)) || node.children.is_some() && !self.shows(&(node.start..node.end)) {
                return None;
            }
            if node.start >= root_end {
                (root_depth, root_end) = (node.depth, node.end);
            }
            let shown = &is_last_child[node.depth.saturating_sub(DEEPEST).max(root_depth)..];
            let branch = |(level, &is_last): (usize, &bool)| match (level + 1 == shown.len(), is_last) {
                (true, true) => "└ ",
                (true, false) => "├ ",
                (false, true) => "  ",
                (false, false) => "│ ",
            };
            let origin = node
                .source
                .map(|source| format!(" ← {}", self.interval(&(source..source + node.end - node.start))))
                .unwrap_or_default();
            let branches: String = shown.iter().enumerate().map(branch).collect();
            let copies = if node.copies > 1 { format!("^{}", node.copies) } else { String::new() };
            let name = if node.is_bare { String::new() } else { format!("X{}{copies} ", node.rule) };
            Some(format!("{branches}{name}{}{origin}", self.quoted(&(node.start..node.end))))
        };
        nodes.iter().filter_map(row).collect()
    }
}
