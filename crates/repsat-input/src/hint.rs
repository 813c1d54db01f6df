//! Noticing input that was probably meant otherwise.

use super::container::{Container, NUMPY_MARK};
use super::records::is_residue;

/// How much of a file is looked at.
pub(super) const HEAD_BYTES: usize = 1 << 16;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The bytes of an item, and the bits that it may use. The tokens of a language model fit, but two letters of UTF-16
/// do not.
const SMALL_U32: (usize, u32) = (4, 20);
const SMALL_U64: (usize, u32) = (8, 32);

/// A note for bytes that begin with `head`, which is all of them if `is_whole`.
pub(super) fn for_bytes(head: &[u8], is_whole: bool, was_packed: bool) -> Option<String> {
    let marks: [&[u8]; 3] = [UTF8_MARK, b"\xff\xfe", b"\xfe\xff"];
    let note = match Container::of(head) {
        _ if head.starts_with(NUMPY_MARK) => {
            "the input looks like a NumPy array, and its raw bytes are measured; --as npy reads its integers"
        }
        _ if has_small_items(head, SMALL_U32) => {
            "the input looks like 32-bit integers, and its raw bytes are measured; --as u32 reads the integers"
        }
        Some(Container::Foreign(name)) => {
            return Some(format!("the input looks like {name}, and its raw bytes are measured"));
        }
        Some(_) if was_packed => "the input looks packed twice, and only the outer layer is undone",
        Some(Container::Zip) => {
            "the input looks like a zip, and its raw bytes are measured; --decompress unpacks one that holds one file"
        }
        Some(_) => "the input looks compressed, and its compressed bytes are measured; --decompress unpacks it first",
        None if let Some(note) = for_sequences(head, is_whole) => return Some(note),
        None if marks.iter().any(|mark| head.starts_with(mark)) => {
            "the input starts with a byte-order mark, and its raw bytes are measured; --as text reads the characters"
        }
        None if is_whole && head.iter().position(|&byte| byte == b'\n').is_some_and(|at| at + 1 == head.len()) => {
            "the input is one line, and its final newline is measured as a symbol; --as text drops it"
        }
        None => return None,
    };
    Some(note.to_owned())
}

/// A note for 32-bit integers that begin with `head`.
pub(super) fn for_u32(head: &[u8]) -> Option<String> {
    let swapped = Vec::from_iter(head.iter().rev().copied());
    let (likeness, advice) = match Container::of(head) {
        Some(Container::Foreign(name)) => (name, ""),
        Some(_) => ("a damaged archive", ""),
        None if head.is_empty() => return None,
        None if !is_binary(head) => ("text", "; --as ints reads numbers in text"),
        None if has_small_items(head, SMALL_U64) => ("64-bit integers", "; save those with NumPy, and use --as npy"),
        None if has_small_items(&swapped, SMALL_U32) && !has_small_items(head, SMALL_U32) => {
            ("big-endian integers", "")
        }
        None => return None,
    };
    Some(format!("it begins like {likeness}, but is read as little-endian 32-bit integers{advice}"))
}

/// Whether `head` is some little-endian integers of `width` bytes that are all below 2^`bits`.
fn has_small_items(head: &[u8], (width, bits): (usize, u32)) -> bool {
    let value = |item: &[u8]| item.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
    head.len().is_multiple_of(width)
        && head.chunks(width).all(|item| value(item) >> bits == 0)
        && head.chunks(width).filter(|item| value(item) > 0).count() > (head.len() / width / 4).max(1)
}

/// Whether `head` has control characters that no text has, and no byte-order mark to explain them.
pub(super) fn is_binary(head: &[u8]) -> bool {
    let is_marked = encoding_rs::Encoding::for_bom(head).is_some();
    !is_marked && head.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

/// A note if `head` begins a file of sequences.
pub(super) fn for_sequences(head: &[u8], is_whole: bool) -> Option<String> {
    let head = head.strip_prefix(UTF8_MARK).unwrap_or(head).trim_ascii_start();
    let (format, advice) = match other_sequence_format(head) {
        Some(format) => (format, "all of it is measured; convert it to FASTA for its sequence"),
        None if looks_like_fasta(head) => {
            ("FASTA", "its header and line breaks are measured too; --as fasta reads only the sequence")
        }
        None if looks_like_fastq(head, is_whole) => {
            ("FASTQ", "its names and qualities are measured too; --as fastq reads only the sequence")
        }
        None => return None,
    };
    Some(format!("the input looks like {format}, and {advice}"))
}

/// The name of a format for sequences, other than FASTA and FASTQ, that begins with `head`.
pub(super) fn other_sequence_format(head: &[u8]) -> Option<&'static str> {
    let formats: [(&str, &[u8]); 7] = [
        ("GenBank", b"LOCUS  "),
        ("EMBL", b"ID   "),
        ("SAM", b"@HD\t"),
        ("SAM", b"@SQ\t"),
        ("VCF", b"##fileformat=VCF"),
        ("Clustal", b"CLUSTAL "),
        ("Stockholm", b"# STOCKHOLM"),
    ];
    formats.into_iter().find(|(_, start)| head.starts_with(start)).map(|(name, _)| name)
}

fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

fn is_sequence(line: &[u8]) -> bool {
    line.iter().all(|&byte| is_residue(byte))
}

fn looks_like_fasta(head: &[u8]) -> bool {
    let mut lines = lines(head).filter(|line| !b";#".contains(&line[0]));
    lines.next().is_some_and(|line| line.starts_with(b">"))
        && lines.find(|line| line[0] != b'>').is_some_and(is_sequence)
}

/// A long read can fill the whole head, so its `+` line need not be seen.
fn looks_like_fastq(head: &[u8], is_whole: bool) -> bool {
    let is_long_read = || !is_whole && lines(head).nth(1).is_some_and(|line| line.len() > 100);
    head.starts_with(b"@")
        && lines(head).skip(1).find(|line| !is_sequence(line)).map_or_else(is_long_read, |line| line[0] == b'+')
}
