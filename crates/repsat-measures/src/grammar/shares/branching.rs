//! Closing the last gap by branching on rules.
//!
//! A grammar either has a given rule or lacks it. If it has the rule, its cost is counted in full and its shares
//! become 0. If it lacks the rule, no tree pays those shares, so they may be as high as we like. In both cases the
//! shares give a higher bound. If that reaches a target in every case, no grammar is below the target (branch and
//! bound).

use std::ops::Range;

use repsat_base::Stop;
use rustc_hash::FxHashMap;

use super::cases::Case;
use super::{Shares, Table, WARM};
use crate::Argument;
use crate::enough::NEGLIGIBLE;

/// After a decision, the shares cool from warm to this temperature, in this many rounds.
const COLD: f32 = 0.002;
const ROUNDS: usize = 40;
/// What each occurrence adds to the total of a rule that is left out, as a multiple of its cost. A higher penalty
/// only slows the rounds.
const PENALTY: f32 = 0.4;
/// How many untried rules are tried out at a node before one is chosen (strong branching).
const TRIALS: usize = 4;

/// The checker accepts no more decisions at once than this.
const MOST_DECISIONS_TO_CERTIFY: usize = 500;

/// How a search for a proof ended.
pub(crate) enum Outcome {
    /// No grammar is smaller than the target, not counting its fixed cost, such as the terminal rules.
    Proved,
    /// Some tree costs less than the target, and either no rule is left to branch on, or the certificate has no room
    /// for another decision. These are the nodes of that tree.
    Tree(Vec<Range<usize>>),
    Stopped,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rule {
    level: usize,
    /// Its place among the totals of the level.
    number: usize,
    occurrences: usize,
}

/// A subproblem: the shares that it ended with, and their bound.
struct Node {
    shares: Table,
    bound: f64,
}

/// A search on shares of its own. Near the root, the two halves of a decision go to the threads of the current
/// `rayon` pool.
#[derive(Clone)]
pub(crate) struct Branching {
    shares: Shares,
    callers_stop: Stop,
    /// The stop of the current proof. It is also requested once a tree has stayed below the target, which ends the
    /// other branches.
    stop: Stop,
    regrets: Table,
    /// A subproblem whose bound is above this is done.
    cutoff: f64,
    /// The cost of the rules that the decisions so far have counted.
    counted: usize,
    depth: usize,
    /// For each rule, how much the bound rose when it was last left out, and when it was last counted (pseudocosts).
    gains: FxHashMap<Rule, [f64; 2]>,
    /// The cases of the latest search tree, if a certificate is wanted.
    cases: Option<Vec<Case>>,
}

impl Branching {
    pub fn new(shares: Shares, is_certifying: bool, stop: &Stop) -> Self {
        let (gains, cases) = (FxHashMap::default(), is_certifying.then(Vec::new));
        let (callers_stop, stop) = (stop.clone(), stop.child());
        Self {
            regrets: shares.current.clone(),
            shares,
            callers_stop,
            stop,
            cutoff: 0.0,
            counted: 0,
            depth: 0,
            gains,
            cases,
        }
    }

    /// Tries to show that every grammar has `target` rules besides the terminal ones.
    pub fn prove(&mut self, target: usize) -> Outcome {
        (self.cutoff, self.stop) = (target as f64 - 1.0, self.callers_stop.child());
        self.cases.iter_mut().for_each(Vec::clear);
        let (bound, saved) = (self.bound(), self.shares.current.clone());
        let outcome = self.explore(bound);
        self.shares.restore(&saved);
        outcome
    }

    /// The argument for the target that has just been proved.
    pub fn argument(&mut self) -> Option<Argument> {
        Some(self.shares.argument(std::mem::take(self.cases.as_mut()?)))
    }

    fn bound(&mut self) -> f64 {
        self.counted as f64 + self.shares.certify().least_cost()
    }

    fn explore(&mut self, bound: f64) -> Outcome {
        if bound > self.cutoff {
            self.cases.iter_mut().for_each(|cases| cases.push(self.shares.case()));
            return Outcome::Proved;
        }
        let node = Node { shares: self.shares.current.clone(), bound };
        let chosen = self.choose(&node);
        if self.stop.is_requested() {
            return Outcome::Stopped;
        }
        let has_room =
            || self.depth < MOST_DECISIONS_TO_CERTIFY && self.stop.allow_growth_from(2 * self.shares.bytes()).is_ok();
        let Some(rule) = chosen.filter(|_| self.cases.is_none() || has_room()) else {
            self.stop.request();
            return Outcome::Tree(self.shares.certify().cheapest_tree());
        };
        if let Some(cases) = &mut self.cases {
            let level = &self.shares.chart.levels[rule.level];
            let cells = level.words().nth(rule.number / level.width()).expect("the rule has a word");
            let start = level.starts[cells[0] as usize] as usize;
            cases.push(Case::Decision {
                word: start..start + level.splits() + 1,
                split: rule.number % level.width() + 1,
            });
        }
        self.explore_halves(rule, &node)
    }

    fn explore_halves(&mut self, rule: Rule, node: &Node) -> Outcome {
        let half = |this: &mut Self, is_used| this.supposing(rule, is_used, node, Self::explore);
        // The halves differ much in size, so there are many more tasks than threads.
        let threads = rayon::current_num_threads();
        if threads == 1 || self.depth > 2 * threads.ilog2() as usize + 1 {
            return match half(self, true) {
                Outcome::Proved => half(self, false),
                unproved => unproved,
            };
        }
        let so_far = self.cases.as_mut().map(std::mem::take);
        let mut other = self.clone();
        self.cases = so_far;
        let outcomes = rayon::join(|| half(self, true), || half(&mut other, false));
        self.gains.extend(other.gains);
        self.cases.iter_mut().zip(other.cases).for_each(|(cases, further)| cases.extend(further));
        match outcomes {
            (Outcome::Proved, outcome) | (_, outcome @ Outcome::Tree(_)) | (outcome, _) => outcome,
        }
    }

    /// Decides `rule` below `node`, hands the new bound to `go_on`, and takes the decision back.
    fn supposing<T>(&mut self, rule: Rule, is_used: bool, node: &Node, go_on: impl FnOnce(&mut Self, f64) -> T) -> T {
        let level = &self.shares.chart.levels[rule.level];
        let cost = level.costs[rule.number % level.width()];
        let (total, counted) =
            if is_used { (0.0, cost as usize) } else { (cost * (1.0 + PENALTY * rule.occurrences as f32), 0) };
        self.shares.totals[rule.level][rule.number] = total;
        self.counted += counted;
        self.depth += 1;
        self.shares.restore(&node.shares);
        self.shares.project();
        self.shares.previous.clone_from(&self.shares.current);
        let bound = self.cool();
        self.gains.entry(rule).or_default()[usize::from(is_used)] = (bound - node.bound).max(0.0);
        let result = go_on(self, bound);
        self.shares.totals[rule.level][rule.number] = cost;
        self.counted -= counted;
        self.depth -= 1;
        result
    }

    fn cool(&mut self) -> f64 {
        for round in 0..ROUNDS {
            self.shares.round(WARM * (COLD / WARM).powf(round as f32 / ROUNDS as f32), &self.stop);
        }
        self.bound()
    }

    /// Chooses the doubtful rule that promises to raise the bound the most in both halves.
    fn choose(&mut self, node: &Node) -> Option<Rule> {
        let doubtful = self.doubtful_rules();
        let untried = doubtful.iter().map(|&(_, rule)| rule).filter(|rule| !self.gains.contains_key(rule));
        let untried: Vec<Rule> = untried.take(TRIALS).collect();
        for (rule, is_used) in itertools::iproduct!(untried, [false, true]) {
            if !self.stop.is_requested() {
                self.supposing(rule, is_used, node, |_, _| {});
            }
        }
        let score = |(doubt, rule): (f32, Rule)| {
            // With a gain of 0 on one side, the product would hide the other.
            let [without, with] = self.gains.get(&rule)?.map(|gain| gain + f64::from(NEGLIGIBLE));
            Some((without * with * f64::from(doubt).sqrt(), rule))
        };
        doubtful.into_iter().filter_map(score).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, rule)| rule)
    }

    /// The undecided rules that cheap trees use in several places, but in none for sure (the fractional ones). The
    /// most doubtful comes first.
    fn doubtful_rules(&mut self) -> Vec<(f32, Rule)> {
        self.shares.move_shares(WARM, &mut self.regrets, &self.stop);
        let mut doubtful = Vec::new();
        for (place, level) in self.shares.chart.levels.iter().enumerate() {
            let rules = level.words().flat_map(|cells| (0..level.width()).map(move |split| (cells, split)));
            for (number, (cells, split)) in rules.enumerate() {
                let regrets = cells.iter().map(|&cell| self.regrets[place][cell as usize * level.width() + split]);
                let chances = regrets.map(|regret| (-regret / WARM).exp2());
                let (most, sum) = chances.fold((0.0, 0.0), |(most, sum), chance| (chance.max(most), sum + chance));
                let doubt = (sum - most).min(most) * (1.0 - most);
                if doubt > NEGLIGIBLE && self.shares.totals[place][number] == level.costs[split] {
                    doubtful.push((doubt, Rule { level: place, number, occurrences: cells.len() }));
                }
            }
        }
        doubtful.sort_by(|a, b| b.0.total_cmp(&a.0));
        doubtful
    }
}
