//! Recognising archives and other files that wrap a text, and opening those that we can.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use itertools::Itertools;
use repsat_base::{Compression, decompress, is_bzip2};

use super::folder::is_system_file;
use super::{Fault, Reading, names_shown};

/// How much of a file shows what it is.
const HEAD_BYTES: u64 = 512;

pub(super) const NUMPY_MARK: &[u8] = b"\x93NUMPY";

/// A magic number of up to this many bytes could just as well be the first of some 32-bit integers.
const LONGEST_CHANCE_MARK: usize = 4;

/// The containers that we cannot open, each with its name, and the offset and bytes of its magic number.
const FOREIGN: [(&str, usize, &[u8]); 19] = [
    ("a tar archive", 257, b"ustar"),
    ("a 7z archive", 0, b"7z\xbc\xaf\x27\x1c"),
    ("a RAR archive", 0, b"Rar!\x1a\x07"),
    ("an LZ4 file", 0, b"\x04\x22\x4d\x18"),
    ("an lzip file", 0, b"LZIP\x01"),
    ("an lzop file", 0, b"\x89LZO\0"),
    ("an LZMA file", 0, b"\x5d\0\0"),
    ("a .Z file", 0, b"\x1f\x9d"),
    ("a BAM file", 0, b"BAM\x01"),
    ("a CRAM file", 0, b"CRAM\x03"),
    ("a MATLAB file", 0, b"MATLAB 5.0 MAT-file"),
    ("an old Office document", 0, b"\xd0\xcf\x11\xe0"),
    ("an SRA file", 0, b"NCBI.sra"),
    ("a 2bit file", 0, b"\x43\x27\x41\x1a"),
    ("a NumPy array", 0, NUMPY_MARK),
    ("an HDF5 file", 0, b"\x89HDF\r\n"),
    ("a Parquet file", 0, b"PAR1\x15"),
    ("a PDF document", 0, b"%PDF-"),
    ("a Git LFS pointer", 0, b"version https://git-lfs"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Container {
    Compressed,
    Zip,
    /// One that we cannot open, with its name.
    Foreign(&'static str),
}

impl Container {
    /// What a file that begins with `head` is, if it is a container.
    pub fn of(head: &[u8]) -> Option<Self> {
        if Compression::from_content(head) != Compression::None || is_bzip2(head) {
            Some(Self::Compressed)
        } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            Some(Self::Zip)
        } else {
            let is_there = |&(_, offset, mark): &(&str, usize, &[u8])| {
                head.get(offset..).is_some_and(|rest| rest.starts_with(mark))
            };
            FOREIGN.into_iter().find(is_there).map(|(name, ..)| Self::Foreign(name))
        }
    }
}

/// Whether 32-bit integers that begin with `head` may look like a container only by chance.
pub(super) fn may_be_chance(head: &[u8]) -> bool {
    match Container::of(head) {
        // A real compressed file fails to unpack here only because `head` is cut off.
        Some(Container::Compressed) => decompress(head)
            .and_then(|unpacked| io::copy(&mut unpacked.take(HEAD_BYTES), &mut io::sink()))
            .is_err_and(|error| error.kind() != io::ErrorKind::UnexpectedEof),
        Some(Container::Foreign(name)) => {
            FOREIGN.iter().any(|&(other, _, mark)| other == name && mark.len() <= LONGEST_CHANCE_MARK)
        }
        Some(Container::Zip) | None => false,
    }
}

/// How `stream` begins, and the whole stream again.
pub(super) fn sniff(mut stream: impl Read) -> io::Result<(Vec<u8>, impl Read)> {
    let mut head = Vec::new();
    stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), io::Cursor::new(head).chain(stream)))
}

/// Hands `read` what is inside a compressed stream or a zip of one file, and whether it was either.
/// `file` is the stream's regular file, if it has one.
pub(super) fn unpack<T>(
    stream: &mut (dyn Read + Send),
    file: Option<&File>,
    reading: Reading,
    read: impl FnOnce(&mut (dyn Read + Send), bool) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let (head, stream) = sniff(stream)?;
    let container = Container::of(&head).filter(|_| reading != Reading::U32 || !may_be_chance(&head));
    match (container, stream) {
        (Some(Container::Compressed), stream) => read(&mut Unpacking(decompress(stream)?), true),
        (Some(Container::Zip), mut stream) => {
            // A zip's table of contents is at its end, so a pipe is saved first.
            let mut save = || tempfile::tempfile().and_then(|mut copy| io::copy(&mut stream, &mut copy).map(|_| copy));
            unzip(file.map_or_else(&mut save, File::try_clone)?, |inner| read(&mut Unpacking(inner), true))
        }
        (_, mut stream) => read(&mut stream, false),
    }
}

fn unzip<T>(file: File, read: impl FnOnce(&mut (dyn Read + Send)) -> Result<T, Fault>) -> Result<T, Fault> {
    let damaged = |error| Fault(format!("the zip cannot be read: {error}"));
    let mut archive = zip::ZipArchive::new(io::BufReader::new(file)).map_err(damaged)?;
    let is_content = |name: &str| !name.ends_with('/') && !is_system_file(Path::new(name));
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let (numbers, names): (Vec<usize>, Vec<String>) = names.enumerate().filter(|(_, name)| is_content(name)).unzip();
    match numbers.into_iter().exactly_one() {
        Ok(only) => read(&mut archive.by_index(only).map_err(damaged)?),
        Err(_) if names.iter().any(|name| name == "[Content_Types].xml") => {
            Err("it is an Office document; save it as CSV or plain text".into())
        }
        Err(_) if names.is_empty() => Err("the zip holds no file".into()),
        Err(_) => Err(format!(
            "the zip holds {} files ({}); unpack it, and name one or --join them",
            names.len(),
            names_shown(&names, names.len())
        )
        .into()),
    }
}

/// A reader that reports its errors as damage to the compressed data.
struct Unpacking<R>(R);

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explain = |error: io::Error| match error.kind() {
            io::ErrorKind::Unsupported => error,
            kind => io::Error::new(kind, format!("it is damaged or cut off: {error}")),
        };
        self.0.read(buffer).map_err(explain)
    }
}
