//! A scene as SVG.

use itertools::Itertools;

use super::scene::{Anchor, COPIES, Colour, EDGE, Label, MARGIN, Scene, Shape};
use crate::escape::markup;

/// The size of a pixel in points, as CSS fixes it.
pub(super) const PIXEL: f64 = 0.75;

pub(super) fn write(scene: &Scene) -> String {
    let (width, height) = ((scene.right + MARGIN).ceil(), (scene.top + MARGIN).ceil());
    let head = |&(colour, _): &(Colour, Colour)| {
        format!(
            "<marker id=\"to{colour:06x}\" viewBox=\"0 0 8 8\" refX=\"7\" refY=\"4\" markerWidth=\"6\" \
             markerHeight=\"6\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\" fill=\"#{colour:06x}\"/></marker>"
        )
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"monospace\">\n\
         <defs>{}</defs>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}\n</svg>\n",
        COPIES.iter().map(head).join(""),
        scene.shapes.iter().map(element).join("\n")
    )
}

fn paint(colour: Option<Colour>) -> String {
    colour.map_or("none".to_owned(), |colour| format!("#{colour:06x}"))
}

fn element(shape: &Shape) -> String {
    match *shape {
        Shape::Box { corner: (x, y), size: (width, height), fill, border, is_round } => format!(
            r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{}" fill="#{fill:06x}" stroke="{}"/>"##,
            if is_round { 5 } else { 0 },
            paint(border)
        ),
        Shape::Line { ref points, fill } => format!(
            r##"<path d="M{}{}" fill="{}" stroke="#{EDGE:06x}"/>"##,
            points.iter().map(|(x, y)| format!("{x:.1} {y:.1}")).join("L"),
            if fill.is_some() { "z" } else { "" },
            paint(fill)
        ),
        Shape::Arrow { from: (from, from_y), to: (to, to_y), peak, colour } => format!(
            "<path d=\"M{from:.1} {from_y:.1}C{from:.1} {peak:.1} {to:.1} {peak:.1} {to:.1} {to_y:.1}\" fill=\"none\" \
             stroke=\"#{colour:06x}\" stroke-width=\"1.5\" marker-end=\"url(#to{colour:06x})\"/>"
        ),
        Shape::Label { at: (x, y), anchor, ref label } => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let (size, content) = size_and_content(label);
            format!(r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}">{content}</text>"#)
        }
    }
}

fn size_and_content(label: &Label) -> (u32, String) {
    match label {
        Label::Caption(text) | Label::Symbol(text) => (14, markup(text)),
        Label::Note(text) | Label::Symbols(text) => (11, markup(text)),
        Label::Rule { number, copies } => {
            let exponent = (*copies > 1).then(|| format!(r#"<tspan dy="-6" font-size="9">{copies}</tspan>"#));
            (11, format!(r#"X<tspan dy="2" font-size="9">{number}</tspan>{}"#, exponent.unwrap_or_default()))
        }
    }
}
