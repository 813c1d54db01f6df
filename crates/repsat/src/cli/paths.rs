//! The endings of output files, and refusing outputs that would overwrite a file that is needed.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use repsat_engine::{Error, files_in};

/// The ending of `path`, in lower case and without its dot. It is empty if there is none.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether `ending` promises a picture, a document or an archive that no command writes.
pub fn is_foreign(ending: &str) -> bool {
    let pictures = ["bmp", "emf", "eps", "gif", "jpeg", "jpg", "pdf", "png", "ps", "svgz", "tif", "tiff", "webp"];
    let others = ["bz2", "docx", "gz", "htm", "html", "ods", "parquet", "xls", "xlsx", "xz", "zip", "zst"];
    pictures.contains(&ending) || others.contains(&ending)
}

/// Refuses an output that is one of the inputs, under whatever name.
pub fn refuse_to_overwrite<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Error> {
    let identity =
        |path: &Path| path.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| (file.dev(), file.ino()));
    let inputs: Vec<_> = inputs
        .into_iter()
        .flat_map(|path| if path.is_dir() { files_in(path).unwrap_or_default().0 } else { vec![path.clone()] })
        .filter_map(|path| identity(if path == Path::new("-") { Path::new("/dev/stdin") } else { &path }))
        .collect();
    match outputs.into_iter().find(|output| identity(output).is_some_and(|file| inputs.contains(&file))) {
        Some(path) => {
            Err(Error::usage(format!("{} is an input, and would be lost; write to another file", path.display())))
        }
        None => Ok(()),
    }
}

/// Refuses outputs of which one would replace another.
pub fn refuse_to_share<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Error> {
    let place = |path: &&PathBuf| {
        let whole = std::path::absolute(path).ok()?;
        whole.canonicalize().ok().or_else(|| Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?)))
    };
    let files = outputs.into_iter().filter(|path| place(path).is_some_and(|place| place != Path::new("/dev/null")));
    match files.duplicates_by(place).next() {
        Some(path) => {
            Err(Error::usage(format!("{} is named for two outputs; each needs another file", path.display())))
        }
        None => Ok(()),
    }
}
