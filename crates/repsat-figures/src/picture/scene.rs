//! Shapes on a page, for any language that can draw them. Lengths are in pixels, and y grows downward.

pub(super) type Point = (f64, f64);
/// Red, green and blue, a byte each.
pub(super) type Colour = u32;

pub(super) const INK: Colour = 0x222222;
pub(super) const EDGE: Colour = 0x666666;
pub(super) const GRID: Colour = 0xcccccc;
pub(super) const PLAIN: Colour = 0xf4f4f4;
pub(super) const WHITE: Colour = 0xffffff;
pub(super) const MARKED: Colour = 0xf6b756;
/// The colours of arrows, each with a tint for its phrase. They stay distinct under colour blindness.
pub(super) const COPIES: [(Colour, Colour); 4] =
    [(0x0072b2, 0xc7e0ee), (0x009e73, 0xc7eae0), (0xcc79a7, 0xf4e2ec), (0x882255, 0xe5ceda)];

pub(super) const MARGIN: f64 = 16.0;
/// The width of a character of each size of label.
pub(super) const LARGE_CHARACTER: f64 = 8.6;
pub(super) const SMALL_CHARACTER: f64 = 6.8;

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) enum Label {
    Caption(String),
    /// A position, or a remark in small type.
    Note(String),
    /// One character of the text.
    Symbol(String),
    /// Several characters of the text, in small type.
    Symbols(String),
    /// A rule, with an exponent if there are several copies.
    Rule {
        number: usize,
        copies: usize,
    },
}

pub(super) enum Shape {
    Box {
        corner: Point,
        size: Point,
        fill: Colour,
        border: Option<Colour>,
        is_round: bool,
    },
    /// A polygon if it is filled.
    Line {
        points: Vec<Point>,
        fill: Option<Colour>,
    },
    /// It rises toward `peak` and comes down again.
    Arrow {
        from: Point,
        to: Point,
        peak: f64,
        colour: Colour,
    },
    /// `at` is on the baseline.
    Label {
        at: Point,
        anchor: Anchor,
        label: Label,
    },
}

/// Shapes, laid out from the top down.
pub(super) struct Scene {
    pub shapes: Vec<Shape>,
    /// Where the widest part ends.
    pub right: f64,
    /// Where the next part begins.
    pub top: f64,
    page_width: f64,
}

impl Scene {
    pub fn new(page_width: f64) -> Self {
        Self { shapes: Vec::new(), right: 0.0, top: MARGIN, page_width }
    }

    pub fn caption(&mut self, text: &str) {
        for line in textwrap::wrap(text, (self.page_width / LARGE_CHARACTER) as usize) {
            self.right = self.right.max(MARGIN + LARGE_CHARACTER * line.chars().count() as f64);
            self.label((MARGIN, self.top + 12.0), Anchor::Start, Label::Caption(line.into()));
            self.top += 22.0;
        }
    }

    pub fn label(&mut self, at: Point, anchor: Anchor, label: Label) {
        self.shapes.push(Shape::Label { at, anchor, label });
    }

    pub fn rectangle(&mut self, corner: Point, size: Point, fill: Colour, border: Option<Colour>) {
        self.right = self.right.max(corner.0 + size.0);
        self.shapes.push(Shape::Box { corner, size, fill, border, is_round: false });
    }

    pub fn arrow(&mut self, from: Point, to: Point, rise: f64, colour: Colour) {
        self.shapes.push(Shape::Arrow { from, to, peak: from.1.min(to.1) - rise, colour });
    }
}
