//! Shares, and trees of decisions with shares at their leaves, as a certificate.

use std::io;
use std::ops::Range;

use repsat_proof::Certificate;

use super::chart::Chart;
use super::exact::units;
use super::{Shares, Table};
use crate::Argument;

/// A tree lists each decision, then the case that the rule is used, and then the case that it is not.
#[derive(Clone)]
pub(crate) enum Case {
    Decision {
        word: Range<usize>,
        split: usize,
    },
    /// The shares of a leaf. They must be admissible: those of each rule sum to at most its total, with one for each
    /// clique.
    Shares(Table),
}

/// The argument for the LZ77 bound. Without any shares, the pieces are symbols and copies, so the cheapest tree has
/// as many pieces as LZ77 has phrases.
pub(crate) fn without_shares() -> Option<Argument> {
    Some(Argument::new(|certificate| certificate.line("shares", [1]).and_then(|()| certificate.line("done", []))))
}

impl Shares {
    /// The case of the current shares, as [`Shares::certify`] has left them.
    pub fn case(&self) -> Case {
        Case::Shares(self.current.clone())
    }

    pub fn argument(&self, cases: Vec<Case>) -> Argument {
        let (chart, has_cliques) =
            (self.chart.clone(), self.chart.levels.iter().any(|level| !level.cliques.is_empty()));
        let argument = Argument::new(move |certificate| {
            cases.iter().try_for_each(|case| match case {
                Case::Decision { word, split } => certificate.line("branch", [word.start, word.len(), *split]),
                Case::Shares(shares) => write_rows(certificate, &chart, shares),
            })
        });
        if has_cliques { argument.in_format(2) } else { argument }
    }
}

fn write_rows(certificate: &mut Certificate<'_>, chart: &Chart, shares: &Table) -> io::Result<()> {
    certificate.line("shares", [chart.cap])?;
    let mut cells: Vec<usize> = chart.levels.iter().map(|level| level.starts.len()).collect();
    for start in (0..chart.len()).rev() {
        let (free, reach) = (usize::from(chart.free[start]), usize::from(chart.reach[start]));
        if free < chart.cap.min(chart.len() - start) {
            let of_cell = |splits: usize| {
                cells[splits - 1] -= 1;
                let width = chart.levels[splits - 1].width();
                shares[splits - 1][cells[splits - 1] * width..][..width].iter().map(|&share| units(share) as usize)
            };
            certificate.line("row", [start, free, reach].into_iter().chain((free..reach).flat_map(of_cell)))?;
        }
    }
    certificate.line("done", [])
}
