//! A measure of a text as a formula.

use std::fmt;
use std::io::{BufRead, BufWriter, Write};
use std::path::Path;

use repsat_engine::{Export, Input, SolverOutput, build_instance, decode_instance, supervise};
use repsat_measures::{Header, Instance as Borrowing, Recipe};
use repsat_wcnf::{Answer, Claim, ClauseSource, Emitted, Halted, Lit, Model, Writer};

use crate::metering::metered;
use crate::{Error, Format, FormulaSize, Measure, Options, Report, to_input, to_problem};

/// Takes a formula one clause at a time. A literal is the number of a variable, from 1, or its negative.
pub trait ClauseSink {
    /// What ends the stream.
    type Error;

    /// Takes a clause that every model must satisfy.
    fn hard(&mut self, clause: &[i32]) -> Result<(), Self::Error>;

    /// Takes a clause that costs `weight` if it is false.
    fn soft(&mut self, weight: u64, clause: &[i32]) -> Result<(), Self::Error>;

    /// Learns what a variable means, such as `p(3)`. Later releases may use other names.
    fn name(&mut self, _variable: u32, _name: fmt::Arguments<'_>) -> Result<(), Self::Error> {
        Ok(())
    }
}

self_cell::self_cell!(
    struct WithText {
        owner: Input,
        #[covariant]
        dependent: Borrowing,
    }
);

/// A formula whose optimal models stand for smallest witnesses. Its clauses are never held in memory,
/// but generated anew for each use.
///
/// ```
/// use repsat::{Format, Instance, Measure, Options};
///
/// let instance = Instance::new(b"banana", Measure::Bms, &Options::default())?;
/// let mut wcnf = Vec::new();
/// instance.write(&mut wcnf, Format::Wcnf)?;
/// assert!(wcnf.starts_with(b"c repsat-instance"));
/// # Ok::<(), repsat::Error>(())
/// ```
pub struct Instance(WithText);

impl Instance {
    /// Prepares and counts the formula, with the encoding, restrictions and limits of `options`.
    ///
    /// # Errors
    ///
    /// [`Usage`](crate::ErrorKind::Usage) if the options cannot be followed, or the formula is too
    /// large for them; [`Check`](crate::ErrorKind::Check) at the time limit.
    pub fn new<S: Copy + Into<u32>>(text: &[S], measure: Measure, options: &Options) -> Result<Self, Error> {
        Self::build(to_input(text, options)?, measure, options, false)
    }

    /// The same without soft clauses, for a SAT solver. The restrictions must ask for a size.
    ///
    /// # Errors
    ///
    /// As for [`Instance::new`].
    pub fn decision<S: Copy + Into<u32>>(text: &[S], measure: Measure, options: &Options) -> Result<Self, Error> {
        if options.restrictions.size.is_none() {
            return Err(Error::usage("a decision needs a size to ask for"));
        }
        Self::build(to_input(text, options)?, measure, options, true)
    }

    fn build(input: Input, measure: Measure, options: &Options, is_decision: bool) -> Result<Self, Error> {
        let recipe = Recipe {
            restrictions: options.restrictions.clone(),
            is_decision,
            literal_limit: options.max_literals.unwrap_or(Options::DEFAULT_MAX_LITERALS),
            ..Recipe::new(to_problem(measure, options)?, options.encoding)
        };
        let (built, reason) = supervise(options, |stop| {
            WithText::try_new(input, |input| build_instance(input, &Recipe { stop: stop.clone(), ..recipe }))
        })?;
        built.map(Self).map_err(|error| error.stopped_by(reason))
    }

    fn header(&self) -> &Header {
        self.0.borrow_dependent().header()
    }

    /// How many variables, clauses and literals it has.
    pub fn size(&self) -> FormulaSize {
        self.header().size
    }

    /// The constant that is added to the cost of a model to give the size of its witness.
    pub fn size_offset(&self) -> usize {
        self.header().size_offset()
    }

    /// Hands every clause to `sink`.
    ///
    /// # Errors
    ///
    /// The first error that the sink returns.
    pub fn emit<K: ClauseSink + ?Sized>(&self, sink: &mut K) -> Result<(), K::Error> {
        let mut adapter = Adapter { sink, numbers: Vec::new(), outcome: Ok(()) };
        // Only the sink halts the stream, and the adapter has the reason.
        let _ = self.0.borrow_dependent().emit(&mut adapter);
        adapter.outcome
    }

    /// Writes the formula, after the comments that [`decode`](crate::decode) needs.
    ///
    /// # Errors
    ///
    /// If the output fails, or if the format is CNF but this is no decision.
    pub fn write(&self, output: impl Write, format: Format) -> Result<(), Error> {
        self.ensure_fits(format)?;
        let write = || {
            let mut output = BufWriter::new(output);
            self.header().write(&mut output)?;
            let mut writer = Writer::new(output, format, &self.size());
            // Only the writer halts the stream, and `finish` has the reason.
            let _ = self.0.borrow_dependent().emit(&mut writer);
            writer.finish()?.flush()
        };
        write().map_err(|cause| Error::unwritable("the instance", &cause))
    }

    /// The same to a file that appears whole or not at all, within the limits of `options`. The ending
    /// `.gz`, `.xz` or `.zst` compresses.
    ///
    /// # Errors
    ///
    /// As for [`Instance::write`], and at a limit.
    pub fn save(&self, path: impl AsRef<Path>, format: Format, options: &Options) -> Result<(), Error> {
        self.ensure_fits(format)?;
        let (path, threads) = (path.as_ref(), options.thread_count());
        let (saved, reason) = supervise(options, |stop| {
            Export { path, format, preamble: "", threads, stop }.write(self.0.borrow_dependent(), &mut |_| {})
        })?;
        saved.map_err(|error| error.stopped_by(reason))
    }

    fn ensure_fits(&self, format: Format) -> Result<(), Error> {
        let loses_clauses = format == Format::Cnf && self.header().minimizes;
        if loses_clauses { Err(Error::usage("CNF has no soft clauses, so it is only for a decision")) } else { Ok(()) }
    }

    /// Turns a solver's `s`, `o` and `v` lines into a report with a checked witness.
    ///
    /// # Errors
    ///
    /// [`Check`](crate::ErrorKind::Check) if the output has neither a model nor a bound, a wrong model, or a
    /// false claim.
    pub fn decode(&self, mut output: impl BufRead) -> Result<Report, Error> {
        metered(false, || decode_instance(self.0.borrow_dependent(), SolverOutput::Stream(&mut output)))
    }

    /// The same for the true literals of a model. A variable that is left out is false, and one that the
    /// formula lacks is ignored. `is_optimal` is the solver's claim, which the report then rests on.
    ///
    /// # Errors
    ///
    /// [`Check`](crate::ErrorKind::Check) if a hard clause is false, or the claim is found to be false.
    pub fn decode_model(&self, literals: &[i32], is_optimal: bool) -> Result<Report, Error> {
        let variables = self.size().variables;
        let mut model: Model = (0..variables).map(|_| false).collect();
        let known = literals.iter().filter_map(|&literal| Lit::from_dimacs(literal.into()));
        known.filter(|literal| literal.variable() <= variables).for_each(|literal| model.set(literal));
        let claim = if is_optimal { Claim::Optimum } else { Claim::Satisfiable };
        let answer = Answer { claim, model: Some(model), ..Answer::default() };
        metered(false, || decode_instance(self.0.borrow_dependent(), SolverOutput::Answer(answer)))
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Header { problem, size, .. } = self.header();
        formatter.debug_struct("Instance").field("problem", problem).field("size", size).finish_non_exhaustive()
    }
}

/// Keeps our own literals out of the public interface.
struct Adapter<'a, K: ClauseSink + ?Sized> {
    sink: &'a mut K,
    numbers: Vec<i32>,
    outcome: Result<(), K::Error>,
}

impl<K: ClauseSink + ?Sized> Adapter<'_, K> {
    fn pass(&mut self, clause: &[Lit], take: impl FnOnce(&mut K, &[i32]) -> Result<(), K::Error>) -> Emitted {
        if self.outcome.is_ok() {
            self.numbers.clear();
            self.numbers.extend(clause.iter().map(|literal| literal.dimacs()));
            self.outcome = take(self.sink, &self.numbers);
        }
        self.outcome.as_ref().copied().map_err(|_| Halted)
    }
}

impl<K: ClauseSink + ?Sized> repsat_wcnf::ClauseSink for Adapter<'_, K> {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.pass(clause, K::hard)
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.pass(clause, |sink, clause| sink.soft(weight, clause))
    }

    fn name(&mut self, variable: Lit, name: fmt::Arguments<'_>) -> Emitted {
        self.pass(&[], |sink, _| sink.name(variable.variable(), name))
    }
}
