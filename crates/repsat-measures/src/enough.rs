//! When a method has done enough: what is left is negligible, or its rounds have stopped halving it.

/// A smaller part of a whole is not worth any work. That holds for counts, and for fractions of a mark or a rule.
pub(crate) const NEGLIGIBLE: f32 = 0.005;

/// Whether `part` is a negligible part of `whole`.
pub(crate) fn are_few(part: usize, whole: usize) -> bool {
    part as f32 <= NEGLIGIBLE * whole as f32
}

/// Follows what is left to do after each round. Rounds that go on only while they halve it are logarithmically many.
pub(crate) struct Halving {
    left: usize,
}

impl Halving {
    pub fn new() -> Self {
        Self { left: usize::MAX }
    }

    /// Whether another round is worth it, now that this much is `left`.
    pub fn goes_on(&mut self, left: usize) -> bool {
        let before = std::mem::replace(&mut self.left, left);
        0 < left && left <= before / 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_end_when_nothing_or_over_half_is_left() {
        let rounds = |counts: &[usize]| {
            let mut halving = Halving::new();
            counts.iter().take_while(|&&left| halving.goes_on(left)).count()
        };
        assert_eq!([rounds(&[0]), rounds(&[9, 4, 0]), rounds(&[9, 5, 1]), rounds(&[8, 4, 2, 1, 1])], [0, 2, 1, 4]);
    }
}
