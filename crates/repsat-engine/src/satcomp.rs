//! The result line of satcomp, the code of Bannai et al. (ESA 2022).
//!
//! A grammar is a Python literal, `(root, {node: children})`. A node is `(from, to, label)`: an
//! inner node has the label `None`, and a leaf its symbol or, if it is longer, where its source starts.

#![deny(clippy::wildcard_enum_match_arm, reason = "a new kind of witness or rule must not go unshown")]

use std::collections::HashMap;

use repsat_measures::{Measure, Phrase, Problem, Rule, Witness};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Error, Report, Status};

type Node = (usize, usize, Option<usize>);

/// The fields in satcomp's order.
#[derive(Serialize)]
struct Line<'a> {
    date: String,
    status: String,
    algo: String,
    file_name: &'a str,
    file_len: usize,
    time_prep: f64,
    time_total: f64,
    sol_nvars: u32,
    sol_nhard: u64,
    sol_nsoft: u64,
    sol_navgclause: f64,
    sol_ntotalvars: u64,
    sol_nmaxclause: u64,
    factor_size: usize,
    factors: Value,
    /// This field is our own, since satcomp's `status` does not tell a restricted optimum from the measure.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    restricted: bool,
}

/// Fails unless satcomp has a format for `problem`.
pub fn ensure_satcomp_has(problem: Problem) -> Result<(), Error> {
    if [Measure::Attractor, Measure::Bms, Measure::Slp].map(Problem::from).contains(&problem) {
        return Ok(());
    }
    Err(Error::usage(format!("satcomp has no format for {problem}; use --json")))
}

/// `report` as satcomp would print it. The formula's figures are 0 if none was built.
pub fn to_satcomp(report: &Report) -> Result<String, Error> {
    ensure_satcomp_has(report.problem())?;
    let formula = report.formula.unwrap_or_default();
    let factors = report.witness.as_ref().map_or(json!([]), |witness| match witness {
        Witness::Attractor(positions) => json!(positions),
        Witness::Scheme(phrases) => phrases.iter().map(write_phrase).collect(),
        Witness::Grammar(rules) => write_tree(rules).into(),
        Witness::Productions(_) => unreachable!("satcomp has no such measure"),
        _ => unreachable!("every kind is listed"),
    });
    let line = Line {
        date: jiff::Zoned::now().strftime("%Y-%m-%d %H:%M:%S%.6f").to_string(),
        status: if report.status == Status::Optimal { String::new() } else { report.status.to_string() },
        algo: format!("{}-sat", report.measure),
        file_name: if report.input.name == "text" && report.input.source.is_none() { "" } else { &report.input.name },
        file_len: report.n,
        time_prep: report.preparation_seconds,
        time_total: report.seconds,
        sol_nvars: formula.variables,
        sol_nhard: formula.hard_clauses,
        sol_nsoft: formula.soft_clauses,
        sol_navgclause: formula.hard_literals as f64 / formula.hard_clauses.max(1) as f64,
        sol_ntotalvars: formula.hard_literals,
        sol_nmaxclause: formula.longest_clause,
        factor_size: report.size.unwrap_or(0),
        factors,
        restricted: report.is_restricted(),
    };
    Ok(serde_json::to_string(&line).expect("every field has a JSON form"))
}

fn write_phrase(phrase: &Phrase) -> Value {
    match *phrase {
        Phrase::Copy { source, length } => json!([source, length]),
        Phrase::Literal { symbol } => json!([-1, symbol]),
        _ => unreachable!("every kind is listed"),
    }
}

fn write_tree(rules: &[Rule]) -> String {
    let tree = repsat_measures::partial_parse_tree(rules);
    let name = |number: usize| {
        let node = &tree[number];
        let label = match (rules[node.rule], node.source) {
            (Rule::Terminal { symbol }, _) => symbol.to_string(),
            (_, Some(source)) => source.to_string(),
            _ => "None".to_owned(),
        };
        format!("({}, {}, {label})", node.start, node.end)
    };
    let entry = |number: usize| match tree[number].children {
        Some([left, right]) => format!("{}: ({}, {})", name(number), name(left), name(right)),
        None => format!("{}: None", name(number)),
    };
    let root = if tree.is_empty() { "None".to_owned() } else { name(0) };
    format!("({root}, {{{}}})", (0..tree.len()).map(entry).collect::<Vec<_>>().join(", "))
}

/// What is read of a line.
#[derive(Deserialize)]
pub(crate) struct Read {
    algo: String,
    pub file_name: Option<String>,
    pub file_len: Option<usize>,
    pub factor_size: Option<usize>,
    factors: Value,
}

impl Read {
    pub fn measure(&self) -> Result<Measure, String> {
        self.algo.split(['-', '_']).next().unwrap_or_default().parse()
    }

    pub fn witness(&self) -> Result<Witness, String> {
        let unexpected = |error: serde_json::Error| format!("its factors are not those of {:?}: {error}", self.algo);
        #[allow(clippy::wildcard_enum_match_arm, reason = "it has no other measures")]
        match self.measure()? {
            Measure::Attractor => {
                let mut positions = Vec::deserialize(&self.factors).map_err(unexpected)?;
                positions.sort_unstable();
                Ok(Witness::Attractor(positions))
            }
            Measure::Bms => {
                let phrase = |(source, length): (i64, u32)| match usize::try_from(source) {
                    Ok(source) => Ok(Phrase::Copy { source, length: length as usize }),
                    Err(_) if source == -1 => Ok(Phrase::Literal { symbol: length }),
                    Err(_) => Err(format!("a phrase has the source {source}")),
                };
                Vec::deserialize(&self.factors)
                    .map_err(unexpected)?
                    .into_iter()
                    .map(phrase)
                    .collect::<Result<_, _>>()
                    .map(Witness::Scheme)
            }
            Measure::Slp | Measure::Rlslp => {
                // The literal becomes JSON once all its brackets are square, and the dictionary is a list of keys and
                // values in turn.
                let literal = String::deserialize(&self.factors).map_err(unexpected)?;
                let json =
                    literal.replace(['(', '{'], "[").replace([')', '}'], "]").replace(':', ",").replace("None", "null");
                let (root, entries): (Option<Node>, Vec<Value>) = serde_json::from_str(&json).map_err(unexpected)?;
                let entry =
                    |pair: &[Value]| <(Node, Option<Vec<Node>>)>::deserialize(Value::from(pair)).map_err(unexpected);
                read_tree(root, entries.chunks(2).map(entry).collect::<Result<_, _>>()?).map(Witness::Grammar)
            }
            other => Err(format!("it has no format for {other}")),
        }
    }
}

/// Builds the rules from left to right, so that each source is finished before it is used.
fn read_tree(root: Option<Node>, mut children_of: HashMap<Node, Option<Vec<Node>>>) -> Result<Vec<Rule>, String> {
    enum Step {
        Enter(Node),
        Join(Node, usize),
    }
    let mut rules = Vec::new();
    let mut add = |rule| {
        rules.push(rule);
        rules.len() - 1
    };
    let (mut terminals, mut rule_at) = (HashMap::new(), HashMap::new());
    let (mut finished, mut steps) = (Vec::new(), Vec::from_iter(root.map(Step::Enter)));
    while let Some(step) = steps.pop() {
        let ((from, to, _), rule) = match step {
            Step::Enter(node @ (from, to, None)) => {
                // Taking the children out means that no cycle can be followed for ever.
                let children = children_of
                    .remove(&node)
                    .flatten()
                    .ok_or_else(|| format!("node ({from}, {to}) has no children of its own"))?;
                steps.push(Step::Join(node, finished.len()));
                steps.extend(children.into_iter().rev().map(Step::Enter));
                continue;
            }
            Step::Enter(node @ (from, to, Some(label))) => match (to.saturating_sub(from), u32::try_from(label)) {
                (1, Ok(symbol)) => {
                    (node, Some(*terminals.entry(symbol).or_insert_with(|| add(Rule::Terminal { symbol }))))
                }
                (length, _) => (node, rule_at.get(&(label, label.saturating_add(length))).copied()),
            },
            Step::Join(node, first) => {
                (node, finished.drain(first..).reduce(|left, right| add(Rule::Pair { left, right })))
            }
        };
        let rule = rule.ok_or_else(|| format!("node ({from}, {to}) has neither children nor a source to its left"))?;
        rule_at.insert((from, to), rule);
        finished.push(rule);
    }
    Ok(rules)
}
