//! What tells one curve from another: its colour, and for print its dashes and its marker too.

use super::Point;

/// The palette of Okabe and Ito, which stays distinct under colour blindness, and three more.
const COLOURS: [u32; 10] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x882255, 0x999933, 0x888888];

/// The lengths of dashes and gaps in turn, in widths of the line.
const DASHES: [&[u8]; 7] = [&[], &[5, 3], &[1, 2], &[6, 2, 1, 2], &[10, 3], &[2, 2], &[5, 2, 1, 2, 1, 2]];

/// Each shape is used filled, and then hollow.
const SHAPES: [Shape; 4] = [Shape::Circle, Shape::Square, Shape::Triangle, Shape::Diamond];

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Circle,
    Square,
    Triangle,
    Diamond,
}

/// The number of a style for a curve. The first 56 styles can be told apart without their colours.
#[derive(Clone, Copy, Default)]
pub struct Style(pub usize);

impl Style {
    pub(super) fn rgb(self) -> u32 {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub(super) fn dashes(self) -> &'static [u8] {
        DASHES[self.0 % DASHES.len()]
    }

    pub(super) fn shape(self) -> Shape {
        SHAPES[self.0 % SHAPES.len()]
    }

    pub(super) fn is_hollow(self) -> bool {
        self.0 / SHAPES.len() % 2 == 1
    }

    /// A hollow marker is larger, so that it shows around a filled one in the same place.
    pub(super) fn marker_scale(self) -> f64 {
        if self.is_hollow() { 1.3 } else { 1.0 }
    }
}

impl Shape {
    /// The corners of a marker with a radius of about 1, with y growing downward. A circle has none.
    pub fn corners(self) -> &'static [Point] {
        match self {
            Self::Circle => &[],
            Self::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Self::Triangle => &[(0.0, -1.3), (1.15, 0.8), (-1.15, 0.8)],
            Self::Diamond => &[(0.0, -1.35), (1.0, 0.0), (0.0, 1.35), (-1.0, 0.0)],
        }
    }
}
