//! The known profiles, and finding a solver by name or path.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Profile, Program};

const PROFILE_FORMAT: u32 = 1;

const BUILT_IN: [&str; 9] = [
    include_str!("../../profiles/evalmaxsat.toml"),
    include_str!("../../profiles/rc2.toml"),
    include_str!("../../profiles/open-wbo.toml"),
    include_str!("../../profiles/uwrmaxsat.toml"),
    include_str!("../../profiles/nosat-maxsat.toml"),
    include_str!("../../profiles/nuwls.toml"),
    include_str!("../../profiles/clasp.toml"),
    include_str!("../../profiles/sat4j.toml"),
    include_str!("../../profiles/cadical.toml"),
];

/// Why there is no solver to run.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum CatalogueError {
    #[error("solver profiles {path:?}: {fault}")]
    BadFile { path: PathBuf, fault: String },
    #[error("solver {name} is not installed: {missing} was not found{}", advice(.install))]
    NotInstalled { name: String, missing: String, install: String },
    #[error("solver {0:?} is no profile (see `repsat solvers`), no executable file, and not on PATH")]
    Unknown(String),
}

fn advice(install: &str) -> String {
    if install.is_empty() { String::new() } else { format!(" (to get it: {install})") }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProfileFile {
    format: Option<u32>,
    #[serde(default)]
    solver: Vec<Profile>,
}

/// The built-in profiles and the user's.
#[derive(Debug, Clone)]
pub struct Catalogue {
    profiles: Vec<Profile>,
}

impl Catalogue {
    /// Adds the file that `REPSAT_SOLVERS` names, or else `repsat/solvers.toml` in the user's
    /// configuration folder if it exists. Its profiles replace built-in ones of the same name.
    pub fn load() -> Result<Self, CatalogueError> {
        let mut profiles = Vec::new();
        if let Some(path) = user_file() {
            profiles = read(&path).map_err(|fault| CatalogueError::BadFile { path, fault })?;
        }
        for profile in BUILT_IN.iter().flat_map(|file| parse(file).expect("the built-in profiles are tested")) {
            if profiles.iter().all(|own| own.name != profile.name) {
                profiles.push(profile);
            }
        }
        Ok(Self { profiles })
    }

    /// Every profile, the user's first.
    pub fn profiles(&self) -> &[Profile] {
        &self.profiles
    }

    /// Finds a profile by name, or else a program by path or on PATH. A program gets the profile
    /// that lists its file name, if one does.
    pub fn find(&self, name: &str) -> Result<Program, CatalogueError> {
        let program = |profile: &Profile, path| Program {
            profile: profile.clone(),
            path,
            extra_arguments: Vec::new(),
            deadline: None,
            threads: 1,
            seed: 1,
        };
        if let Some(profile) = self.profiles.iter().find(|profile| profile.name.eq_ignore_ascii_case(name)) {
            let not_installed = |missing| CatalogueError::NotInstalled {
                name: profile.name.clone(),
                missing,
                install: profile.install.clone(),
            };
            if let Some(missing) = profile.needs.iter().find(|file| !file.exists()) {
                return Err(not_installed(missing.display().to_string()));
            }
            let path = profile.programs.iter().find_map(|program| locate(program));
            return Ok(program(profile, path.ok_or_else(|| not_installed(profile.programs[0].clone()))?));
        }
        let path = locate(name).ok_or_else(|| CatalogueError::Unknown(name.to_owned()))?;
        let is_for_program = |profile: &&Profile| {
            profile.needs.is_empty() && profile.programs.iter().any(|program| path.ends_with(program))
        };
        let profile = self.profiles.iter().find(is_for_program).cloned().unwrap_or_else(|| Profile::guess(name));
        Ok(program(&profile, path))
    }
}

/// Looks on PATH, and then where `make solvers` installs, if this executable was built in a checkout.
fn locate(program: &str) -> Option<PathBuf> {
    which::which(program).ok().or_else(|| {
        let checkout = std::env::current_exe().ok()?.ancestors().nth(3)?.to_owned();
        checkout.join("Cargo.toml").exists().then_some(())?;
        which::which(checkout.join(".solvers/bin").join(program)).ok()
    })
}

fn user_file() -> Option<PathBuf> {
    let setting = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    setting("REPSAT_SOLVERS").or_else(|| {
        let folder = setting("XDG_CONFIG_HOME").or_else(|| Some(setting("HOME")?.join(".config")))?;
        Some(folder.join("repsat/solvers.toml")).filter(|path| path.exists())
    })
}

fn read(path: &Path) -> Result<Vec<Profile>, String> {
    let mut bytes = Vec::new();
    let opened = std::fs::File::open(path).and_then(repsat_base::open_text);
    opened.and_then(|mut file| file.read_to_end(&mut bytes)).map_err(|error| error.to_string())?;
    parse(&decode(&bytes)?)
}

/// Decodes UTF-8, and makes the line ends uniform. Other bytes are refused, since guessing a code page could change
/// the path of a program.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let Some(first) = bytes.utf8_chunks().next() else { return Ok(String::new()) };
    let text = first.valid().replace("\r\n", "\n").replace('\r', "\n");
    let line = text.matches('\n').count() + 1;
    match first.invalid().first() {
        Some(byte) => Err(format!("line {line}: byte {byte:#04x} is not UTF-8; save the file as UTF-8")),
        None if text.contains('\0') => {
            Err("line 1: it has NUL characters, as UTF-16 has; save the file as UTF-8".into())
        }
        None => Ok(text),
    }
}

fn parse(source: &str) -> Result<Vec<Profile>, String> {
    let file: ProfileFile = toml::from_str(source).map_err(|error| {
        let line = error.span().map_or(0, |span| source[..span.start].matches('\n').count());
        format!("line {}: {}", line + 1, error.message())
    })?;
    if let Some(format) = file.format.filter(|&format| format != PROFILE_FORMAT) {
        return Err(format!("it has format {format}, but this release reads format {PROFILE_FORMAT}"));
    }
    match file.solver.iter().find(|profile| profile.programs.is_empty() || profile.reads.is_empty()) {
        Some(profile) => Err(format!("solver {:?} needs at least one entry in programs and in reads", profile.name)),
        None => Ok(file.solver),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_profile_file_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/profiles")).unwrap();
        let files: Vec<_> = folder
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.extension() == Some("toml".as_ref()))
            .collect();
        assert_eq!(files.len(), BUILT_IN.len());
        for path in files {
            let source = std::fs::read_to_string(&path).unwrap();
            assert!(BUILT_IN.contains(&source.as_str()), "{path:?}");
            assert_eq!(parse(&source).unwrap()[0].name.as_str(), path.file_stem().unwrap());
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let fault = parse("[[solver]]\nname = 'x'\nprograms = ['x']\nreads = ['opb']\n").unwrap_err();
        assert!(fault.starts_with("line 4: unknown variant `opb`"), "{fault}");
        assert!(parse("[[solver]]\nname = 'x'\nprograms = []\n").unwrap_err().contains("at least one"));
        assert!(decode(b"# one\r\n# two\r# caf\xe9").unwrap_err().starts_with("line 3: byte 0xe9 is not UTF-8"));
        assert!(parse("format = 2").unwrap_err().contains("format 2"));
    }
}
