//! A benchmark set as the one file that the MaxSAT Evaluation's call for benchmarks asks for. It holds no times or
//! owners, so it is reproducible.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use repsat_base::{Compression, Compressor, Stop};
use repsat_engine::{Error, OutputFile};
use zip::write::SimpleFileOptions;

/// The folder that the files unpack into.
const TOP: &str = "repsat";

/// Where an archive goes.
#[derive(Clone)]
pub struct Archive {
    path: PathBuf,
    is_zip: bool,
}

/// What goes into an archive under some name.
pub(super) enum Content {
    File(PathBuf),
    Bytes(Vec<u8>),
}

impl Content {
    /// A reader of the content, and its size.
    fn open(&self, stop: &Stop) -> io::Result<(Box<dyn Read + '_>, u64)> {
        stop.check().map_err(io::Error::other)?;
        Ok(match self {
            Self::File(path) => (Box::new(File::open(path)?), path.metadata()?.len()),
            Self::Bytes(bytes) => (Box::new(bytes.as_slice()), bytes.len() as u64),
        })
    }
}

impl std::str::FromStr for Archive {
    type Err = &'static str;

    fn from_str(path: &str) -> Result<Self, Self::Err> {
        let endings = [(".zip", true), (".tar.gz", false), (".tgz", false)];
        let found = endings.into_iter().find(|(ending, _)| path.to_lowercase().ends_with(ending));
        found
            .map(|(_, is_zip)| Self { path: path.into(), is_zip })
            .ok_or("expected a file that ends in .zip, .tar.gz or .tgz")
    }
}

impl Archive {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn write(&self, members: &[(String, Content)], stop: &Stop) -> Result<(), Error> {
        let write = |file| if self.is_zip { write_zip(file, members, stop) } else { write_tar(file, members, stop) };
        let written = OutputFile::create(&self.path).and_then(write).and_then(OutputFile::commit);
        written.map_err(|cause| {
            if stop.is_requested() { super::stopped("archive") } else { OutputFile::error(&self.path, &cause) }
        })
    }
}

/// The zip is built in a temporary file, since its writer seeks back to fill in each size, and `output` cannot seek.
fn write_zip(mut output: OutputFile, members: &[(String, Content)], stop: &Stop) -> io::Result<OutputFile> {
    let mut zip = zip::ZipWriter::new(tempfile::tempfile()?);
    for (name, content) in members {
        let (mut input, size) = content.open(stop)?;
        let is_packed = Compression::from_path(name.as_ref()) != Compression::None;
        let method = if is_packed { zip::CompressionMethod::Stored } else { zip::CompressionMethod::Deflated };
        let options = SimpleFileOptions::DEFAULT.compression_method(method).large_file(size >= 1 << 31);
        zip.start_file(format!("{TOP}/{name}"), options)?;
        io::copy(&mut input, &mut zip)?;
    }
    let mut whole = zip.finish()?;
    io::Seek::rewind(&mut whole)?;
    io::copy(&mut whole, &mut output).and_then(|_| output.flush()).map(|()| output)
}

fn write_tar(output: OutputFile, members: &[(String, Content)], stop: &Stop) -> io::Result<OutputFile> {
    let mut tar = tar::Builder::new(Compressor::new(output, Compression::Gzip, 1)?);
    for (name, content) in members {
        let ((input, size), mut header) = (content.open(stop)?, tar::Header::new_gnu());
        header.set_size(size);
        header.set_mode(0o644);
        // GNU tar warns of the time 0.
        header.set_mtime(1);
        tar.append_data(&mut header, format!("{TOP}/{name}"), input)?;
    }
    tar.into_inner()?.finish()
}
