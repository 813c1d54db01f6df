//! The files that an entry of `inputs` stands for.

use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};
use itertools::Itertools;

/// These options are used only to match single names. When `glob` lists a folder with them, it panics at any name
/// that is not UTF-8.
const NOT_HIDDEN: MatchOptions =
    MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: true };

/// The files that `pattern` matches. A name that exists is never read as a pattern. As in a shell, a hidden name is
/// matched only by a pattern with a leading dot.
pub(super) fn matching_files(base: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    let exact = base.join(pattern);
    let base = base.to_str().ok_or("the path of the inputs' folder is not UTF-8")?;
    if exact.is_dir() {
        return Err(format!("{pattern:?} is a folder; write \"{}/*\" for its files", pattern.trim_end_matches('/')));
    } else if exact.exists() {
        return Ok(vec![exact]);
    }
    let whole = Path::new(&Pattern::escape(base)).join(pattern);
    let files = visible_matches(&whole)?.into_iter().filter(|path| path.is_file()).collect_vec();
    // `glob` skips a name that is not UTF-8, even if it would match, so such names are looked for here.
    let folders = whole
        .parent()
        .map(visible_matches)
        .transpose()?
        .into_iter()
        .flatten()
        .chain(files.iter().filter_map(|file| Some(file.parent()?.into())));
    let entries = folders.unique().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
    let mut unreadable = entries.map(|entry| entry.path()).filter(|path| path.to_str().is_none() && path.is_file());
    match unreadable
        .find(|path| path.file_name().zip(whole.file_name()).is_some_and(|(name, last)| matches(last, name)))
    {
        Some(file) => Err(format!("the name {file:?} is not UTF-8; rename that file")),
        None if files.is_empty() => Err(format!("no file matches {pattern:?} in {base}")),
        None => Ok(files),
    }
}

fn matches(pattern: &std::ffi::OsStr, name: &std::ffi::OsStr) -> bool {
    Pattern::new(&pattern.to_string_lossy())
        .is_ok_and(|pattern| pattern.matches_with(&name.to_string_lossy(), NOT_HIDDEN))
}

fn visible_matches(pattern: &Path) -> Result<Vec<PathBuf>, String> {
    let is_named = |name: Component<'_>| pattern.iter().any(|part| matches(part, name.as_os_str()));
    let is_hidden = |name: &Component<'_>| name.as_os_str().as_encoded_bytes().starts_with(b".");
    let paths = glob::glob(&pattern.to_string_lossy()).map_err(|error| format!("{pattern:?}: {}", error.msg))?;
    let visible = paths.filter_ok(|path| path.components().filter(is_hidden).all(is_named));
    visible.try_collect().map_err(|error| error.to_string())
}
