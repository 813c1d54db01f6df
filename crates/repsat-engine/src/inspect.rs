//! What is in a WCNF or CNF file.

use std::path::Path;

use repsat_measures::{Header, HeaderError};
use repsat_wcnf::{Census, Format, FormulaSize, Reader, Statistics};

use crate::decode::ensure_whole;
use crate::{Error, open};

/// The figures of a formula, and what it encodes if it is one of ours.
pub struct Inspection {
    /// The format of its clauses.
    pub format: Format,
    /// Its size.
    pub size: FormulaSize,
    /// The figures of the MaxSAT Evaluation's header.
    pub statistics: Statistics,
    /// Its repsat header.
    pub header: Option<Header>,
}

/// Reads the whole file, in constant memory apart from the header.
pub fn inspect(path: &Path) -> Result<Inspection, Error> {
    let reader = Reader::new(open(path)?).map_err(|cause| Error::unreadable(path, cause))?;
    let header = match Header::parse(reader.comments()) {
        Err(HeaderError::Missing) => None,
        parsed => Some(parsed.map_err(|cause| Error::unreadable(path, cause))?),
    };
    let (format, mut census) = (reader.dialect().format, Census::default());
    reader.read_into(&mut census).map_err(|cause| Error::unreadable(path, cause))?;
    let (size, statistics) = census.finish();
    header.iter().try_for_each(|header| ensure_whole(path, header, &size))?;
    Ok(Inspection { format, size, statistics, header })
}
