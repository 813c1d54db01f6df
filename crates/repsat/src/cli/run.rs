//! `repsat run`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use repsat_engine::{Error, Options, parse_time, veripb_obstacles};
use repsat_wcnf::Verdict;

use super::arguments::SolverArgs;
use super::paths::refuse_to_overwrite;
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat run book.wcnf.xz --time-limit 600 > book.out
  repsat run book.wcnf.xz --solver ./my-solver -- --seed 7
  repsat run book.wcnf --proof book.pbp && veripb book.wcnf book.pbp
  repsat run --competition book.wcnf 300";

/// In a competition, the search stops this long before its time is up, or a fifth of that time before if that is
/// less.
const TIME_TO_ANSWER: Duration = Duration::from_secs(2);

/// Solve any WCNF or CNF file, and print checked s, o and v lines
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// In either WCNF format or DIMACS CNF, compressed or not; - for standard input
    instance: PathBuf,

    /// With --competition: the time by which the answer must be out
    #[arg(requires = "competition", conflicts_with = "time_limit", value_parser = parse_time)]
    seconds: Option<Duration>,

    /// Behave as an entry of the MaxSAT Evaluation: one core, o and c LB lines as they improve, and the
    /// exit codes 30 (optimum), 20 (unsatisfiable), 10 (a model) and 0
    #[arg(long, conflicts_with = "threads")]
    competition: bool,

    /// Read a CNF file as unweighted MaxSAT: every clause is soft
    #[arg(long, conflicts_with = "proof")]
    all_soft: bool,

    /// Also write a VeriPB proof of the answer; the ending .gz, .xz or .zst compresses. A note says if
    /// VeriPB cannot read the two files as they are
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,

    #[command(flatten)]
    solver: SolverArgs,
}

impl Run {
    pub fn run(self) -> Result<ExitCode, Error> {
        refuse_to_overwrite([&self.instance], &self.proof)?;
        let mut options = self.solver.options();
        (options.certificate, options.exits_next) = (self.proof.clone(), true);
        if self.competition { self.compete(options) } else { self.answer(&options).map(|()| ExitCode::SUCCESS) }
    }

    fn compete(&self, mut options: Options) -> Result<ExitCode, Error> {
        options.threads = Some(1);
        options.time_limit = self.seconds.map(|time| time - TIME_TO_ANSWER.min(time / 5)).or(options.time_limit);
        let (mut printed, mut printed_lower) = (None, 0);
        // Errors are ignored here. If the output is gone, printing the answer fails too, and reports it.
        let mut print_lower = |lower: u64| {
            if lower > printed_lower && terminal::print(format_args!("c LB {lower}\n")).is_ok() {
                printed_lower = lower;
            }
        };
        let run = repsat_engine::run(&self.instance, self.all_soft, &options, |lower, upper| {
            if let Some(cost) = upper.filter(|_| upper != printed) {
                printed = terminal::print(format_args!("o {cost}\n")).ok().and(upper);
            }
            print_lower(lower);
        })?;
        print_lower(run.verdict.lower());
        self.print(&run).map(|()| run.claim().1.into())
    }

    fn print(&self, run: &repsat_engine::Run) -> Result<(), Error> {
        terminal::print(run)?;
        for obstacle in self.proof.iter().flat_map(|proof| veripb_obstacles(&self.instance, proof, run.is_cnf)) {
            terminal::say("note", format_args!("VeriPB cannot check this as it is: {obstacle}"));
        }
        Ok(())
    }

    fn answer(&self, options: &Options) -> Result<(), Error> {
        let spinner = terminal::spinner("solving");
        let run = repsat_engine::run(&self.instance, self.all_soft, options, |lower, upper| {
            if lower > 0 || upper.is_some() {
                terminal::show_bounds(&spinner, "cost", lower, upper, None);
            }
        });
        drop(spinner);
        let run = run?;
        self.print(&run)?;
        let ending = run.exit_status.map(|status| format!("the solver ended without a proof ({status})"));
        let note = match (&run.verdict, run.stopped_by.map(|reason| reason.to_string()).or(ending)) {
            (Verdict::Unknown | Verdict::AtLeast(_), reason) => {
                return Err(Error::check(format!("no model: {}", reason.as_deref().unwrap_or("the solver gave up"))));
            }
            (Verdict::Model { optimal: false, .. }, Some(reason)) => {
                format!("the model is not proved optimal: {reason}")
            }
            (Verdict::Model { .. }, _) if run.variables == 0 => {
                "the instance is empty; did the step that writes it fail?".into()
            }
            (Verdict::Unsatisfiable, _) if run.is_cnf => {
                "the clauses of a CNF file are all hard; --all-soft reads it as unweighted MaxSAT".into()
            }
            _ => return Ok(()),
        };
        terminal::say("note", note);
        Ok(())
    }
}
