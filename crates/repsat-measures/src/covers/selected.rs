//! The substrings that a relaxation must hit, over the positions that it needs for them.

use repsat_base::{Limited, Stop};
use repsat_strings::Substring;

use super::argument::Origin;
use super::kernel::Kernel;
use super::regions::{Nearby, Regions};
use super::sorting::sort_by_key;
use super::{Covers, Selection};

/// Which positions may be marked.
pub(super) enum Domain {
    /// All positions but these, which are ascending.
    Without(Vec<u32>),
    /// Only those in the kernel of a repetitive text, which depends on the selected substrings.
    Kernel(Kernel),
}

pub(super) struct Selected {
    pub selection: Selection,
    /// In a kernel, all selected substrings. Selecting a long one widens the kernel, and all covers must then be
    /// rebuilt.
    substrings: Vec<Substring>,
    nearby: Nearby,
    /// Why each set of the selection needs a mark, if a certificate is wanted.
    pub origins: Option<Vec<Origin>>,
}

impl Selected {
    pub fn new(
        covers: &Covers<'_>,
        domain: &Domain,
        substrings: Vec<Substring>,
        is_certifying: bool,
        stop: &Stop,
    ) -> Limited<Self> {
        let (allowed, nearby) = match domain {
            Domain::Without(forbidden) => {
                (Regions::without(covers.index.len(), forbidden.iter().copied()), Nearby::default())
            }
            Domain::Kernel(kernel) => {
                let long = substrings.iter().filter(|substring| substring.length > covers.reach);
                let occurrences = |&long: &Substring| {
                    covers.index.occurrences(long).iter().map(move |&start| start..start + long.length)
                };
                let regions = kernel.regions(stop.collect(long.flat_map(occurrences))?);
                let nearby = Nearby::new(covers.index, regions.iter(), covers.reach, stop)?;
                (regions, nearby)
            }
        };
        let origins = is_certifying.then(Vec::new);
        let mut selected = Self { selection: Selection::new(allowed), substrings: Vec::new(), nearby, origins };
        for block in stop.blocks(0..substrings.len()) {
            let block = block?;
            if block.start > 0 {
                stop.allow_growth()?;
            }
            substrings[block].iter().for_each(|&substring| _ = selected.add(covers, substring));
        }
        if matches!(domain, Domain::Kernel(_)) {
            selected.substrings = substrings;
        }
        Ok(selected)
    }

    /// Selects those of `missed` with the smallest covers, as many as take linear space. On periodic text, all of
    /// them could take quadratic space, and marks that hit the small covers hit most others.
    pub fn extend(&mut self, covers: &Covers<'_>, domain: &Domain, mut missed: Vec<Substring>, stop: &Stop) -> Limited {
        sort_by_key(&mut missed, |&substring| (covers.greatest_size(substring), substring.ranks().end), stop)?;
        let (is_kernel, mut widens) = (matches!(domain, Domain::Kernel(_)), false);
        let mut room = 2 * self.selection.allowed.size() + 100_000;
        for (count, substring) in (1_u32..).zip(missed) {
            let size = if is_kernel && substring.length > covers.reach {
                widens = true;
                (substring.length + substring.count) as usize
            } else {
                self.add(covers, substring)
            };
            self.substrings.extend(is_kernel.then_some(substring));
            room = room.saturating_sub(size);
            if room == 0 {
                break;
            } else if count.is_multiple_of(1 << 14) {
                stop.allow_growth()?;
            }
        }
        if widens {
            *self = Self::new(covers, domain, self.substrings.clone(), self.origins.is_some(), stop)?;
        }
        Ok(())
    }

    fn add(&mut self, covers: &Covers<'_>, substring: Substring) -> usize {
        self.origins.iter_mut().for_each(|origins| origins.push(Origin::Cover(substring)));
        match *self.nearby.occurrences(covers.index, substring) {
            [only] => self.selection.add([covers.occurrence(only, substring)]),
            ref starts => self.selection.add(covers.cover_from(starts, substring)),
        }
    }
}
