//! From another tool's files to a checked result.
//!
//! The binary formats have no signature by which to recognise them. So files that fail are tried in the other
//! formats. If they spell the text in one of those, the error names that format.

use std::cmp::Reverse;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use itertools::Itertools;
use repsat_base::{Compression, Moment, Stop};
use repsat_input::is_stdin;
use repsat_measures::{Encoding, Findings, Part, Restrictions, Witness, rule_lengths, to_program};
use repsat_strings::Text;

use super::pairs::{Pairs, WIDTHS};
use super::re_pair::{self, Terminals};
use super::{WitnessFormat, json};
use crate::report::Circumstances;
use crate::solve::balance;
use crate::{Error, Input, Report, open};

/// The most bytes that a file may have for each symbol of its text: a pair of 64-bit integers, or indented JSON.
const BINARY_BYTES_PER_SYMBOL: u64 = 16;
const JSON_BYTES_PER_SYMBOL: u64 = 256;
/// Every file may have this many bytes more, as for rules that are not used.
const SPARE_BYTES: u64 = 16 << 20;

/// Reads the witness at `path` and checks it against the text. The lower bound only counts the symbols.
pub fn import_witness(input: &Input, format: WitnessFormat, path: &Path) -> Result<Report, Error> {
    let (started, text) = (Moment::now(), &input.text);
    let format = format.with_width(None).map_err(Error::usage)?;
    let files: Vec<_> = format.files(path).iter().map(|file| load(file, format, text.len())).try_collect()?;
    let witness = read_or_explain(format, &files, text).map_err(|error| error.within(path.display()))?;

    let (problem, solver) = (format.problem(), format.name().to_owned());
    let (upper, lower) = (Some(problem.size_of(&witness)), text.alphabet().len());
    let mut findings = Findings { witness: Some(witness), upper, lower, ..Findings::default() };
    balance(&mut findings, problem, text, &Stop::default())?;
    let (encoding, restrictions) = (Encoding::default(), &Restrictions::default());
    Report::new(findings, None, Circumstances { input, problem, encoding, restrictions, solver, started })
}

/// Only JSON is unpacked, since binary files can look compressed by chance.
fn load(path: &Path, format: WitnessFormat, n: usize) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::unreadable(path, cause);
    let (stream, bytes_per_symbol): (Box<dyn Read>, _) = match format {
        WitnessFormat::Json => (Box::new(open(path)?), JSON_BYTES_PER_SYMBOL),
        _ if is_stdin(path) => (Box::new(io::stdin()), BINARY_BYTES_PER_SYMBOL),
        _ => (Box::new(File::open(path).map_err(unreadable)?), BINARY_BYTES_PER_SYMBOL),
    };
    let (mut bytes, most) = (Vec::new(), SPARE_BYTES + bytes_per_symbol * n as u64);
    if stream.take(most + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > most {
        return Err(Error::unreadable(path, format!("it has over {most} bytes, too many for a text of {n} symbols")));
    }
    Ok(bytes)
}

fn read_or_explain(format: WitnessFormat, files: &[Vec<u8>], text: &Text) -> Result<Witness, Error> {
    // The likeliest reading comes first. If all fail, its fault is the one that is reported.
    let readings = |format| match format {
        WitnessFormat::Lz77 { width: None } => {
            let mut widths = WIDTHS.map(Some);
            widths.sort_by_cached_key(|&width| Reverse(Pairs::lz77(width).sensible_copies(&files[0], text.len())));
            widths.map(|width| WitnessFormat::Lz77 { width }).into()
        }
        _ => vec![format],
    };
    let asked = readings(format);
    let fault = match read(asked[0], files, text) {
        Ok(witness) => return Ok(witness),
        Err(fault) => fault,
    };
    let mut others = WitnessFormat::ALL.into_iter().flat_map(readings).filter(|&other| other != asked[0]);
    match others.find_map(|other| Some((other, read(other, files, text).ok()?))) {
        Some((other, witness)) if asked.contains(&other) => Ok(witness),
        Some((other, _)) => Err(Error::usage(format!("its format is {other}, not {format}"))),
        None if files.iter().any(|file| Compression::from_content(file) != Compression::None) => {
            Err(Error::usage("it is compressed; unpack it first"))
        }
        None => Err(fault.within(format_args!("as {}", asked[0]))),
    }
}

fn read(format: WitnessFormat, files: &[Vec<u8>], text: &Text) -> Result<Witness, Error> {
    let witness = parse(format, files).map_err(Error::usage)?;
    let Err(flaw) = witness.check(format.problem(), text) else { return Ok(witness) };
    let length = match &witness {
        Witness::Scheme(phrases) => phrases.iter().map(|phrase| phrase.length()).sum(),
        Witness::Grammar(rules) => rule_lengths(rules).pop().unwrap_or(0),
        _ => text.len(),
    };
    let cause = if length < text.len() { "cut off" } else { "damaged" };
    Err(Error::check(format!("it is {cause} or for another text: {flaw}")))
}

fn parse(format: WitnessFormat, files: &[Vec<u8>]) -> Result<Witness, String> {
    let grammar =
        |productions: Vec<Vec<Part>>| to_program(&productions).map(Witness::Grammar).map_err(|flaw| flaw.to_string());
    match (format, files) {
        (WitnessFormat::RePair, [pairs, sequence]) => grammar(re_pair::read(pairs, sequence, Terminals::ByTable)?),
        (WitnessFormat::BigRePair, [pairs, sequence]) => {
            grammar(re_pair::read(pairs, sequence, Terminals::Themselves)?)
        }
        (WitnessFormat::Json, [file]) => grammar(json::read(file)?),
        (WitnessFormat::Lz77 { width }, [file]) => Pairs::lz77(width).read(file).map(Witness::Scheme),
        (WitnessFormat::Lzrr, [file]) => Pairs::LZRR.read(file).map(Witness::Scheme),
        _ => Err("it has another number of files".into()),
    }
}
