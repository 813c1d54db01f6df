//! Certificates of lower bounds: asking for one, writing it, and checking it.

use std::path::Path;

use repsat_base::{Cutoff, Stop};
use repsat_checker::{Budget, Limits, Shortage, check_within};
use repsat_measures::{Argument, Encoding};
use repsat_proof::Certificate;
use repsat_strings::Text;

use crate::output::CompressedFile;
use crate::{Claimed, Error, ErrorKind, Options, Report, open};

/// Fails if the searches that `options` ask for cannot justify their bounds.
pub fn ensure_certifiable(options: &Options) -> Result<(), Error> {
    let obstacle = if !options.restrictions.is_empty() {
        "it bounds the measure itself, so it takes no restrictions"
    } else if options.external_solver().is_some() {
        "only the embedded searches write one"
    } else if options.direct || options.encoding != Encoding::Compact {
        let refusal = Error::usage("there can be no certificate: only the default search writes one");
        return Err(refusal.advising("for a formula, use `gen` and `run --proof`"));
    } else {
        return Ok(());
    };
    Err(Error::usage(format!("there can be no certificate: {obstacle}")))
}

/// Writes the certificate. A bound of 0 needs no argument.
pub(crate) fn write_certificate(
    file: CompressedFile,
    report: &Report,
    argument: Option<Argument>,
) -> Result<(), Error> {
    file.write(|output| {
        let Report { lower_bound, n, input, .. } = report;
        let format = argument.as_ref().map_or(1, |argument| argument.format);
        let mut certificate =
            Certificate::begin(output, format, &report.problem().to_string(), *lower_bound, *n, &input.sha256)?;
        argument.map_or(Ok(()), |argument| argument.write(&mut certificate))?;
        certificate.end()
    })
}

/// Fails if a text of `n` symbols is too long for the checker.
pub fn ensure_checkable(n: usize) -> Result<(), Error> {
    repsat_checker::ensure_length(n).map_err(Error::check)
}

/// The bound that the certificate at `path` proves. It must be at least that of the result.
///
/// The check obeys `stop`. Unless `has_time_limit`, its work is also limited in proportion to the size of its input.
pub fn verify_certificate(
    claimed: &Claimed,
    text: &Text,
    path: &Path,
    stop: &Stop,
    has_time_limit: bool,
) -> Result<usize, Error> {
    ensure_checkable(text.len())?;
    let refusal = |reason| Error::check(format!("the certificate {} is refused: {reason}", path.display()));
    let unchecked =
        |kind, reason| Error::new(kind, format!("the certificate {} is not checked: {reason}", path.display()));
    let mut input = match open(path) {
        Ok(input) => input,
        // A file that is there but cannot be unpacked is damaged.
        Err(error) if path.is_file() && std::fs::File::open(path).is_ok() => return Err(refusal(error.to_string())),
        Err(error) => return Err(error.into()),
    };
    let symbols = stop.collect(text.iter()).map_err(|cutoff| {
        unchecked(if cutoff == Cutoff::Stopped { ErrorKind::Interrupted } else { ErrorKind::Check }, cutoff.to_string())
    })?;
    let steps = if has_time_limit { u64::MAX } else { Limits::default().steps };
    let (limits, stop) = (Limits { bytes: stop.spare_memory(), steps, ..Limits::default() }, stop.clone());
    let budget = Budget::new(limits, move || stop.is_requested());
    let checked = check_within(&mut input, &claimed.problem.to_string(), &symbols, &text.sha256(), &budget);
    let proved = checked.map_err(|reason| match budget.shortage() {
        None => refusal(reason),
        Some(Shortage::Memory) => unchecked(ErrorKind::Check, reason),
        Some(Shortage::Work) => unchecked(ErrorKind::Check, reason).advising("--time-limit lets it go on"),
        Some(Shortage::Stopped) => unchecked(ErrorKind::Interrupted, reason),
    })?;
    match claimed.claimed_lower() {
        Some(lower) if lower > proved => {
            Err(refusal(format!("it proves the bound {proved}, but the result says {lower}")))
        }
        _ => Ok(proved),
    }
}
