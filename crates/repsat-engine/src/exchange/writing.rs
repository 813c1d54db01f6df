//! From a result to another tool's files.

use std::io::Write;
use std::path::Path;

use repsat_base::Compression;
use repsat_input::is_stdin;
use repsat_measures::{Witness, to_productions};
use repsat_strings::Text;

use super::pairs::Pairs;
use super::re_pair::{self, Terminals};
use super::{WitnessFormat, json};
use crate::{Claimed, Error, OutputFile, verify};

/// Checks the witness, turns it into the kind that `format` holds, and writes it to the files that `path` stands for.
pub fn export_witness(claimed: &Claimed, text: &Text, format: WitnessFormat, path: &Path) -> Result<(), Error> {
    let paths = format.with_width(None).map_err(Error::usage)?.files(path);
    if is_stdin(path) && paths.len() > 1 {
        return Err(Error::usage(format!("{format} has two files, so it cannot go to standard output")));
    } else if paths.iter().any(|path| Compression::from_path(path) != Compression::None) {
        return Err(Error::usage("other tools read their files uncompressed; choose another ending"));
    }
    let contents = render(verify(claimed, text)?, text, format)
        .map_err(|cause| Error::usage(format!("cannot write this {} as {format}: {cause}", claimed.problem)))?;
    // No file is put in place before all are written, so that a failure leaves no pair that disagrees.
    let mut files = Vec::new();
    for (path, contents) in paths.iter().zip(contents) {
        let written = OutputFile::create(path).and_then(|mut file| file.write_all(&contents).map(|()| file));
        files.push((path, written.map_err(|cause| OutputFile::error(path, &cause))?));
    }
    files.into_iter().try_for_each(|(path, file)| file.commit().map_err(|cause| OutputFile::error(path, &cause)))
}

/// The contents of each file.
fn render(witness: &Witness, text: &Text, format: WitnessFormat) -> Result<Vec<Vec<u8>>, String> {
    use WitnessFormat::{BigRePair, Json, Lz77, Lzrr, RePair};
    let alphabet = text.alphabet();
    if let (RePair | Lzrr, Some(symbol @ 256..)) = (format, alphabet.last()) {
        return Err(format!("the format holds only bytes, and the text has the symbol {symbol}"));
    }
    if let (Json, Witness::Productions(productions)) = (format, witness) {
        return Ok(vec![json::write(productions)]);
    }
    match (format, witness.converted(format.problem(), text).map_err(|flaw| flaw.to_string())?) {
        (RePair, Witness::Grammar(rules)) => re_pair::write(&to_productions(&rules), alphabet, Terminals::ByTable),
        (BigRePair, Witness::Grammar(rules)) => {
            re_pair::write(&to_productions(&rules), alphabet, Terminals::Themselves)
        }
        (Json, Witness::Grammar(rules)) => Ok(vec![json::write(&to_productions(&rules))]),
        (Lz77 { width }, Witness::Scheme(phrases)) => Ok(vec![Pairs::lz77(width).write(&phrases)?]),
        (Lzrr, Witness::Scheme(phrases)) => Ok(vec![Pairs::LZRR.write(&phrases)?]),
        _ => unreachable!("it was converted to the kind that the format holds"),
    }
}
