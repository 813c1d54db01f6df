//! Listing every smallest witness, one per set of marked positions.

use repsat_maxsat::embedded::{CoreGuided, Strategy};
use repsat_maxsat::external::Program;
use repsat_maxsat::{BestModel, Bounds};
use repsat_proof::Log;
use repsat_wcnf::{ClauseSink, ClauseSource, Formula, FormulaSize, Lit, Model, Verdict};

use super::Search;
use super::formula::Extended;
use crate::{Fault, Header, Instance, Recipe, Witness};

impl Search<'_> {
    /// Hands each checked witness of the proved `optimum` to `visit`, until that returns `false`. Returns whether the
    /// list is complete. If it is not, the incumbent may have recorded the reason.
    pub fn enumerate(&self, optimum: usize, visit: &mut dyn FnMut(Witness) -> bool) -> bool {
        let Some(instance) = self.formula_of(&Recipe { keeps_every_witness: true, ..self.recipe() }) else {
            return false;
        };
        let mut listing = Listing { header: instance.header(), optimum, visit };
        let listed = match &self.settings.program {
            None => self.enumerate_embedded(&instance, &mut listing),
            Some(program) => self.enumerate_externally(&instance, program, &mut listing),
        };
        listed.unwrap_or_else(|fault| {
            self.incumbent.fail(fault);
            false
        })
    }

    fn enumerate_embedded(&self, instance: &Instance<'_>, listing: &mut Listing<'_>) -> Result<bool, Fault> {
        let mut solver = CoreGuided::new(Strategy::numbered(0), Log::default(), self.stop);
        let bounds = BestModel::below(listing.cost() + 1);
        let mut emitted = instance.emit(&mut solver);
        while let Some(model) = emitted.ok().and_then(|()| solver.next_model(&bounds)) {
            if solver.cost(&model) <= listing.cost() {
                let Some(other_marks) = listing.take(&model)? else { return Ok(false) };
                emitted = solver.hard(&other_marks);
            }
        }
        Ok(bounds.have_met())
    }

    fn enumerate_externally(
        &self,
        instance: &Instance<'_>,
        program: &Program,
        listing: &mut Listing<'_>,
    ) -> Result<bool, Fault> {
        let mut further = Formula::default();
        loop {
            let formula = Extended(instance, &further);
            let size = FormulaSize::of(&formula).expect("the instance was counted before");
            match program.solve(&formula, &size, self.stop.memory_limit(), self.stop)?.0 {
                Verdict::Model { model, cost, .. } if cost <= listing.cost() => match listing.take(&model)? {
                    None => return Ok(false),
                    Some(other_marks) if other_marks.is_empty() => return Ok(true),
                    Some(other_marks) => further.hard(&other_marks).expect("a formula never halts"),
                },
                Verdict::Model { optimal, .. } => return Ok(optimal),
                verdict => return Ok(verdict == Verdict::Unsatisfiable),
            }
        }
    }
}

struct Listing<'a> {
    header: &'a Header,
    optimum: usize,
    visit: &'a mut dyn FnMut(Witness) -> bool,
}

impl Listing<'_> {
    fn cost(&self) -> u64 {
        self.optimum.saturating_sub(self.header.size_offset()) as u64
    }

    /// Visits the model's witness. If more are wanted, returns the clause that asks for other marks (a blocking
    /// clause). If only marks have a cost, all optimal witnesses have equally many, so the clause only says that one
    /// of these marks is missing.
    fn take(&mut self, model: &Model) -> Result<Option<Vec<Lit>>, Fault> {
        let witness = self.header.decode(model)?;
        witness.check(self.header.problem, &self.header.text)?;
        let size = self.header.problem.size_of(&witness);
        if size < self.optimum {
            return Err(Fault::FalseOptimum { lower: self.optimum, size });
        }
        let marks = (1..=self.header.layout.positions.len() as u32).map(Lit::positive);
        let telling = marks.filter(|&mark| model.holds(mark) || !self.header.layout.charged.is_empty());
        Ok((self.visit)(witness).then(|| telling.map(|mark| mark.with_value(!model.holds(mark))).collect()))
    }
}
