//! Checks that a certificate proves a lower bound on a repetitiveness measure of a text.
//!
//! It uses whole numbers only, and no other part of `repsat`. A certificate only names things, such as substrings.
//! The checker works out from the text what is true of them. `docs/certificates.md` gives the format.
//!
//! ```
//! let certificate = "repsat-certificate 1
//!     claim attractor 3 6 -
//!     cover 0 1
//!     cover 1 1
//!     cover 2 1
//!     bound 1  1 1  1 2  1 3
//!     end";
//! let banana = b"banana".map(u32::from);
//! assert_eq!(repsat_checker::check(certificate.as_bytes(), "attractor", &banana, "-"), Ok(3));
//! ```

#[cfg(not(target_pointer_width = "64"))]
compile_error!("the checker adds and multiplies numbers below 2^32 as `usize`, so it needs a 64-bit target");

/// Refuses the certificate unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            return Err(format!($($reason)+));
        }
    };
}

mod assembly;
mod budget;
mod collage;
mod constraints;
mod derivation;
mod growth;
mod index;
mod kept;
mod lzend;
mod parse_tree;
mod reader;
mod runs;
mod scheme;
mod shares;
mod statement;
mod unshared;

use std::io::BufRead;

use assembly::Parts;
pub use budget::{Budget, Limits, Shortage};
use derivation::Derivation;
use index::Index;
use reader::Reader;

/// A result, or the reason why the certificate is refused.
pub type Checked<T = ()> = Result<T, String>;

const LATEST_FORMAT: usize = 2;
const LONGEST_TEXT: usize = 1 << 28;
const HIGHEST_RULE_COST: usize = 100;

/// The measures that have certificates. None of them is below γ, on any text.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    /// An attractor for the substrings of up to this length.
    Attractor(usize),
    Bms,
    Rlslp,
    Slp,
    LzEnd,
    Collage,
    /// The smallest grammar, with this cost for each rule.
    Cfg(usize),
}

impl Measure {
    /// The constant part of the size of a grammar for a non-empty text: what is left without the leaves of its
    /// partial parse tree, its cuts, and for cfg its inner nodes below the root. If rules count, that is σ − 1, since
    /// a binary tree has one inner node fewer than leaves, and each symbol needs a rule too. For cfg, each leaf is an
    /// item of a right-hand side, and only the cost of the start rule is left.
    fn size_beyond_leaves(self, index: &Index<'_>) -> usize {
        if let Self::Cfg(rule_cost) = self { rule_cost } else { index.symbols - 1 }
    }

    fn ensure_counts(self, length: usize) -> Checked {
        ensure!(
            !matches!(self, Self::Attractor(longest) if length > longest),
            "a substring of {length} symbols need not be covered"
        );
        Ok(())
    }
}

/// Fails if no certificate is checked for a text of `n` symbols.
pub fn ensure_length(n: usize) -> Checked {
    ensure!(n <= LONGEST_TEXT, "the text has {n} symbols, and certificates are checked for at most {LONGEST_TEXT}");
    Ok(())
}

/// The lower bound that `certificate` claims and proves for `measure` of `text`, within the default limits.
///
/// `digest` must equal the hash in the certificate's claim. It only serves to refuse a certificate for another text
/// at once, and no bound rests on it.
pub fn check(mut certificate: impl BufRead, measure: &str, text: &[u32], digest: &str) -> Checked<usize> {
    check_within(&mut certificate, measure, text, digest, &Budget::new(Limits::default(), || false))
}

/// The same within `budget`. Afterwards the budget tells what the check has used, and which limit ended it, if any.
pub fn check_within(
    certificate: &mut dyn BufRead,
    measure: &str,
    text: &[u32],
    digest: &str,
    budget: &Budget,
) -> Checked<usize> {
    ensure_length(text.len())?;
    budget.earn(text.len());
    let mut reader = Reader::new(certificate, budget);
    let format = read_format(&mut reader)?;
    let claim = read_claim(&mut reader, measure, text.len(), digest)?;
    let parts = Parts::new(measure, text, budget)?;
    let (text, given) = parts.as_ref().map_or((text, &[][..]), |parts| (&*parts.text, &*parts.starts));
    let measure = match measure {
        _ if parts.is_some() => Measure::Slp,
        "attractor" => Measure::Attractor(usize::MAX),
        "bms" => Measure::Bms,
        "rlslp" => Measure::Rlslp,
        "lzend" => Measure::LzEnd,
        "collage" => Measure::Collage,
        "slp" => Measure::Slp,
        "cfg" => Measure::Cfg(0),
        _ if let Some(Ok(longest)) = measure.strip_suffix("-attractor").map(str::parse) => Measure::Attractor(longest),
        _ if let Some(Ok(cost @ ..=HIGHEST_RULE_COST)) = measure.strip_prefix("cfg-rule-cost-").map(str::parse) => {
            Measure::Cfg(cost)
        }
        _ => return Err(format!("there are no certificates for {measure}")),
    };
    let index = Index::new(text, budget)?;
    let proved = read_argument(&mut reader, format, measure, &index, given);
    let proved = proved.map_err(|reason| format!("line {}: {reason}", reader.line_number))?;
    let proved = parts.as_ref().map_or(proved, |parts| parts.joins_among(proved, index.symbols));
    ensure!(claim <= proved, "it claims the bound {claim}, but proves only {proved}");
    Ok(claim)
}

fn read_format(reader: &mut Reader<'_>) -> Checked<usize> {
    ensure!(reader.first_line()? == "repsat-certificate", "it does not begin with `repsat-certificate`");
    let format = reader.number()?;
    ensure!(
        (1..=LATEST_FORMAT).contains(&format),
        "it has format {format}, but this release reads formats 1 to {LATEST_FORMAT}; upgrade repsat"
    );
    Ok(format)
}

fn read_claim(reader: &mut Reader<'_>, measure: &str, n: usize, digest: &str) -> Checked<usize> {
    ensure!(reader.next_line()? == "claim", "its second line is no claim");
    let (its_measure, claim, its_n, its_digest) = (reader.word(), reader.number()?, reader.number()?, reader.word());
    ensure!(its_measure == measure, "it is for the measure {its_measure}, not {measure}");
    ensure!(its_n == n, "it is for a text of {its_n} symbols, but this one has {n}");
    ensure!(its_digest.eq_ignore_ascii_case(digest), "its SHA-256 is that of another text");
    Ok(claim)
}

/// The bound that the rest of the certificate proves. Every witness marks the positions that are `given`.
fn read_argument(
    reader: &mut Reader<'_>,
    format: usize,
    measure: Measure,
    index: &Index<'_>,
    given: &[usize],
) -> Checked<usize> {
    let is_grammar =
        matches!(measure, Measure::Rlslp | Measure::Slp | Measure::Collage | Measure::Cfg(_)) && index.len() > 0;
    let mut keyword = reader.next_line()?;
    let bound = match keyword.as_str() {
        "substrings" => {
            // A position lies in at most `length` substrings of that length, and each distinct one must contain a
            // position.
            let length = reader.number()?;
            ensure!(length > 0, "substrings have a length of at least 1");
            measure.ensure_counts(length)?;
            index.distinct_substrings(length)?.div_ceil(length)
        }
        "runs" if is_grammar && measure == Measure::Slp => runs::bound(index)?,
        "growth" if let (true, Measure::Cfg(rule_cost)) = (is_grammar, measure) => {
            growth::bound(index.len(), rule_cost)
        }
        "prices" if measure == Measure::LzEnd => lzend::bound(reader, index)?,
        "shares" | "branch" if is_grammar && measure != Measure::Collage => {
            shares::bound(reader, &keyword, measure, index, format >= 2)?
        }
        _ => {
            let mut derivation = Derivation::new(measure, index)?;
            while keyword != "end" {
                derivation.step(&keyword, reader)?;
                keyword = reader.next_line()?;
            }
            derivation.least_marks(given)? + if is_grammar { measure.size_beyond_leaves(index) } else { 0 }
        }
    };
    ensure!(keyword == "end" || reader.next_line()? == "end", "expected `end`");
    reader.finish()?;
    Ok(bound)
}

#[cfg(test)]
mod tests {
    #[test]
    #[should_panic(expected = "overflow")]
    fn overflow_checks_are_on_in_this_profile() {
        std::hint::black_box(std::hint::black_box(usize::MAX) + 1);
    }
}
