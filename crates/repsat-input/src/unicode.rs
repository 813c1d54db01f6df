//! Unicode text, the same whichever system saved it.

use std::io::Read;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use repsat_strings::MAX_TEXT_LENGTH;

use super::Fault;

const CHUNK_BYTES: u64 = 1 << 16;

/// Names that Python and Windows use, and the Encoding Standard does not.
const ALIASES: [(&str, &str); 8] = [
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("macroman", "macintosh"),
    ("utf16be", "utf-16be"),
    ("utf16le", "utf-16le"),
    ("utf8sig", "utf-8"),
];

/// The encoding with this name. Hyphens and underscores may differ.
pub(super) fn charset(name: &str) -> Result<&'static Encoding, String> {
    let bare = name.replace(['-', '_'], "");
    let alias = ALIASES
        .iter()
        .find(|(alias, _)| alias.eq_ignore_ascii_case(&bare))
        .map_or(bare, |&(_, label)| label.to_owned());
    let spellings = [name.to_owned(), name.replace('_', "-"), name.replace('-', "_"), alias];
    let known = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.ok_or_else(|| {
        format!("unknown charset {name:?}; some are windows-1252, iso-8859-2, koi8-r, shift_jis, gbk and utf-16le")
    })
}

/// Hands `take` each character, until it returns `false`. Line ends become `\n`, and those at the end are dropped.
///
/// A byte-order mark decides the encoding, or else `charset`, or else it is UTF-8. Bytes that are not valid in it
/// are refused, since a guess would change the symbols. Returns a note if `charset` looks wrong.
pub(super) fn read(
    mut stream: impl Read,
    charset: Option<&'static Encoding>,
    mut take: impl FnMut(char) -> Result<bool, Fault>,
) -> Result<Option<String>, Fault> {
    let mut next_chunk = |chunk: &mut Vec<u8>| {
        chunk.clear();
        stream.by_ref().take(CHUNK_BYTES).read_to_end(chunk)
    };
    let (mut previous, mut chunk, mut decoded) = (Vec::new(), Vec::new(), String::new());
    next_chunk(&mut chunk)?;
    let encoding = Encoding::for_bom(&chunk).map(|(marked, _)| marked).or(charset).unwrap_or(UTF_8);
    let mut note =
        charset.filter(|&named| named != encoding && !(is_utf16(named) && is_utf16(encoding))).map(|named| {
            format!("its byte-order mark says {}, so it is read as that and not as {}", encoding.name(), named.name())
        });
    let (mut decoder, mut lines) = (encoding.new_decoder_with_bom_removal(), Lines::default());
    let mut may_be_utf8 = encoding != UTF_8 && note.is_none();
    loop {
        // ASCII is the same in the other encodings, so it decides nothing there.
        if may_be_utf8 && (is_utf16(encoding) || !chunk.is_ascii()) {
            may_be_utf8 = false;
            note = looks_like_utf8(&chunk)
                .then(|| format!("it looks like UTF-8, but is read as {}, as --charset says", encoding.name()));
        }
        decoded.clear();
        decoded.reserve(decoder.max_utf8_buffer_length_without_replacement(chunk.len()).expect("a chunk is short"));
        let (result, read) = decoder.decode_to_string_without_replacement(&chunk, &mut decoded, chunk.is_empty());
        if !lines.pass_on(&decoded, &mut take)? {
            return Ok(note.or(lines.note()));
        } else if let DecoderResult::Malformed(length, after) = result {
            // What is malformed may have begun in the chunk before.
            let byte =
                previous.iter().chain(&chunk[..read]).nth_back(usize::from(length + after) - 1).copied().unwrap_or(0);
            return Err(format!("line {}: {}", lines.ended + 1, malformed(encoding, byte)).into());
        } else if chunk.is_empty() {
            return Ok(note.or(lines.note()));
        }
        std::mem::swap(&mut previous, &mut chunk);
        next_chunk(&mut chunk)?;
    }
}

/// A full chunk may end within a character.
fn looks_like_utf8(chunk: &[u8]) -> bool {
    let is_cut = |error: std::str::Utf8Error| error.error_len().is_none() && chunk.len() as u64 == CHUNK_BYTES;
    !chunk.is_empty() && !chunk.contains(&0) && str::from_utf8(chunk).map_or_else(is_cut, |_| true)
}

fn is_utf16(encoding: &'static Encoding) -> bool {
    [UTF_16LE, UTF_16BE].contains(&encoding)
}

fn malformed(encoding: &'static Encoding, byte: u8) -> String {
    if is_utf16(encoding) {
        "it is not valid UTF-16".into()
    } else {
        format!(
            "byte {byte:#04x} is not {}; convert the file to UTF-8, or for a text name its --charset",
            encoding.name()
        )
    }
}

#[derive(Default)]
struct Lines {
    ended: u64,
    /// How many line ends are held back until a character follows them.
    held: usize,
    follows_return: bool,
    /// The line of the first byte-order mark within the text.
    first_mark: Option<u64>,
}

impl Lines {
    fn note(&self) -> Option<String> {
        self.first_mark.map(|line| format!("line {line}: a byte-order mark within the text is measured as a symbol"))
    }

    /// Returns whether `take` wants more.
    fn pass_on(&mut self, decoded: &str, take: &mut impl FnMut(char) -> Result<bool, Fault>) -> Result<bool, Fault> {
        for character in decoded.chars() {
            match (std::mem::replace(&mut self.follows_return, character == '\r'), character) {
                (true, '\n') => {}
                (_, '\r' | '\n') if self.held > MAX_TEXT_LENGTH => return Err(repsat_strings::TextTooLong.into()),
                (_, '\r' | '\n') => (self.ended, self.held) = (self.ended + 1, self.held + 1),
                (_, '\0') => {
                    let causes =
                        "binary, UTF-32, or UTF-16 without a byte-order mark; --charset utf-16le reads the last";
                    return Err(format!("line {}: it has NUL characters, so it is {causes}", self.ended + 1).into());
                }
                _ => {
                    self.first_mark = self.first_mark.or((character == '\u{feff}').then_some(self.ended + 1));
                    for character in std::iter::repeat_n('\n', std::mem::take(&mut self.held)).chain([character]) {
                        if !take(character)? {
                            return Ok(false);
                        }
                    }
                }
            }
        }
        Ok(true)
    }
}
