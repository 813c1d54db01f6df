//! Counting true literals with `rustsat`'s totalizer, through a [`Builder`].

use std::cell::RefCell;

use rustsat::encodings::CollectClauses;
use rustsat::encodings::card::{BoundLower, BoundUpper, BoundUpperIncremental, Totalizer};
use rustsat::instances::ManageVars;
use rustsat::{OutOfMemory, types};

use crate::{Builder, Emitted, Halted, Lit};

/// A totalizer (Bailleux and Boufkhad, 2003) that writes only the clauses for the bounds asked of it.
pub struct Counter {
    totalizer: Totalizer,
    inputs: usize,
}

impl Counter {
    /// A counter of how many of `inputs` are true.
    pub fn new(inputs: &[Lit]) -> Self {
        let convert = |lit: &Lit| types::Lit::new(lit.variable() - 1, !lit.is_positive());
        Self { totalizer: inputs.iter().map(convert).collect(), inputs: inputs.len() }
    }

    /// A literal that is true whenever more than `bound` inputs are, or `None` if there are not
    /// that many.
    pub fn exceeds(&mut self, bound: usize, builder: &mut Builder<'_>) -> Emitted<Option<Lit>> {
        if bound >= self.inputs {
            return Ok(None);
        }
        let shared = RefCell::new(builder);
        self.totalizer
            .encode_ub_change(bound..=bound, &mut Adapter(&shared), &mut Adapter(&shared))
            .map_err(|_| Halted)?;
        let within = self.totalizer.enforce_ub(bound).expect("this bound was just encoded");
        Ok(within.first().map(|&lit| !import(lit)))
    }

    /// Allows at most `bound` true inputs.
    pub fn require_at_most(&mut self, bound: usize, builder: &mut Builder<'_>) -> Emitted {
        self.exceeds(bound, builder)?.map_or(Ok(()), |exceeds| builder.clause(&[!exceeds]))
    }

    /// Demands at least `bound` true inputs; there must be that many.
    pub fn require_at_least(&mut self, bound: usize, builder: &mut Builder<'_>) -> Emitted {
        if bound == 0 {
            return Ok(());
        }
        let shared = RefCell::new(&mut *builder);
        self.totalizer.encode_lb(bound..=bound, &mut Adapter(&shared), &mut Adapter(&shared)).map_err(|_| Halted)?;
        let units = self.totalizer.enforce_lb(bound).expect("the caller checks the bound");
        units.into_iter().try_for_each(|lit| builder.clause(&[import(lit)]))
    }
}

fn import(lit: types::Lit) -> Lit {
    Lit::positive(lit.vidx32() + 1).with_value(lit.is_pos())
}

/// `rustsat` wants clauses and variables from two objects, so two of these share one builder.
struct Adapter<'s, 'b, 'a>(&'s RefCell<&'b mut Builder<'a>>);

impl CollectClauses for Adapter<'_, '_, '_> {
    /// `rustsat` uses this only for statistics that are never read.
    fn n_clauses(&self) -> usize {
        0
    }

    fn extend_clauses<T: IntoIterator<Item = types::Clause>>(&mut self, clauses: T) -> Result<(), OutOfMemory> {
        for clause in clauses {
            let emitted = self.0.borrow_mut().implies(&[], clause.into_iter().map(import));
            // The trait allows no other error, so the callers turn this one back into `Halted`.
            emitted.map_err(|Halted| OutOfMemory::ExternalApi)?;
        }
        Ok(())
    }
}

impl ManageVars for Adapter<'_, '_, '_> {
    fn new_var(&mut self) -> types::Var {
        let mut builder = self.0.borrow_mut();
        // The error can be dropped, since a sink that halts here halts again at the next clause.
        let _ = builder.variable(format_args!("count"));
        types::Var::new(builder.variables() - 1)
    }

    fn max_var(&self) -> Option<types::Var> {
        self.n_used().checked_sub(1).map(types::Var::new)
    }

    fn n_used(&self) -> u32 {
        self.0.borrow().variables()
    }

    fn increase_next_free(&mut self, _: types::Var) -> bool {
        unreachable!("a totalizer only takes new variables")
    }

    fn combine(&mut self, _: Self) {
        unreachable!("a totalizer only takes new variables")
    }

    fn forget_from(&mut self, _: types::Var) {
        unreachable!("a totalizer only takes new variables")
    }
}
