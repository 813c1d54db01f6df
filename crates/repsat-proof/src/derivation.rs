//! A bound with its reasons, and writing the steps that it needs.

use std::io;
use std::sync::{Mutex, MutexGuard};

use repsat_wcnf::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::log::{Contents, FIRST_DEFINED, Step};
use crate::{Lemma, Log};

/// The number of a constraint in the written file.
pub type Number = u64;

/// A checker is told to forget this many constraints at once.
const FORGOTTEN_AT_ONCE: usize = 200;

/// A sum of lemmas that bounds the objective.
#[derive(Clone)]
pub struct Derivation {
    /// No solution costs less.
    pub bound: u64,
    pub(crate) scale: u64,
    pub(crate) multiples: Vec<(u64, Lemma)>,
    pub(crate) log: Log,
}

/// The derivation of the highest bound that any thread has offered.
#[derive(Default)]
pub struct Strongest(Mutex<Option<Derivation>>);

impl Strongest {
    /// Keeps `derivation`, if there is one and its bound is the highest so far.
    pub fn offer(&self, derivation: Option<Derivation>) {
        let mut best = self.0.lock().expect("no search panics");
        if derivation.as_ref().map(|new| new.bound) > best.as_ref().map(|best| best.bound) {
            *best = derivation;
        }
    }

    /// Takes the derivation out.
    pub fn take(&self) -> Option<Derivation> {
        self.0.lock().expect("no search panics").take()
    }
}

/// A kind of proof file. Each step returns the numbers of the constraints that it adds.
pub(crate) trait Format {
    /// Defines a variable that is true if at least `least` of `literals` are. Returns it with two constraints: what
    /// holds if it is true, and what holds if it is false.
    fn define(&mut self, least: usize, literals: &[Lit]) -> io::Result<(Lit, [Number; 2])>;
    fn axiom(&mut self, words: &str, literals: &[Lit]) -> io::Result<Number>;
    fn clause(&mut self, literals: &[Lit], hints: &[Number]) -> io::Result<Number>;
    fn sum(&mut self, multiples: &[(u64, Number)], literals: &[(u64, Lit)], divisor: u64) -> io::Result<Number>;
    fn forget(&mut self, constraints: &[Number]) -> io::Result<()>;
}

/// The part of a log that a derivation needs. The log is locked while this is held.
pub struct Trimmed<'a> {
    /// The problem's clauses that it rests on.
    pub givens: FxHashSet<u32>,
    /// The variables that its steps name, apart from defined ones.
    pub variables: FxHashSet<u32>,
    pub(crate) derivation: &'a Derivation,
    contents: MutexGuard<'a, Contents>,
    /// Per step, the last step that needs it, or 0 if none does.
    last_uses: Vec<u32>,
}

impl Derivation {
    /// Finds the steps that the bound needs, by going back through the log (proof trimming).
    pub fn trim(&self) -> io::Result<Trimmed<'_>> {
        let contents = self.log.contents().expect("only a log that is on concludes");
        let (mut givens, mut variables) = (FxHashSet::default(), FxHashSet::default());
        let mut last_uses = vec![0; contents.steps.len()];
        let mut need = |last_uses: &mut [u32], lemma, user: u32| match lemma {
            Lemma::Given(number) => _ = givens.insert(number),
            Lemma::Step(step) => last_uses[step as usize] = user.max(last_uses[step as usize]),
            Lemma::Meaning(_) | Lemma::Unlogged => {}
        };
        self.multiples.iter().for_each(|&(_, lemma)| need(&mut last_uses, lemma, u32::MAX));
        for batch in contents.steps.batches().rev() {
            let (first, steps) = batch?;
            for (number, step) in (first..first + steps.len()).zip(steps.iter()).rev() {
                if last_uses[number] > 0 {
                    step.premises().for_each(|lemma| need(&mut last_uses, lemma, number as u32));
                    variables.extend(step.literals().filter(|&lit| !Log::is_defined(lit)).map(Lit::variable));
                }
            }
        }
        Ok(Trimmed { givens, variables, derivation: self, contents, last_uses })
    }
}

impl Trimmed<'_> {
    /// Writes the steps, and returns the multiples whose sum gives the bound. `given` and `variable`
    /// say what the file calls the problem's clauses and variables.
    pub(crate) fn write(
        &self,
        format: &mut dyn Format,
        given: &dyn Fn(u32) -> Number,
        variable: &dyn Fn(u32) -> Lit,
    ) -> io::Result<Vec<(u64, Number)>> {
        let (contents, numbers) = (&*self.contents, vec![0; self.last_uses.len()]);
        let mut writer = Writer { format, given, variable, contents, numbers, defined: FxHashMap::default() };
        let mut spent = Vec::new();
        for batch in contents.steps.batches() {
            let (first, steps) = batch?;
            for (number, step) in (first..).zip(steps.iter()).filter(|&(number, _)| self.last_uses[number] > 0) {
                writer.numbers[number] = writer.step(step)?;
                for premise in step.premises() {
                    if let Lemma::Step(premise) = premise
                        && self.last_uses[premise as usize] as usize == number
                    {
                        spent.extend(Some(std::mem::take(&mut writer.numbers[premise as usize])).filter(|&it| it > 0));
                    }
                }
                if spent.len() >= FORGOTTEN_AT_ONCE {
                    writer.format.forget(&std::mem::take(&mut spent))?;
                }
            }
        }
        writer.multiples(&self.derivation.multiples)
    }
}

/// Translates from the numbers of the log to those of the file.
struct Writer<'a> {
    format: &'a mut dyn Format,
    given: &'a dyn Fn(u32) -> Number,
    variable: &'a dyn Fn(u32) -> Lit,
    contents: &'a Contents,
    /// The number in the file of each step of the log.
    numbers: Vec<Number>,
    defined: FxHashMap<u32, (Lit, [Number; 2])>,
}

impl Writer<'_> {
    fn step(&mut self, step: &Step) -> io::Result<Number> {
        let literals: Vec<Lit> = step.literals().map(|literal| self.literal(literal)).collect::<Result<_, _>>()?;
        match step {
            Step::Axiom { words, .. } => self.format.axiom(words, &literals),
            Step::Clause { hints, .. } => {
                let hints: Vec<Number> = hints.iter().map(|&hint| self.number(hint)).collect::<Result<_, _>>()?;
                self.format.clause(&literals, &hints)
            }
            Step::Sum { multiples, literals: weighted, divisor } => {
                let multiples = self.multiples(multiples)?;
                let literals: Vec<_> = weighted.iter().map(|&(multiplier, _)| multiplier).zip(literals).collect();
                self.format.sum(&multiples, &literals, *divisor)
            }
        }
    }

    fn multiples(&mut self, multiples: &[(u64, Lemma)]) -> io::Result<Vec<(u64, Number)>> {
        multiples.iter().map(|&(multiplier, lemma)| Ok((multiplier, self.number(lemma)?))).collect()
    }

    fn number(&mut self, lemma: Lemma) -> io::Result<Number> {
        match lemma {
            Lemma::Unlogged => Err(io::Error::other("internal error: a step of the search has no reason")),
            Lemma::Given(number) => Ok((self.given)(number)),
            Lemma::Meaning(literal) => Ok(self.definition(literal)?.1[usize::from(!literal.is_positive())]),
            Lemma::Step(step) => Ok(self.numbers[step as usize]),
        }
    }

    fn literal(&mut self, literal: Lit) -> io::Result<Lit> {
        let variable =
            if Log::is_defined(literal) { self.definition(literal)?.0 } else { (self.variable)(literal.variable()) };
        Ok(variable.with_value(literal.is_positive()))
    }

    /// A variable is defined when it is first needed.
    fn definition(&mut self, literal: Lit) -> io::Result<(Lit, [Number; 2])> {
        if let Some(&known) = self.defined.get(&literal.variable()) {
            return Ok(known);
        }
        let definition = &self.contents.definitions[(literal.variable() - FIRST_DEFINED) as usize];
        let parts: Vec<Lit> = definition.literals.iter().map(|&part| self.literal(part)).collect::<Result<_, _>>()?;
        let defined = self.format.define(definition.least, &parts)?;
        self.defined.insert(literal.variable(), defined);
        Ok(defined)
    }
}
