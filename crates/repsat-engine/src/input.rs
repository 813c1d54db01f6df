//! Where a text comes from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use repsat_strings::{MAX_TEXT_LENGTH, Text, TextTooLong, Word};

use crate::Error;

/// The place of a text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    /// A file, or standard input for `-`.
    File(PathBuf),
    /// These very bytes.
    Literal(Vec<u8>),
    /// A word such as `fibonacci:10`.
    Word(String),
}

/// The part of a text that is measured.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Slice {
    /// How many symbols to skip.
    pub offset: usize,
    /// How many to keep after that, at most.
    pub prefix: Option<usize>,
}

impl Slice {
    fn of<T>(self, whole: &[T]) -> Result<&[T], String> {
        let rest = whole.get(self.offset..).ok_or_else(|| self.past_the_end(whole.len()))?;
        Ok(&rest[..rest.len().min(self.prefix.unwrap_or(usize::MAX))])
    }

    fn past_the_end(self, length: usize) -> String {
        format!("--offset {} is past the end of its {length} symbols", self.offset)
    }
}

/// A text and its name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Input {
    /// The file's name without its folder, the word, `stdin` or `text`.
    pub name: String,
    /// The symbols.
    pub text: Text,
}

impl Input {
    /// Reads `slice` of the text at `origin`.
    pub fn load(origin: &Origin, slice: Slice) -> Result<Self, Error> {
        let (name, text) = match origin {
            Origin::File(path) => {
                let name = if is_stdin(path) {
                    "stdin".into()
                } else {
                    path.file_name().unwrap_or_default().to_string_lossy()
                };
                (
                    name.into_owned(),
                    read_file(path, slice).map_err(|cause| Error::unreadable(path, cause))?,
                )
            }
            Origin::Literal(bytes) => (
                "text".to_owned(),
                cut(bytes, slice).map_err(|cause| Error::usage(format!("the text: {cause}")))?,
            ),
            Origin::Word(word) => (
                word.clone(),
                make_word(word, slice).map_err(|cause| Error::usage(format!("{word}: {cause}")))?,
            ),
        };
        Ok(Self { name, text })
    }
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn describe(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`, as text that may be compressed.
pub fn open(path: &Path) -> Result<impl io::BufRead + use<>, Error> {
    let raw: io::Result<Box<dyn Read>> = if is_stdin(path) {
        Ok(Box::new(io::stdin()))
    } else {
        File::open(path).map(|file| Box::new(file) as _)
    };
    raw.and_then(repsat_wcnf::open_text).map_err(|cause| Error::unreadable(path, cause))
}

fn too_long(error: TextTooLong) -> String {
    format!("{error}; take a part with --prefix")
}

fn cut(bytes: &[u8], slice: Slice) -> Result<Text, String> {
    Text::from_bytes(slice.of(bytes)?).map_err(too_long)
}

fn make_word(description: &str, slice: Slice) -> Result<Text, String> {
    let limit = slice.prefix.map(|prefix| prefix.saturating_add(slice.offset));
    let word = description
        .parse::<Word>()
        .and_then(|word| word.text(limit))
        .map_err(|error| error.to_string())?;
    Text::new(slice.of(&word)?.to_vec()).map_err(too_long)
}

/// Maps a regular file, so that only the slice is ever read. Pipes, and files that report no
/// size, are streamed.
fn read_file(path: &Path, slice: Slice) -> Result<Text, String> {
    if is_stdin(path) {
        return read_stream(io::stdin().lock(), slice);
    }
    let file = File::open(path).map_err(|error| error.to_string())?;
    #[allow(unsafe_code, reason = "mapping a file has no safe interface")]
    // SAFETY: the bytes are copied at once, and any value is valid. Another process that shrinks
    // the file in that moment ends this one with SIGBUS.
    let mapped = unsafe { memmap2::Mmap::map(&file) };
    match mapped {
        Ok(bytes) if !bytes.is_empty() => cut(&bytes, slice),
        _ => read_stream(file, slice),
    }
}

fn read_stream(mut stream: impl Read, slice: Slice) -> Result<Text, String> {
    let skipped = io::copy(&mut stream.by_ref().take(slice.offset as u64), &mut io::sink())
        .map_err(|error| error.to_string())?;
    if skipped < slice.offset as u64 {
        return Err(slice.past_the_end(skipped as usize));
    }
    let mut bytes = Vec::new();
    let wanted = slice.prefix.unwrap_or(usize::MAX).min(MAX_TEXT_LENGTH + 1);
    stream.take(wanted as u64).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    Text::from_bytes(&bytes).map_err(too_long)
}
