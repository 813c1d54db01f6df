//! Spans that cannot all stay whole, and why.

use std::fmt;

use super::Span;

/// A span that has no source left once the spans in `choices` have the sources given there. Spans are named by
/// their indices.
#[derive(Debug, Clone)]
pub(in crate::bms) struct DeadEnd {
    pub span: u32,
    pub choices: Vec<(u32, u32)>,
}

#[derive(Debug, Clone)]
pub(in crate::bms) struct Conflict {
    /// Ascending and disjoint.
    pub spans: Vec<Span>,
    /// The proof. Each dead end follows from traps and from the earlier ones, and the last has no choices. If there
    /// are none, the spans hold a trap.
    dead_ends: Vec<DeadEnd>,
}

impl Conflict {
    /// The conflict of the spans with the ascending indices `part`. These must include every span that `dead_ends`
    /// name.
    pub fn among(spans: &[Span], part: &[u32], mut dead_ends: Vec<DeadEnd>) -> Self {
        for DeadEnd { span, choices } in &mut dead_ends {
            for index in choices.iter_mut().map(|(span, _)| span).chain([span]) {
                *index = part.partition_point(|other| other < index) as u32;
            }
        }
        Self { spans: part.iter().map(|&span| spans[span as usize].clone()).collect(), dead_ends }
    }

    /// Every scheme has a phrase start in one of these intervals.
    pub fn joints(&self) -> impl Iterator<Item = Span> + '_ {
        self.spans.iter().map(|span| span.start + 1..span.end)
    }
}

/// As a line of a certificate.
impl fmt::Display for Conflict {
    fn fmt(&self, line: &mut fmt::Formatter<'_>) -> fmt::Result {
        line.write_str("conflict")?;
        self.spans.iter().try_for_each(|span| write!(line, " {} {}", span.start, span.len()))?;
        self.dead_ends.iter().try_for_each(|DeadEnd { span, choices }| {
            write!(line, " : {span}")?;
            choices.iter().try_for_each(|(span, source)| write!(line, " {span} {source}"))
        })
    }
}
