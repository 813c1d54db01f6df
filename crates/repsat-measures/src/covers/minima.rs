//! The minimum of some value over each substring's occurrences, with each occurrence read only once.

use std::ops::Range;

use repsat_strings::Substring;

/// A stack with the ranks and the minimum of each substring so far, until a prefix of that substring takes its place.
pub(super) struct NestedMinima<T>(Vec<(Range<u32>, T)>);

impl<T> Default for NestedMinima<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Ord + Copy> NestedMinima<T> {
    /// The minimum over the occurrences of `substring`. The calls must come in the post-order of the suffix tree.
    /// `least_of` is asked only for the ranks that no earlier substring had.
    pub fn of(&mut self, substring: Substring, mut least_of: impl FnMut(Range<usize>) -> Option<T>) -> Option<T> {
        let (mut unread, mut least) = (substring.ranks(), None);
        let lesser = |a: Option<T>, b: Option<T>| a.into_iter().chain(b).min();
        while let Some((inner, value)) = self.0.pop_if(|(inner, _)| inner.start >= substring.first_rank) {
            least = lesser(lesser(least, Some(value)), least_of(inner.end as usize..unread.end));
            unread.end = inner.start as usize;
        }
        let least = lesser(least, least_of(unread))?;
        // A single occurrence is not worth remembering, since it is as quick to read again.
        if substring.count > 1 {
            self.0.push((substring.first_rank..substring.first_rank + substring.count, least));
        }
        Some(least)
    }
}
