//! The one error type that leaves the library.

use std::fmt::Display;

use repsat_input::InputError;

use crate::StopReason;

/// Who is at fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request is wrong, or a file cannot be read or written.
    Usage,
    /// A check failed, or a solver failed or gave nothing usable.
    Check,
    /// The work was interrupted before it had anything to show.
    Interrupted,
    /// Whoever read the output has stopped reading.
    ClosedPipe,
}

/// A failure, with a one-line message that names its cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Advice for the command line. It is kept apart, since it means nothing to a caller of the library.
    advice: Option<&'static str>,
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::usage(error)
    }
}

impl Error {
    /// Who is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Control characters are escaped, so that no file name can break the line or reach the terminal.
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
        Self { kind, message: message.to_string().chars().map(escape).collect(), advice: None }
    }

    /// Adds what a user of the command line can do about it.
    #[doc(hidden)]
    pub fn advising(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }

    /// The same error, with `context` in front of its message.
    #[doc(hidden)]
    pub fn within(self, context: impl Display) -> Self {
        Self { advice: self.advice, ..Self::new(self.kind, format_args!("{context}: {self}")) }
    }

    /// The message with that advice.
    #[doc(hidden)]
    pub fn for_command_line(&self) -> String {
        self.advice.map_or_else(|| self.to_string(), |advice| format!("{self}; {advice}"))
    }

    /// Adds to an interruption why the work was stopped. If that was a limit rather than an interrupt, the error
    /// becomes a failed check.
    #[doc(hidden)]
    pub fn stopped_by(self, reason: Option<StopReason>) -> Self {
        match reason.filter(|_| self.kind == ErrorKind::Interrupted) {
            None => self,
            Some(StopReason::Interrupt) => Self::new(self.kind, format_args!("interrupted; {self}")),
            Some(limit) => Self::check(format_args!("{limit}; {self}")),
        }
    }

    #[doc(hidden)]
    pub fn usage(message: impl Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    #[doc(hidden)]
    pub fn check(message: impl Display) -> Self {
        Self::new(ErrorKind::Check, message)
    }

    #[doc(hidden)]
    pub fn unreadable(path: &std::path::Path, cause: impl Display) -> Self {
        InputError::unreadable(path, cause).into()
    }

    #[doc(hidden)]
    pub fn unwritable(place: impl Display, cause: &std::io::Error) -> Self {
        let kind =
            if cause.kind() == std::io::ErrorKind::BrokenPipe { ErrorKind::ClosedPipe } else { ErrorKind::Usage };
        Self::new(kind, format_args!("cannot write {place}: {cause}"))
    }
}
