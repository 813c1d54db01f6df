//! Pictures of witnesses.

use std::ops::Range;

use repsat_engine::{Claimed, on_own_threads};
use repsat_figures::Picture;

use crate::{Error, Report, to_text};

/// What a picture is written in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// An SVG document.
    #[default]
    Svg,
    /// A LaTeX file that compiles on its own, and can be included.
    Tikz,
}

/// How to draw. Start from `Drawing::default()` and set the fields that should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Drawing {
    /// What the picture is written in.
    pub language: Language,
    /// The positions to draw, counted from 0. By default all.
    pub window: Option<Range<usize>>,
    /// Whether the labels count from 1.
    pub one_based: bool,
    /// Whether the title is left out.
    pub untitled: bool,
    /// The width in points at which the picture wraps. By default it fits a screen for SVG, and one column of a
    /// two-column paper for LaTeX.
    pub width: Option<std::num::NonZeroU16>,
}

/// Draws the witness of `report` on `text`.
///
/// # Errors
///
/// [`Check`](crate::ErrorKind::Check) if the report has no valid witness for this text;
/// [`Usage`](crate::ErrorKind::Usage) if the window has none of its positions.
pub fn draw<S: Copy + Into<u32>>(text: &[S], report: &Report, drawing: &Drawing) -> Result<String, Error> {
    let (claimed, text) = (Claimed::from(report), to_text(text, report.input.spelling)?);
    if let Some(window) = drawing.window.as_ref().filter(|window| window.start >= window.end.min(text.len())) {
        return Err(Error::usage(format!("the window {window:?} has none of the {} positions", text.len())));
    }
    let picture = Picture {
        measure: claimed.problem,
        name: &report.input.name,
        text: &text,
        witness: repsat_engine::verify(&claimed, &text)?,
        lower_bound: Some(report.lower_bound),
        is_restricted: report.is_restricted(),
        window: drawing.window.clone(),
        is_one_based: drawing.one_based,
        has_title: !drawing.untitled,
        width: drawing.width.map(|points| points.get().into()),
    };
    on_own_threads(text.len(), || match drawing.language {
        Language::Svg => picture.to_svg(),
        Language::Tikz => picture.to_tikz(),
    })
}
