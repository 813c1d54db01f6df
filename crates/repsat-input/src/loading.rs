//! Reading the inputs of one text, one after another.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::Encoding;
use repsat_base::Stop;
use repsat_strings::{Spelling, Symbol, Text};

use super::bytes::{self, Occurring};
use super::container::{self, Container};
use super::integers::Integers;
use super::records::{self, Choice, Records};
use super::symbols::{Slice, Symbols};
use super::{Fault, Origin, Reading, Separator, Source, fasta, fastq, hint, is_stdin, unicode};

pub(super) struct Loading<'a> {
    source: &'a Source,
    charset: Option<&'static Encoding>,
    symbols: Symbols<'a>,
    occurring: Occurring,
    integers: Integers,
    /// A note on which record of the last input was read.
    pub note_on_choice: Option<String>,
}

impl<'a> Loading<'a> {
    pub fn new(source: &'a Source, slice: Slice, stop: &'a Stop) -> Result<Self, String> {
        let is_sequence = source.reading.has_records();
        if source.record.is_some() && !is_sequence {
            return Err("--record picks a record, so it needs --as fasta or --as fastq".into());
        } else if source.charset.is_some() && !matches!(source.reading, Reading::Text | Reading::Ints) {
            return Err("--charset says how characters are encoded, so it needs --as text or --as ints".into());
        }
        let charset = source.charset.as_deref().map(unicode::charset).transpose()?;
        let separates = source
            .join
            .as_ref()
            .is_some_and(|join| join.separator == Separator::Fresh && (is_sequence || !join.further.is_empty()));
        Ok(Self {
            source,
            charset,
            symbols: Symbols::new(slice, separates, stop),
            occurring: Occurring::none(),
            integers: Integers::default(),
            note_on_choice: None,
        })
    }

    /// Adds one input, and returns the notes on it.
    pub fn add(&mut self, origin: &Origin) -> Result<Vec<String>, Fault> {
        match origin {
            Origin::File(path) if is_stdin(path) => self.add_stream(&mut io::stdin(), None),
            Origin::File(path) => self.add_file(path),
            Origin::Literal(bytes) => self.add_stream(&mut bytes.as_slice(), None),
            Origin::Word(_) => Err("a word cannot be joined; write it to a file with `repsat word`".into()),
        }
    }

    fn add_file(&mut self, path: &Path) -> Result<Vec<String>, Fault> {
        let mut file = &File::open(path)?;
        // Pipes, and files that report no size, are streamed.
        let length = Some(file.metadata()?).filter(|found| found.is_file()).map_or(0, |found| found.len());
        let notes = match length {
            0 => self.add_stream(&mut file, None),
            _ if self.is_raw() => {
                bytes::read_file(file, length, &mut self.symbols, &mut self.occurring).map(Vec::from_iter)
            }
            _ => self.add_stream(&mut { file }, Some(file)),
        };
        if file.metadata()?.len() < length { Err("it shrank while it was read".into()) } else { notes }
    }

    fn is_raw(&self) -> bool {
        self.source.reading == Reading::Bytes && !self.source.decompress
    }

    fn add_stream(&mut self, stream: &mut (dyn Read + Send), file: Option<&File>) -> Result<Vec<String>, Fault> {
        if self.is_raw() {
            return bytes::read(stream, false, &mut self.symbols, &mut self.occurring).map(Vec::from_iter);
        }
        container::unpack(stream, file, self.source.reading, |stream, was_packed| {
            if self.source.reading != Reading::Bytes {
                // People zip files that are compressed already.
                return container::unpack(stream, None, self.source.reading, |stream, _| self.interpret(stream));
            }
            let note = bytes::read(stream, was_packed, &mut self.symbols, &mut self.occurring)?;
            let unpacked = (!was_packed)
                .then(|| "it is no gzip, bzip2, xz, zstd or zip file, so --decompress leaves it as it is".to_owned());
            Ok(unpacked.into_iter().chain(note).collect())
        })
    }

    fn interpret(&mut self, stream: &mut (dyn Read + Send)) -> Result<Vec<String>, Fault> {
        let (head, stream) = container::sniff(stream)?;
        let notes = self.refuse_container(&head).and_then(|()| self.read_symbols(&head, stream));
        let may_be_u32 = matches!(self.source.reading, Reading::Ints | Reading::Text)
            && self.charset.is_none()
            && hint::is_binary(&head)
            && (Container::of(&head).is_none() || container::may_be_chance(&head));
        let advice = if may_be_u32 { "; for 32-bit integers in binary, use --as u32" } else { "" };
        notes.map_err(|Fault(cause)| Fault(cause + advice))
    }

    fn refuse_container(&self, head: &[u8]) -> Result<(), Fault> {
        let Some(Container::Foreign(name)) = Container::of(head) else { return Ok(()) };
        match (self.source.reading, head.starts_with(container::NUMPY_MARK)) {
            (Reading::Npy, true) => Ok(()),
            (_, true) => Err(format!("it is {name}; use --as npy").into()),
            (Reading::U32, _) if container::may_be_chance(head) => Ok(()),
            _ => Err(format!("it is {name}; unpack or convert it first").into()),
        }
    }

    fn read_symbols(&mut self, head: &[u8], stream: impl Read + Send) -> Result<Vec<String>, Fault> {
        let (source, symbols) = (self.source, &mut self.symbols);
        let choice = source
            .record
            .as_deref()
            .map_or(if source.join.is_some() { Choice::All } else { Choice::Only }, Choice::One);
        match source.reading {
            Reading::Ints => self.integers.read(stream, self.charset, symbols.stop),
            Reading::U32 => {
                // With a separator, all is read, since its choice must not depend on the slice.
                let wanted = symbols.wanted().saturating_sub(self.integers.count());
                self.integers.read_u32(
                    stream,
                    head,
                    if symbols.separates() { usize::MAX } else { wanted },
                    symbols.stop,
                )
            }
            Reading::Npy => self.integers.read_npy(stream, head, symbols.stop).map(|()| Vec::new()),
            Reading::Fasta | Reading::Fastq => {
                let mut records = Records::new(symbols, choice);
                let format = if source.reading == Reading::Fasta {
                    fasta::read(stream, &mut records).map(|()| "FASTA")?
                } else {
                    fastq::read(stream, &mut records).map(|()| "FASTQ")?
                };
                self.note_on_choice = records.note_on_choice();
                records.finish(format)
            }
            Reading::Text | Reading::Bytes => {
                symbols.begin_part()?;
                let take = |character: char| symbols.push(character.into()).map(|()| symbols.wanted() > 0);
                Ok(unicode::read(stream, self.charset, take)?
                    .into_iter()
                    .chain(hint::for_sequences(head, false))
                    .collect())
            }
        }
    }

    /// The text, the symbol between its parts, and a note on all of it.
    pub fn finish(mut self) -> Result<(Text, Option<Symbol>, Option<String>), Fault> {
        let ((separator, note), spelling) = match self.source.reading {
            Reading::Bytes => ((self.occurring.separator(), None), Spelling::Bytes),
            // NUL is free to be the separator, since it is refused in Unicode text.
            Reading::Text => ((0, None), Spelling::Characters),
            Reading::Fasta | Reading::Fastq => ((records::SEPARATOR, None), Spelling::Bytes),
            Reading::Ints | Reading::U32 | Reading::Npy => {
                (self.integers.finish(&mut self.symbols)?, Spelling::Numbers)
            }
        };
        let between = self.symbols.separates().then_some(separator);
        Ok((self.symbols.finish(separator)?.spelled_as(spelling), between, note))
    }

    /// How much has been read so far. The caller uses it to notice an input that added nothing.
    pub fn amount(&self) -> usize {
        self.symbols.content() + self.integers.count()
    }

    /// Whether further inputs would add nothing to the slice.
    pub fn is_full(&self) -> bool {
        self.symbols.wanted() <= self.integers.count()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    #[test]
    fn a_file_that_shrinks_meanwhile_is_an_error() {
        let (mut file, is_done) = (tempfile::NamedTempFile::new().unwrap(), AtomicBool::new(false));
        file.write_all(b"ab").unwrap();
        let source = Source::new(Origin::File(file.path().to_owned()));
        let error = std::thread::scope(|scope| {
            scope.spawn(|| {
                let lengths = [1 << 23, 2].into_iter().cycle().take_while(|_| !is_done.load(Ordering::Relaxed));
                lengths.for_each(|length| file.as_file().set_len(length).unwrap());
            });
            let error = (0..1_000_000).find_map(|_| source.load(None).err());
            is_done.store(true, Ordering::Relaxed);
            error
        });
        assert!(error.unwrap().to_string().contains("it shrank while it was read"));
    }
}
