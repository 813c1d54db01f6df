//! Writing prices on substrings (a feasible solution of the dual program) as a certificate.

use itertools::Itertools;
use repsat_base::Stop;
use repsat_strings::{Buffer, Text};
use repsat_wcnf::Lit;

use super::loads::UNIT;
use super::rows::Word;
use super::spans::cliques;
use crate::Argument;
use crate::covers::Regions;

/// If `inset` is not 0, the marks are phrase starts, and position 0 is a further one.
pub(super) fn argument(text: Text, priced: Vec<(Word, u32)>, inset: u32) -> Argument {
    Argument::new(move |certificate| {
        let suffixes = text.suffixes_within(&Stop::default()).expect("the search has built the index");
        let (mut spans, mut buffer) = (Vec::from_iter((inset > 0).then_some((0, 1))), Buffer::default());
        for (Word { substring, .. }, _) in &priced {
            let starts = suffixes.read(substring.ranks(), &mut buffer).starts.iter().sorted_unstable();
            let cover = Regions::merged(starts.map(|start| start + inset..start + substring.length));
            spans.extend(cover.map(|span| (span.start, span.end)));
        }
        certificate
            .keep(&cliques(spans.into_iter()).into_iter().map(|position| Lit::positive(position + 1)).collect_vec())?;
        let mut multiples = Vec::from_iter(
            (inset > 0).then(|| certificate.state("first", &[])).transpose()?.map(|first| (UNIT.into(), first)),
        );
        for (word, price) in priced {
            multiples.push((
                price.into(),
                certificate.state(&format!("cover {} {}", word.start, word.substring.length), &[])?,
            ));
        }
        certificate.bound(UNIT.into(), &multiples)
    })
}
