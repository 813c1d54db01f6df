//! Reading an input as raw bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use repsat_strings::Symbol;

use super::symbols::Symbols;
use super::{Fault, hint};

/// Which bytes the inputs have.
pub(super) struct Occurring([bool; 256]);

impl Occurring {
    pub fn none() -> Self {
        Self([false; 256])
    }

    /// The least symbol that is not among them.
    pub fn separator(&self) -> Symbol {
        self.0.iter().take_while(|&&occurs| occurs).count() as Symbol
    }
}

/// Reads a regular file of `length` bytes, of which only the head and the slice are touched. Returns
/// a note on what it looks like.
pub(super) fn read_file(
    mut file: &File,
    length: u64,
    symbols: &mut Symbols<'_>,
    occurring: &mut Occurring,
) -> Result<Option<String>, Fault> {
    let mut head = Vec::new();
    file.take(hint::HEAD_BYTES as u64).read_to_end(&mut head)?;
    let is_whole = head.len() < hint::HEAD_BYTES.min(symbols.wanted());
    symbols.begin_part()?;
    let before = symbols.expect(length as usize)?;
    let skipped = if symbols.separates() { 0 } else { before };
    file.seek(SeekFrom::Start(skipped as u64))?;
    symbols.skip(skipped);
    copy(&mut file, symbols, occurring)?;
    Ok(hint::for_bytes(&head, is_whole && before == 0, false))
}

/// The same for any stream, which is read no further than need be.
pub(super) fn read(
    stream: &mut dyn Read,
    was_packed: bool,
    symbols: &mut Symbols<'_>,
    occurring: &mut Occurring,
) -> Result<Option<String>, Fault> {
    let (mut head, most) = (Vec::new(), hint::HEAD_BYTES.min(symbols.wanted()));
    stream.take(most as u64).read_to_end(&mut head)?;
    symbols.begin_part()?;
    copy(&mut head.as_slice().chain(stream), symbols, occurring)?;
    Ok(hint::for_bytes(&head, head.len() < most, was_packed))
}

/// Copies the stream into `symbols`. If the text has a separator, the stream is read to its end, since the choice
/// of the separator must not depend on the slice.
fn copy(stream: &mut dyn Read, symbols: &mut Symbols<'_>, occurring: &mut Occurring) -> Result<(), Fault> {
    let (mut buffer, separates) = (vec![0; 1 << 16], symbols.separates());
    let mut stream = stream.take(if separates { u64::MAX } else { symbols.wanted() as u64 });
    loop {
        let bytes = match stream.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            count => &buffer[..count?],
        };
        if separates {
            bytes.iter().for_each(|&byte| occurring.0[usize::from(byte)] = true);
        }
        symbols.extend(bytes)?;
    }
}
