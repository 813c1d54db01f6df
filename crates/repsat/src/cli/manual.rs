//! `repsat completions` and `repsat man`, both made from the definitions of the commands.

use clap::Args;
use clap_complete::Shell;
use repsat_engine::Error;

use super::terminal;

/// Print the completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  repsat completions bash > ~/.local/share/bash-completion/completions/repsat")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: clap::Command) -> Result<(), Error> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "repsat", &mut script);
        terminal::print(String::from_utf8_lossy(&script))
    }
}

/// Print the man page of repsat or of one command
#[derive(Args)]
#[command(
    after_help = "Examples:\n  repsat man | man -l -\n  repsat man solve > ~/.local/share/man/man1/repsat-solve.1"
)]
pub struct Man {
    /// A command, such as solve
    command: Option<String>,
}

impl Man {
    pub fn run(self, command: clap::Command) -> Result<(), Error> {
        let mut command = command.disable_help_subcommand(true);
        command.build();
        if let Some(name) = self.command {
            command = command
                .find_subcommand(&name)
                .cloned()
                .ok_or_else(|| Error::usage(format!("there is no command {name:?}")))?;
        }
        let mut page = Vec::new();
        clap_mangen::Man::new(command).render(&mut page).expect("writing to memory cannot fail");
        terminal::print(String::from_utf8_lossy(&page))
    }
}
