//! Results that come back from Python as JSON.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use repsat::{Drawing, Language, Report};
use repsat_engine::Claimed;

use crate::calls::{from_json, raise, usage};
use crate::text::{Packed, Symbols, Text, pack, with_symbols};

/// One stored result, with the fields that this release writes.
#[pyfunction]
pub fn read_result(json: &[u8]) -> PyResult<String> {
    // The command's reader goes first, since it gives a clear message for an unknown format.
    match Claimed::parse(json).map_err(usage)?.len() {
        1 => {}
        count => return Err(usage(format!("there are {count} results; pass one line at a time"))),
    }
    let incomplete = |cause| usage(format!("it is not a whole result as `--json` prints it: {cause}"));
    Ok(serde_json::from_slice::<Report>(json).map_err(incomplete)?.to_json())
}

/// The text, if the result holds it, spells it, or says where it still is.
#[pyfunction]
pub fn find_text<'py>(py: Python<'py>, report: &str) -> PyResult<Option<Packed<'py>>> {
    let claimed = Claimed::from(&from_json::<Report>(report)?);
    Ok(py.detach(|| claimed.find_text()).map(|text| pack(py, &text)))
}

/// Checks the witness, and that the other fields agree with it and with the text.
#[pyfunction]
pub fn verify_result(py: Python<'_>, text: Text, report: &str) -> PyResult<()> {
    let report: Report = from_json(report)?;
    let symbols = match text.symbols() {
        Symbols::Bytes(bytes) => repsat_strings::Text::from_bytes(bytes),
        Symbols::Wide(wide) => repsat_strings::Text::new(wide),
    };
    let symbols = symbols.map_err(usage)?.spelled_as(report.input.spelling);
    py.detach(|| repsat_engine::verify(&Claimed::from(&report), &symbols).map(drop)).map_err(raise)
}

#[pyfunction]
pub fn draw(text: Text, report: &str, is_tikz: bool, keywords: &Bound<'_, PyDict>) -> PyResult<String> {
    let (report, mut drawing): (Report, _) = (from_json(report)?, Drawing::default());
    let keyword = |key: &str| keywords.as_any().get_item(key);
    drawing.language = if is_tikz { Language::Tikz } else { Language::Svg };
    drawing.window = keyword("window")?.extract::<Option<(usize, usize)>>()?.map(|(start, end)| start..end);
    (drawing.one_based, drawing.untitled) = (keyword("one_based")?.is_truthy()?, !keyword("title")?.is_truthy()?);
    drawing.width =
        keyword("width")?.extract().map_err(|_| usage("width: expected a whole number of points, 1 or more"))?;
    keywords.py().detach(|| with_symbols!(text, |symbols| repsat::draw(symbols, &report, &drawing))).map_err(raise)
}
