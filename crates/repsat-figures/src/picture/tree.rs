//! The partial parse tree, above a row.
//!
//! A leaf that stands for an earlier node is a triangle over its symbols. For a window, the leaves that meet it are
//! drawn, and the nodes that have only such leaves below them. A triangle that goes on outside the window has a blunt
//! side.
//!
//! If the row wraps, a node stands on each line where one of its parts, other than the first, begins. An edge
//! to a node on another line runs to the margin, and names that node. The bar of a long production runs to the margin
//! wherever its parts go on. A bare symbol has an edge but no node.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use itertools::Itertools;
use repsat_measures::{Rule, TreeNode, Witness, joins};

use super::Picture;
use super::row::Row;
use super::scene::{Anchor, COPIES, EDGE, Label, MARKED, Point, Scene, Shape, WHITE};

const LEAF_HEIGHT: f64 = 38.0;
const LEVEL_HEIGHT: f64 = 30.0;
/// A tree with more levels than this has them only `LEAST_LEVEL_HEIGHT` apart.
const MOST_ROOMY_LEVELS: usize = 8;
const LEAST_LEVEL_HEIGHT: f64 = 21.0;
const NODE_HEIGHT: f64 = 16.0;
const DIGIT_WIDTH: f64 = 5.6;

pub(super) struct Tree<'a> {
    witness: &'a Witness,
    nodes: Vec<TreeNode>,
    is_in_window: Vec<bool>,
    /// For a joint assembly index, the rules that count. The other inner nodes only line up the records.
    joins: Option<HashSet<usize>>,
}

impl<'a> Tree<'a> {
    /// Returns `None` unless the witness is a grammar.
    pub fn new(picture: &Picture<'a>) -> Option<Self> {
        let nodes = picture.witness.parse_tree()?;
        let mut is_in_window = vec![false; nodes.len()];
        for (number, node) in nodes.iter().enumerate().rev() {
            is_in_window[number] = match node.children {
                None => picture.meets(&(node.start..node.end)),
                Some([first, last]) => is_in_window[first] && is_in_window[last],
            };
        }
        let joins = match (picture.witness, picture.measure.parameters().separator) {
            (Witness::Grammar(rules), separator @ Some(_)) => Some(joins(rules, separator).collect()),
            _ => None,
        };
        Some(Self { witness: picture.witness, nodes, is_in_window, joins })
    }

    fn children(&self, node: &TreeNode) -> impl Iterator<Item = usize> {
        std::iter::successors(node.children.map(|[first, _]| first), |&child| self.nodes[child].next)
    }

    /// The children on both sides of each split that lies on `line`. An only child is included if it starts on the
    /// line.
    fn children_at(&self, node: &TreeNode, line: &Range<usize>) -> Vec<usize> {
        let is_on_line = |child: &usize| line.contains(&self.nodes[*child].start);
        match node.children {
            Some([first, last]) if first == last => self.children(node).filter(is_on_line).collect(),
            _ => self.children(node).array_windows().filter(|[_, right]| is_on_line(right)).flatten().dedup().collect(),
        }
    }

    fn in_window(&self) -> impl DoubleEndedIterator<Item = (usize, &TreeNode)> {
        self.nodes.iter().enumerate().filter(|&(number, _)| self.is_in_window[number])
    }

    /// The width that a box needs so that the label of any leaf fits above it.
    pub fn leaf_width(&self) -> f64 {
        let leaves = self.in_window().filter(|(_, node)| node.children.is_none() && !node.is_bare);
        leaves.map(|(_, leaf)| node_width(leaf) + 2.0).fold(0.0, f64::max)
    }

    /// For each node that stands on `row`, its horizontal position, and how many levels it is above the leaves.
    fn places(&self, row: &Row<'_>) -> BTreeMap<usize, (f64, usize)> {
        let (line, mut places) = (row.part(), BTreeMap::<usize, (f64, usize)>::new());
        // For every node, the highest level on this line at or below it.
        let mut heights = vec![0; self.nodes.len()];
        for (number, node) in self.in_window().rev().filter(|(_, node)| node.start < line.end && line.start < node.end)
        {
            if node.children.is_none() {
                places.insert(number, (row.middle(&(node.start..node.end)), 0));
                continue;
            }
            let children = self.children_at(node, &line);
            let below = self.children(node).map(|child| heights[child]).max().unwrap_or(0);
            heights[number] = below + usize::from(!children.is_empty());
            if let (Some(&left), Some(&right)) = (children.first(), children.last()) {
                let split = self.nodes[left].end.midpoint(self.nodes[right].start);
                let between = places.get(&left).zip(places.get(&right)).map(|(left, right)| left.0.midpoint(right.0));
                let room =
                    |child: usize| if places.contains_key(&child) { 0.0 } else { node_width(&self.nodes[child]) };
                let (least, most) = (row.x(line.start) + room(left), row.x(line.end) - room(right));
                let x = between
                    .unwrap_or(row.x(split).min(most - node_width(node) / 2.0).max(least + node_width(node) / 2.0));
                places.insert(number, (x, heights[number]));
            }
        }
        places
    }

    pub fn draw(&self, scene: &mut Scene, row: &Row<'_>) {
        let places = self.places(row);
        let highest = places.values().map(|&(_, level)| level).max().unwrap_or(0);
        let level_height = if highest > MOST_ROOMY_LEVELS { LEAST_LEVEL_HEIGHT } else { LEVEL_HEIGHT };
        scene.top += NODE_HEIGHT + highest as f64 * level_height + LEAF_HEIGHT;
        let leaves_y = scene.top - LEAF_HEIGHT;
        let point = |number: usize| places.get(&number).map(|&(x, level)| (x, leaves_y - level as f64 * level_height));
        let drawn = || places.keys().filter_map(|&number| Some((&self.nodes[number], point(number)?)));
        let margins = [(row.x(row.part().start), Anchor::Start), (row.x(row.part().end), Anchor::End)];
        for (node, at) in drawn() {
            if node.children.is_none() {
                self.foot(scene, row, node, at);
            }
            let children = self.children_at(node, &row.part());
            let outermost = [children.first(), children.last()];
            let goes_on = [0, 1].map(|side| outermost[side] != node.children.as_ref().map(|ends| &ends[side]));
            for (&(margin, _), _) in margins.iter().zip(goes_on).filter(|&(_, goes_on)| goes_on) {
                scene.shapes.push(Shape::Line { points: vec![at, (margin, at.1)], fill: None });
            }
            for (place, child) in children.into_iter().enumerate() {
                let (margin, anchor) = margins[usize::from(place > 0)];
                let end = point(child).unwrap_or((margin, at.1));
                // Straight edges to many children would cross the nodes between them, so they form a comb.
                let corner = matches!(self.witness, Witness::Productions(_)).then_some((end.0, at.1));
                scene.shapes.push(Shape::Line {
                    points: [Some(at), corner, Some(end)].into_iter().flatten().collect(),
                    fill: None,
                });
                let has_its_edge_above = place == 0 && goes_on[0];
                if point(child).is_none() && !self.nodes[child].is_bare && !has_its_edge_above {
                    scene.label((margin, at.1 - 5.0), anchor, label(&self.nodes[child]));
                }
            }
        }
        for (node, (x, y)) in drawn().filter(|(node, _)| !node.is_bare) {
            let size = (node_width(node), NODE_HEIGHT);
            let counts = node.children.is_some() && self.joins.as_ref().is_none_or(|joins| joins.contains(&node.rule));
            let (corner, fill) = ((x - size.0 / 2.0, y - size.1 / 2.0), if counts { MARKED } else { WHITE });
            scene.shapes.push(Shape::Box { corner, size, fill, border: Some(EDGE), is_round: true });
            scene.label((x, y + 3.0), Anchor::Middle, label(node));
        }
    }

    /// Joins a leaf to its symbols. The triangle of a cut names the rule that it is cut from.
    fn foot(&self, scene: &mut Scene, row: &Row<'_>, leaf: &TreeNode, apex: Point) {
        let base = scene.top - 3.0;
        if leaf.source.is_none() {
            return scene.shapes.push(Shape::Line { points: vec![apex, (apex.0, scene.top)], fill: None });
        }
        let (left, right) = (row.x(leaf.start) + 2.0, row.x(leaf.end) - 2.0);
        let edge = |x: f64, is_cut_off: bool| is_cut_off.then_some((x, f64::midpoint(apex.1, base)));
        let (before, after) = (edge(left, leaf.start < row.part().start), edge(right, leaf.end > row.part().end));
        let points =
            [Some(apex), before, Some((left, base)), Some((right, base)), after].into_iter().flatten().collect();
        let rule = if let Witness::Grammar(rules) = self.witness { Some(rules[leaf.rule]) } else { None };
        let whole = if let Some(Rule::Cut { cut, .. }) = rule { Some(cut) } else { None };
        scene.shapes.push(Shape::Line { points, fill: Some(COPIES[if whole.is_some() { 2 } else { 0 }].1) });
        if let Some(number) = whole {
            scene.label((apex.0, base - 5.0), Anchor::Middle, Label::Rule { number, copies: 1 });
        }
    }
}

fn label(node: &TreeNode) -> Label {
    Label::Rule { number: node.rule, copies: node.copies }
}

fn node_width(node: &TreeNode) -> f64 {
    let digits = node.rule.to_string().len() + if node.copies > 1 { node.copies.to_string().len() } else { 0 };
    13.0 + DIGIT_WIDTH * digits as f64
}
