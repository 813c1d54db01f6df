//! `repsat verify`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use repsat_base::{Stop, resources};
use repsat_engine::{
    Claimed, Error, Input, Options, ensure_checkable, finish_within, parse_memory, parse_time, verify,
    verify_certificate,
};
use repsat_strings::Text;

use super::input::TextArgs;
use super::selection::Selection;
use super::{allocator, terminal};

const EXAMPLES: &str = "\
Examples:
  repsat verify result.json book.txt --prefix 500
  repsat verify result.json book.txt --certificate book.cert.zst
  echo '{\"measure\": \"attractor\", \"witness\": {\"positions\": [0, 1, 2]}}' | repsat verify - --text banana";

/// Check a result's witness against its text, and its lower bound against a certificate
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// What `--json` or satcomp printed, or - for standard input. It may hold several results
    result: PathBuf,

    /// The text, as `solve` takes it [default: where the result says that it is]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Also check that this file, from `solve --certificate`, proves the result's lower bound
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    #[command(flatten)]
    text: TextArgs,

    /// Fail after this long, such as 90, 10m or 1h30m. Without it, a certificate may take only as much
    /// work as is in proportion to its size and that of the text
    #[arg(long, value_name = "TIME", help_heading = "Limits", allow_negative_numbers = true, value_parser = parse_time)]
    time_limit: Option<Duration>,

    /// Fail at this much memory, such as 4G; a plain number is MiB [default: 80% of what is free]
    #[arg(long, value_name = "SIZE", help_heading = "Limits", allow_negative_numbers = true, value_parser = parse_memory)]
    memory_limit: Option<u64>,
}

impl Verify {
    pub fn run(self) -> Result<(), Error> {
        let files = self.inputs.iter().chain(&self.certificate).chain([&self.result]);
        if files.filter(|file| *file == Path::new("-")).count() > 1 {
            return Err(Error::usage("standard input can be only one of the two; name a file for the other"));
        }
        allocator::exit_when_out_of_memory();
        resources::return_freed_memory();
        let mut options = Options::default();
        (options.time_limit, options.memory_limit) = (self.time_limit, self.memory_limit);
        terminal::print(finish_within(&options, move |stop| self.verdicts(stop))?)
    }

    fn verdicts(&self, stop: &Stop) -> Result<String, Error> {
        let results = Claimed::read(&self.result)?;
        let (mut verdicts, mut number) = (String::new(), 0);
        for alike in results.chunk_by(ask_the_same) {
            let loaded = self.text.load_for(&alike[0], &self.inputs);
            let (Input { mut text, .. }, selection) = loaded.map_err(|error| among(&results, number + 1, error))?;
            self.certificate.iter().try_for_each(|_| ensure_checkable(text.len()))?;
            for claimed in alike {
                number += 1;
                verify(claimed, &text).map_err(|error| among(&results, number, error))?;
            }
            if self.certificate.is_some() {
                // The copy has no index. That frees any which the check of a witness has built, as the checker has no
                // use for it.
                text = text.copied();
            }
            verdicts += &self.verdict(alike, &text, &selection, stop)?;
        }
        Ok(verdicts)
    }

    /// The verdict for valid results on one measure and text. The certificate is checked against the highest of their
    /// bounds.
    fn verdict(&self, alike: &[Claimed], text: &Text, selection: &Selection, stop: &Stop) -> Result<String, Error> {
        let size = alike.iter().filter_map(Claimed::witness_size).min().expect("a valid result has a witness");
        let highest = alike.iter().max_by_key(|claimed| claimed.claimed_lower()).expect("there is a result");
        let (measure, symbol) = (highest.problem, highest.problem.symbol());
        let certified = self
            .certificate
            .as_ref()
            .map(|path| verify_certificate(highest, text, path, stop, self.time_limit.is_some()));
        let certified = match certified.transpose()? {
            None => String::new(),
            Some(lower) if lower == size => format!("valid certificate of {symbol} ≥ {lower}, so {symbol} = {size}\n"),
            Some(lower) => format!("valid certificate of {symbol} ≥ {lower}, so {lower} ≤ {symbol} ≤ {size}\n"),
        };
        let count = if alike.len() > 1 { format!("; all {} witnesses are valid", alike.len()) } else { String::new() };
        Ok(format!(
            "valid {measure} of size {size} for {selection} (n = {}), so {symbol} ≤ {size}{count}\n{certified}",
            text.len()
        ))
    }
}

fn ask_the_same(a: &Claimed, b: &Claimed) -> bool {
    (a.problem, a.n, &a.input) == (b.problem, b.n, &b.input)
}

/// Says which result an error is about, if there are several.
fn among(results: &[Claimed], number: usize, error: Error) -> Error {
    if results.len() > 1 { error.within(format_args!("result {number}")) } else { error }
}
