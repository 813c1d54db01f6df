//! `repsat decode`

use std::path::{Path, PathBuf};

use clap::Args;
use repsat_base::Stop;
use repsat_engine::{Error, Report, SolverOutput, build_instance, decode_file, decode_instance};
use repsat_measures::Problem;
use repsat_strings::Text;

use super::arguments::{InstanceArgs, QuestionArgs};
use super::input::TextArgs;
use super::output::OutputArgs;
use super::paths::refuse_to_overwrite;

const USAGE: &str = "\
repsat decode [OPTIONS] INSTANCE [SOLVER_OUTPUT]
       repsat decode [OPTIONS] MEASURE INPUT [SOLVER_OUTPUT]";

const EXAMPLES: &str = "\
Examples:
  repsat decode book.wcnf.xz book.out
  repsat run book.wcnf.xz | repsat decode book.wcnf.xz - --json
  repsat gen bms --text banana --format wcnf-old | clasp | repsat decode bms --text banana";

/// Turn a solver's output into a checked witness
#[derive(Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
pub struct Decode {
    /// The instance, or else the measure, input and options that `gen` had; then the solver's
    /// output, by default standard input
    #[arg(required = true, num_args = 1..=3, value_name = "ARGUMENTS")]
    arguments: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    text: TextArgs,

    #[command(flatten)]
    question: QuestionArgs,

    #[command(flatten)]
    instance: InstanceArgs,
}

impl Decode {
    pub fn run(self) -> Result<(), Error> {
        refuse_to_overwrite(self.arguments.iter().chain([&PathBuf::from("-")]), self.output.file())?;
        let output = self.output.open()?;
        let (first, rest) = self.arguments.split_first().expect("clap requires one");
        let has_options = !self.text.is_as_by_default() || self.question != QuestionArgs::default();
        let measure = first.to_string_lossy().parse::<Problem>();
        let (report, text) = match measure {
            // An instance file may be called `b`. So the name is a measure only if no such file exists, or the other
            // arguments fit no file.
            Ok(measure) if has_options || rest.len() == 2 || !first.is_file() => self.regenerate(measure, rest)?,
            Err(unknown) if has_options || rest.len() == 2 => {
                return Err(Error::usage(format!(
                    "an instance file needs no input or options, and otherwise: {unknown}"
                )));
            }
            _ => decode_file(first, solver_output(Some(first), rest)?)?,
        };
        output.conclude(&report, &text)
    }

    fn regenerate(&self, measure: Problem, paths: &[PathBuf]) -> Result<(Report, Text), Error> {
        let (input, rest) = paths.split_at(usize::from(!self.text.is_inline()).min(paths.len()));
        let output = solver_output(input.first(), rest)?;
        let input = self.text.load(input, &Stop::default())?;
        let instance = build_instance(&input, &self.instance.recipe(input.question(measure)?, &self.question)?)?;
        Ok((decode_instance(&instance, output)?, input.text.clone()))
    }
}

fn solver_output<'a>(other: Option<&PathBuf>, paths: &'a [PathBuf]) -> Result<SolverOutput<'a>, Error> {
    let stdin = Path::new("-");
    match paths {
        [_, extra, ..] => Err(Error::usage(format!("unexpected argument {}", extra.display()))),
        _ if other.is_some_and(|other| other == stdin) && paths.first().is_none_or(|path| path == stdin) => {
            Err(Error::usage("standard input can be only one of the two; name a file for the other"))
        }
        _ => Ok(SolverOutput::File(paths.first().map_or(stdin, PathBuf::as_path))),
    }
}
