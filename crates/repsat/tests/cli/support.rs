//! A scratch folder to run `repsat` in, and ways to skip visibly.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

/// No solver proves this optimal within a test's patience.
pub const HARD: &str = "slp --word kolakoski --prefix 2000";

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Passes `found` on. Without it, says past the test harness's capture that the test is skipped,
/// or fails in CI.
pub fn need<T>(what: &str, found: Option<T>) -> Option<T> {
    if found.is_none() {
        assert!(std::env::var_os("CI").is_none(), "{what} is missing, and CI allows no skip");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        std::io::stderr().write_all(format!("SKIPPED {test}: {what} is missing\n").as_bytes()).unwrap();
    }
    found
}

pub fn need_program(name: &str) -> Option<PathBuf> {
    need(name, which::which(name).ok())
}

/// The folder with the corpora, published values and solver transcripts.
pub fn need_shared() -> Option<PathBuf> {
    need("the folder ../shared", checkout().join("../shared").canonicalize().ok())
}

/// The corpora, from there or from where `make corpora` puts them.
pub fn need_corpora() -> Option<PathBuf> {
    let found =
        ["../shared/corpora", "corpora/files"].into_iter().find_map(|path| checkout().join(path).canonicalize().ok());
    need("the corpora (`make corpora`)", found)
}

/// The rows of a table with a header line, each by column name.
pub fn read_tsv(path: &Path) -> Vec<std::collections::HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split('\t').map(str::to_owned));
    let header: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

/// Waits for something that must happen; the limit only keeps a failure from hanging.
pub fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let started = Instant::now();
    while !has_happened() {
        assert!(started.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    #[track_caller]
    pub fn json_lines(self) -> Vec<Value> {
        self.ok().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The command failed with this code and one line that names the cause.
    #[track_caller]
    pub fn fails(self, code: i32, cause: &str) {
        assert_eq!(self.code, Some(code), "{self:?}");
        assert!(self.stderr.starts_with("error: ") && self.stderr.lines().count() == 1, "{self:?}");
        assert!(self.stderr.contains(cause), "expected {cause:?} in {self:?}");
    }
}

pub struct Running(Child);

impl Running {
    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    /// Whether it has worked for a second by now, which is long after it has set its signal handlers.
    pub fn is_at_work(&self) -> bool {
        let time = Command::new("ps").args(["-o", "time=", "-p", &self.0.id().to_string()]).output().unwrap();
        time.stdout.iter().take_while(|&&byte| byte != b'.').any(|byte| (b'1'..=b'9').contains(byte))
    }

    pub fn finish(self) -> Finished {
        let output = self.0.wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Finished { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir(scratch.path("tmp")).unwrap();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A stand-in for a solver. Another process writes it, so that no thread of ours that forks
    /// can hold it open and make it "busy".
    pub fn script(&self, name: &str, body: &str) {
        self.write("script.txt", format!("#!/bin/sh\n{body}\n"));
        self.sh(&format!("cp script.txt {name}")).ok();
        std::fs::set_permissions(self.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// The same with a profile, so that it is run on the real instance only.
    pub fn known_script(&self, name: &str, body: &str) {
        self.script(name, body);
        self.write("config/repsat/solvers.toml", format!("[[solver]]\nname = '{name}'\nprograms = ['{name}']"));
    }

    /// Starts a shell command line, with this build's `repsat` and the installed solvers on PATH.
    pub fn start(&self, line: &str) -> Running {
        let own =
            [Path::new(env!("CARGO_BIN_EXE_repsat")).parent().unwrap().to_owned(), checkout().join(".solvers/bin")];
        let path =
            std::env::join_paths(own.into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())));
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", path.unwrap())
            .env("TMPDIR", self.path("tmp"));
        command.env("XDG_CONFIG_HOME", self.path("config")).env_remove("REPSAT_SOLVERS");
        Running(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    pub fn sh(&self, line: &str) -> Finished {
        self.start(line).finish()
    }

    /// A memory limit, in MiB, that leaves `mib` MiB spare at the start. How much of the program's own file is
    /// resident then depends on the system's page cache, and can differ by about 10 MiB.
    pub fn limit_with_spare(&self, mib: u64) -> u64 {
        let at_start = self.sh("repsat solve slp --word fibonacci:3 --json").json()["peak_memory_bytes"].as_u64();
        (at_start.unwrap() >> 20) + mib
    }

    /// Whether the process whose id is in this file still runs.
    pub fn is_alive(&self, pid_file: &str) -> bool {
        let state = self.sh(&format!("ps -o stat= -p $(cat {pid_file})")).stdout;
        !state.trim().is_empty() && !state.trim().starts_with('Z')
    }
}
