//! Counting the true literals of a core with a totalizer, and logging why its clauses hold.
//!
//! Each variable of a totalizer says that at least some number of certain inputs are true, and each clause adds up
//! two such counts. So the definition that a variable needs in the log can be read off the clauses that conclude
//! it.

use std::collections::BTreeSet;

use itertools::Itertools;
use repsat_proof::Lemma;
use repsat_wcnf::{Builder, Counter, Formula, Lit};
use rustc_hash::FxHashMap;

use super::Sat;

pub(super) struct Sum {
    counter: Counter,
    /// If there is a log, the count and the inputs that each variable of the counter stands for.
    meanings: FxHashMap<Lit, (usize, BTreeSet<Lit>)>,
    /// One more than the number of outputs so far.
    counted: usize,
    /// The lemma that says that the true inputs outnumber the true outputs by at least one.
    pub lemma: Lemma,
}

impl Sum {
    /// `lemma` says that one of `inputs` is true.
    pub fn new(inputs: &[Lit], lemma: Lemma) -> Self {
        Self { counter: Counter::new(inputs), meanings: FxHashMap::default(), counted: 1, lemma }
    }

    /// The next output. The first is true if two inputs are, the second if three are, and so on while there are
    /// that many.
    pub fn next_output(&mut self, sat: &mut Sat) -> Option<Lit> {
        let mut clauses = Formula::default();
        let mut builder = Builder::after(sat.variables(), &mut clauses);
        let output =
            self.counter.exceeds(self.counted, &mut builder).expect("memory ends before variable numbers do")?;
        let (first, last) = (sat.variables() + 1, builder.variables());
        let logged = clauses.clauses().filter(|_| sat.log().is_on());
        let by_conclusion = logged.into_group_map_by(|clause| clause[clause.len() - 1]);
        for variable in (first..=last).map(Lit::positive) {
            let (count, inputs) = self.meaning(by_conclusion.get(&variable).map_or(&[], Vec::as_slice));
            sat.fresh(sat.log().define(count, inputs.iter().map(|&input| sat.in_log(input))));
            self.meanings.extend(sat.log().is_on().then_some((variable, (count, inputs))));
        }
        for clause in clauses.clauses() {
            let counts = clause.iter().filter(|literal| self.meanings.contains_key(&Lit::positive(literal.variable())));
            sat.add(clause, sat.log().by_counting(&sat.all_in_log(clause), counts.map(|&count| sat.in_log(count))));
        }
        // The new lemma follows from the output's definition if the output is true, and from the old lemma if it is
        // false.
        let multiples = [(self.counted as u64, self.lemma), (1, Lemma::Meaning(sat.in_log(output)))];
        self.counted += 1;
        self.lemma = sat.log().sum(multiples, [], self.counted as u64);
        Some(output)
    }

    /// The count and the inputs that a variable stands for, given the `clauses` that conclude it.
    fn meaning(&self, clauses: &[&[Lit]]) -> (usize, BTreeSet<Lit>) {
        let (mut count, mut inputs) = (0, BTreeSet::new());
        for clause in clauses {
            count = 0;
            for premise in clause[..clause.len() - 1].iter().map(|&negated| !negated) {
                let known = self.meanings.get(&premise);
                count += known.map_or(1, |(count, _)| *count);
                inputs.extend(
                    known.into_iter().flat_map(|(_, inputs)| inputs).chain(known.is_none().then_some(&premise)),
                );
            }
        }
        (count, inputs)
    }
}
