//! `repsat solve`

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::HumanCount;
use itertools::Itertools;
use repsat_engine::{
    Claimed, Error, Input, Listed, Options, OutputFile, Progress, Report, Status, StopReason, enumerate,
};
use repsat_figures::trace::Trace;
use repsat_measures::Problem;

use super::arguments::{QuestionArgs, SolverArgs, measure_help, positive};
use super::input::{INPUT_HELP, TextArgs};
use super::output::{Output, OutputArgs, OutputFormat};
use super::paths::{self, refuse_to_overwrite, refuse_to_share};
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat solve attractor book.txt
  repsat solve bms book.txt --prefix 1000 --time-limit 10m -o result.json
  repsat solve slp book.txt --prefix 300 --certificate book.cert.zst --json
  repsat solve slp book.txt --time-limit 30 --trace bounds.csv
  repsat solve slp --word thue-morse:8 --solver rc2 --direct
  repsat solve attractor --text banana --at-most 3 --forbid 1,2
  repsat solve attractor book.txt --max-length 8
  repsat solve attractor --text abaababa --all";

/// Compute a measure and print a checked witness
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[arg(help = measure_help())]
    measure: Problem,

    #[arg(value_name = "INPUT", help = INPUT_HELP)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,

    /// Give the solver exactly the formula that `gen` writes, with no shortcuts
    #[arg(long)]
    direct: bool,

    /// Also write a proof of the lower bound, for `verify`; the ending .gz, .xz or .zst compresses
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,

    /// Also write both bounds over time, as CSV, which `show` plots; or by the ending, as .jsonl, or
    /// at once as a plot in .svg or .tex
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Begin with an earlier result, also for another measure, and say how far its witness is from the
    /// optimum; may be repeated
    #[arg(long, value_name = "RESULT", conflicts_with = "direct")]
    start_from: Vec<PathBuf>,

    /// Leave out these workers, which are the methods that a result lists; a wrong name lists them all
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    without: Vec<String>,

    /// List every optimal attractor or set of phrase starts, one a line
    #[arg(long, conflicts_with_all = ["at_most", "exactly"])]
    all: bool,

    /// Stop the list after N
    #[arg(long, value_name = "N", requires = "all", allow_negative_numbers = true, value_parser = positive)]
    limit: Option<usize>,

    #[command(flatten)]
    text: TextArgs,

    #[command(flatten)]
    question: QuestionArgs,

    #[command(flatten)]
    solver: SolverArgs,
}

impl Solve {
    pub fn run(mut self) -> Result<(), Error> {
        self.measure = self.question.parameters.apply(self.measure)?;
        repsat_engine::ensure_workers(&self.without, self.measure)?;
        if self.output.format() == OutputFormat::Satcomp {
            repsat_engine::ensure_satcomp_has(self.measure)?;
        }
        let outputs = self.certificate.iter().chain(&self.trace).chain(self.output.file());
        refuse_to_overwrite(self.inputs.iter().chain(&self.start_from), outputs.clone())?;
        refuse_to_share(outputs)?;
        let (output, trace) = (self.output.open()?, self.trace.as_deref().map(TraceFile::create).transpose()?);
        let input = self.text.load(&self.inputs, &self.solver.limits.for_reading())?;
        self.measure = input.question(self.measure)?;
        let mut options = self.solver.options();
        options.encoding = self.question.encoding;
        options.restrictions = self.question.restrictions();
        options.direct = self.direct;
        options.without.clone_from(&self.without);
        options.start_from = self.start_from.iter().map(|path| Claimed::read(path)).flatten_ok().try_collect()?;
        options.certificate.clone_from(&self.certificate);
        options.exits_next = !self.all;

        let (report, steps) = self.search(&input, &options)?;
        // A fault here is reported last, so that it does not lose the result.
        let traced = trace.map_or(Ok(()), |file| file.write(&Trace::new(&steps, &report)));
        if self.all && report.status == Status::Optimal {
            options.exits_next = true;
            return self.list_all(&input, report, &options, output).and(traced);
        }
        if report.stopped_by == Some(StopReason::Stalled) {
            terminal::say("note", "no proof is in reach; with --time-limit, the bounds tighten for that long");
        }
        if let Some(shortfall) =
            report.shortfall().filter(|_| report.memory_needed_bytes.is_some() && report.size.is_some())
        {
            terminal::say("note", shortfall);
        }
        if self.all && report.status == Status::Bounded {
            terminal::say("note", "the optimum is not settled, so there is no list");
        }
        output.conclude(&report, &input.text).and(traced)
    }

    /// Shows the bounds as they close, and returns them too. The output file gets the result so far now and then.
    fn search(&self, input: &Input, options: &Options) -> Result<(Report, Vec<Progress>), Error> {
        let (spinner, name) = (terminal::spinner(""), options.restrictions.optimum_name(self.measure));
        let (mut steps, mut has_warned) = (Vec::new(), false);
        let has_failed = std::sync::Once::new();
        let save = |report: &Report| {
            if let Err(error) = self.output.save(report, &input.text) {
                has_failed.call_once(|| {
                    spinner.suspend(|| terminal::say("note", format_args!("the result so far is not saved: {error}")))
                });
            }
        };
        let saves = !self.all && self.output.file().is_some_and(|path| OutputFile::can_be_replaced(path));
        let watch = |progress: Progress| {
            terminal::show_bounds(&spinner, &name, progress.lower_bound, progress.size, progress.worker);
            if let Some(literals) = progress.unfit_literals.filter(|_| !has_warned) {
                let note = format!(
                    "a formula of at least {} literals would not fit in memory; the search goes on without it",
                    HumanCount(literals)
                );
                spinner.suspend(|| terminal::say("note", note));
                has_warned = true;
            }
            steps.push(progress);
        };
        let report = repsat_engine::solve_and_save(input, self.measure, options, watch, saves.then_some(&save))?;
        Ok((report, steps))
    }

    /// Lists the optimal witnesses. Nothing else goes to the output, so that its lines can be counted.
    fn list_all(&self, input: &Input, report: Report, options: &Options, mut output: Output) -> Result<(), Error> {
        let mut count = 0;
        let mut line = report.clone();
        let listed = enumerate(input, &report, options, |witness| {
            count += 1;
            (line.height, line.witness) = (witness.height(), Some(witness));
            output.put_line(&line, &input.text)?;
            Ok(if Some(count) == self.limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let extent = match listed {
            Listed::All => "that is all".to_owned(),
            Listed::Enough => "--limit was reached".to_owned(),
            Listed::Some(Some(reason)) => format!("there may be more: {reason}"),
            Listed::Some(None) => "there may be more: the solver gave up".to_owned(),
        };
        terminal::say(
            "note",
            format_args!(
                "{} = {}; {count} listed, {extent}",
                options.restrictions.optimum_name(self.measure),
                report.lower_bound
            ),
        );
        if count == 0 { Err(Error::check("no witness was listed")) } else { output.finish() }
    }
}

/// The file for a trace. It is created before the search, so that a wrong path fails at once.
struct TraceFile<'a> {
    path: &'a Path,
    file: OutputFile,
    render: fn(&Trace) -> String,
}

impl<'a> TraceFile<'a> {
    fn create(path: &'a Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Err(Error::usage("the result goes to standard output, so its trace needs a file"));
        }
        let render: fn(&Trace) -> String = match paths::ending(path).as_str() {
            "json" | "jsonl" => Trace::to_json_lines,
            "svg" => |trace| trace.plot().to_svg(),
            "tex" => |trace| trace.plot().to_latex(),
            ending @ ("png" | "pdf" | "tsv" | "gz" | "xz" | "zst") => {
                return Err(Error::usage(format!("cannot write a trace as .{ending}; use .csv, .jsonl, .svg or .tex")));
            }
            _ => Trace::to_csv,
        };
        Ok(Self { path, file: OutputFile::create(path).map_err(|cause| OutputFile::error(path, &cause))?, render })
    }

    fn write(mut self, trace: &Trace) -> Result<(), Error> {
        let written = self.file.write_all((self.render)(trace).as_bytes()).and_then(|()| self.file.commit());
        written.map_err(|cause| OutputFile::error(self.path, &cause))
    }
}
