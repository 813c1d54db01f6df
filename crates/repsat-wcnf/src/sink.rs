//! The two ends of a stream of clauses.

use std::fmt;

use crate::Lit;

/// The sink wants no more clauses. It keeps the reason itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Halted;

/// The result of handing clauses to a sink.
pub type Emitted<T = ()> = Result<T, Halted>;

/// Takes a formula one clause at a time.
pub trait ClauseSink {
    /// Takes a clause that every model must satisfy.
    fn hard(&mut self, clause: &[Lit]) -> Emitted;

    /// Takes a clause that costs `weight` if it is false.
    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted;

    /// Learns what a new variable means. The name is formatted only if a sink reads it.
    fn name(&mut self, _variable: Lit, _name: fmt::Arguments<'_>) -> Emitted {
        Ok(())
    }
}

/// A formula that can be streamed any number of times, and is the same each time.
pub trait ClauseSource: Sync {
    /// Hands every clause to `sink`.
    fn emit(&self, sink: &mut dyn ClauseSink) -> Emitted;
}

/// Hands each clause to two sinks.
pub struct Tee<'a>(pub &'a mut dyn ClauseSink, pub &'a mut dyn ClauseSink);

impl ClauseSink for Tee<'_> {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.0.hard(clause)?;
        self.1.hard(clause)
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.0.soft(weight, clause)?;
        self.1.soft(weight, clause)
    }

    fn name(&mut self, variable: Lit, name: fmt::Arguments<'_>) -> Emitted {
        self.0.name(variable, name)?;
        self.1.name(variable, name)
    }
}

/// A sink that now and then tells `watch` how many literals have passed, and lets it halt them.
pub struct Watched<'a, S: ?Sized, F> {
    sink: &'a mut S,
    watch: F,
    literals: u64,
    next_look: u64,
}

impl<'a, S: ClauseSink + ?Sized, F: FnMut(u64) -> Emitted> Watched<'a, S, F> {
    const LITERALS_BETWEEN_LOOKS: u64 = 1 << 16;

    /// Puts `watch` in front of `sink`.
    pub fn new(sink: &'a mut S, watch: F) -> Self {
        Self { sink, watch, literals: 0, next_look: 0 }
    }

    fn pass(&mut self, clause: &[Lit]) -> Emitted {
        self.literals += clause.len() as u64;
        if self.literals >= self.next_look {
            self.next_look = self.literals + Self::LITERALS_BETWEEN_LOOKS;
            (self.watch)(self.literals)?;
        }
        Ok(())
    }
}

impl<S: ClauseSink + ?Sized, F: FnMut(u64) -> Emitted> ClauseSink for Watched<'_, S, F> {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.pass(clause)?;
        self.sink.hard(clause)
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.pass(clause)?;
        self.sink.soft(weight, clause)
    }

    fn name(&mut self, variable: Lit, name: fmt::Arguments<'_>) -> Emitted {
        self.sink.name(variable, name)
    }
}
