//! A compressed file as a row of members, which zstd calls frames, and bzip2 and xz call streams.
//!
//! The libraries' own readers for such rows refuse the zeros with which tapes and some programs pad
//! a file, and do not notice that a bgzip file has lost its last blocks.

use std::io::{self, BufRead, ErrorKind, Read};

/// The largest window that `zstd --long` can ask for. By default the library refuses one above 2^27.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

#[derive(Clone, Copy)]
pub(crate) enum Codec {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

enum Member<R: BufRead> {
    Gzip(Box<flate2::bufread::GzDecoder<R>>),
    Bzip2(bzip2::bufread::BzDecoder<R>),
    Xz(liblzma::bufread::XzDecoder<R>),
    Zstd(zstd::Decoder<'static, R>),
}

impl<R: BufRead> Member<R> {
    fn begin(codec: Codec, input: R) -> io::Result<Self> {
        Ok(match codec {
            Codec::Gzip => Self::Gzip(Box::new(flate2::bufread::GzDecoder::new(input))),
            Codec::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(input)),
            Codec::Xz => Self::Xz(liblzma::bufread::XzDecoder::new(input)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Self::Zstd(decoder)
            }
        })
    }

    fn decoder(&mut self) -> &mut dyn Read {
        match self {
            Self::Gzip(decoder) => decoder,
            Self::Bzip2(decoder) => decoder,
            Self::Xz(decoder) => decoder,
            Self::Zstd(decoder) => decoder,
        }
    }

    /// The input after this member.
    fn into_rest(self) -> R {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
        }
    }

    /// Each block of bgzip has its size in an extra field of two bytes that is called `BC`.
    fn is_bgzip_block(&self) -> bool {
        let Self::Gzip(decoder) = self else { return false };
        decoder.header().and_then(|header| header.extra()).is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
    }
}

/// Reads the contents of all members.
pub(crate) struct Members<R: BufRead> {
    codec: Codec,
    /// The member that is being read, or `None` after the last.
    member: Option<Member<R>>,
    has_content: bool,
}

impl<R: BufRead> Members<R> {
    pub fn new(codec: Codec, input: R) -> io::Result<Self> {
        Ok(Self { codec, member: Some(Member::begin(codec, input)?), has_content: false })
    }

    fn advance(&mut self) -> io::Result<()> {
        let Some(ended) = self.member.take() else { return Ok(()) };
        let needs_further_block = std::mem::take(&mut self.has_content) && ended.is_bgzip_block();
        let mut rest = ended.into_rest();
        if skip_zeros(&mut rest)? {
            self.member = Some(Member::begin(self.codec, rest)?);
        }
        if needs_further_block && !self.member.as_ref().is_some_and(Member::is_bgzip_block) {
            let cause = "the empty block that ends a bgzip file is missing; if the file is whole, unpack it with gzip";
            return Err(io::Error::new(ErrorKind::UnexpectedEof, cause));
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            match member.decoder().read(buffer)? {
                0 => self.advance()?,
                count => {
                    self.has_content = true;
                    return Ok(count);
                }
            }
        }
        Ok(0)
    }
}

/// Skips zero bytes, and returns whether anything follows them. No member begins with a zero.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let chunk = input.fill_buf()?;
        match chunk.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!chunk.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use crate::{Compression, Compressor, decompress};

    use super::*;

    fn unpacked(bytes: &[u8]) -> io::Result<String> {
        io::read_to_string(decompress(bytes)?)
    }

    fn members(text: &str) -> Vec<Vec<u8>> {
        let ours = [Compression::Gzip, Compression::Xz, Compression::Zstd].map(|compression| {
            let mut compressor = Compressor::new(Vec::new(), compression, 1).unwrap();
            compressor.write_all(text.as_bytes()).unwrap();
            compressor.finish().unwrap()
        });
        let mut bzip2 = Vec::new();
        bzip2::read::BzEncoder::new(text.as_bytes(), bzip2::Compression::fast()).read_to_end(&mut bzip2).unwrap();
        ours.into_iter().chain([bzip2]).collect()
    }

    #[test]
    fn zeros_may_follow_any_member_but_nothing_else_may() {
        for member in members("abc") {
            for zeros in [0, 1, 7, 100_000] {
                let padded = [member.clone(), vec![0; zeros]].concat();
                assert_eq!(unpacked(&padded.repeat(2)).unwrap(), "abcabc");
                assert!(unpacked(&[&padded[..], b"some other data"].concat()).is_err());
            }
            assert!((10..member.len()).all(|length| unpacked(&member[..length]).is_err()));
        }
    }

    #[test]
    fn bgzip_must_end_with_an_empty_block() {
        let block = |text: &str| {
            let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
            let mut bytes = Vec::new();
            builder.read(text.as_bytes(), flate2::Compression::fast()).read_to_end(&mut bytes).unwrap();
            bytes
        };
        let file = |blocks: &[&str]| Vec::from_iter(blocks.iter().flat_map(|text| block(text)));
        assert_eq!(unpacked(&file(&["ab", "c", "", "d", ""])).unwrap(), "abcd");
        let before_plain_gzip = [file(&["ab"]), members("c").remove(0)].concat();
        for cut in [file(&["ab"]), file(&["ab", "", "c"]), [file(&["ab"]), vec![0; 99]].concat(), before_plain_gzip] {
            assert!(unpacked(&cut).unwrap_err().to_string().contains("bgzip"));
        }
    }

    #[test]
    fn a_zstd_frame_may_have_the_largest_window_and_follow_a_skippable_one() {
        let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x";
        // The sixth byte gives the window, as 2^(10 + 21). One raw block follows.
        let frame = [&b"\x28\xb5\x2f\xfd\0"[..], &[21 << 3], b"\x19\0\0abc"].concat();
        assert_eq!(unpacked(&[skippable, &frame[..]].concat()).unwrap(), "abc");
    }
}
