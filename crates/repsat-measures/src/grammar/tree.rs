//! The partial parse tree of a grammar: its parse tree, with each rule expanded only at its first use.

use std::ops::Range;

use crate::{Part, Rule, Witness, production_lengths};

/// A node of a partial parse tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TreeNode {
    /// Its rule. For the tail of a run, this is the rule that is repeated. For a bare symbol, it is the production
    /// that contains the symbol.
    pub rule: usize,
    /// Whether it is a symbol that stands in a production, and so has no rule of its own.
    pub is_bare: bool,
    /// How many times it stands for its rule: 1, except for the tail of a run.
    pub copies: usize,
    /// Where the symbols that it derives start.
    pub start: usize,
    /// Where they end.
    pub end: usize,
    /// How far it is below the root.
    pub depth: usize,
    /// The indices of its first and last child, unless it is a leaf.
    pub children: Option<[usize; 2]>,
    /// The index of the next child of its parent.
    pub next: Option<usize>,
    /// For a leaf that is more than one symbol, where what it copies starts.
    pub source: Option<usize>,
}

impl Witness {
    /// The partial parse tree of a valid witness, if that is a grammar.
    #[doc(hidden)]
    pub fn parse_tree(&self) -> Option<Vec<TreeNode>> {
        match self {
            Self::Grammar(rules) => Some(partial_parse_tree(rules)),
            Self::Productions(productions) => Some(tree_of_productions(productions)),
            Self::Attractor(_) | Self::Scheme(_) => None,
        }
    }
}

/// The nodes for a valid grammar, the root first and the leaves from left to right. The repeats
/// of a run after the first are one leaf, and so is a cut.
pub fn partial_parse_tree(rules: &[Rule]) -> Vec<TreeNode> {
    let lengths = rule_lengths(rules);
    let mut first_use: Vec<Option<usize>> = vec![None; rules.len()];
    let mut nodes: Vec<TreeNode> = Vec::new();
    let leaf = |rule: usize, start, end, depth| TreeNode {
        rule,
        is_bare: false,
        copies: (end - start) / lengths[rule],
        start,
        end,
        depth,
        children: None,
        next: None,
        source: None,
    };
    // Each node with its parent, if it is a second child. A first child follows its parent.
    let mut pending: Vec<(TreeNode, Option<usize>)> =
        Vec::from_iter(lengths.last().map(|&n| (leaf(rules.len() - 1, 0, n, 0), None)));
    while let Some((mut node, second_of)) = pending.pop() {
        if let Some(parent) = second_of {
            nodes[parent].children = Some([parent + 1, nodes.len()]);
            nodes[parent + 1].next = Some(nodes.len());
        }
        let parts: Vec<usize> =
            rules[node.rule].parts().filter(|_| !matches!(rules[node.rule], Rule::Cut { .. })).collect();
        let TreeNode { start, end, depth, .. } = node;
        match (first_use[node.rule], parts.as_slice()) {
            (None, &[first, ..]) => {
                let middle = start + lengths[first];
                pending.push((leaf(parts[parts.len() - 1], middle, end, depth + 1), Some(nodes.len())));
                pending.push((leaf(first, start, middle, depth + 1), None));
            }
            (source, _) if end - start > 1 => {
                let is_tail = second_of.is_some_and(|parent| matches!(rules[nodes[parent].rule], Rule::Run { .. }));
                node.source = if is_tail { Some(start - lengths[node.rule]) } else { source };
            }
            _ => {}
        }
        first_use[node.rule].get_or_insert(start);
        nodes.push(node);
    }
    debug_assert!(
        nodes.iter().all(|node| node.children.is_none_or(|[left, right]| nodes[left].end == nodes[right].start)),
        "the children of a node lie side by side"
    );
    // A cut may be of a rule that comes later in the text.
    for node in nodes.iter_mut().filter(|node| node.source.is_none()) {
        if let Rule::Cut { cut, start, .. } = rules[node.rule] {
            node.source = first_use[cut].map(|whole| whole + start);
        }
    }
    nodes
}

/// The nodes for valid productions, in the same order as for rules. A production that derives nothing has no node.
fn tree_of_productions(productions: &[Vec<Part>]) -> Vec<TreeNode> {
    let (lengths, mut first_use) = (production_lengths(productions), vec![None; productions.len()]);
    let (mut nodes, mut start) = (Vec::<TreeNode>::new(), 0);
    // The parts that are yet to get a node, each with the node of its parent.
    let mut pending = Vec::from_iter(productions.len().checked_sub(1).map(|last| (Part::Rule(last), None::<usize>)));
    while let Some((part, parent)) = pending.pop() {
        let (number, end, mut depth) = (nodes.len(), start + part.length(&lengths), 0);
        if start == end {
            continue;
        }
        if let Some(parent) = parent {
            let earlier = nodes[parent].children;
            earlier.inspect(|&[_, last]| nodes[last].next = Some(number));
            nodes[parent].children = Some([earlier.map_or(number, |[first, _]| first), number]);
            depth = nodes[parent].depth + 1;
        }
        let (rule, is_bare) = match part {
            Part::Rule(rule) => (rule, false),
            Part::Symbol(_) => (parent.map_or(0, |parent| nodes[parent].rule), true),
        };
        let source = first_use[rule].filter(|_| !is_bare && end - start > 1);
        nodes.push(TreeNode { rule, is_bare, copies: 1, start, end, depth, children: None, next: None, source });
        if is_bare || first_use[rule].is_some() {
            start = end;
        } else {
            first_use[rule] = Some(start);
            pending.extend(productions[rule].iter().rev().map(|&part| (part, Some(number))));
        }
    }
    nodes
}

/// One occurrence of each rule of a straight-line program, or `None` for a rule that is not used.
pub(super) fn occurrences(rules: &[Rule]) -> Vec<Option<Range<usize>>> {
    let lengths = rule_lengths(rules);
    let mut occurrences = vec![None; rules.len()];
    for (number, &rule) in rules.iter().enumerate().rev() {
        if number + 1 == rules.len() {
            occurrences[number] = Some(0..lengths[number]);
        }
        if let (Some(Range { start, end }), Rule::Pair { left, right }) = (occurrences[number].clone(), rule) {
            let middle = start + lengths[left];
            (occurrences[left], occurrences[right]) = (Some(start..middle), Some(middle..end));
        }
    }
    occurrences
}

/// How many symbols each rule of a valid grammar derives.
pub fn rule_lengths(rules: &[Rule]) -> Vec<usize> {
    let mut lengths: Vec<usize> = Vec::new();
    for &rule in rules {
        lengths.push(match rule {
            Rule::Terminal { .. } => 1,
            Rule::Pair { left, right } => lengths[left].saturating_add(lengths[right]),
            Rule::Run { repeat, times } => lengths[repeat].saturating_mul(times),
            Rule::Cut { start, end, .. } => end - start,
        });
    }
    lengths
}

/// Drops the rules that the last does not use.
pub(crate) fn without_unused(rules: &[Rule]) -> Vec<Rule> {
    let mut is_used: Vec<bool> = (1..=rules.len()).map(|count| count == rules.len()).collect();
    for number in (0..rules.len()).rev() {
        if is_used[number] {
            rules[number].parts().for_each(|part| is_used[part] = true);
        }
    }
    let numbers: Vec<usize> =
        is_used.iter().scan(0, |next, &used| Some(std::mem::replace(next, *next + usize::from(used)))).collect();
    rules.iter().zip(is_used).filter(|&(_, used)| used).map(|(&rule, _)| renumbered(rule, &numbers)).collect()
}

/// `rule` with the new `numbers` of its parts.
pub(crate) fn renumbered(rule: Rule, numbers: &[usize]) -> Rule {
    match rule {
        Rule::Pair { left, right } => Rule::Pair { left: numbers[left], right: numbers[right] },
        Rule::Run { repeat, times } => Rule::Run { repeat: numbers[repeat], times },
        Rule::Cut { cut, start, end } => Rule::Cut { cut: numbers[cut], start, end },
        Rule::Terminal { .. } => rule,
    }
}
