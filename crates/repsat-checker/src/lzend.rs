//! What holds for every LZ-End parsing.
//!
//! If a phrase ends with two or more symbols, then an occurrence of those ends where an earlier phrase
//! ends, and so wholly before them. Call that the *need* of the interval.

use std::ops::Range;

use crate::index::Index;
use crate::reader::Reader;
use crate::statement::Conclusions;
use crate::statement::Statement::{self, Boundary, Ended, Long};
use crate::{Checked, parse_tree};

/// The cost of one phrase, in the units of the prices.
const UNIT: i128 = 1 << 16;

/// Whether all the `premises` are seen to imply one of the `conclusions`.
pub fn implies(premises: &[Statement], conclusions: &Conclusions<'_>, index: &Index<'_>) -> bool {
    match (premises, conclusions.listed) {
        // Like the leaves of a straight-line program, the phrases tile the text, and each copy has an occurrence
        // wholly to its left.
        ([], _) => parse_tree::implies(&[], conclusions, false, index),
        (&[Boundary(end)], [Boundary(before), Long(longer)]) => {
            before + 1 == end && (longer.start + 2, longer.end) == (end, end)
        }
        ([Long(part)], [Boundary(start), Long(longer)]) => {
            *start == part.start && (longer.start + 1, longer.end) == (part.start, part.end)
        }
        ([Long(word)], _) => word.len() > 1 && has_each_end(conclusions, word, word.start, index),
        ([Ended(word)], _) => has_each_end(conclusions, word, word.end, index),
        _ => false,
    }
}

/// Whether a phrase end at any occurrence of `word` that ends by `latest` makes one of `conclusions` true.
fn has_each_end(conclusions: &Conclusions<'_>, word: &Range<usize>, latest: usize, index: &Index<'_>) -> bool {
    let ended_up_to = |conclusion: &Statement| match conclusion {
        Ended(other) if index.are_alike(other, word) => Some(other.end),
        _ => None,
    };
    let ended_up_to = conclusions.listed.iter().filter_map(ended_up_to).max();
    ends_of(word, latest, index).all(|end| Some(end) <= ended_up_to || conclusions.has(&Boundary(end)))
}

fn ends_of<'a>(word: &Range<usize>, latest: usize, index: &'a Index<'a>) -> impl Iterator<Item = usize> + use<'a> {
    let length = word.len();
    index.occurrences(word.clone()).map(move |start| start + length).filter(move |&end| end <= latest)
}

/// The bound from prices (Lagrangian relaxation). The price of each need is charged to a phrase that has the need,
/// and refunded to every phrase whose end meets it. A valid parsing gets back all that it pays, so it has at least as
/// many phrases as the cheapest of all parsings costs.
pub fn bound(reader: &mut Reader<'_>, index: &Index<'_>) -> Checked<usize> {
    let (n, budget) = (index.len(), index.budget);
    let (mut needs, mut refunds) = (budget.list::<(usize, usize, i128)>(), budget.filled(0_i128, n + 1)?);
    loop {
        match reader.next_line()?.as_str() {
            "done" => break,
            keyword => ensure!(keyword == "need", "expected `need` or `done`"),
        }
        let (word, price) = (reader.interval(n)?, reader.number()? as i128);
        ensure!(word.len() > 1, "a need has at least two symbols");
        let is_in_order = needs.last().is_none_or(|&(end, length, _)| (end, length) < (word.end, word.len()));
        ensure!(
            is_in_order && needs.len() < 16 * n,
            "the needs must ascend by end and length, and be at most 16 a symbol"
        );
        ends_of(&word, word.start, index).for_each(|end| refunds[end] += price);
        needs.push((word.end, word.len(), price))?;
    }
    let [longest, _] = index.longest_repeats(false)?;
    // The starts of a phrase that are cheaper to reach than all later ones, with their costs (a monotone stack).
    let (mut cheap, mut first, mut needs) = (budget.collect([(0, 0)])?, 0, needs.iter().copied().peekable());
    for (end, refund) in refunds.iter().enumerate().skip(1) {
        while first + (longest[first].max(1) as usize) < end {
            first += 1;
        }
        let cheapest_from = |start: usize| cheap[cheap.partition_point(|&(other, _)| other < start.max(first))].1;
        let (mut charge, mut least) = (0, i128::MAX);
        while let Some((_, length, price)) = needs.next_if(|&(its_end, ..)| its_end == end) {
            least = least.min(cheapest_from(end + 1 - length) + charge);
            charge += price;
        }
        let cost = least.min(cheapest_from(first) + charge) + UNIT - refund;
        while cheap.pop_if(|&mut (_, dearer)| dearer >= cost).is_some() {}
        cheap.push((end, cost))?;
    }
    Ok((cheap[cheap.len() - 1].1.max(0) as u128).div_ceil(UNIT as u128) as usize)
}
