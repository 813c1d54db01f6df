//! Finding the nearest entry of an array that is below a bound.

use repsat_base::{Limited, Stop};

const FAN: usize = if cfg!(test) { 2 } else { 16 };

/// A tree of minima. Level 0 is an array of keys, and each further level has the minimum of each block of the level
/// below.
pub(crate) trait Levels {
    /// The length of a block.
    const FAN: usize;

    /// How many keys `level` has, if there is such a level.
    fn width(&self, level: usize) -> Option<usize>;

    fn keys(&self, level: usize) -> impl Fn(usize) -> u32;

    /// The nearest place of `level` above or below `from` whose key is less than `bound`.
    fn nearest(&self, level: usize, from: usize, bound: u32, upward: bool) -> Option<usize> {
        let (width, key) = (self.width(level)?, self.keys(level));
        let block = |number: usize| number * Self::FAN..width.min((number + 1) * Self::FAN);
        let search = |mut places: std::ops::Range<usize>| {
            if upward { places.find(|&place| key(place) < bound) } else { places.rfind(|&place| key(place) < bound) }
        };
        let own = block(from / Self::FAN);
        search(if upward { from + 1..own.end } else { own.start..from })
            .or_else(|| search(block(self.nearest(level + 1, from / Self::FAN, bound, upward)?)))
    }
}

/// A tree of minima over an array whose entries change.
#[derive(Clone)]
pub(crate) struct Minima {
    levels: Vec<Vec<u32>>,
}

impl Minima {
    /// All entries are `u32::MAX`.
    pub fn new(length: usize, stop: &Stop) -> Limited<Self> {
        let widths = std::iter::successors(Some(length), |&width| (width > FAN).then(|| width.div_ceil(FAN)));
        let levels = widths.map(|width| stop.collect(std::iter::repeat_n(u32::MAX, width)));
        Ok(Self { levels: levels.collect::<Limited<_>>()? })
    }

    pub fn get(&self, place: usize) -> u32 {
        self.levels[0][place]
    }

    pub fn set(&mut self, mut place: usize, mut value: u32) {
        for level in &mut self.levels {
            if std::mem::replace(&mut level[place], value) == value {
                break;
            }
            place /= FAN;
            value = level[place * FAN..].iter().take(FAN).fold(u32::MAX, |least, &entry| least.min(entry));
        }
    }
}

impl Levels for Minima {
    const FAN: usize = FAN;

    fn width(&self, level: usize) -> Option<usize> {
        self.levels.get(level).map(Vec::len)
    }

    fn keys(&self, level: usize) -> impl Fn(usize) -> u32 {
        let entries = &self.levels[level];
        move |place| entries[place]
    }
}
