//! Checking that an index belongs to its text, in near-linear time and without further memory.
//!
//! The suffix array is sorted if each two neighbours are in order by their first symbols, and then by the ranks of
//! the suffixes that are one shorter (Burkhardt and Kärkkäinen, 2003). If those shorter suffixes are neighbours
//! too, they share one symbol less, which checks the LCP value. The other pairs are compared in full, which takes
//! O(n log n) steps in all (Kärkkäinen, Manzini and Puglisi, 2009).

use prefetch_index::prefetch_index;
use repsat_base::{Limited, Stop};
use repsat_strings::{Index, Text};

const AHEAD: usize = 32;

pub(super) fn is_index_of(index: &Index, text: &Text, stop: &Stop) -> Limited<bool> {
    let (Index { suffixes, ranks, lcp }, n) = (index, text.len());
    if [suffixes.len(), ranks.len(), lcp.len()] != [n, n, n + 1] || [lcp[0], lcp[n]] != [0, 0] {
        return Ok(false);
    }
    let mut last = None;
    for block in stop.blocks(0..n) {
        for rank in block? {
            let (start, ahead) = (suffixes[rank] as usize, suffixes[(rank + AHEAD).min(n - 1)] as usize);
            prefetch_index(ranks, ahead);
            text.prefetch(ahead);
            if ranks.get(start) != Some(&(rank as u32)) {
                return Ok(false);
            }
            let (symbol, shorter) = (text.at(start), ranks.get(start + 1).map(|&rank| rank as usize));
            let Some((last_symbol, last_shorter, last_start)) = last.replace((symbol, shorter, start)) else {
                continue;
            };
            let shared = match (last_shorter, shorter) {
                _ if last_symbol != symbol => Some(0),
                (Some(a), Some(b)) if a + 1 == b => lcp.get(b).map(|&shared| shared as usize + 1),
                _ => Some(compare(text, last_start, start)),
            };
            if (last_symbol, last_shorter) >= (symbol, shorter) || shared != Some(lcp[rank] as usize) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// How many symbols two suffixes share.
fn compare(text: &Text, a: usize, b: usize) -> usize {
    const STRIDE: usize = 64;
    let most = text.len() - a.max(b);
    let is_equal =
        |offset: usize| text.key(a + offset..a + offset + STRIDE) == text.key(b + offset..b + offset + STRIDE);
    let skipped = STRIDE * (0..most / STRIDE).take_while(|stride| is_equal(stride * STRIDE)).count();
    skipped + (skipped..most).take_while(|offset| text.at(a + offset) == text.at(b + offset)).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::strings;

    #[test]
    fn accepts_the_true_index_and_no_other() {
        let mut rng = fastrand::Rng::with_seed(2);
        for bytes in strings::random_strings(100, 2..=12).into_iter().chain([b"abc".repeat(70)]) {
            let (text, n) = (Text::from_bytes(&bytes).unwrap(), bytes.len());
            let Index { suffixes, ranks, lcp } = text.index();
            for _ in 0..100 {
                let mut other = Index { suffixes: suffixes.clone(), ranks: ranks.clone(), lcp: lcp.clone() };
                let (a, b, value) = (rng.usize(..n), rng.usize(..n), rng.u32(..n as u32 + 2));
                match rng.u8(..5) {
                    0 => other.suffixes[a] = value,
                    1 => other.ranks[a] = value,
                    2 => other.lcp[a] = value,
                    3 => other.lcp.iter_mut().filter(|shared| **shared > value).for_each(|shared| *shared += 1),
                    _ => {
                        other.suffixes.swap(a, b);
                        other.ranks.swap(suffixes[a] as usize, suffixes[b] as usize);
                    }
                }
                let is_same = (&other.suffixes, &other.ranks, &other.lcp) == (suffixes, ranks, lcp);
                assert_eq!(is_index_of(&other, &text, &Stop::default()), Ok(is_same), "{bytes:?} {other:?}");
            }
        }
    }
}
