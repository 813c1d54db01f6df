//! A text as the Python side packs it.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use repsat::Spelling;

/// The symbols and the name of their spelling. Unless they are bytes, they have four bytes each, in the machine's
/// order.
#[derive(FromPyObject)]
pub struct Text(PyBackedBytes, String);

pub enum Symbols<'a> {
    Bytes(&'a [u8]),
    Wide(Vec<u32>),
}

impl Text {
    pub fn spelling(&self) -> Spelling {
        match self.1.as_str() {
            "characters" => Spelling::Characters,
            "numbers" => Spelling::Numbers,
            _ => Spelling::Bytes,
        }
    }

    pub fn symbols(&self) -> Symbols<'_> {
        match self.spelling() {
            Spelling::Bytes => Symbols::Bytes(&self.0),
            _ => Symbols::Wide(self.0.as_chunks().0.iter().map(|&symbol| u32::from_ne_bytes(symbol)).collect()),
        }
    }
}

/// A text in the same form, on its way to Python.
pub type Packed<'py> = (Bound<'py, PyBytes>, &'static str);

/// Packs a text for Python. Joined bytes can have the separator 256, and are then passed as numbers.
pub fn pack<'py>(py: Python<'py>, text: &repsat_strings::Text) -> Packed<'py> {
    let wide = || PyBytes::new(py, &Vec::from_iter(text.iter().flat_map(u32::to_ne_bytes)));
    match (text.spelling(), text.as_bytes()) {
        (Spelling::Bytes, Some(bytes)) => (PyBytes::new(py, bytes), "bytes"),
        (Spelling::Characters, _) => (wide(), "characters"),
        _ => (wide(), "numbers"),
    }
}

/// Calls a generic function of the library with the symbols, so that bytes need not be widened.
macro_rules! with_symbols {
    ($text:expr, |$symbols:ident| $call:expr) => {
        match $text.symbols() {
            $crate::text::Symbols::Bytes($symbols) => $call,
            $crate::text::Symbols::Wide(wide) => {
                let $symbols = &wide[..];
                $call
            }
        }
    };
}
pub(crate) use with_symbols;
