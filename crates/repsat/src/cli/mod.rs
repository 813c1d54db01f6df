//! The command line: a module per command. It is in the library only so that Python can run it too.

mod allocator;
mod arguments;
mod batch;
mod decode;
mod exchange;
mod generate;
mod input;
mod inspect;
mod listing;
mod manual;
mod measures;
mod output;
mod paths;
mod plain;
mod run;
mod search;
mod selection;
mod sensitivity;
mod show;
mod solve;
mod solvers;
mod status;
mod suite;
mod table;
mod terminal;
mod verify;
mod word;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;

pub use allocator::Allocator;
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use itertools::Itertools;
use repsat_engine::Error;

/// Either of these environment variables would make CaDiCaL write a trace, and abort once there are two solvers. No
/// option undoes that, so they must be removed before [`main`] runs.
pub const HARMFUL_VARIABLES: [&str; 2] = ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];

/// The program that starts the command again, if that is not the executable of this process.
static LAUNCHER: OnceLock<PathBuf> = OnceLock::new();

const EXAMPLES: &str = "\
Examples:
  repsat solve attractor --text banana
  repsat solve bms book.txt --prefix 500 --time-limit 60 --json > result.json
  repsat verify result.json book.txt --prefix 500
  repsat gen slp --word fibonacci:10 -o fib.wcnf.gz
  repsat run fib.wcnf.gz --solver rc2 | repsat decode fib.wcnf.gz -

Exit codes: 0 a checked result; 1 a failed check or solver; 2 wrong usage or unreadable input.";

/// Exact smallest string attractors (γ), bidirectional macro schemes (b) and straight-line programs (g).
#[derive(Parser)]
#[command(name = "repsat", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Verify(verify::Verify),
    Show(show::Show),
    Import(exchange::Import),
    Export(exchange::Export),
    Gen(generate::Gen),
    Run(run::Run),
    Decode(decode::Decode),
    Inspect(inspect::Inspect),
    Solvers(solvers::Solvers),
    Suite(suite::SuiteCommand),
    Batch(batch::Batch),
    Status(status::Status),
    Cancel(status::Cancel),
    Report(status::Report),
    Measures(measures::Measures),
    Stats(measures::Stats),
    Sensitivity(sensitivity::SensitivityCommand),
    Search(search::Search),
    Word(word::Word),
    Completions(manual::Completions),
    Man(manual::Man),
    #[command(hide = true)]
    ArrayTask(batch::ArrayTask),
    #[command(hide = true)]
    CountJob(batch::CountJob),
}

/// Runs a command line and returns its exit code. The process must exit next, as some work may go on until then.
pub fn main(arguments: impl Iterator<Item = OsString>, launcher: Option<PathBuf>) -> u8 {
    launcher.into_iter().for_each(|launcher| _ = LAUNCHER.set(launcher));
    let error = match run(arguments) {
        // `ExitCode` has no way to read its number, so the number is found by comparing.
        Ok(code) => return (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1),
        Err(error) => error,
    };
    let code = match error.kind() {
        repsat_engine::ErrorKind::ClosedPipe => return 0,
        repsat_engine::ErrorKind::Usage => 2,
        repsat_engine::ErrorKind::Interrupted => 130,
        _ => 1,
    };
    terminal::say("error", error.for_command_line());
    code
}

fn run(arguments: impl Iterator<Item = OsString>) -> Result<ExitCode, Error> {
    let done = match Cli::try_parse_from(arguments).map_err(one_line)?.command {
        Command::Solve(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Show(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Gen(command) => command.run(),
        Command::Run(command) => return command.run(),
        Command::Decode(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Solvers(command) => command.run(),
        Command::Suite(command) => command.run(),
        Command::Batch(command) => command.run(),
        Command::Status(command) => command.run(),
        Command::Cancel(command) => command.run(),
        Command::Report(command) => command.run(),
        Command::Measures(command) => command.run(),
        Command::Stats(command) => command.run(),
        Command::Sensitivity(command) => command.run(),
        Command::Search(command) => command.run(),
        Command::Word(command) => command.run(),
        Command::Completions(command) => command.run(Cli::command()),
        Command::Man(command) => command.run(Cli::command()),
        Command::ArrayTask(command) => command.run(),
        Command::CountJob(command) => command.run(),
    };
    done.map(|()| ExitCode::SUCCESS)
}

/// Prints help as clap does, but reduces a mistake to its cause and clap's tip.
fn one_line(error: clap::Error) -> Error {
    if matches!(
        error.kind(),
        ErrorKind::DisplayHelp | ErrorKind::DisplayVersion | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
    ) {
        error.exit();
    }
    let rendered = error.to_string();
    let paragraphs = rendered.trim_start_matches("error: ").split("\n\n");
    let cause = paragraphs
        .filter(|paragraph| !paragraph.starts_with("Usage:") && !paragraph.starts_with("For more information"));
    Error::usage(cause.map(|paragraph| paragraph.split_whitespace().join(" ")).join("; "))
}
