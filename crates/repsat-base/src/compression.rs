//! Compressed streams: written by file ending, read by content.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use gzp::ZWriter;
use gzp::par::compress::{ParCompress, ParCompressBuilder};

use crate::members::{Codec, Members};

/// How a stream is compressed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Compression {
    /// Not at all.
    #[default]
    None,
    /// `.gz`, at level 6.
    #[serde(rename = "gz")]
    Gzip,
    /// `.xz`, at level 2.
    Xz,
    /// `.zst`, at level 3.
    #[serde(rename = "zst")]
    Zstd,
}

impl Compression {
    const ALL: [Self; 3] = [Self::Gzip, Self::Xz, Self::Zstd];

    /// The compression that a file's ending asks for.
    pub fn from_path(path: &Path) -> Self {
        let ending = path.extension().unwrap_or_default();
        let asked = |kind: &Self| ending.eq_ignore_ascii_case(&kind.suffix()[1..]);
        Self::ALL.into_iter().find(asked).unwrap_or(Self::None)
    }

    /// The compression of a stream that begins with `head`.
    pub fn from_content(head: &[u8]) -> Self {
        match head {
            [0x1f, 0x8b, 0x08, ..] => Self::Gzip,
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            // Parallel zstd programs begin with a skippable frame.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            _ => Self::None,
        }
    }

    /// About how much memory each compressing thread takes.
    pub fn bytes_per_thread(self) -> u64 {
        match self {
            Self::None => 0,
            Self::Gzip => 8 << 20,
            Self::Xz | Self::Zstd => 40 << 20,
        }
    }

    /// The file ending, with its dot.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Gzip => ".gz",
            Self::Xz => ".xz",
            Self::Zstd => ".zst",
        }
    }
}

/// A writer that compresses on several threads. The bytes do not depend on their number.
pub struct Compressor<W: Write + Send + 'static>(Stream<W>);

enum Stream<W: Write + Send + 'static> {
    Plain(W),
    Gzip(Gzip<W>),
    Xz(liblzma::write::XzEncoder<W>),
    Zstd(zstd::Encoder<'static, W>),
}

/// `gzp` panics if it is dropped unfinished and the output fails, or finished after an error.
struct Gzip<W: Write> {
    stream: ParCompress<'static, gzp::deflate::Gzip, W>,
    ended: bool,
}

impl<W: Write> Gzip<W> {
    fn finish(&mut self) -> io::Result<W> {
        if std::mem::replace(&mut self.ended, true) {
            return Err(io::Error::other("the compressed stream has failed"));
        }
        self.stream.finish().map_err(|error| match error {
            gzp::GzpError::Io(error) => error,
            other => io::Error::other(other),
        })
    }
}

impl<W: Write> Drop for Gzip<W> {
    fn drop(&mut self) {
        // An unfinished stream is being abandoned, so its errors no longer matter.
        let _ = self.finish();
    }
}

impl<W: Write + Send + 'static> Compressor<W> {
    /// Compresses into `output` on `threads` threads.
    pub fn new(output: W, compression: Compression, threads: usize) -> io::Result<Self> {
        let threads = threads.clamp(1, 16);
        Ok(Self(match compression {
            Compression::None => Stream::Plain(output),
            Compression::Gzip => {
                let builder = ParCompressBuilder::new()
                    .compression_level(gzp::Compression::new(6))
                    .buffer_size(1 << 20)
                    .and_then(|builder| builder.num_threads(threads))
                    .map_err(io::Error::other)?;
                Stream::Gzip(Gzip { stream: builder.from_writer(output), ended: false })
            }
            Compression::Xz => {
                let mut builder = liblzma::stream::MtStreamBuilder::new();
                builder.threads(threads as u32).preset(2).check(liblzma::stream::Check::Crc64);
                Stream::Xz(liblzma::write::XzEncoder::new_stream(output, builder.encoder()?))
            }
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(output, 3)?;
                encoder.multithread(threads as u32)?;
                encoder.include_checksum(true)?;
                Stream::Zstd(encoder)
            }
        }))
    }

    /// Ends the stream and returns the flushed output.
    pub fn finish(self) -> io::Result<W> {
        let mut output = match self.0 {
            Stream::Plain(output) => output,
            Stream::Gzip(mut gzip) => gzip.finish()?,
            Stream::Xz(encoder) => encoder.finish()?,
            Stream::Zstd(encoder) => encoder.finish()?,
        };
        output.flush()?;
        Ok(output)
    }
}

impl<W: Write + Send + 'static> Write for Compressor<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.0 {
            Stream::Plain(output) => output.write(bytes),
            Stream::Gzip(gzip) => gzip.stream.write(bytes).inspect_err(|_| gzip.ended = true),
            Stream::Xz(encoder) => encoder.write(bytes),
            Stream::Zstd(encoder) => encoder.write(bytes),
        }
    }

    /// Does nothing, as a flush would change the compressed bytes; `finish` flushes.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a stream that begins with `head` is bzip2, which is read but not written.
pub fn is_bzip2(head: &[u8]) -> bool {
    // A block begins with the digits of π, and the end of the stream with those of its square root.
    matches!(head, [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] if rest.starts_with(b"1AY") || rest.starts_with(b"\x17rE"))
}

/// Undoes whichever compression `input` has.
pub fn decompress<'a>(mut input: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut head = Vec::new();
    input.by_ref().take(10).read_to_end(&mut head)?;
    if head.starts_with(b"PK\x03\x04") {
        return Err(io::Error::other("this is a zip file; unpack it, or use gzip, bzip2, xz or zstd"));
    }
    let codec = match Compression::from_content(&head) {
        Compression::None => is_bzip2(&head).then_some(Codec::Bzip2),
        Compression::Gzip => Some(Codec::Gzip),
        Compression::Xz => Some(Codec::Xz),
        Compression::Zstd => Some(Codec::Zstd),
    };
    let whole = io::Cursor::new(head).chain(input);
    Ok(match codec {
        None => Box::new(whole),
        Some(codec) => Box::new(Members::new(codec, BufReader::with_capacity(1 << 16, whole))?),
    })
}

/// Opens text as people save it: compressed or not, with or without a byte-order mark, and in
/// UTF-16 if the mark says so. Other bytes pass unchanged.
pub fn open_text<'a>(input: impl Read + Send + 'a) -> io::Result<impl BufRead + Send + 'a> {
    let decoded =
        encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(decompress(input)?);
    Ok(BufReader::with_capacity(1 << 16, decoded))
}
