//! `repsat solvers`

use clap::Args;
use repsat_engine::Error;
use repsat_maxsat::external::{Catalogue, CatalogueError};

use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat solvers
  repsat solvers --check ./my-solver

Profiles of your own go in ~/.config/repsat/solvers.toml, or in the file that REPSAT_SOLVERS names.";

/// List the external solvers, and try those that are installed
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solvers {
    /// Profiles or programs [default: every profile]
    names: Vec<String>,

    /// Run each on small instances of known optimum
    #[arg(long)]
    check: bool,
}

impl Solvers {
    pub fn run(self) -> Result<(), Error> {
        let catalogue = Catalogue::load().map_err(Error::usage)?;
        let is_listing = self.names.is_empty();
        let names = if is_listing {
            catalogue.profiles().iter().map(|profile| profile.name.clone()).collect()
        } else {
            self.names
        };
        let row = |name: &str, state: &str, detail: &str| {
            terminal::print(format_args!("{:<12} {state:<10} {detail}\n", name.escape_debug().to_string()))
        };
        if is_listing {
            row("builtin", "installed", "embedded: core-guided search on CaDiCaL")?;
        }
        let mut failed = Vec::new();
        for name in &names {
            match catalogue.find(name) {
                Err(CatalogueError::NotInstalled { missing, install, .. }) if is_listing => {
                    row(
                        name,
                        "missing",
                        &if install.is_empty() { format!("{missing} was not found") } else { install },
                    )?;
                }
                Err(error) => return Err(Error::usage(error)),
                Ok(program) if !self.check => row(name, "installed", &program.path.to_string_lossy())?,
                Ok(program) => match program.try_out() {
                    Ok(trials) => row(name, "ok", &format!("{} passed {trials} trials", program.path.display()))?,
                    Err(fault) => {
                        row(name, "FAILED", &fault)?;
                        failed.push(name.as_str());
                    }
                },
            }
        }
        if failed.is_empty() {
            Ok(())
        } else {
            Err(Error::check(format!("the check failed for {}", failed.join(", "))))
        }
    }
}
