//! The assembly index, expressed as g of another text minus a constant.
//!
//! Give each separator a symbol of its own, and call the separators and the non-empty records the *parts*. Take joins
//! that build every record, and add a rule for each symbol and a pair between each two neighbouring parts. That is a
//! grammar of the new text. So a lower bound on its g, minus the added rules, is a lower bound on the index.

use crate::Checked;
use crate::budget::{Budget, List};

pub struct Parts<'a> {
    /// The text, in which each separator has been replaced by a symbol of its own.
    pub text: List<'a, u32>,
    /// Where the parts start. No separator occurs twice, so in every grammar a leaf starts at each.
    pub starts: List<'a, usize>,
}

impl<'a> Parts<'a> {
    /// Gives `None` unless `measure` is an assembly index.
    pub fn new(measure: &str, text: &[u32], budget: &'a Budget) -> Checked<Option<Self>> {
        let separator: Option<u32> = match measure.strip_prefix("assembly-split-at-").map(str::parse) {
            Some(Ok(separator)) => Some(separator),
            _ if measure == "assembly" => None,
            _ => return Ok(None),
        };
        let is_separator = |at: usize| Some(text[at]) == separator;
        let starts =
            budget.collect((0..text.len()).filter(|&at| at == 0 || is_separator(at) || is_separator(at - 1)))?;
        let mut taken = budget.collect(separator.iter().flat_map(|_| text).copied())?;
        taken.sort_unstable();
        let unused = (0..=u32::MAX).filter(|symbol| taken.binary_search(symbol).is_err());
        let mut distinct = budget.collect(text.iter().copied())?;
        starts.iter().filter(|&&at| is_separator(at)).zip(unused).for_each(|(&at, symbol)| distinct[at] = symbol);
        Ok(Some(Self { text: distinct, starts }))
    }

    /// How many rules are joins in a grammar of `rules` rules, if the text has `symbols` distinct symbols.
    pub fn joins_among(&self, rules: usize, symbols: usize) -> usize {
        rules.saturating_sub(symbols + self.starts.len().saturating_sub(1))
    }
}
