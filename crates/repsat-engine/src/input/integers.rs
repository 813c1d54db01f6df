//! A list of integers.

use repsat_strings::Symbol;

/// Reads integers between spaces, commas, semicolons, brackets and quotes; `#` begins a comment.
/// If any does not fit a symbol, all are replaced by their ranks, and a note says so.
pub(super) fn parse(text: &str) -> Result<(Vec<Symbol>, Option<String>), String> {
    let mut values: Vec<i128> = Vec::new();
    for (number, line) in (1_u64..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default();
        let is_separator = |c: char| c.is_whitespace() || ",;[](){}\"".contains(c);
        for token in line.split(is_separator).filter(|token| !token.is_empty()) {
            let shown = || token.chars().take(24).collect::<String>();
            values.push(token.parse().map_err(|_| format!("line {number}: {:?} is not an integer", shown()))?);
        }
    }
    if let Ok(symbols) = values.iter().map(|&value| Symbol::try_from(value)).collect() {
        return Ok((symbols, None));
    }
    let mut distinct = values.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let ranks = values.iter().map(|value| distinct.partition_point(|other| other < value) as Symbol).collect();
    Ok((
        ranks,
        Some(
            "some integers are negative or above 2^32 - 1, so witnesses show each integer's rank; no measure changes"
                .into(),
        ),
    ))
}
