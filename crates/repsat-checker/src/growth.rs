//! Bounding the smallest grammar by the length of its text.
//!
//! A rule of k parts costs k + A, and derives at most k times as much as the longest rule before it. So the numbers
//! of parts multiply to the length of the text or more. For a given number of rules and sum of parts, the product is
//! greatest if the numbers differ by at most 1.

/// The least size for a text of `n` ≥ 1 symbols. A rule of one part does not help, so no more than 32 rules do.
pub fn bound(n: usize, rule_cost: usize) -> usize {
    let reaches =
        |rules: usize, parts: usize| (0..rules).map(|rule| (parts + rule) / rules).fold(1, usize::saturating_mul) >= n;
    let fewest_parts = |rules: usize| {
        if rules == 1 { n } else { (rules..).take_while(|&parts| !reaches(rules, parts)).count() + rules }
    };
    (1..=32).map(|rules| fewest_parts(rules) + rules * rule_cost).fold(usize::MAX, usize::min)
}
