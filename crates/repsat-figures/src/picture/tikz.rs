//! A scene as TikZ.

use itertools::Itertools;

use super::scene::{Anchor, Colour, EDGE, Label, Point, Scene, Shape};
use crate::latex;

/// The size of a pixel in points. It is chosen so that the label sizes of the SVG match `\small` and `\scriptsize`.
pub(super) const PIXEL: f64 = 0.62;

pub(super) fn write(scene: &Scene) -> String {
    let define = |colour: Colour| format!("\\definecolor{{{}}}{{HTML}}{{{colour:06X}}}\n", name(colour));
    let colours = scene.shapes.iter().flat_map(colours).flatten().sorted().dedup().map(define).join("");
    let commands = scene.shapes.iter().map(command).join("\n");
    let options = format!("x={PIXEL}pt, y=-{PIXEL}pt, inner sep=0pt, >=stealth");
    latex::boxed(Some("tikz"), &format!("\\begin{{tikzpicture}}[{options}]\n{colours}{commands}\n\\end{{tikzpicture}}"))
}

fn colours(shape: &Shape) -> [Option<Colour>; 2] {
    match *shape {
        Shape::Box { fill, border, .. } => [Some(fill), border],
        Shape::Line { fill, .. } => [Some(EDGE), fill],
        Shape::Arrow { colour, .. } => [Some(colour), None],
        Shape::Label { .. } => [None, None],
    }
}

fn name(colour: Colour) -> String {
    format!("repsat{colour:06X}")
}

fn point((x, y): Point) -> String {
    format!("({x:.1},{y:.1})")
}

fn command(shape: &Shape) -> String {
    let paint = |colour: Option<Colour>| colour.map_or("none".to_owned(), name);
    match *shape {
        Shape::Box { corner, size, fill, border, is_round } => format!(
            r"\path[fill={}, draw={}{}] {} rectangle +{};",
            name(fill),
            paint(border),
            if is_round { ", rounded corners=3pt" } else { "" },
            point(corner),
            point(size)
        ),
        Shape::Line { ref points, fill } => format!(
            r"\path[fill={}, draw={}] {}{};",
            paint(fill),
            name(EDGE),
            points.iter().copied().map(point).join(" -- "),
            if fill.is_some() { " -- cycle" } else { "" }
        ),
        // Without `overlay`, the control points would count toward the picture's size.
        Shape::Arrow { from, to, peak, colour } => {
            let [from, first, second, to] = [from, (from.0, peak), (to.0, peak), to].map(point);
            format!(r"\draw[{}, thick, ->, overlay] {from} .. controls {first} and {second} .. {to};", name(colour))
        }
        Shape::Label { at, anchor, ref label } => {
            let anchor = match anchor {
                Anchor::Start => "base west",
                Anchor::Middle => "base",
                Anchor::End => "base east",
            };
            format!(r"\node[anchor={anchor}] at {} {{{}}};", point(at), content(label))
        }
    }
}

fn content(label: &Label) -> String {
    match label {
        Label::Caption(text) => format!(r"\small {}", latex::text(text)),
        Label::Note(text) => format!(r"\scriptsize {}", latex::text(text)),
        Label::Symbol(text) => format!(r"\small\ttfamily {}", latex::typewriter(text)),
        Label::Symbols(text) => format!(r"\scriptsize\ttfamily {}", latex::typewriter(text)),
        Label::Rule { number, copies: 1 } => format!(r"\scriptsize $X_{{{number}}}$"),
        Label::Rule { number, copies } => format!(r"\scriptsize $X_{{{number}}}^{{{copies}}}$"),
    }
}
