//! `repsat solve`

use std::path::PathBuf;

use clap::Args;
use indicatif::HumanCount;
use repsat_engine::{Error, Progress};
use repsat_measures::Measure;

use super::arguments::{MEASURE_HELP, QuestionArgs, SolverArgs, TextArgs};
use super::{plain, terminal};

const EXAMPLES: &str = "\
Examples:
  repsat solve attractor book.txt
  repsat solve bms book.txt --prefix 1000 --time-limit 60 --json
  repsat solve slp --word thue-morse:8 --solver rc2 --direct
  repsat solve attractor --text banana --at-most 3 --forbid 1,2";

/// Compute a measure and print a checked witness
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[arg(help = MEASURE_HELP)]
    measure: Measure,

    /// A file, or - for standard input
    input: Option<PathBuf>,

    /// Print the whole result as one line of JSON
    #[arg(long)]
    json: bool,

    /// Give the solver exactly the formula that `gen` writes, with no shortcuts
    #[arg(long)]
    direct: bool,

    #[command(flatten)]
    text: TextArgs,

    #[command(flatten)]
    question: QuestionArgs,

    #[command(flatten)]
    solver: SolverArgs,
}

impl Solve {
    pub fn run(self) -> Result<(), Error> {
        let input = self.text.load(self.input.as_ref())?;
        let mut options = self.solver.options();
        options.encoding = self.question.encoding;
        options.restrictions = self.question.restrictions();
        options.direct = self.direct;

        let spinner = terminal::spinner("");
        let mut has_warned = false;
        let report = repsat_engine::solve(
            &input,
            self.measure,
            &options,
            |Progress { lower, upper, unfit_literals }| {
                terminal::show_bounds(&spinner, self.measure.symbol(), lower, upper);
                if let Some(literals) = unfit_literals.filter(|_| !has_warned) {
                    let note = format!(
                        "a formula of at least {} literals would not fit in memory; returning bounds",
                        HumanCount(literals)
                    );
                    spinner.suspend(|| terminal::say("note", note));
                    has_warned = true;
                }
            },
        );
        drop(spinner);
        plain::print_report(&report?, &input.text, self.json)
    }
}
