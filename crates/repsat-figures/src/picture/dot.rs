//! A grammar for Graphviz: a node per rule.

use std::collections::HashMap;

use itertools::Itertools;
use repsat_measures::{Part, Rule, Witness};

use super::Picture;
use crate::escape::dot;

const MOST_SYMBOLS: usize = 16;

impl Picture<'_> {
    /// The graph, if the witness is a grammar.
    pub fn to_dot(&self) -> Option<String> {
        let nodes = self.witness.parse_tree()?.into_iter().filter(|node| node.copies == 1 && !node.is_bare);
        let spell = |part: std::ops::Range<usize>| {
            dot(&self.text.spell(part.clone(), MOST_SYMBOLS)) + &Self::length_if_cut(&part, MOST_SYMBOLS)
        };
        let spelled: HashMap<usize, String> = nodes.map(|node| (node.rule, spell(node.start..node.end))).collect();
        let node = |number: usize| {
            format!("  X{number} [label=\"X{number}\\n{}\"];\n", spelled.get(&number).map_or("", String::as_str))
        };
        let (statements, legend) = match self.witness {
            Witness::Grammar(rules) => (self.rules_in_dot(rules, node), "dashed edges lead to second parts"),
            Witness::Productions(productions) => {
                (self.productions_in_dot(productions, node), "an edge has the places of its part, from 1")
            }
            Witness::Attractor(_) | Witness::Scheme(_) => return None,
            _ => unreachable!("every kind is listed"),
        };
        let label = format!("  label=\"{}; {legend}\";\n", dot(&self.title()));
        let label = if self.has_title { &label } else { "" };
        Some(format!("digraph grammar {{\n{label}  ordering=out;\n  node [fontname=monospace];\n{statements}}}\n"))
    }

    /// One edge leads to each distinct part of a production. Each symbol has a node too.
    fn productions_in_dot(&self, productions: &[Vec<Part>], node: impl Fn(usize) -> String) -> String {
        let name = |part: &Part| match part {
            Part::Rule(rule) => format!("X{rule}"),
            Part::Symbol(symbol) => format!("symbol{symbol}"),
            _ => unreachable!("every kind is listed"),
        };
        let of_symbol = |&symbol: &u32| {
            format!("  symbol{symbol} [shape=box, label=\"{}\"];\n", dot(&self.text.spelling().symbol(symbol)))
        };
        let of_production = |(number, production): (usize, &Vec<Part>)| {
            let places = production.iter().map(name).zip(1_usize..).into_group_map();
            let edge = |(part, places): (&String, &Vec<usize>)| {
                format!("  X{number} -> {part} [label=\" {}\"];\n", places.iter().join(","))
            };
            node(number) + &places.iter().sorted_by_key(|(_, places)| places[0]).map(edge).join("")
        };
        let symbols =
            productions.iter().flatten().filter_map(|part| if let Part::Symbol(it) = part { Some(it) } else { None });
        symbols.unique().map(of_symbol).chain(productions.iter().enumerate().map(of_production)).collect()
    }

    fn rules_in_dot(&self, rules: &[Rule], node: impl Fn(usize) -> String) -> String {
        let statement = |(number, &rule): (usize, &Rule)| {
            let node = node(number);
            match rule {
                Rule::Terminal { symbol } => format!(
                    "  X{number} [shape=box, label=\"X{number}\\n{}\"];\n",
                    dot(&self.text.spelling().symbol(symbol))
                ),
                Rule::Pair { left, right } => {
                    format!("{node}  X{number} -> X{left};\n  X{number} -> X{right} [style=dashed];\n")
                }
                Rule::Run { repeat, times } => format!("{node}  X{number} -> X{repeat} [label=\" ×{times}\"];\n"),
                Rule::Cut { cut, start, end } => {
                    format!(
                        "{node}  X{number} -> X{cut} [style=dotted, label=\" {}\"];\n",
                        self.interval(&(start..end))
                    )
                }
                _ => unreachable!("every kind is listed"),
            }
        };
        rules.iter().enumerate().map(statement).collect()
    }
}
