//! The variables `ref(i,j)`, "position i is copied from j", and reading a scheme off them.
//!
//! They follow the position variables, ordered by i and then j. Instance format 1 fixes that
//! order and which pairs exist.

use itertools::Itertools;
use repsat_strings::Text;
use repsat_wcnf::{Builder, Emitted, Lit, Model};
use rustc_hash::FxHashMap;

use crate::{DecodeError, Encoding, Header, Phrase, Recipe, Unbuilt, Witness};

const BYTES_PER_SYMBOL: u64 = 8;

/// The candidates for `ref(i,j)`: the positions that each position may be copied from.
pub(super) struct Candidates<'a> {
    text: &'a Text,
    /// The length of the window around a position that must match: 1 in the paper's encoding, and otherwise 2.
    width: usize,
    starts: FxHashMap<&'a [u8], Vec<u32>>,
}

impl<'a> Candidates<'a> {
    /// Like `new`, but refuses a long text at once: n positions with at most σ² distinct pairs have at least n(n/σ²
    /// − 1) references.
    pub fn within(text: &'a Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let (pairs, kinds) = (text.len().saturating_sub(1) as u128, (text.alphabet().len() as u128).pow(2));
        recipe.allow(pairs * (pairs / kinds.max(1)).saturating_sub(1))?;
        recipe.stop.allow(BYTES_PER_SYMBOL * text.len() as u64)?;
        Ok(Self::new(text, recipe.encoding))
    }

    pub fn new(text: &'a Text, encoding: Encoding) -> Self {
        let width = if encoding == Encoding::Paper { 1 } else { 2 };
        let mut starts: FxHashMap<&[u8], Vec<u32>> = FxHashMap::default();
        for start in 0..(text.len() + 1).saturating_sub(width) {
            starts.entry(text.key(start..start + width)).or_default().push(start as u32);
        }
        Self { text, width, starts }
    }

    /// Where each distinct window of the matching width first occurs, with its number of occurrences.
    pub fn window_counts(&self) -> impl Iterator<Item = (usize, u128)> {
        self.starts.values().map(|starts| (starts[0] as usize, starts.len() as u128))
    }

    /// The candidates for position `i`, ascending.
    pub fn of(&self, i: usize) -> impl Iterator<Item = u32> + '_ {
        let matches = |offset: usize| {
            let window = i
                .checked_sub(offset)
                .filter(|start| offset < self.width && start + self.width <= self.text.len())
                .map(|start| self.text.key(start..start + self.width));
            window.into_iter().flat_map(|window| &self.starts[window]).map(move |start| start + offset as u32)
        };
        matches(0).merge(matches(1)).dedup().filter(move |&j| j as usize != i)
    }

    /// Makes the variables.
    pub fn declare(&self, builder: &mut Builder<'_>) -> Emitted<References> {
        let mut declare = |i| self.of(i).map(|j| Ok((j, builder.variable(format_args!("ref({i},{j})"))?))).collect();
        (0..self.text.len()).map(&mut declare).collect::<Emitted<_>>().map(References)
    }
}

/// For each position, its candidates with their variables.
pub(super) struct References(Vec<Vec<(u32, Lit)>>);

impl References {
    pub fn from(&self, i: usize) -> &[(u32, Lit)] {
        &self.0[i]
    }

    /// `ref(i + shift, j + shift)`, if that exists.
    pub fn shifted(&self, i: usize, j: u32, shift: i32) -> Option<Lit> {
        let (candidates, j) = (self.0.get(i.checked_add_signed(shift as isize)?)?, j.checked_add_signed(shift)?);
        candidates.binary_search_by_key(&j, |&(candidate, _)| candidate).ok().map(|at| candidates[at].1)
    }

    /// Every `(i, j, ref(i,j))`.
    pub fn all(&self) -> impl Iterator<Item = (usize, u32, Lit)> + '_ {
        self.0.iter().enumerate().flat_map(|(i, candidates)| candidates.iter().map(move |&(j, lit)| (i, j, lit)))
    }
}

/// A phrase of one symbol becomes a literal; a longer one has the source of its first position.
pub(super) fn decode(header: &Header, starts: &[usize], model: &Model) -> Result<Witness, DecodeError> {
    let text = &header.text;
    let candidates = Candidates::new(text, header.encoding);
    let pairs = (0..text.len()).flat_map(|i| candidates.of(i).map(move |j| (i, j as usize)));
    let variables = text.len() as u32 + 1..=model.len() as u32;
    let sources: FxHashMap<usize, usize> = variables
        .zip(pairs)
        .filter(|&(variable, _)| model.holds(Lit::positive(variable)))
        .map(|(_, pair)| pair)
        .collect();
    let phrase = |(start, end): (usize, usize)| match (end - start, sources.get(&start)) {
        (0 | 1, _) => Ok(Phrase::Literal { symbol: text.at(start) }),
        (length, Some(&source)) => Ok(Phrase::Copy { source, length }),
        (_, None) => Err(DecodeError(format!("the phrase at {start} has no source"))),
    };
    starts
        .iter()
        .copied()
        .chain([text.len()])
        .tuple_windows()
        .map(phrase)
        .collect::<Result<_, _>>()
        .map(Witness::Scheme)
}
