//! The rounds on their own, for the benchmark.

use std::time::Instant;

use pulp::Arch;
use repsat_base::Stop;
use repsat_strings::Text;
use serde::Serialize;

use super::Shares;
use crate::Thresholds;
use crate::grammar::Counting;

/// What [`time_rounds`] measures.
#[derive(Debug, Serialize)]
pub struct Timing {
    /// How many shares there are.
    pub shares: usize,
    /// The time of the rounds alone.
    pub seconds: f64,
    /// The lower bound on g that they reach.
    pub lower: usize,
}

/// Makes `rounds` rounds on the shares for g of `text`, on the current `rayon` pool, with the best
/// vector instructions or, if `is_scalar`, with one lane. Returns `None` if there are no shares.
pub fn time_rounds(text: &Text, rounds: usize, is_scalar: bool) -> Option<Timing> {
    let (stop, arch) = (Stop::default(), if is_scalar { Arch::Scalar } else { Arch::new() });
    let repeats = || (crate::slp::VARIANT.repeats)(text, &stop);
    let thresholds = Thresholds { most_shares: u64::MAX, ..Thresholds::default() };
    let mut shares = Shares::within(0, text.len(), Counting::Rules, repeats, &thresholds, arch, &stop).ok()?;
    let started = Instant::now();
    shares.improve(rounds, &stop);
    Some(Timing {
        seconds: started.elapsed().as_secs_f64(),
        shares: shares.chart.levels.iter().map(|level| level.starts.len() * level.splits()).sum(),
        lower: shares.certify().least_rules() + text.alphabet().len(),
    })
}
