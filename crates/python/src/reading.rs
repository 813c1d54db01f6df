//! The command's readers and words.

use std::path::PathBuf;

use pyo3::prelude::*;
use repsat::Spelling;
use repsat_engine::{Error, FileOrder, Gathering, Input, Join, Origin, Reading, Separator, Source};
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeOwned, value};

use crate::calls::{raise, usage};
use crate::text::{Packed, pack};

/// The arguments of `repsat.read`, which are named like the flags.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Flags {
    kind: String,
    decompress: bool,
    charset: Option<String>,
    join: bool,
    separator: String,
    order: Option<String>,
    record: Option<String>,
    offset: usize,
    prefix: Option<usize>,
}

fn choice<T: DeserializeOwned>(key: &str, name: &str) -> PyResult<T> {
    T::deserialize(StrDeserializer::<value::Error>::new(name)).map_err(|error| usage(format!("{key}: {error}")))
}

/// The text in files and folders, or else in `contents`, and the notes on it.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    paths: Vec<PathBuf>,
    contents: Option<&[u8]>,
    flags: Flags,
) -> PyResult<(Packed<'py>, Vec<String>)> {
    let Flags { decompress, charset, join: joins, record, offset, prefix, .. } = flags;
    let (reading, separator): (Reading, Separator) =
        (choice("kind", &flags.kind)?, choice("separator", &flags.separator)?);
    let order: Option<FileOrder> = flags.order.map(|order| choice("order", &order)).transpose()?;
    let named = paths.into_iter().map(Origin::File).chain(contents.map(|bytes| Origin::Literal(bytes.to_vec())));
    let mut notes = Vec::new();
    let load = || -> Result<Input, Error> {
        let mut further = Gathering { reading, joins, order, recorded: None }.gather(named.collect(), &mut notes)?;
        if further.is_empty() || further.len() > 1 && !joins {
            return Err(Error::usage(format!(
                "there are {} files; name one, or several with join=True",
                further.len()
            )));
        }
        let origin = further.remove(0);
        let join = joins.then_some(Join { separator, further });
        Source { origin, reading, decompress, charset, join, record, offset }.load(prefix).map_err(Error::from)
    };
    let input = py.detach(load).map_err(raise)?;
    let is_short = prefix.is_some_and(|prefix| prefix > input.text.len());
    let short = is_short.then(|| format!("the prefix reaches past the end; there are {} symbols", input.text.len()));
    Ok((pack(py, &input.text), notes.into_iter().chain(input.notes).chain(short).collect()))
}

#[pyfunction]
pub fn word(py: Python<'_>, description: String, prefix: Option<usize>) -> PyResult<String> {
    let input =
        py.detach(|| Source::new(Origin::Word(description)).load(prefix).map_err(Error::from)).map_err(raise)?;
    Ok(input.text.iter().filter_map(char::from_u32).collect())
}

/// A note if a text looks like the contents of a file in some format. Unless `are_bytes`, `contents` are characters
/// in UTF-8.
#[pyfunction]
pub fn note_on_contents(contents: &[u8], are_bytes: bool) -> Option<String> {
    repsat_engine::note_on_contents(contents, if are_bytes { Spelling::Bytes } else { Spelling::Characters })
}
