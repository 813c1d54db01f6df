//! Going through all strings of one length.

mod objective;

use rayon::prelude::*;
use repsat_engine::Error;
use repsat_strings::Text;

pub use objective::{Comparison, Objective, Quantity};

use crate::grid::Shard;

const LETTERS: usize = 26;
/// The work is divided by prefixes, as soon as there are this many.
const LEAST_UNITS: usize = 4096;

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
}

/// What the strings of a search, or of one of its shards, have given.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Census {
    /// Each value, ascending, with the number of strings that have it.
    pub histogram: Vec<(f64, u64)>,
    /// The first strings with the greatest value, one of each class of symmetric ones.
    pub extremal: Vec<String>,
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
    /// The prefixes that this shard completes, or why there is no such search.
    pub fn units(&self) -> Result<Vec<Vec<u8>>, Error> {
        if !(1..=LETTERS).contains(&self.alphabet) || !(1..64).contains(&self.length) {
            return Err(Error::usage(format!("a search takes 1 to {LETTERS} letters and lengths from 1 to 63")));
        }
        if (self.alphabet as u64).checked_pow(self.length as u32).is_none() {
            return Err(Error::usage(format!(
                "{}^{} strings are more than the limit of 2^64",
                self.alphabet, self.length
            )));
        }
        let mut prefixes = vec![Vec::new()];
        while prefixes.len() < LEAST_UNITS && prefixes[0].len() < self.length {
            prefixes = prefixes
                .iter()
                .flat_map(|prefix| (0..self.choices(prefix)).map(|letter| [prefix, &[letter][..]].concat()))
                .collect();
        }
        Ok((0..).zip(prefixes).filter(|&(number, _)| self.shard.contains(number)).map(|(_, prefix)| prefix).collect())
    }

    /// Completes `units` on the current thread pool, and calls `progress` after each.
    pub fn run(&self, units: Vec<Vec<u8>>, progress: &(dyn Fn() + Sync)) -> Result<Census, Error> {
        let complete = |mut prefix| self.complete(&mut prefix).inspect(|_| progress());
        units
            .into_par_iter()
            .with_max_len(1)
            .map(complete)
            .try_reduce(Census::default, |a, b| Ok(a.merge(b, self.examples)))
    }

    /// How many letters may follow. Where names do not matter, letters first appear in order.
    fn choices(&self, prefix: &[u8]) -> u8 {
        let all = self.alphabet as u8;
        if self.objective.ignores_renaming() { all.min(letters_in(prefix) + 1) } else { all }
    }

    fn complete(&self, string: &mut Vec<u8>) -> Result<Census, Error> {
        if string.len() == self.length {
            return self.evaluate(string);
        }
        (0..self.choices(string)).try_fold(Census::default(), |census, letter| {
            string.push(letter);
            let later = self.complete(string);
            string.pop();
            Ok(census.merge(later?, self.examples))
        })
    }

    fn evaluate(&self, string: &[u8]) -> Result<Census, Error> {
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
        let spelled: String = string.iter().map(|letter| char::from(b'a' + letter)).collect();
        let value = self.objective.of(&Text::from_bytes(spelled.as_bytes()).map_err(Error::usage)?)?;
        Ok(Census {
            histogram: vec![(value, class_size)],
            extremal: Vec::from_iter((self.examples > 0).then_some(spelled)),
        })
    }
}

/// For a string whose letters first appear in order.
fn letters_in(string: &[u8]) -> u8 {
    string.iter().max().map_or(0, |last| last + 1)
}

fn renamed_in_order<'a>(string: impl Iterator<Item = &'a u8>) -> Vec<u8> {
    let (mut names, mut count) = ([None; LETTERS], 0);
    let rename = |&letter: &u8| {
        *names[usize::from(letter)].get_or_insert_with(|| {
            count += 1;
            count - 1
        })
    };
    string.map(rename).collect()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use repsat_measures::Measure;

    use super::*;
    use crate::sensitivity::EditKind;

    #[test]
    fn symmetries_and_shards_change_no_count() {
        let [gamma, b] = [Measure::Attractor, Measure::Bms].map(Quantity::Measure);
        let sensitivity = Comparison::Sensitivity { kinds: EditKind::ALL.to_vec(), is_additive: false };
        let plain = Measure::ALL.iter().map(|&measure| Quantity::Measure(measure)).chain([
            Quantity::Delta,
            Quantity::Phrases,
            Quantity::Runs,
        ]);
        let compared = [
            (Quantity::Phrases, Comparison::Gap(b)),
            (gamma, Comparison::Gap(Quantity::Delta)),
            (Quantity::Delta, sensitivity),
        ];
        for (quantity, comparison) in plain.map(|quantity| (quantity, Comparison::None)).chain(compared) {
            let objective = &Objective { quantity, comparison };
            for (alphabet, length) in [(2, 8), (3, 5)] {
                let strings = std::iter::repeat_n(b'a'..b'a' + alphabet as u8, length).multi_cartesian_product();
                let values = strings
                    .map(|string| objective.of(&Text::from_bytes(&string).unwrap()).unwrap())
                    .sorted_by(f64::total_cmp);
                let expected: Vec<(f64, u64)> =
                    values.dedup_with_count().map(|(count, value)| (value, count as u64)).collect();
                let shards = ["1/2", "2/2"].map(|shard| {
                    let search = Exhaustive { objective, alphabet, length, shard: shard.parse().unwrap(), examples: 3 };
                    search.run(search.units().unwrap(), &|| {}).unwrap()
                });
                let whole = shards.into_iter().reduce(|a, b| a.merge(b, 3)).unwrap();
                assert_eq!(whole.histogram, expected, "{objective:?}");
                assert!(
                    whole
                        .extremal
                        .iter()
                        .all(|string| objective.of(&Text::from_bytes(string.as_bytes()).unwrap()).ok() == whole.max())
                );
            }
        }
    }
}
