//! The header of a NumPy file.
//!
//! The header is a Python dictionary. For an array of numbers it is not nested, so it needs no Python parser.

use std::io::Read;

use itertools::Itertools;

use super::binary::{Item, Kind};
use crate::Fault;
use crate::container::NUMPY_MARK;

const DAMAGED: &str = "its NumPy header is damaged or cut off";

/// Reads up to the first value. Returns how the values are stored, and their number.
pub(super) fn read_header(stream: &mut impl Read) -> Result<(Item, u64), Fault> {
    let mut take = |count: usize| {
        let mut bytes = Vec::new();
        stream.take(count as u64).read_to_end(&mut bytes)?;
        if bytes.len() == count { Ok(bytes) } else { Err(Fault::from(DAMAGED)) }
    };
    let length_bytes = match take(NUMPY_MARK.len() + 2)?[NUMPY_MARK.len()] {
        1 => 2,
        2 | 3 => 4,
        version => return Err(format!("it has version {version} of NumPy's format, and 1 to 3 are read").into()),
    };
    let (&[low, high] | &[low, high, 0, 0]) = &take(length_bytes)?[..] else { return Err(DAMAGED.into()) };
    let header = take(u16::from_le_bytes([low, high]).into())?;
    let header = String::from_utf8_lossy(&header).replace(char::is_whitespace, "").replace('"', "'");
    if header.contains("'descr':[") {
        return Err("it is a structured array; save one of its columns".into());
    }
    let between = |start: &str, end: char| Some(header.split_once(start)?.1.split_once(end)?.0);
    let (name, shape) = between("'descr':'", '\'').zip(between("'shape':(", ')')).ok_or(DAMAGED)?;
    let item = item(name)
        .ok_or_else(|| format!("its values have the type {name:?}, and are no integers; convert them with astype"))?;
    // Python 2 wrote an L after a long integer.
    let sides = shape.split_terminator(',').map(|side| side.trim_end_matches('L').parse::<u64>());
    let sides: Vec<u64> = sides.try_collect().map_err(|_| DAMAGED)?;
    if sides.iter().filter(|&&side| side > 1).count() > 1 {
        return Err(format!(
            "the array is {}, but a text has one dimension; save its ravel()",
            sides.iter().join(" × ")
        )
        .into());
    }
    Ok((item, sides.iter().product()))
}

/// A name such as `<i8` has the byte order, the kind and the width.
fn item(name: &str) -> Option<Item> {
    let &[order @ (b'<' | b'>' | b'|'), kind, width @ (b'1' | b'2' | b'4' | b'8')] = name.as_bytes() else {
        return None;
    };
    let kind = match (kind, width) {
        (b'u' | b'b', _) => Kind::Unsigned,
        (b'i', _) => Kind::Signed,
        (b'f', b'4' | b'8') => Kind::Float,
        _ => return None,
    };
    Some(Item { kind, width: usize::from(width - b'0'), is_big_endian: order == b'>' })
}
