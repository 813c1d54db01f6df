//! A trace as CSV, also after a spreadsheet, an editor or pandas has saved it again.

use csv::StringRecord;
use itertools::Itertools;
use repsat_measures::Problem;

use super::{Count, Row};

/// The rows, if some line of `contents` is the heading of a trace. A title may stand above that.
pub(super) fn read(contents: &[u8]) -> Option<Result<Vec<Row>, String>> {
    let contents = String::from_utf8_lossy(contents).to_lowercase().replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = (1_usize..).zip(contents.lines());
    let (heading, delimiter) = lines.by_ref().filter(|(_, line)| line.contains("bound")).find_map(|(_, line)| {
        let mut splits = b",;\t|".iter().map(|&delimiter| (names(line, delimiter), delimiter));
        splits.find(|(heading, _)| heading.len() > 1 && heading.iter().contains(&"lower_bound"))
    })?;
    let filled = lines.filter(|(_, line)| line.contains(char::is_alphanumeric) && !line.starts_with("# "));
    let row =
        |(number, line)| row(&heading, &cells(line, delimiter)).map_err(|cause| format!("line {number}: {cause}"));
    Some(filled.map(row).collect())
}

fn cells(line: &str, delimiter: u8) -> StringRecord {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
    let cells = reader.into_records().next().and_then(Result::ok).unwrap_or_default();
    cells.iter().map(|cell| cell.trim().trim_matches('"')).collect()
}

/// The names of the columns. They may have been typed with spaces or hyphens in place of underscores.
fn names(line: &str, delimiter: u8) -> StringRecord {
    cells(line, delimiter).iter().map(|name| name.replace([' ', '-'], "_")).collect()
}

fn row(heading: &StringRecord, cells: &StringRecord) -> Result<Row, String> {
    if cells.iter().skip(heading.len()).any(|cell| !cell.is_empty()) {
        return Err("it has more cells than the heading".into());
    }
    let cell = |name: &str| {
        let column = heading.iter().position(|other| other == name).ok_or(format!("there is no column {name}"))?;
        cells.get(column).ok_or(format!("it ends before the column {name}"))
    };
    let wrong =
        |name: &str, expected: &str| format!("{name} is {:?}, which is not {expected}", cell(name).unwrap_or_default());
    let count = |name: &str| count(cell(name)?).ok_or_else(|| wrong(name, "a whole number without separators"));
    Ok(Row {
        seconds: cell("seconds")?.replace(',', ".").parse().map_err(|_| wrong("seconds", "a number"))?,
        lower_bound: count("lower_bound")?,
        size: if ["", "na", "nan"].contains(&cell("size")?) { None } else { Some(count("size")?) },
        measure: cell("measure")?.parse::<Problem>()?.to_string(),
        restricted: match cell("restricted")? {
            "true" | "1" => true,
            "false" | "0" => false,
            _ => return Err(wrong("restricted", "true or false")),
        },
        format: count("format")?,
    })
}

/// Reads a whole number, and refuses what is ambiguous. Three digits after a point or a comma may be thousands, and
/// an exponent may hide digits.
fn count(cell: &str) -> Option<Count> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let is_whole = fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
    Count::try_from(whole.parse::<u64>().ok().filter(|_| is_whole)? as f64).ok()
}

#[cfg(test)]
mod tests {
    use super::super::Trace;

    const TRACE: &str =
        "seconds,lower_bound,size,measure,restricted,format\n0.5,3,,bms,false,1\n1.25,1000,1200,bms,false,1\n";

    fn read(contents: &str) -> Result<String, String> {
        Trace::parse(contents.as_bytes()).unwrap().map(|trace| trace.to_csv())
    }

    #[test]
    fn a_trace_is_the_same_however_it_is_saved() {
        for saved in [
            format!("Bounds: lower_bound and size,,,,,\n,,,,,\n{TRACE}\n,,,,,\n"),
            format!("sep=;\n{}", TRACE.replace(',', ";").replace('.', ",").to_uppercase()),
            TRACE.replace("lower_bound", "Lower bound") + "# The end\n",
            TRACE.replace('\n', "\r").replace(',', "\t"),
            TRACE.replace("1200", "1200.0").replace("1.25", "\"1,25\"").replace("\n", ",\r\n"),
        ] {
            assert_eq!(read(&saved).as_deref(), Ok(TRACE), "{saved}");
        }
    }

    #[test]
    fn a_cell_that_is_in_doubt_is_named_with_its_line() {
        for (saved, cause) in [
            (TRACE.replace("1000", "1.000"), "line 5: lower_bound is \"1.000\""),
            (TRACE.replace("1000", "1,000"), "line 5: it has more cells"),
            (TRACE.replace("false", "falsch"), "line 4: restricted is \"falsch\""),
            (TRACE.replace("0.5", "#DIV/0!"), "line 4: seconds is"),
            (TRACE.replace("bms", "bm"), "line 4: unknown measure"),
            (TRACE.replace("seconds", "time"), "no column seconds"),
            (format!("{TRACE}total\n"), "line 6: seconds is \"total\""),
        ] {
            let fault = read(&format!("A title\n\n{saved}")).unwrap_err();
            assert!(fault.contains(cause), "{fault}");
        }
    }
}
