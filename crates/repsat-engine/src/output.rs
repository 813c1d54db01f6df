//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use repsat_base::{Compression, Compressor};

use crate::Error;

/// A file under construction. Dropping it without [`OutputFile::commit`] leaves the path as it was.
pub struct OutputFile(Target);

enum Target {
    Atomic(AtomicWriteFile),
    /// A device, a pipe or standard output, which cannot be replaced.
    Stream(Box<dyn Write + Send>),
}

impl OutputFile {
    /// Starts the file at `path`, or standard output for `-`. A symbolic link stays, and its
    /// target is replaced.
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self(if repsat_input::is_stdin(path) {
            Target::Stream(Box::new(io::stdout()))
        } else if !Self::can_be_replaced(path) {
            Target::Stream(Box::new(File::options().append(true).open(path)?))
        } else if path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(io::ErrorKind::IsADirectory.into());
        } else {
            Target::Atomic(AtomicWriteFile::open(path.canonicalize().as_deref().unwrap_or(path))?)
        }))
    }

    /// Whether `path` names a file that can be written again, as a device or a pipe cannot.
    pub fn can_be_replaced(path: &Path) -> bool {
        let is_stream = path.starts_with("/dev/fd") || path == Path::new("/dev/stdout") || repsat_input::is_stdin(path);
        !is_stream && !path.metadata().is_ok_and(|found| !found.is_file())
    }

    /// Syncs the file and puts it in place.
    pub fn commit(self) -> io::Result<()> {
        match self.0 {
            Target::Atomic(file) => file.commit(),
            Target::Stream(mut stream) => stream.flush(),
        }
    }

    /// Writes a whole file at once.
    pub fn put(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        let write = |mut file: Self| file.write_all(contents.as_ref()).and_then(|()| file.commit());
        Self::create(path).and_then(write).map_err(|cause| Self::error(path, &cause))
    }

    /// The error for a failed write to `path`.
    pub fn error(path: &Path, cause: &io::Error) -> Error {
        if repsat_input::is_stdin(path) {
            Error::unwritable("to standard output", cause)
        } else {
            Error::unwritable(path.display(), cause)
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.0 {
            Target::Atomic(file) => file,
            Target::Stream(stream) => stream,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// A file that is begun before a search, so that a wrong path fails at once, and written after it.
pub(crate) struct CompressedFile {
    file: OutputFile,
    path: PathBuf,
    threads: usize,
}

impl CompressedFile {
    /// The ending of `path` chooses the compression. Standard output is refused, since the result goes there.
    pub fn create(path: &Path, threads: usize) -> Result<Self, Error> {
        if repsat_input::is_stdin(path) {
            return Err(Error::usage("the result goes to standard output, so its proof needs a file"));
        }
        let file = OutputFile::create(path).map_err(|cause| OutputFile::error(path, &cause))?;
        Ok(Self { file, path: path.to_owned(), threads })
    }

    pub fn write(self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        let write = || {
            let mut output = Compressor::new(self.file, Compression::from_path(&self.path), self.threads)?;
            contents(&mut output)?;
            output.finish()?.commit()
        };
        write().map_err(|cause| OutputFile::error(&self.path, &cause))
    }
}
