//! The `repsat` command.

mod cli;

use std::process::ExitCode;

use repsat_engine::ErrorKind;

fn main() -> ExitCode {
    let Err(error) = cli::run() else { return ExitCode::SUCCESS };
    let code = match error.kind() {
        ErrorKind::ClosedPipe => return ExitCode::SUCCESS,
        ErrorKind::Usage => 2,
        ErrorKind::Interrupted => 130,
        _ => 1,
    };
    cli::terminal::say("error", &error);
    ExitCode::from(code)
}
