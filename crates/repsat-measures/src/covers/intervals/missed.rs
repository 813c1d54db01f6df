//! Finding the substrings that no mark hits, in one pass over the suffixes on all threads.
//!
//! A suffix *needs* some length to reach its next mark. A substring is hit if one of the suffixes that start with
//! it needs no more than the substring's length. Each block of ranks decides this for the substrings that lie
//! within it. For those that go on into later blocks, it keeps the least need from each rank to its own end, which
//! changes at only a few ranks.

use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, spend};
use repsat_strings::{Block, Position, Substring, Suffixes};

use super::rows::Word;
use crate::covers::ascending::Ascending;
use crate::covers::minima::NestedMinima;

#[derive(Default)]
struct Digest {
    missed: Vec<Word>,
    /// The substrings that begin in an earlier block and end in this one, without a hit in this one.
    open: Vec<Word>,
    /// From the last rank back, the ranks that need less than all later ones, with their needs.
    falling: Vec<(Position, usize)>,
}

/// `substrings` must be in the post-order of the suffix tree, and `marks` ascending.
pub(super) fn missed(
    suffixes: Suffixes<'_>,
    substrings: &[Substring],
    marks: &[Position],
    inset: u32,
    stop: &Stop,
) -> Limited<Vec<Word>> {
    let marks = Ascending::new(marks.to_vec());
    let need = |&start: &Position| {
        let mark = marks.values().get(marks.count_below(start.saturating_add(inset)));
        mark.map_or(usize::MAX, |&mark| (mark - start) as usize + 1)
    };
    let digests = suffixes.digest("looking for missed substrings", stop, |block| {
        let ending_by = |rank: usize| substrings.partition_point(|substring| substring.ranks().end <= rank);
        let ending_here = &substrings[ending_by(block.first_rank)..ending_by(block.first_rank + block.starts.len())];
        digest(block, &block.starts.iter().map(need).collect::<Vec<_>>(), ending_here)
    })?;
    spend(Work::lookups(suffixes.len()));
    let (mut missed, mut rising) = (Vec::new(), Vec::<(Position, usize)>::new());
    for Digest { missed: within, open, falling } in digests {
        missed.extend(within);
        missed.extend(open.into_iter().filter(|Word { substring, .. }| {
            let least = rising.get(rising.partition_point(|&(rank, _)| rank < substring.first_rank));
            least.is_none_or(|&(_, need)| need > substring.length as usize)
        }));
        if let Some(&(_, least)) = falling.last() {
            rising.truncate(rising.partition_point(|&(_, need)| need < least));
            rising.extend(falling.into_iter().rev());
        }
    }
    Ok(missed)
}

fn digest(block: Block<'_>, needs: &[usize], substrings: &[Substring]) -> Digest {
    let (mut digest, mut minima, offset) = (Digest::default(), NestedMinima::default(), block.first_rank as Position);
    for &substring in substrings {
        let first_rank = substring.first_rank.saturating_sub(offset);
        let part =
            Substring { first_rank, count: substring.ranks().end as Position - offset - first_rank, ..substring };
        let least = minima.of(part, |ranks| needs[ranks].iter().copied().min()).expect("it ends in this block");
        if least > substring.length as usize {
            let word = Word { substring, start: block.starts[first_rank as usize] };
            if substring.first_rank < offset { &mut digest.open } else { &mut digest.missed }.push(word);
        }
    }
    let mut least = usize::MAX;
    for (place, &need) in needs.iter().enumerate().rev() {
        if need < least {
            least = need;
            digest.falling.push((offset + place as Position, need));
        }
    }
    digest
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::covers::Covers;
    use crate::testing::strings;

    #[test]
    fn agrees_with_the_search_in_the_plain_index() {
        let (mut rng, stop) = (fastrand::Rng::with_seed(7), &Stop::default());
        // The longest texts have several blocks.
        for bytes in [strings::versioned_strings(60, 1..=200), strings::random_strings(2, 150_000..=160_000)].concat() {
            let (text, one_in) = (Text::from_bytes(&bytes).unwrap(), rng.usize(2..bytes.len() / 4 + 3));
            text.compress_index(stop).unwrap();
            let marks: Vec<u32> = (0..text.len() as u32).filter(|_| rng.usize(..one_in) == 0).collect();
            for covers in
                [Covers::of_positions, Covers::of_inner_boundaries].map(|make| make(text.index(), stop).unwrap())
            {
                let mut found =
                    missed(text.suffixes_within(stop).unwrap(), &covers.substrings, &marks, covers.inset, stop)
                        .unwrap();
                found.sort_by_key(|word| (word.substring.ranks().end, std::cmp::Reverse(word.substring.length)));
                assert!(found.iter().map(|word| word.substring).eq(covers.missed(&marks, stop).unwrap()));
                assert!(
                    found.iter().all(|word| word
                        .substring
                        .ranks()
                        .contains(&(text.index().ranks[word.start as usize] as usize)))
                );
            }
        }
    }
}
