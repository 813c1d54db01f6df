//! What a failure of `sbatch` means.

use repsat_engine::{Error, ErrorKind};

/// The limits on a user's, an account's or the controller's number of jobs. The last three are for a
/// full controller, in the words of different versions.
const NO_ROOM: [&str; 5] = [
    "MaxSubmit",
    "GrpSubmit",
    "MaxJobCount limit reached",
    "Unable to create job record",
    "Resource temporarily unavailable",
];

/// `sbatch` says this for every limit of a QOS or an account. It always lists "job submit limit" as a possible
/// cause, so those words prove nothing.
const POLICY: &str = "violates accounting/QOS policy";
/// How the names of those limits begin. `sbatch` prints the name on the line before, unless several clusters were
/// asked.
const LIMIT_NAMES: [&str; 3] = ["QOS", "Assoc", "Max"];

const NO_ANSWER: [&str; 4] = ["Socket timed out", "Unable to contact", "Zero Bytes were", "printed no job ID"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refusal {
    /// There are too many jobs. Fewer may fit, and more will in time.
    NoRoom,
    /// Some limit forbids the array, which may be one on the number of jobs.
    UnnamedLimit,
    /// Another limit forbids it, and waiting will not help.
    Limit,
    /// The controller has not answered. The array may be queued all the same, and further arrays would fail too.
    NoAnswer,
    /// Anything else, such as a request that no node can meet.
    Other,
}

impl Refusal {
    pub fn of(error: &Error) -> Self {
        let said = error.to_string();
        let has = |signs: &[&str]| signs.iter().any(|sign| said.contains(sign));
        let names_limit = said.split(' ').any(|word| LIMIT_NAMES.iter().any(|start| word.starts_with(start)));
        if has(&NO_ANSWER) || error.kind() != ErrorKind::Check {
            Self::NoAnswer
        } else if has(&NO_ROOM) {
            Self::NoRoom
        } else if !has(&[POLICY]) {
            Self::Other
        } else if names_limit {
            Self::Limit
        } else {
            Self::UnnamedLimit
        }
    }

    pub fn may_take_fewer(self) -> bool {
        matches!(self, Self::NoRoom | Self::UnnamedLimit)
    }

    /// Whether the array is known not to be queued.
    pub fn is_certain(self) -> bool {
        matches!(self, Self::NoRoom | Self::UnnamedLimit | Self::Limit)
    }
}
