//! What a method tells the scheduler about itself.

use repsat_base::Limited;

use crate::{Contribution, Step};

/// Which bound a worker can move. A debug build holds each worker to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moves {
    /// It proves bounds.
    Lower,
    /// It finds witnesses.
    Upper,
    /// It does both.
    Both,
}

impl Moves {
    /// Whether a worker of this kind can have made `contribution`.
    pub(crate) fn explains(self, contribution: &Contribution) -> bool {
        match self {
            Self::Lower => contribution.lowered == 0,
            Self::Upper => contribution.raised == 0,
            Self::Both => true,
        }
    }
}

/// Whether an exact search can be expected to end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Prospect {
    /// It cannot, so it is not begun.
    None,
    /// It might. Like a heuristic, it must earn its share of the cores, and it can stall.
    Slight,
    /// It can. It has a full share of the cores for as long as it takes.
    Good,
}

/// What a worker says after a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Next {
    /// Another step may gain more.
    Again,
    /// It has nothing more to give.
    Done,
}

pub(crate) type StepFn<'a> = Box<dyn FnMut(&Step) -> Limited<Next> + Send + 'a>;

pub(crate) enum Role<'a> {
    First { is_independent: bool },
    Heuristic,
    Exact { prospect: Box<dyn Fn() -> Prospect + 'a>, is_copy: bool },
}

/// One method of a search. It does nothing until its first step.
pub struct Worker<'a> {
    pub(crate) traits: Traits<'a>,
    pub(crate) step: StepFn<'a>,
}

/// Everything about a worker except its step function.
pub(crate) struct Traits<'a> {
    pub name: &'static str,
    pub moves: Moves,
    pub role: Role<'a>,
    pub can_certify: bool,
    pub is_parallel: bool,
    pub applies: Box<dyn Fn() -> bool + 'a>,
    pub memory: Box<dyn Fn() -> u64 + 'a>,
}

impl<'a> Worker<'a> {
    /// A *first worker*, which makes one step, after the first workers before it in the list and before all other
    /// workers. Every result needs the bounds of these, so the step begins even after a stop request.
    pub fn first(name: &'static str, moves: Moves, mut step: impl FnMut() -> Limited + Send + 'a) -> Self {
        Self::new(name, moves, Role::First { is_independent: false }, Box::new(move |_| step().map(|()| Next::Done)))
    }

    /// A heuristic. Each of its steps does about the work of its budget, and then reports what it has gained.
    pub fn heuristic(name: &'static str, moves: Moves, step: impl FnMut(&Step) -> Limited<Next> + Send + 'a) -> Self {
        Self::new(name, moves, Role::Heuristic, Box::new(step))
    }

    /// An exact worker, which can close the gap and may stay in one step until it has. It reports each gain at
    /// once. It begins when each heuristic has had a step that gained little.
    pub fn exact(
        name: &'static str,
        prospect: impl Fn() -> Prospect + 'a,
        step: impl FnMut(&Step) -> Limited<Next> + Send + 'a,
    ) -> Self {
        Self::new(name, Moves::Both, Role::Exact { prospect: Box::new(prospect), is_copy: false }, Box::new(step))
    }

    fn new(name: &'static str, moves: Moves, role: Role<'a>, step: StepFn<'a>) -> Self {
        let (applies, memory) = (Box::new(|| true), Box::new(|| 0));
        Self { traits: Traits { name, moves, role, can_certify: true, is_parallel: false, applies, memory }, step }
    }

    /// Adds a condition: a step begins only while `applies` holds. It is asked often, and must be quick.
    pub fn when(mut self, applies: impl Fn() -> bool + 'a) -> Self {
        let before = self.traits.applies;
        self.traits.applies = Box::new(move || before() && applies());
        self
    }

    /// States about how many bytes a step takes. The step waits while those do not fit beside the other steps.
    pub fn needing(mut self, memory: impl Fn() -> u64 + 'a) -> Self {
        self.traits.memory = Box::new(memory);
        self
    }

    /// Gives the parallel parts of its steps the cores that the other workers leave.
    pub fn in_parallel(mut self) -> Self {
        self.traits.is_parallel = true;
        self
    }

    /// States that no certificate can prove its lower bounds.
    pub fn without_certificates(mut self) -> Self {
        self.traits.can_certify = false;
        self
    }

    /// With `condition`, lets a first worker run beside the other first workers. It must share nothing with them.
    pub fn independent_if(mut self, condition: bool) -> Self {
        if let Role::First { is_independent } = &mut self.traits.role {
            *is_independent = condition;
        }
        self
    }

    /// With `condition`, marks an exact worker as a *copy*: one that differs from another only in its choices (a
    /// portfolio). A copy takes a core that no other exact worker wants, and gives way when memory runs short.
    pub fn copy_if(mut self, condition: bool) -> Self {
        if let Role::Exact { is_copy, .. } = &mut self.traits.role {
            *is_copy = condition;
        }
        self
    }

    /// What results and `--without` call it.
    pub fn name(&self) -> &'static str {
        self.traits.name
    }

    /// Whether it was made by [`Worker::exact`].
    pub fn is_exact(&self) -> bool {
        self.traits.is_exact()
    }

    /// Whether it is of use when lower bounds count only with a certificate.
    pub fn can_certify(&self) -> bool {
        self.traits.can_certify
    }
}

impl Traits<'_> {
    /// The prospect of an exact worker, or `None` for any other.
    pub fn prospect(&self) -> Option<Prospect> {
        if let Role::Exact { prospect, .. } = &self.role { Some(prospect()) } else { None }
    }

    pub fn is_first(&self) -> bool {
        matches!(self.role, Role::First { .. })
    }

    pub fn is_independent(&self) -> bool {
        matches!(self.role, Role::First { is_independent: true })
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.role, Role::Exact { .. })
    }

    pub fn is_copy(&self) -> bool {
        matches!(self.role, Role::Exact { is_copy: true, .. })
    }

    pub fn can_begin(&self) -> bool {
        (self.applies)() && self.prospect() != Some(Prospect::None)
    }
}
