//! The lines of a file of sequences, in pieces.
//!
//! The usual parsers hold a whole record in memory, and accept neither comments nor a lone CR as a line end. Ours
//! stream, so reading a prefix of a genome on one line costs no more than the prefix.

use std::io::BufRead;

use super::Fault;
use super::records::Records;

/// Only the name at the start of a title matters.
const LONGEST_TITLE: usize = 1 << 12;

/// Turns the lines of a file into records. Lines are numbered from 1.
pub(super) trait Parser {
    /// Takes the next piece of a line. The first piece begins with a character that is no space.
    fn take(&mut self, number: u64, piece: &[u8], records: &mut Records<'_, '_>) -> Result<(), Fault>;

    /// Ends a line that is not blank.
    fn end_line(&mut self, number: u64, records: &mut Records<'_, '_>) -> Result<(), Fault>;
}

/// Hands `parser` the lines that are not blank, until `records` have enough.
pub(super) fn read(
    mut stream: impl BufRead,
    parser: &mut impl Parser,
    records: &mut Records<'_, '_>,
) -> Result<(), Fault> {
    let (mut number, mut is_blank, mut follows_return) = (1, true, false);
    while !records.have_enough() {
        let chunk = stream.fill_buf()?;
        if chunk.is_empty() {
            break;
        }
        for mut piece in chunk.split_inclusive(|byte| b"\r\n".contains(byte)) {
            let last = piece[piece.len() - 1];
            if std::mem::replace(&mut follows_return, last == b'\r') && piece == b"\n" || records.have_enough() {
                continue;
            }
            if is_blank {
                // If files were concatenated, any line may begin with a byte-order mark.
                piece = piece.strip_prefix(b"\xef\xbb\xbf").unwrap_or(piece).trim_ascii_start();
                is_blank = piece.is_empty();
            }
            if !is_blank {
                parser.take(number, piece, records)?;
            }
            if b"\r\n".contains(&last) {
                if !std::mem::replace(&mut is_blank, true) {
                    parser.end_line(number, records)?;
                }
                number += 1;
            }
        }
        let length = chunk.len();
        stream.consume(length);
    }
    if is_blank { Ok(()) } else { parser.end_line(number, records) }
}

/// Keeps as much of a title as can matter.
pub(super) fn extend_title(title: &mut Vec<u8>, piece: &[u8]) {
    title.extend(piece.iter().take(LONGEST_TITLE - title.len()));
}
