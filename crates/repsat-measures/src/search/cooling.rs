//! The temperatures of an annealing run.

/// The temperature of each of `sweeps` sweeps, falling evenly from `first` to `last`. A move uphill has the
/// probability e^(−1/temperature). A run on few `parts` would hardly ever try one, so it is made hotter, until each
/// of its first sweeps tries about one.
pub(crate) fn cooling((first, last): (f64, f64), parts: usize, sweeps: usize) -> impl Fn(usize) -> f64 {
    let heat = (1.0 / (first * (parts as f64).ln_1p())).max(1.0);
    move |sweep| heat * (first + (last - first) * sweep as f64 / sweeps as f64)
}
