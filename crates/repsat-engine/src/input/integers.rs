//! A list of integers.

use repsat_strings::Symbol;

/// Reads integers between spaces, commas, semicolons and brackets; `# ` begins a comment. If any
/// does not fit a symbol, all are replaced by their ranks, and a note says so.
pub(super) fn parse(text: &str) -> Result<(Vec<Symbol>, Option<String>), String> {
    let mut values: Vec<i128> = Vec::new();
    for (number, line) in (1_u64..).zip(text.lines()) {
        parse_line(line, &mut values).map_err(|fault| format!("line {number}: {fault}"))?;
    }
    if let Ok(symbols) = values.iter().map(|&value| Symbol::try_from(value)).collect() {
        return Ok((symbols, None));
    }
    let mut distinct = values.clone();
    distinct.sort_unstable();
    distinct.dedup();
    let ranks = values.iter().map(|value| distinct.partition_point(|other| other < value) as Symbol).collect();
    let note =
        "some integers are negative or above 2^32 - 1, so witnesses show each integer's rank; no measure changes";
    Ok((ranks, Some(note.into())))
}

/// Refuses what a spreadsheet's gaps, error values and grouped digits would turn into other numbers.
fn parse_line(line: &str, values: &mut Vec<i128>) -> Result<(), String> {
    let line = line.split("# ").next().unwrap_or_default().replace(['[', ']', '(', ')', '{', '}'], " ");
    let cells: Vec<&str> = line.trim_matches([',', ';', ' ', '\t']).split([',', ';']).collect();
    if cells.len() > 1 && cells.iter().any(|cell| cell.trim_ascii().is_empty()) {
        return Err("a value is missing between two separators".into());
    }
    if cells.len() > 1 && cells.iter().any(|cell| cell.split_ascii_whitespace().count() > 1) {
        return Err("both spaces and punctuation separate digits; use one kind, and do not group thousands".into());
    }
    for token in cells.iter().flat_map(|cell| cell.split_ascii_whitespace()) {
        let digits = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(token);
        let shown = || token.chars().take(24).collect::<String>();
        values.push(digits.parse().map_err(|_| format!("{:?} is not an integer", shown()))?);
    }
    Ok(())
}
