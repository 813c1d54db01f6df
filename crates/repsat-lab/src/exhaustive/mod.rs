//! Going through all strings of one length.

mod objective;
mod strings;

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::Stop;
use repsat_engine::{Error, ErrorKind};
use repsat_strings::Text;

pub use crate::quantity::Quantity;
pub use objective::{Comparison, Objective};

use strings::{LETTERS, Strings, letters_in, renamed_in_order};

use crate::grid::Shard;

/// No shard may have more strings to solve. They would take a core several months.
const MOST_STRINGS: f64 = (1_u64 << 40) as f64;

/// The threads share this many strings at a time, which is the most that a stop can waste.
const BATCH: usize = 1 << 11;

/// One search.
pub struct Exhaustive<'a> {
    /// What is maximised.
    pub objective: &'a Objective,
    /// How many letters there are, from `a` on.
    pub alphabet: usize,
    /// The length of the strings.
    pub length: usize,
    /// Which part of them.
    pub shard: Shard,
    /// How many extremal strings to keep.
    pub examples: usize,
    /// The string to begin with, if an earlier search has counted those before it.
    pub resume: Option<&'a str>,
}

/// What the strings of a search, or of one of its shards, have given.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Census {
    /// Each value, ascending, with the number of strings that have it.
    pub histogram: Vec<(f64, u64)>,
    /// The first strings with the greatest value, one of each class of symmetric ones.
    pub extremal: Vec<String>,
    /// If a limit ended the search, the first string that is not counted.
    pub resume: Option<String>,
}

impl Census {
    /// The greatest value.
    pub fn max(&self) -> Option<f64> {
        self.histogram.last().map(|&(value, _)| value)
    }

    /// `later` must be of strings that come after these.
    fn merge(mut self, later: Self, examples: usize) -> Self {
        if later.max() > self.max() {
            self.extremal.clear();
        }
        if later.max() >= self.max() {
            self.extremal.extend(later.extremal);
            self.extremal.truncate(examples);
        }
        for (value, count) in later.histogram {
            match self.histogram.binary_search_by(|(other, _)| other.total_cmp(&value)) {
                Ok(place) => self.histogram[place].1 += count,
                Err(place) => self.histogram.insert(place, (value, count)),
            }
        }
        self
    }
}

impl Exhaustive<'_> {
    fn strings(&self) -> Strings {
        Strings { alphabet: self.alphabet, length: self.length, are_canonical: self.objective.ignores_renaming() }
    }

    /// How many strings this shard goes through, or why there is no such search.
    pub fn count(&self) -> Result<u64, Error> {
        let Self { alphabet, length, .. } = *self;
        if !(1..=LETTERS).contains(&alphabet) || !(1..64).contains(&length) {
            return Err(Error::usage(format!("a search takes 1 to {LETTERS} letters and lengths from 1 to 63")));
        } else if (alphabet as u64).checked_pow(length as u32).is_none() {
            return Err(Error::usage(format!("{alphabet}^{length} strings are more than the limit of 2^64")));
        } else if !self.strings().has(&self.first()) {
            return Err(Error::usage("--resume takes the string that a search with the same arguments has printed"));
        }
        match self.strings().count(self.shard) {
            count @ ..=MOST_STRINGS => Ok(count as u64),
            count => Err(Error::usage(format!(
                "length {length} has {count:.1e} strings to solve, more than the limit of 2^40 for one shard"
            ))),
        }
    }

    fn first(&self) -> Vec<u8> {
        self.resume
            .map_or(vec![0; self.length], |string| string.bytes().map(|letter| letter.wrapping_sub(b'a')).collect())
    }

    /// Goes through the strings on the current thread pool, and tells `progress` of each batch.
    pub fn run(&self, stop: &Stop, progress: impl Fn(u64)) -> Result<Census, Error> {
        let (mut census, first) = (Census::default(), self.first());
        for batch in &self.strings().from(self.shard, &first).chunks(BATCH) {
            let batch = batch.collect_vec();
            // The strings are handed out in order, so that after a stop, those that are done are the first ones.
            let values = batch
                .iter()
                .enumerate()
                .par_bridge()
                .map(|(place, string)| (place, (!stop.is_requested()).then(|| self.evaluate(string, stop))));
            for (place, value) in values.collect::<Vec<_>>().into_iter().sorted_unstable_by_key(|&(place, _)| place) {
                census = match value {
                    Some(Ok(value)) => census.merge(value, self.examples),
                    Some(Err(error)) if error.kind() != ErrorKind::Interrupted => return Err(error),
                    _ => return Ok(Census { resume: Some(spell(&batch[place])), ..census }),
                };
            }
            progress(batch.len() as u64);
        }
        Ok(census)
    }

    fn evaluate(&self, string: &[u8], stop: &Stop) -> Result<Census, Error> {
        let mut class_size: u64 = 1;
        if self.objective.ignores_renaming() {
            class_size = (0..letters_in(string)).map(|taken| self.alphabet as u64 - u64::from(taken)).product();
        }
        if self.objective.ignores_reversal() {
            match string.cmp(&renamed_in_order(string.iter().rev())) {
                std::cmp::Ordering::Less => class_size *= 2,
                std::cmp::Ordering::Equal => {}
                std::cmp::Ordering::Greater => return Ok(Census::default()),
            }
        }
        let spelled = spell(string);
        let value = self.objective.of(&Text::from_bytes(spelled.as_bytes()).map_err(Error::usage)?, stop)?;
        Ok(Census {
            histogram: vec![(value, class_size)],
            extremal: Vec::from_iter((self.examples > 0).then_some(spelled)),
            resume: None,
        })
    }
}

fn spell(string: &[u8]) -> String {
    string.iter().map(|letter| char::from(b'a' + letter)).collect()
}

#[cfg(test)]
mod tests {
    use repsat_measures::Measure;

    use super::*;
    use crate::sensitivity::EditKind;

    #[test]
    fn a_search_that_is_stopped_and_resumed_counts_each_string_once() {
        let objective = &Objective { quantity: Quantity::Measure(Measure::Bms.into()), comparison: Comparison::None };
        let search = Exhaustive { objective, alphabet: 2, length: 9, shard: Shard::WHOLE, examples: 3, resume: None };
        let (mut sum, mut resume, mut parts) = (Census::default(), Some("a".repeat(9)), 0);
        while let Some(first) = resume {
            parts += 1;
            let part = Exhaustive { resume: Some(&first), ..search }
                .run(&Stop::default().child_for(300 * parts), |_| {})
                .unwrap();
            (resume, sum) = (part.resume.clone(), sum.merge(part, 3));
        }
        assert!(parts > 2);
        assert_eq!(sum, search.run(&Stop::default(), |_| {}).unwrap());
    }

    #[test]
    fn symmetries_and_shards_change_no_count() {
        let [gamma, b] = [Measure::Attractor, Measure::Bms].map(|measure| Quantity::Measure(measure.into()));
        let sensitivity = Comparison::Sensitivity { kinds: EditKind::ALL.to_vec(), is_additive: false };
        let plain = Measure::ALL.iter().map(|&measure| Quantity::Measure(measure.into())).chain([
            Quantity::Measure("2-attractor".parse().unwrap()),
            Quantity::Delta,
            Quantity::Phrases,
            Quantity::EndPhrases,
            Quantity::Runs,
            Quantity::Suffixient,
            Quantity::LexPhrases,
            Quantity::CdawgEdges,
        ]);
        let compared = [
            (Quantity::Phrases, Comparison::Gap(b)),
            (gamma, Comparison::Gap(Quantity::Delta)),
            (Quantity::EndPhrases, Comparison::Ratio(b)),
            (Quantity::Delta, sensitivity),
        ];
        for (quantity, comparison) in plain.map(|quantity| (quantity, Comparison::None)).chain(compared) {
            let objective = &Objective { quantity, comparison };
            for (alphabet, length) in [(2, 8), (3, 5)] {
                let strings = std::iter::repeat_n(b'a'..b'a' + alphabet as u8, length).multi_cartesian_product();
                let values = strings
                    .map(|string| objective.of(&Text::from_bytes(&string).unwrap(), &Stop::default()).unwrap())
                    .sorted_by(f64::total_cmp);
                let expected: Vec<(f64, u64)> =
                    values.dedup_with_count().map(|(count, value)| (value, count as u64)).collect();
                let shards = ["1/2", "2/2"].map(|shard| {
                    let search = Exhaustive {
                        objective,
                        alphabet,
                        length,
                        shard: shard.parse().unwrap(),
                        examples: 3,
                        resume: None,
                    };
                    search.run(&Stop::default(), |_| {}).unwrap()
                });
                let whole = shards.into_iter().reduce(|a, b| a.merge(b, 3)).unwrap();
                assert_eq!(whole.histogram, expected, "{objective:?}");
                assert!(
                    whole.extremal.iter().all(|string| objective
                        .of(&Text::from_bytes(string.as_bytes()).unwrap(), &Stop::default())
                        .ok()
                        == whole.max())
                );
            }
        }
    }
}
