//! Writing the proof of a hitting-set bound as a certificate.

use std::io;
use std::sync::Arc;

use itertools::Itertools;
use repsat_hitting::{Grounds, Part};
use repsat_proof::{Certificate, Number};
use repsat_strings::{Substring, Text};
use repsat_wcnf::Lit;
use rustc_hash::FxHashMap;

use crate::Argument;

/// Why a set needs a mark.
#[derive(Clone)]
pub(super) enum Origin {
    Cover(Substring),
    /// It is not a cover. This line of a certificate gives the reason.
    Stated(Arc<String>),
}

/// The argument for the bound that `grounds` proves. Its elements must be positions, and `origins` says why each of
/// its sets needs a mark. With `marks_first`, position 0 is a further mark.
pub(super) fn argument(text: Text, origins: Vec<Origin>, mut grounds: Grounds, marks_first: bool) -> Argument {
    let mark = |position: u32| Lit::positive(position + 1);
    Argument::new(move |certificate| {
        let kept = grounds.elements().map(|position| *position).chain(marks_first.then_some(0));
        certificate.keep(&kept.sorted_unstable().map(mark).collect_vec())?;
        let state = |certificate: &mut Certificate<'_>, set: u32| match &origins[set as usize] {
            Origin::Cover(word) => {
                certificate.state(&format!("cover {} {}", text.index().occurrences(*word)[0], word.length), &[])
            }
            Origin::Stated(line) => certificate.state(line, &[]),
        };
        let mut forced = Vec::from_iter(marks_first.then(|| certificate.state("first", &[])).transpose()?);
        for &(set, _) in &grounds.forced {
            forced.push(state(certificate, set)?);
        }
        certificate.bound(1, &forced.into_iter().map(|number| (1, number)).collect_vec())?;
        for Part { sets, elements, derivation } in &grounds.parts {
            let trimmed = derivation.trim()?;
            let stated = trimmed.givens.iter().map(|&given| Ok((given, state(certificate, sets[given as usize])?)));
            let stated: FxHashMap<u32, Number> = stated.collect::<io::Result<_>>()?;
            certificate.derive(&trimmed, &|given| stated[&given], &|variable| mark(elements[variable as usize - 1]))?;
        }
        Ok(())
    })
}
