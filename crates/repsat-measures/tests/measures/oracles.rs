//! The measures straight from their definitions, in exponential time.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use repsat_measures::{Measure, Parameters, Problem};

/// Every measure, k-attractors and a rule cost. The assembly index is the joint one for the texts that have a `c`.
pub static PROBLEMS: LazyLock<Vec<Problem>> = LazyLock::new(|| {
    let limited = [2, 3].map(|length| Problem::from(Measure::Attractor).up_to(Some(length)).unwrap());
    Measure::ALL
        .iter()
        .map(|&measure| Problem::from(measure).for_records(Some(b'c'.into())).unwrap())
        .chain(limited)
        .chain([cfg(1)])
        .collect()
});

pub fn cfg(rule_cost: usize) -> Problem {
    Problem::new(Measure::Cfg, Parameters { rule_cost: Some(rule_cost), ..Parameters::default() }).unwrap()
}

/// Those that a search settles quickly on `text`.
pub fn problems_for(text: &[u8]) -> impl Iterator<Item = Problem> + use<> {
    let is_short = text.len() <= 40;
    let is_varied = text.iter().collect::<BTreeSet<_>>().len() > 10;
    PROBLEMS.iter().copied().filter(move |problem| match problem.measure() {
        Measure::Collage => is_short,
        Measure::Cfg => is_short || is_varied,
        _ => true,
    })
}

pub fn optimum(text: &[u8], problem: impl Into<Problem>) -> usize {
    let problem = problem.into();
    let (measure, longest) = (problem.measure(), problem.max_length().unwrap_or(text.len()));
    match measure {
        Measure::Attractor => {
            subsets(text.len()).find(|positions| is_attractor(text, positions, longest)).unwrap().len()
        }
        Measure::Bms => subsets(text.len()).find(|starts| has_scheme(text, starts)).unwrap().len(),
        Measure::Assembly => {
            let records = Vec::from_iter(text.split(|&symbol| is_separator(symbol, problem)));
            fewest_strings(&records, false) - records.concat().iter().collect::<BTreeSet<_>>().len()
        }
        Measure::Cfg => shortest_productions(text, problem.parameters().rule_cost.unwrap_or(0)),
        Measure::Collage => smallest_collage(text),
        Measure::LzEnd => subsets(text.len()).find(|starts| is_lz_end_parsing(text, starts)).unwrap().len(),
        Measure::Slp | Measure::Rlslp => smallest_grammar(text, measure == Measure::Rlslp),
        _ => panic!("{measure} has no oracle"),
    }
}

/// Every set of marks that some witness has, with that witness's size.
pub fn witnesses(text: &[u8], problem: impl Into<Problem>) -> Vec<(Vec<usize>, usize)> {
    let problem = problem.into();
    let (measure, longest) = (problem.measure(), problem.max_length().unwrap_or(text.len()));
    if measure == Measure::Cfg {
        let rule_cost = problem.parameters().rule_cost.unwrap_or(0);
        let sizes = |marks: Vec<usize>| {
            let size = |rules: usize| marks.len() + rules + rule_cost * (rules + usize::from(!text.is_empty()));
            Vec::from_iter(numbers_of_rules(text, &marks).into_iter().map(|rules| (marks.clone(), size(rules))))
        };
        return subsets(text.len()).flat_map(sizes).collect();
    }
    let terminals = text.iter().collect::<BTreeSet<_>>().len();
    let size = |marks: &[usize], cuts: usize| match measure {
        Measure::Collage => {
            is_collage_parsing(text, marks, cuts).then(|| (marks.len() + cuts + terminals).saturating_sub(1))
        }
        _ if cuts > 0 => None,
        Measure::Attractor => is_attractor(text, marks, longest).then_some(marks.len()),
        Measure::Bms => has_scheme(text, marks).then_some(marks.len()),
        Measure::Assembly => joins_of_parsing(text, marks, problem),
        Measure::LzEnd => is_lz_end_parsing(text, marks).then_some(marks.len()),
        Measure::Slp | Measure::Rlslp => is_grammar_parsing(text, marks, measure == Measure::Rlslp)
            .then(|| (marks.len() + terminals).saturating_sub(1)),
        _ => panic!("{measure} has no oracle"),
    };
    let cases = itertools::iproduct!(subsets(text.len()), 0..=text.len() / 2);
    cases.filter_map(|(marks, cuts)| size(&marks, cuts).map(|size| (marks, size))).collect()
}

fn is_separator(symbol: u8, problem: Problem) -> bool {
    problem.parameters().separator == Some(symbol.into())
}

/// No factor reaches over a separator, and each but the first of its record is joined to another.
fn joins_of_parsing(text: &[u8], starts: &[usize], problem: Problem) -> Option<usize> {
    let is_gap = |at: usize| is_separator(text[at], problem);
    let distinct = Vec::from_iter((0..text.len()).map(|at| if is_gap(at) { at as u8 } else { text[at] }));
    let is_joined = |&&at: &&usize| at > 0 && !is_gap(at) && !is_gap(at - 1);
    is_grammar_parsing(&distinct, starts, false).then(|| starts.iter().filter(is_joined).count())
}

/// The subsets of `0..n`, smaller ones first.
pub fn subsets(n: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..=n).flat_map(move |size| itertools::Itertools::combinations(0..n, size))
}

fn occurrences<'a>(text: &'a [u8], pattern: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    (0..text.len()).filter(move |&start| text[start..].starts_with(pattern))
}

pub fn is_attractor(text: &[u8], positions: &[usize], longest: usize) -> bool {
    (1..=longest).flat_map(|length| text.windows(length)).all(|pattern| {
        occurrences(text, pattern)
            .any(|start| positions.iter().any(|position| (start..start + pattern.len()).contains(position)))
    })
}

/// The intervals between `starts`, if those begin at 0.
fn pieces(text: &[u8], starts: &[usize]) -> Option<Vec<(usize, usize)>> {
    let ends = starts.iter().copied().skip(1).chain([text.len()]);
    (starts.first().copied().unwrap_or(text.len()) == 0).then(|| starts.iter().copied().zip(ends).collect())
}

/// Tries every source for every phrase longer than one symbol.
pub fn has_scheme(text: &[u8], starts: &[usize]) -> bool {
    fn assign(text: &[u8], phrases: &[(usize, usize)], parents: &mut Vec<Option<usize>>) -> bool {
        let ends =
            |position| std::iter::successors(Some(position), |&at: &usize| parents[at]).nth(text.len()).is_none();
        if !(0..text.len()).all(ends) {
            return false;
        }
        let Some((&(start, end), rest)) = phrases.split_first() else { return true };
        let found = occurrences(text, &text[start..end]).any(|source| {
            (start..end).for_each(|position| parents[position] = Some(source + position - start));
            assign(text, rest, parents)
        });
        parents[start..end].fill(None);
        found
    }
    pieces(text, starts).is_some_and(|mut phrases| {
        phrases.retain(|(start, end)| end - start > 1);
        assign(text, &phrases, &mut vec![None; text.len()])
    })
}

fn is_lz_end_parsing(text: &[u8], starts: &[usize]) -> bool {
    pieces(text, starts).is_some_and(|phrases| {
        phrases.iter().enumerate().all(|(number, &(start, end))| {
            let is_new_symbol = end - start == 1 && !text[..start].contains(&text[start]);
            is_new_symbol || phrases[..number].iter().any(|earlier| text[..earlier.1].ends_with(&text[start..end]))
        })
    })
}

fn smallest_grammar(text: &[u8], runs: bool) -> usize {
    fewest_strings(&[text], runs)
}

/// The fewest strings, the `texts` among them, such that each is a symbol, two of the others in a
/// row, or, if there are `runs`, a power of another.
fn fewest_strings(texts: &[&[u8]], runs: bool) -> usize {
    fn search(rules: &mut Vec<&[u8]>, done: usize, runs: bool, best: &mut usize) {
        let Some(&string) = rules.get(done).filter(|_| rules.len() < *best) else {
            *best = rules.len().min(*best);
            return;
        };
        if string.len() == 1 {
            return search(rules, done + 1, runs, best);
        }
        let before = rules.len();
        for (left, right) in (1..string.len()).map(|split| string.split_at(split)) {
            for part in if runs && is_power(right, left) { [left, left] } else { [left, right] } {
                if !rules.contains(&part) {
                    rules.push(part);
                }
            }
            search(rules, done + 1, runs, best);
            rules.truncate(before);
        }
    }
    let mut best = usize::MAX;
    let distinct = BTreeSet::from_iter(texts.iter().copied().filter(|text| !text.is_empty()));
    search(&mut Vec::from_iter(distinct), 0, runs, &mut best);
    best
}

/// Cuts the text, and then each new word, into two or more parts in every way.
fn shortest_productions(text: &[u8], rule_cost: usize) -> usize {
    /// `words[done]` is cut up to `from`.
    fn search(words: &mut Vec<&[u8]>, (done, from): (usize, usize), size: usize, rule_cost: usize, best: &mut usize) {
        let Some(&word) = words.get(done).filter(|_| size + (words.len() - done - 1) * 2 < *best) else {
            *best = if done == words.len() { size.min(*best) } else { *best };
            return;
        };
        if from == word.len() {
            return search(words, (done + 1, 0), size, rule_cost, best);
        }
        for end in (from + 1..=word.len()).filter(|&end| end - from < word.len().max(2)) {
            let part = &word[from..end];
            let is_new = part.len() > 1 && !words.contains(&part);
            // A word that occurs once is used once, and is better spelled out.
            if !is_new || occurrences(words[0], part).count() > 1 {
                words.extend(is_new.then_some(part));
                search(words, (done, end), size + 1 + usize::from(is_new) * rule_cost, rule_cost, best);
                words.truncate(words.len() - usize::from(is_new));
            }
        }
    }
    let mut best = usize::MAX;
    search(&mut vec![text], (0, 0), rule_cost, rule_cost, &mut best);
    if text.is_empty() { 0 } else { best }
}

/// How many inner nodes a tree over the factors can have below its root, if no two of them cross, the word of each
/// occurs again to its right, and each long factor has one with its word to its left.
fn numbers_of_rules(text: &[u8], starts: &[usize]) -> BTreeSet<usize> {
    let Some(factors) = pieces(text, starts) else { return BTreeSet::new() };
    let is_repeated =
        |&(start, end): &(usize, usize)| end > start + 1 && occurrences(text, &text[start..end]).any(|at| at >= end);
    let mut families: Vec<Vec<(usize, usize)>> = vec![Vec::new()];
    for node in itertools::iproduct!(&factors, &factors).map(|(first, last)| (first.0, last.1)).filter(is_repeated) {
        let crosses = |other: &(usize, usize)| other.0 < node.0 && node.0 < other.1 && other.1 < node.1;
        let open = families.iter().filter(|family| !family.iter().any(crosses));
        families.extend(Vec::from_iter(open.map(|family| [&family[..], &[node]].concat())));
    }
    let explains = |family: &&Vec<(usize, usize)>| {
        let has_source =
            |start, end| family.iter().any(|&(from, to)| to <= start && text[from..to] == text[start..end]);
        factors.iter().all(|&(start, end)| end - start == 1 || has_source(start, end))
    };
    families.iter().filter(explains).map(Vec::len).collect()
}

fn is_power(string: &[u8], unit: &[u8]) -> bool {
    string.chunks(unit.len()).all(|chunk| chunk == unit)
}

/// Whether some binary tree over the factors has, to the left of each long factor, an inner node
/// that spells it. If there are `runs`, a second child may instead be a power of the first.
fn is_grammar_parsing(text: &[u8], starts: &[usize], runs: bool) -> bool {
    let explains = |(from, middle, to): (usize, usize, usize), (start, end): (usize, usize)| {
        to <= start && text[from..to] == text[start..end]
            || runs && (middle, to) == (start, end) && is_power(&text[start..end], &text[from..middle])
    };
    pieces(text, starts).is_some_and(|factors| {
        trees(&factors).iter().any(|nodes| {
            factors.iter().all(|&factor| factor.1 - factor.0 == 1 || nodes.iter().any(|&node| explains(node, factor)))
        })
    })
}

/// Each tree as the start, middle and end of its inner nodes.
fn trees(factors: &[(usize, usize)]) -> Vec<Vec<(usize, usize, usize)>> {
    if factors.len() < 2 {
        return vec![Vec::new()];
    }
    let splits = (1..factors.len())
        .flat_map(|split| itertools::iproduct!(trees(&factors[..split]), [split], trees(&factors[split..])));
    splits
        .map(|(left, split, right)| {
            [left, right, vec![(factors[0].0, factors[split].0, factors[factors.len() - 1].1)]].concat()
        })
        .collect()
}

/// Only a system with a cut can be smaller than every run-length grammar.
fn smallest_collage(text: &[u8]) -> usize {
    let (mut best, terminals) = (smallest_grammar(text, true), text.iter().collect::<BTreeSet<_>>().len());
    for starts in subsets(text.len()) {
        if starts.len() + terminals >= best {
            break;
        }
        let cuts = (1..=best - starts.len() - terminals).find(|&cuts| is_collage_parsing(text, &starts, cuts));
        best = cuts.map_or(best, |cuts| starts.len() + cuts + terminals - 1);
    }
    best
}

/// Whether, in some binary tree over the factors with this many long ones as cuts, the nodes can
/// get their rules one after another. A cut needs any node that contains its word.
fn is_collage_parsing(text: &[u8], starts: &[usize], cuts: usize) -> bool {
    let Some(factors) = pieces(text, starts) else { return false };
    let word = |(start, end): (usize, usize)| &text[start..end];
    let long: Vec<(usize, usize)> = factors.iter().copied().filter(|factor| factor.1 - factor.0 > 1).collect();
    let can_be_derived = |nodes: &[(usize, usize, usize)], cuts: &[(usize, usize)]| {
        let mut derived: Vec<(usize, usize)> =
            factors.iter().copied().filter(|factor| !long.contains(factor)).collect();
        loop {
            let is_source = |part: &&(usize, usize)| !long.contains(part) || cuts.contains(part);
            let sources = derived.iter().filter(is_source);
            let has_rule = |&leaf: &(usize, usize)| {
                let ends_run = |&(from, middle, to): &(usize, usize, usize)| {
                    (middle, to) == leaf
                        && derived.contains(&(from, middle))
                        && is_power(word(leaf), word((from, middle)))
                };
                match cuts.contains(&leaf) {
                    true => sources.clone().any(|&source| occurrences(word(source), word(leaf)).next().is_some()),
                    false => {
                        nodes.iter().any(ends_run)
                            || sources.clone().any(|&source| source.1 <= leaf.0 && word(source) == word(leaf))
                    }
                }
            };
            let joined = nodes
                .iter()
                .filter(|&&(from, middle, to)| derived.contains(&(from, middle)) && derived.contains(&(middle, to)));
            let mut next = long.iter().copied().filter(has_rule).chain(joined.map(|&(from, _, to)| (from, to)));
            let Some(next) = next.find(|part| !derived.contains(part)) else {
                return derived.len() == factors.len() + nodes.len();
            };
            derived.push(next);
        }
    };
    let choices: Vec<Vec<(usize, usize)>> = itertools::Itertools::combinations(long.iter().copied(), cuts).collect();
    // The leaves are a macro scheme, which is far quicker to rule out.
    !choices.is_empty()
        && has_scheme(text, starts)
        && trees(&factors).iter().any(|nodes| choices.iter().any(|cuts| can_be_derived(nodes, cuts)))
}
