//! A lower bound from the length of the text alone, which is the best one for runs and morphic words.
//!
//! Take the rules in an order in which each uses only earlier ones. A rule of k parts costs k + A, and derives at most
//! k times as many symbols as the longest so far. So the numbers of parts multiply to n or more.

use repsat_scheduler::{Moves, Worker};

use crate::{Argument, Prover, Search};

pub(super) fn growth<'a>(search: &'a Search<'a>, rule_cost: usize) -> Worker<'a> {
    Worker::first("growth", Moves::Lower, move || {
        let argument = || Some(Argument::new(|certificate| certificate.line("growth", [])));
        search.prove_lower(least_size(search.text.len(), rule_cost), Prover::Growth, argument);
        Ok(())
    })
}

/// The least size at which a grammar can derive `n` ≥ 1 symbols.
fn least_size(n: usize, rule_cost: usize) -> usize {
    // Per size, the most symbols that a grammar of at most that size derives. No rule fits yet.
    let mut longest = vec![0; 1 + rule_cost];
    while longest[longest.len() - 1] < n {
        let room = longest.len() - rule_cost;
        longest.push((1..=room).map(|parts| parts * longest[room - parts].max(1)).fold(0, usize::max));
    }
    longest.len() - 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::oracles;

    #[test]
    fn is_never_above_the_size_of_a_run_and_mostly_meets_it() {
        let mut met = 0;
        for (n, rule_cost) in itertools::iproduct!(1..=18, 0..3) {
            let (bound, optimum) =
                (least_size(n, rule_cost), oracles::optimum(&vec![b'a'; n], oracles::cfg(rule_cost)));
            assert!(bound <= optimum, "{n} symbols with rule cost {rule_cost}");
            met += usize::from(bound == optimum);
        }
        assert!(met > 36, "{met}");
    }
}
