//! Checking what a search has claimed.

use std::path::Path;

use repsat_engine::{Claimed, ensure_checkable, on_own_threads, supervise};

use crate::{Error, Measure, Options, Report, Witness, to_problem, to_text};

/// Checks in near-linear time that `witness` is valid for `text`, whatever its size.
///
/// # Errors
///
/// [`Check`](crate::ErrorKind::Check) with the reason: the uncovered substring, the cycle or the wrong symbol.
pub fn verify<S: Copy + Into<u32>>(text: &[S], measure: Measure, witness: &Witness) -> Result<(), Error> {
    verify_with(text, measure, witness, &Options::default())
}

/// The same as `verify`, for the measure with the `max_length`, `separator` and `rule_cost` of `options`.
///
/// # Errors
///
/// As for [`verify`], and [`Usage`](crate::ErrorKind::Usage) if the measure does not take them.
pub fn verify_with<S: Copy + Into<u32>>(
    text: &[S],
    measure: Measure,
    witness: &Witness,
    options: &Options,
) -> Result<(), Error> {
    let (problem, text) = (to_problem(measure, options)?, to_text(text, options.spelling)?);
    on_own_threads(text.len(), || witness.check(problem, &text))?.map_err(Error::check)
}

/// Checks both bounds of `report`: its witness, and the file that [`Options::certificate`] named.
/// Returns the lower bound that the file proves, which is at least that of the report.
///
/// # Errors
///
/// [`Check`](crate::ErrorKind::Check) with the reason why either is refused;
/// [`Usage`](crate::ErrorKind::Usage) if the file cannot be read.
pub fn verify_certificate<S: Copy + Into<u32>>(
    text: &[S],
    report: &Report,
    certificate: impl AsRef<Path>,
) -> Result<usize, Error> {
    verify_certificate_with(text, report, certificate, &Options::default())
}

/// The same within the limits of `options`. Without a time limit, the work of checking the certificate is limited in
/// proportion to its size and that of the text.
///
/// # Errors
///
/// As for [`verify_certificate`], and [`Check`](crate::ErrorKind::Check) at a limit.
pub fn verify_certificate_with<S: Copy + Into<u32>>(
    text: &[S],
    report: &Report,
    certificate: impl AsRef<Path>,
    options: &Options,
) -> Result<usize, Error> {
    ensure_checkable(text.len())?;
    let (claimed, text, path) = (Claimed::from(report), to_text(text, report.input.spelling)?, certificate.as_ref());
    let (proved, reason) = supervise(options, |stop| {
        // The witness is checked on a copy of the text, so that any index that it needs is freed before the
        // certificate is checked.
        repsat_engine::verify(&claimed, &text.copied())?;
        repsat_engine::verify_certificate(&claimed, &text, path, stop, options.time_limit.is_some())
    })?;
    proved.map_err(|error| error.stopped_by(reason))
}
