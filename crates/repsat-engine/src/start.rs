//! Beginning a search with earlier results, which may be for other measures.

use repsat_measures::{Incumbent, Measure, Parameters, Problem, Proof, Prover};
use serde::{Deserialize, Serialize};

use crate::{Claimed, Error, on_own_threads, verify};

/// The best witness that a search was given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Start {
    /// The measure of the result that it came from.
    pub measure: Measure,
    /// The parameters that the measure had in that result.
    #[doc(hidden)]
    #[serde(flatten)]
    pub parameters: Parameters,
    /// Its size in that measure.
    pub size: usize,
    /// Its size as a witness of the measure that was searched for.
    pub converted_size: usize,
}

/// Gives `incumbent` the witnesses and the highest bound that holds for `problem`. Returns the smallest
/// of those witnesses, and on whose word that bound rests.
pub(crate) fn start_from(
    results: &[Claimed],
    problem: Problem,
    incumbent: &Incumbent,
) -> Result<(Option<Start>, Option<Proof>), Error> {
    let (text, mut starts) = (incumbent.text(), Vec::new());
    for earlier in results {
        let given = verify(earlier, text).map_err(|flaw| flaw.within("cannot start from that result"))?;
        let witness = if earlier.problem == problem {
            given.clone()
        } else {
            on_own_threads(text.len(), || given.converted(problem, text))?
                .map_err(|flaw| Error::usage(format!("cannot start from a result for {}: {flaw}", earlier.problem)))?
        };
        let (size, converted_size) = (earlier.problem.size_of(given), problem.size_of(&witness));
        starts.push(Start {
            measure: earlier.problem.measure(),
            parameters: earlier.problem.parameters(),
            size,
            converted_size,
        });
        on_own_threads(text.len(), || incumbent.offer(witness))?;
    }
    // A bound that was found under restrictions may hold only there.
    let holds = |earlier: &&Claimed| {
        earlier.problem.is_at_most(problem) && earlier.restrictions.is_empty() && !earlier.input.sha256.is_empty()
    };
    let highest = results.iter().filter(holds).max_by_key(|earlier| earlier.claimed_lower());
    incumbent.raise_lower(highest.and_then(Claimed::claimed_lower).unwrap_or(0), Prover::EarlierResult);
    Ok((starts.into_iter().min_by_key(|start| start.converted_size), highest.and_then(|earlier| earlier.proof)))
}
