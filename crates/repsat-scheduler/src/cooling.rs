//! The plan of an annealing run (a cooling schedule), which all annealers share.
//!
//! A *sweep* tries one move at each part of a witness. A move that makes the witness larger by 1 is allowed with the
//! probability e^(−1/temperature), and the temperature falls evenly from sweep to sweep.

/// A long run hands in its best witness whenever it has made this many moves, so that a killed job loses little.
const MOVES_PER_OFFER: usize = 1 << 23;

/// The temperatures at the start and the end of a run.
#[derive(Debug, Clone, Copy)]
pub struct Cooling {
    first: f64,
    last: f64,
}

/// What to do in one sweep.
#[derive(Debug, Clone, Copy)]
pub struct Sweep {
    /// The probability that a move may make the witness larger.
    pub uphill: f64,
    /// How many sweeps follow.
    pub left: usize,
    /// Whether the best witness is to be handed in after it.
    pub is_time_to_offer: bool,
}

impl Cooling {
    /// For a search in which most moves keep the size, and lead to a gain by themselves.
    pub const MILD: Self = Self { first: 0.15, last: 0.08 };
    /// For a search in which most gains begin with a move that makes the witness larger.
    pub const HOT: Self = Self { first: 0.3, last: 0.13 };

    /// The sweeps of a run on a witness with this many `parts`. A run on few parts would hardly ever go uphill, so it
    /// is made hotter, until each of its first sweeps does so about once.
    pub fn plan(self, parts: usize, sweeps: usize) -> impl Iterator<Item = Sweep> {
        let (Self { first, last }, parts) = (self, parts.max(1));
        let heat = (1.0 / (first * (parts as f64).ln_1p())).max(1.0);
        (0..sweeps).map(move |done| Sweep {
            uphill: (-1.0 / (heat * (first + (last - first) * done as f64 / sweeps as f64))).exp(),
            left: sweeps - done - 1,
            is_time_to_offer: (done + 1).is_multiple_of(MOVES_PER_OFFER.div_ceil(parts)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_cools_and_begins_with_a_move_uphill_in_each_sweep() {
        for parts in [1, 10, 1000, 1 << 20] {
            let plan: Vec<Sweep> = Cooling::MILD.plan(parts, 20).collect();
            assert!(plan.iter().map(|sweep| sweep.left).eq((0..20).rev()));
            assert!(plan.is_sorted_by(|earlier, later| earlier.uphill > later.uphill));
            assert!(plan[0].uphill * (parts + 1) as f64 > 0.99, "{parts} parts");
            assert_eq!(plan.iter().filter(|sweep| sweep.is_time_to_offer).count(), 20 * parts / MOVES_PER_OFFER);
        }
    }
}
