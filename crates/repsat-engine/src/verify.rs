//! Checking a stored result against its text.

use std::io::Read;
use std::path::Path;

use repsat_measures::{Measure, Restrictions, Witness};
use repsat_strings::Text;
use serde::Deserialize;

use crate::report::FORMAT;
use crate::{Error, InputRecord, Status, open};

/// What a result file says. Only the measure and the witness are needed, so that a witness from
/// elsewhere is easy to write down.
#[derive(Debug, Clone, Deserialize)]
pub struct Claimed {
    /// What was measured.
    pub measure: Measure,
    /// The attractor, scheme or grammar.
    pub witness: Option<Witness>,
    /// What the result claims to show.
    pub status: Option<Status>,
    n: Option<usize>,
    size: Option<usize>,
    lower_bound: Option<usize>,
    #[serde(default)]
    input: InputRecord,
    #[serde(default)]
    restrictions: Restrictions,
}

/// Read first, since the rest of another format may mean something else.
#[derive(Deserialize)]
struct Versioned {
    format: Option<u64>,
}

impl Claimed {
    /// Reads the file at `path`, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut json = Vec::new();
        open(path)?.read_to_end(&mut json).map_err(|cause| Error::unreadable(path, cause))?;
        let not_a_result = |cause| {
            Error::unreadable(path, format!("it is not a result as `--json` prints it: {cause}"))
        };
        match serde_json::from_slice::<Versioned>(&json).map_err(not_a_result)?.format {
            None | Some(FORMAT) => serde_json::from_slice(&json).map_err(not_a_result),
            Some(other) => Err(Error::unreadable(
                path,
                format!(
                    "it has format {other}, but this release reads format {FORMAT}; upgrade repsat"
                ),
            )),
        }
    }
}

/// Checks the witness, and that the result's other fields agree with it and with `text`. Whether
/// the witness is a smallest one is not checked.
pub fn verify<'a>(claimed: &'a Claimed, text: &Text) -> Result<&'a Witness, Error> {
    let fail = |fault: String| Err(Error::check(fault));
    let Some(witness) = &claimed.witness else {
        return fail("the result has no witness to check".into());
    };
    if let Some(n) = claimed.n.filter(|&n| n != text.len()) {
        return fail(format!(
            "the result is for a text of {n} symbols, but this one has {}; give the same --offset and --prefix",
            text.len()
        ));
    }
    let is_other_text = !claimed.input.sha256.is_empty()
        && !claimed.input.sha256.eq_ignore_ascii_case(&text.sha256());
    match (witness.check(claimed.measure, text), is_other_text) {
        (Err(flaw), true) => {
            return fail(format!("{flaw} (the result's SHA-256 is that of another text)"));
        }
        (Err(flaw), false) => return fail(flaw.to_string()),
        (Ok(()), true) => return fail("the result's SHA-256 is that of another text".into()),
        (Ok(()), false) => {}
    }
    let size = witness.size();
    if let Some(stated) = claimed.size.filter(|&stated| stated != size) {
        return fail(format!("the result says size {stated}, but its witness has size {size}"));
    }
    match (claimed.status, claimed.lower_bound) {
        (_, Some(lower)) if lower > size => {
            return fail(format!("the lower bound {lower} is above the witness's size {size}"));
        }
        (Some(Status::Optimal), Some(lower)) if lower < size => {
            return fail(format!(
                "the result says optimal, but its lower bound {lower} is below its size {size}"
            ));
        }
        (Some(Status::Infeasible), _) => {
            return fail("the result says infeasible, but it has a valid witness".into());
        }
        _ => {}
    }
    if !claimed.restrictions.admit_positions_of(witness)
        || claimed.restrictions.size.is_some_and(|goal| !goal.is_met_by(size))
    {
        return fail("the witness does not meet the result's restrictions".into());
    }
    Ok(witness)
}
