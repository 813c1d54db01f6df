//! What each measure must provide.

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::Text;
use repsat_wcnf::Model;

use crate::instance::Encoder;
use crate::{DecodeError, Header, Parameters, Recipe, Rejection, Search, Unbuilt, Witness};

/// What a measure is called.
pub(crate) struct Names {
    /// The name in commands and files.
    pub name: &'static str,
    /// Another name that commands accept.
    pub alias: &'static str,
    /// The symbol in the literature.
    pub symbol: &'static str,
    /// What it counts, for one line of help.
    pub summary: &'static str,
}

/// What shared code may assume of a measure, on every text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Facts {
    /// It is never below δ.
    pub is_at_least_delta: bool,
    /// It is never below z.
    pub is_at_least_z: bool,
    /// It is never above z.
    pub is_at_most_z: bool,
    /// A text and its reverse have the same value.
    pub is_symmetric: bool,
    /// A valid witness can take any further mark, which adds 1 to its size.
    pub is_monotone: bool,
    /// It can be written in [`crate::Encoding::Paper`].
    pub has_paper_encoding: bool,
}

/// What a measure's workers are given in place of its text.
pub(crate) struct Reduction {
    pub text: Text,
    /// By how much their sizes and bounds are above those of the measure.
    pub offset: usize,
}

/// Everything that the pipeline needs to know about one measure.
pub(crate) trait Definition: Sync {
    fn names(&self) -> Names;

    fn facts(&self) -> Facts;

    /// Whether its bounds and its check work from the run-length index, and so on the longest texts.
    fn takes_run_index(&self) -> bool {
        false
    }

    /// Removes from `parameters` those that this measure has. Any that is left over is refused.
    fn take_parameters(&mut self, _parameters: &mut Parameters) {}

    /// Decides whether `witness` is valid for `text`, with no code of the encoders.
    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection>;

    /// What the measure counts in `witness`, which need not be valid.
    fn size(&self, witness: &Witness) -> usize {
        witness.size()
    }

    /// A valid witness that needs no search: the one that marks every position.
    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness>;

    /// For a monotone measure, `witness` with further `marks`, which are ascending.
    fn add_marks(&self, witness: Witness, _marks: &[usize]) -> Witness {
        witness
    }

    /// Prepares an encoding, or says that it is too large, in near-linear time.
    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt>;

    /// The witness in a model whose marked positions, ascending, are `marked`.
    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError>;

    /// The text that the workers get, so that a measure can borrow the workers of another. They must report through
    /// their [`Search`], which translates sizes and witnesses back.
    fn reduction(&self, text: &Text, _stop: &Stop) -> Limited<Reduction> {
        Ok(Reduction { text: text.clone(), offset: 0 })
    }

    /// Turns a witness for the reduction of `text` into one for `text`.
    fn carried_back(&self, _text: &Text, witness: Witness) -> Witness {
        witness
    }

    /// The workers of its search, which are the same for every text. None may do any work before its first step.
    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>>;
}
