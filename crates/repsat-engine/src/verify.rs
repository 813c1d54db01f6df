//! Checking a stored result against its text.

use std::path::Path;

use repsat_input::is_stdin;
use repsat_measures::{Problem, Proof, Restrictions, Witness};
use repsat_strings::Text;
use serde::Deserialize;

use crate::report::FORMAT;
use crate::{Error, InputRecord, Origin, Report, Source, Status, on_own_threads, read_bytes};

/// What a result file says. Only the measure and the witness are needed, so that a witness from
/// elsewhere is easy to write down.
#[derive(Debug, Clone, Deserialize)]
pub struct Claimed {
    /// What was measured.
    #[serde(flatten)]
    pub problem: Problem,
    /// The attractor, scheme or grammar.
    pub witness: Option<Witness>,
    /// What the result claims to show.
    pub status: Option<Status>,
    /// The length of the text.
    pub n: Option<usize>,
    size: Option<usize>,
    height: Option<usize>,
    lower_bound: Option<usize>,
    pub(crate) proof: Option<Proof>,
    /// Which text it is about.
    #[serde(default)]
    pub input: InputRecord,
    /// Which witnesses counted.
    #[serde(default)]
    pub restrictions: Restrictions,
}

impl From<&Report> for Claimed {
    fn from(report: &Report) -> Self {
        Self {
            problem: report.problem(),
            witness: report.witness.clone(),
            status: Some(report.status),
            n: Some(report.n),
            size: report.size,
            height: report.height,
            lower_bound: Some(report.lower_bound),
            proof: Some(report.proof),
            input: report.input.clone(),
            restrictions: report.restrictions.clone(),
        }
    }
}

/// The fields that are read first, since the other fields may mean something else in another format.
#[derive(Deserialize)]
struct Versioned {
    format: Option<u64>,
    /// Only satcomp's results have this.
    algo: Option<String>,
}

impl Claimed {
    /// Reads the results in the file at `path`, or on standard input for `-`. There is at least one.
    pub fn read(path: &Path) -> Result<Vec<Self>, Error> {
        Self::parse(&read_bytes(path)?).map_err(|cause| Error::unreadable(path, cause))
    }

    /// The same for the contents of a file.
    pub fn parse(json: &[u8]) -> Result<Vec<Self>, String> {
        // satcomp may print log lines before its result.
        let last_line =
            json.trim_ascii().rsplit(|&byte| byte == b'\n').next().filter(|line| line.starts_with(b"{\"date\""));
        let json = last_line.unwrap_or(json);
        let not_a_result = |cause| format!("it is not a result as `--json` prints it: {cause}");
        let (mut versions, mut all) = (serde_json::Deserializer::from_slice(json).into_iter(), Vec::new());
        loop {
            let start = versions.byte_offset();
            let Some(version) = versions.next().transpose().map_err(not_a_result)? else { break };
            let one = &json[start..versions.byte_offset()];
            let read = match version {
                Versioned { format: None, algo: Some(_) } => {
                    let line = serde_json::from_slice(one).map_err(|cause| cause.to_string());
                    line.and_then(Self::from_satcomp).map_err(|cause| format!("it is not a result of satcomp: {cause}"))
                }
                Versioned { format: None | Some(FORMAT), .. } => serde_json::from_slice(one).map_err(not_a_result),
                Versioned { format: Some(other), .. } => {
                    Err(format!("it has format {other}, but this release reads format {FORMAT}; upgrade repsat"))
                }
            };
            let place = if all.is_empty() { String::new() } else { format!("result {}: ", all.len() + 1) };
            all.push(read.map_err(|cause| place + &cause)?);
        }
        if all.is_empty() { Err("it is not a result: it is empty".into()) } else { Ok(all) }
    }

    fn from_satcomp(line: crate::satcomp::Read) -> Result<Self, String> {
        Ok(Self {
            problem: line.measure()?.into(),
            witness: Some(line.witness()?),
            status: None,
            n: line.file_len,
            size: line.factor_size,
            height: None,
            lower_bound: None,
            proof: None,
            input: InputRecord { name: line.file_name.unwrap_or_default(), ..InputRecord::default() },
            restrictions: Restrictions::default(),
        })
    }

    /// What its measure counts in its witness.
    pub fn witness_size(&self) -> Option<usize> {
        self.witness.as_ref().map(|witness| self.problem.size_of(witness))
    }

    /// The lower bound that it states, or implies by calling its witness optimal.
    pub fn claimed_lower(&self) -> Option<usize> {
        self.lower_bound.max(self.witness_size().filter(|_| self.status == Some(Status::Optimal)))
    }

    /// Where the result says that its text is, if that source lies outside the result and can be read again.
    pub fn lasting_source(&self) -> Option<&Source> {
        let is_lasting = |origin: &Origin| match origin {
            Origin::File(path) => !is_stdin(path) && (path.is_file() || !path.exists()),
            Origin::Literal(_) => false,
            Origin::Word(_) => true,
        };
        self.input.source.as_ref().filter(|source| source.origins().all(is_lasting))
    }

    /// The text, if the result holds it, spells it, or says where it still is.
    pub fn find_text(&self) -> Option<Text> {
        let held = || Text::new(self.input.text.as_ref()?.chars().map(u32::from)).ok();
        let spelled = || Text::new(self.witness.as_ref()?.expand()?).ok();
        let reread =
            || Some(self.lasting_source()?.load(self.n).ok()?.text).filter(|text| text.sha256() == self.input.sha256);
        held().or_else(reread).or_else(spelled).map(|text| text.spelled_as(self.input.spelling))
    }
}

/// Checks the witness, and that the result's other fields agree with it and with `text`. Whether
/// the witness is a smallest one is not checked.
pub fn verify<'a>(claimed: &'a Claimed, text: &Text) -> Result<&'a Witness, Error> {
    let fail = |fault: String| Err(Error::check(fault));
    let Some(witness) = &claimed.witness else {
        return fail("the result has no witness".into());
    };
    if let Some(n) = claimed.n.filter(|&n| n != text.len()) {
        let other = Error::check(format!("the result is for a text of {n} symbols, but this one has {}", text.len()));
        return Err(other.advising("give the same --prefix, --offset, --as and other input flags"));
    }
    let is_other_text = !claimed.input.sha256.is_empty() && !claimed.input.sha256.eq_ignore_ascii_case(&text.sha256());
    match (on_own_threads(text.len(), || witness.check(claimed.problem, text))?, is_other_text) {
        (Err(flaw), true) => {
            return fail(format!("{flaw} (the result's SHA-256 is that of another text)"));
        }
        (Err(flaw), false) => return fail(flaw.to_string()),
        (Ok(()), true) => return fail("the result's SHA-256 is that of another text".into()),
        (Ok(()), false) => {}
    }
    let size = claimed.problem.size_of(witness);
    if let Some(stated) = claimed.size.filter(|&stated| stated != size) {
        return fail(format!("the result says size {stated}, but its witness has size {size}"));
    }
    if let Some(stated) = claimed.height.filter(|&stated| Some(stated) != witness.height()) {
        return fail(format!("the result says height {stated}, which is not that of its witness"));
    }
    match (claimed.status, claimed.lower_bound) {
        (_, Some(lower)) if lower > size => {
            return fail(format!("the lower bound {lower} is above the witness's size {size}"));
        }
        (Some(Status::Optimal), Some(lower)) if lower < size => {
            return fail(format!("the result says optimal, but its lower bound {lower} is below its size {size}"));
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
