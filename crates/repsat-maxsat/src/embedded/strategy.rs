//! The choices in which racing searches differ.

/// How one core-guided search spends its effort.
#[derive(Debug, Clone, Copy)]
pub struct Strategy {
    /// The conflicts allowed for showing that a core is still one without some literal. Small cores pay off on
    /// natural text; on morphic words the time is better spent on the next core.
    pub(super) shrink_conflicts: u32,
    /// The conflicts allowed for showing that a new sum is above its bound in every model.
    pub(super) exhaust_conflicts: u32,
    pub(super) seed: i32,
}

impl Strategy {
    /// The strategy of racer `number`. The first is the best on its own, and the second is the
    /// least like it.
    pub fn numbered(number: usize) -> Self {
        let (shrink_conflicts, exhaust_conflicts) = [(1000, 0), (0, 0), (100, 500)][number % 3];
        Self { shrink_conflicts, exhaust_conflicts, seed: number as i32 }
    }
}
