//! Bounding straight-line programs by the runs of the text.
//!
//! A rule that is not terminal makes two symbols adjacent, and each adjacent pair in the text comes from some rule. A
//! run of the symbol a grows only in rules that join a to a. Each of those adds the lengths of two runs from earlier
//! rules, so these rules contain an addition chain for the length of the longest run.

use std::cmp::Reverse;

use crate::Checked;
use crate::budget::Budget;
use crate::index::Index;

/// Up to this length, the search for a chain takes a second at most. A longer run of length L counts only ⌈log₂ L⌉
/// steps.
const LONGEST_RUN: usize = 2048;
/// A certificate cannot make this search longer, so each chain that is tried also raises the limit on work, as a
/// symbol does.
const STEPS_PER_CHAIN: usize = 256;

pub fn bound(index: &Index<'_>) -> Checked<usize> {
    let pairs = index.text.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| [pair[0], pair[1]]);
    let mut pairs = index.budget.collect(pairs)?;
    pairs.sort_unstable();
    pairs.dedup_by(|a, b| a == b);
    let long_runs = index.text.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
    let mut runs = index.budget.collect(long_runs.map(|run| (run[0], Reverse(run.len()))))?;
    runs.sort_unstable();
    runs.dedup_by(|shorter, longest| shorter.0 == longest.0);
    runs.sort_unstable_by_key(|&(_, length)| length);
    let chains =
        runs.chunk_by(|a, b| a.1 == b.1).map(|alike| Ok(alike.len() * fewest_steps(alike[0].1.0, index.budget)?));
    Ok(index.symbols + pairs.len() + chains.sum::<Checked<usize>>()?)
}

fn fewest_steps(target: usize, budget: &Budget) -> Checked<usize> {
    if target > LONGEST_RUN {
        return Ok(target.next_power_of_two().ilog2() as usize);
    }
    let mut steps = 0;
    while !reaches(&mut vec![1], steps, target, budget)? {
        steps += 1;
    }
    Ok(steps)
}

/// Whether at most `steps` further sums, each greater than the last, bring `chain` to `target`.
fn reaches(chain: &mut Vec<usize>, steps: usize, target: usize, budget: &Budget) -> Checked<bool> {
    let (last, before) = (chain[chain.len() - 1], chain[chain.len().saturating_sub(2)]);
    if last == target || last << steps == target {
        return Ok(true);
    }
    // Some step must not double. If that is the next, it adds at most `before`. A later one follows a doubling, so it
    // adds at most half.
    if steps == 0 || last > target || (2 * (last + before)).max(3 * last) << steps < 4 * target {
        return Ok(false);
    }
    budget.earn(1);
    budget.spend(STEPS_PER_CHAIN)?;
    let sums = chain.iter().enumerate().flat_map(|(place, a)| chain[place..].iter().map(move |b| a + b));
    let mut sums: Vec<usize> = sums.filter(|&sum| sum > last && sum << (steps - 1) >= target).collect();
    sums.sort_unstable();
    sums.dedup();
    for sum in sums.into_iter().rev() {
        chain.push(sum);
        if reaches(chain, steps - 1, target, budget)? {
            return Ok(true);
        }
        chain.pop();
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    /// OEIS A003064: the least number that needs each count of steps.
    #[test]
    fn each_count_of_steps_is_first_needed_where_it_is_known_to_be() {
        let budget = crate::Budget::new(crate::Limits::default(), || false);
        let steps: Vec<usize> = (1..=379).map(|target| super::fewest_steps(target, &budget).unwrap()).collect();
        let firsts = (0..=12).map(|count| 1 + steps.iter().position(|&steps| steps == count).unwrap());
        assert!(firsts.eq([1, 2, 3, 5, 7, 11, 19, 29, 47, 71, 127, 191, 379]));
    }
}
