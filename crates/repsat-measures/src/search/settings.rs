//! How to search.

use repsat_maxsat::external::Program;

use crate::Encoding;

/// What the user chooses.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The encoding of any formula that is solved.
    pub encoding: Encoding,
    /// The solver, or `None` for the embedded one.
    pub program: Option<Program>,
    /// Whether to solve the whole formula and do nothing else.
    pub direct: bool,
    /// How many threads to keep busy.
    pub threads: usize,
    /// In bytes. No formula is built that would need more.
    pub memory_limit: u64,
    /// Only tests change these.
    pub thresholds: Thresholds,
}

impl Default for Settings {
    /// The embedded solver on one thread, without limits.
    fn default() -> Self {
        Self {
            encoding: Encoding::default(),
            program: None,
            direct: false,
            threads: 1,
            memory_limit: u64::MAX,
            thresholds: Thresholds::default(),
        }
    }
}

/// The sizes at which the searches change their methods. Tests set them so that texts short enough
/// for brute force take the paths of long ones.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// Those for hitting sets.
    pub hitting: repsat_hitting::Thresholds,
    /// Covers of at most this many positions are selected from the start.
    pub short_cover: u64,
    /// Cut generation settles b of no longer text, though a tiny formula may.
    pub longest_text_for_cuts: usize,
    /// With more phrases than this, a second core-guided master does better than the counting one.
    pub most_phrases_to_count: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            hitting: repsat_hitting::Thresholds::default(),
            short_cover: 24,
            longest_text_for_cuts: 20_000,
            most_phrases_to_count: 30,
        }
    }
}
