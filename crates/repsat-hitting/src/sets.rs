//! A family of sets in one flat array.

/// Sets of small integers, each ascending.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Sets {
    elements: Vec<u32>,
    ends: Vec<usize>,
}

impl Sets {
    /// Adds a set, whose elements must be strictly ascending.
    pub fn push(&mut self, set: impl IntoIterator<Item = u32>) {
        self.elements.extend(set);
        self.ends.push(self.elements.len());
        debug_assert!(self[self.len() - 1].is_sorted_by(|a, b| a < b));
    }

    /// The number of sets.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no sets.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The sum of the sets' sizes.
    pub fn total_size(&self) -> usize {
        self.elements.len()
    }

    /// One more than the greatest element.
    pub fn universe(&self) -> usize {
        self.iter().filter_map(<[u32]>::last).max().map_or(0, |&greatest| greatest as usize + 1)
    }

    /// The sets in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone + '_ {
        (0..self.len()).map(|set| &self[set])
    }

    /// For each element below [`Sets::universe`], the sets that contain it.
    pub fn transposed(&self) -> Self {
        let mut ends = vec![0; self.universe()];
        for &element in &self.elements {
            ends[element as usize] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut elements = vec![0; total];
        for (number, set) in (0..).zip(self.iter()) {
            for &element in set {
                elements[ends[element as usize]] = number;
                ends[element as usize] += 1;
            }
        }
        Self { elements, ends }
    }

    /// Where set `set` lies in the flat array.
    pub(crate) fn span(&self, set: usize) -> std::ops::Range<usize> {
        set.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[set]
    }

    pub(crate) fn into_elements(self) -> Vec<u32> {
        self.elements
    }
}

impl std::ops::Index<usize> for Sets {
    type Output = [u32];

    fn index(&self, set: usize) -> &[u32] {
        &self.elements[self.span(set)]
    }
}

impl<S: IntoIterator<Item = u32>> FromIterator<S> for Sets {
    fn from_iter<I: IntoIterator<Item = S>>(sets: I) -> Self {
        let mut all = Self::default();
        sets.into_iter().for_each(|set| all.push(set));
        all
    }
}
