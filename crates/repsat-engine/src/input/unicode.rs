//! Unicode text, the same whichever system saved it.

use std::io::Read;

/// The longest file that is decoded.
const MOST_BYTES: u64 = 1 << 30;

/// Decodes UTF-8, or UTF-16 after a byte-order mark. Line ends become `\n`, and final ones go.
/// Anything else is refused, since a guess would change the symbols.
pub(super) fn read(stream: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    stream.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err("it is longer than the limit of 1 GiB for Unicode text".into());
    }
    let decoded = match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => utf8(rest)?,
    };
    if decoded.contains('\0') {
        return Err(
            "it has NUL characters, so it is binary, UTF-32, or UTF-16 without a byte-order mark; convert it to UTF-8"
                .into(),
        );
    }
    Ok(decoded.replace("\r\n", "\n").replace('\r', "\n").trim_end_matches('\n').to_owned())
}

fn utf8(bytes: &[u8]) -> Result<String, String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        let line = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
        format!("line {line}: byte {:#04x} is not UTF-8; convert the file from its code page", rest[0])
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let decoded = char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<String, _>>();
    decoded
        .ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| "it has a UTF-16 byte-order mark, but is not valid UTF-16".into())
}
