//! `repsat gen`

use std::path::{Path, PathBuf};

use clap::Args;
use repsat_base::Cutoff;
use repsat_engine::{Error, ErrorKind, Export, Input, build_instance, supervise};
use repsat_measures::{Instance, Problem, Recipe, Unbuilt};

use super::arguments::{InstanceArgs, LimitArgs, QuestionArgs, measure_help};
use super::input::{INPUT_HELP, TextArgs};
use super::paths::{refuse_to_overwrite, refuse_to_share};
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat gen bms book.txt --prefix 200 -o book.wcnf.xz
  repsat gen slp --word paperfold:8 --encoding paper --dry-run
  repsat gen attractor --text banana --at-most 3 --format cnf | cadical";

/// Write a measure's formula as WCNF or CNF
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Gen {
    #[arg(help = measure_help())]
    measure: Problem,

    #[arg(value_name = "INPUT", help = INPUT_HELP)]
    inputs: Vec<PathBuf>,

    /// Where to write; the ending .gz, .xz or .zst compresses
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,

    /// Print the formula's size instead of writing it
    #[arg(long)]
    dry_run: bool,

    /// Print that size as JSON
    #[arg(long, requires = "dry_run")]
    json: bool,

    /// Also write each variable's number and meaning
    #[arg(long, value_name = "FILE")]
    var_names: Option<PathBuf>,

    #[command(flatten)]
    text: TextArgs,

    #[command(flatten)]
    question: QuestionArgs,

    #[command(flatten)]
    instance: InstanceArgs,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Gen {
    pub fn run(mut self) -> Result<(), Error> {
        self.instance.follow_ending(&self.output)?;
        refuse_to_overwrite(&self.inputs, [&self.output].into_iter().chain(&self.var_names))?;
        refuse_to_share([&self.output].into_iter().chain(&self.var_names))?;
        let mut recipe = self.instance.recipe(self.measure, &self.question)?;
        let input = self.text.load(&self.inputs, &self.limits.for_reading())?;
        recipe.problem = input.question(recipe.problem)?;
        // Signals are caught only to tidy up an unfinished file. In any other case they may end the process at once.
        let options = if self.writes_file() { self.limits.options() } else { self.limits.without_signals() };
        let (done, reason) = supervise(&options, |stop| {
            let recipe = Recipe { stop: stop.clone(), ..recipe };
            if self.dry_run {
                self.print_size(&input, &recipe)
            } else {
                self.write(&input, &recipe, options.thread_count())
            }
        })?;
        done.map_err(|error| error.stopped_by(reason))
    }

    fn writes_file(&self) -> bool {
        self.output != Path::new("-") && !self.dry_run
    }

    fn write(&self, input: &Input, recipe: &Recipe, threads: usize) -> Result<(), Error> {
        let spinner = terminal::spinner("preparing the formula");
        let instance = build_instance(input, recipe)?;
        drop(spinner);
        let export =
            Export { path: &self.output, format: self.instance.format(), preamble: "", threads, stop: &recipe.stop };
        if let Some(path) = &self.var_names {
            export.write_names(&instance, path)?;
        }
        let bar = terminal::bar(instance.header().size.literals(), "literals");
        if !self.writes_file() && terminal::is_interactive() {
            bar.finish_and_clear();
        }
        export.write(&instance, &mut |literals| bar.set_position(literals)).map_err(|error| match &self.var_names {
            Some(names) => Error::new(error.kind(), format!("{error}; only {} was written", names.display())),
            None => error,
        })
    }

    /// Counting takes time in proportion to the formula, so past the limit only a bound is given.
    fn print_size(&self, input: &Input, recipe: &Recipe) -> Result<(), Error> {
        recipe.restrictions.validate(input.text.len()).map_err(Error::usage)?;
        let spinner = terminal::spinner("counting");
        let counted = Instance::new(&input.name, &input.text, recipe).map(|instance| instance.header().size);
        drop(spinner);
        terminal::print(match counted {
            Ok(size) if self.json => {
                format!("{}\n", serde_json::json!({ "formula": size, "least_literals": size.literals() }))
            }
            Ok(size) => super::plain::formula_size(&size),
            Err(Unbuilt::TooLarge { least_literals }) if self.json => {
                format!("{}\n", serde_json::json!({ "formula": null, "least_literals": least_literals }))
            }
            Err(unbuilt @ Unbuilt::TooLarge { .. }) => {
                format!("{unbuilt}, above the limit of {}; --max-literals lifts it\n", recipe.literal_limit)
            }
            Err(Unbuilt::Cutoff(Cutoff::Stopped)) => {
                return Err(Error::new(ErrorKind::Interrupted, "the formula was not counted"));
            }
            Err(unbuilt) => return Err(Error::usage(unbuilt)),
        })
    }
}
