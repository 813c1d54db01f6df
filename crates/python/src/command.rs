//! The `repsat` command, within the Python process that pip's launcher starts.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: repsat::cli::Allocator = repsat::cli::Allocator;

/// This never returns. Python's own way to exit would unload the library while our threads may still run.
#[pyfunction]
pub fn run_command(py: Python<'_>, arguments: Vec<OsString>, launcher: PathBuf) {
    py.detach(|| std::process::exit(repsat::cli::main(arguments.into_iter(), Some(launcher)).into()))
}
