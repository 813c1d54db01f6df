//! How to search.

use repsat_maxsat::external::Program;
use repsat_scheduler::Pace;

use crate::Encoding;

/// A longer text gets no formula and no certificate, and only the measures that can use the run-length index.
pub const LONGEST_TEXT_FOR_EVERY_METHOD: usize = 1 << 28;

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
    /// Whether to go on when the bounds have stalled, as a time limit will end the search.
    pub keeps_going: bool,
    /// The names of the workers to leave out.
    pub without: Vec<String>,
    /// Only tests change these.
    pub thresholds: Thresholds,
}

impl Default for Settings {
    /// The embedded solver on one thread.
    fn default() -> Self {
        Self {
            encoding: Encoding::default(),
            program: None,
            direct: false,
            threads: 1,
            keeps_going: false,
            without: Vec::new(),
            thresholds: Thresholds::default(),
        }
    }
}

/// The sizes at which the searches change their methods. Tests set them so that texts short enough
/// for brute force take the paths of long ones.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// On a shorter text, the heuristics get at most one step each, since the exact search alone is fastest.
    pub shortest_text_to_tighten: usize,
    /// The exact search never gives up on a text that is at most this long.
    pub short_text: usize,
    /// A text whose witness is at most this large counts as a morphic word. It gets the workers for those, and the
    /// exact search never gives up on it.
    pub small_witness: usize,
    /// The exact search never gives up if the bounds are at most this far apart.
    pub narrow_gap: usize,
    /// On any other text, the exact search is not tried while the bounds are further apart than this.
    pub widest_gap: usize,
    /// The amounts of work that the scheduler goes by.
    pub pace: Pace,
    /// Only words of up to this length get shares of a rule's cost. It is at most 64.
    pub longest_shared_word: usize,
    /// Long words go without shares if a long text would have more than this many, since a round must take under a
    /// second.
    pub most_shares: u64,
    /// The shares are improved in windows of this many positions.
    pub window: usize,
    /// Branching on the shares begins once their gap is at most the size of the witness divided by this.
    pub gap_to_branch: usize,
    /// The most sweeps that an annealing run makes. With 0, the exact searches must find the witnesses themselves.
    pub most_sweeps: usize,
    /// The thresholds of the hitting-set solver.
    pub hitting: repsat_hitting::Thresholds,
    /// Covers of at most this many positions are in the hitting-set problem from the start. The others are added once
    /// they are missed.
    pub short_cover: u64,
    /// Where the covers of a collection are kept as intervals, those of the substrings with at most this many
    /// occurrences are selected from the start.
    pub rare_substring: u32,
    /// A text of at least this length always gets the run-length index. By default, only a text that repeats enough
    /// does.
    pub shortest_text_to_compress: usize,
    /// A text with the run-length index also gets the plain one, for an exact search, only if it is at most this
    /// long.
    pub longest_text_for_both_indexes: usize,
    /// The long repeats of a text are left out, in a kernel or an excerpt, only if the text is at least this long.
    pub shortest_text_to_condense: usize,
    /// Long repeats are left out only if at most this fraction of the text would remain.
    pub most_kept: f64,
    /// A kernel needs at least this many covers. With fewer, as in a morphic word, the long covers decide the
    /// optimum, and a kernel only delays them.
    pub fewest_covers_to_condense: usize,
    /// Only positions that lie at least this far inside a repeat are left out. It is at least 2.
    pub reach: u32,
    /// A text that is longer than this takes seconds to index. It gets a first scheme from hashing meanwhile, and it is
    /// shortened by passes that replace many pairs at once before Re-Pair runs.
    pub long_text: usize,
    /// For b, cut generation is used on texts of up to this length. On a longer one, the formula takes its place.
    pub longest_text_for_cuts: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            shortest_text_to_tighten: 64,
            short_text: 500,
            small_witness: 64,
            narrow_gap: 5,
            widest_gap: 50,
            pace: Pace::default(),
            longest_shared_word: crate::grammar::LONGEST_CAP,
            most_shares: 80_000_000,
            window: crate::grammar::LONGEST_CORE,
            gap_to_branch: 100,
            most_sweeps: usize::MAX,
            hitting: repsat_hitting::Thresholds::default(),
            short_cover: 24,
            rare_substring: 8,
            longest_text_for_both_indexes: LONGEST_TEXT_FOR_EVERY_METHOD,
            shortest_text_to_compress: usize::MAX,
            shortest_text_to_condense: 1 << 17,
            most_kept: 0.75,
            fewest_covers_to_condense: 2000,
            reach: crate::covers::REACH,
            long_text: 1 << 22,
            longest_text_for_cuts: 20_000,
        }
    }
}

impl Thresholds {
    /// How many shares a text of `n` symbols may have. A shorter text gets fewer in all, but more for each symbol.
    pub(crate) fn affordable_shares(&self, n: usize) -> u64 {
        (self.most_shares as f64 * (n as f64 / self.long_text as f64).min(1.0).sqrt()) as u64
    }

    pub(crate) fn is_worth_condensing(&self, n: usize, kept: usize) -> bool {
        kept as f64 <= self.most_kept * n as f64
    }
}
