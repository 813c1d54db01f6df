//! The quantities that take near-linear time.

use repsat_base::Cutoff;

use crate::{Error, ErrorKind, Options, to_text};

/// What bounds the measures: δ ≤ γ ≤ b ≤ z ≤ z_end ≤ z_e.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Quantities {
    /// σ: the number of distinct symbols.
    pub sigma: usize,
    /// δ: the greatest ratio of the distinct substrings of some length to that length.
    pub delta: f64,
    /// The phrases of greedy LZ77, with overlap.
    pub z: usize,
    /// The phrases of greedy LZ-End.
    pub z_e: usize,
    /// The runs of the Burrows–Wheeler transform, with an end marker.
    pub r: usize,
    /// χ: the size of a smallest suffixient set, with an end marker.
    pub chi: usize,
    /// The phrases of the lex-parse.
    pub v: usize,
    /// The edges of the CDAWG, with an end marker.
    pub e: usize,
}

/// Computes them within the limits of `options`.
///
/// # Errors
///
/// [`ErrorKind::Check`] at a limit, [`ErrorKind::Interrupted`] at an interrupt, and
/// [`ErrorKind::Usage`] if the text has more than 2³² − 1 symbols.
pub fn quantities<S: Copy + Into<u32>>(text: &[S], options: &Options) -> Result<Quantities, Error> {
    let text = to_text(text, options.spelling)?;
    let (found, reason) = repsat_engine::supervise(options, |stop| {
        // LZ-End comes first. It builds an index of its own, which is freed before the index for the others is built.
        let z_e = text.lz_end_phrases(stop)?;
        let ((distinct, length), z, r) = (text.delta(stop)?, text.lz77_phrases(stop)?, text.bwt_runs(stop)?);
        let (chi, v, e) = (text.suffixient_size(stop)?, text.lex_phrases(stop)?, text.cdawg_edges(stop)?);
        Ok(Quantities { sigma: text.alphabet().len(), delta: distinct as f64 / length as f64, z, z_e, r, chi, v, e })
    })?;
    found.map_err(|cutoff| match cutoff {
        Cutoff::Stopped => Error::new(ErrorKind::Interrupted, "the quantities were not computed").stopped_by(reason),
        Cutoff::NoRoom { .. } | Cutoff::TooVaried { .. } => Error::check(cutoff),
    })
}
