//! Running a program so that neither it, nor its children, nor its files outlive us.

use std::cell::Cell;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use repsat_base::{Moment, Stop, Watch, resources};
use tempfile::TempDir;

use super::Failure;

const LONGEST_NAP: Duration = Duration::from_millis(20);
const BETWEEN_MEMORY_CHECKS: Duration = Duration::from_millis(100);

/// A shell script that leads the solver's process group, and waits for the end of a pipe that only we hold. If we
/// die, even by SIGKILL, it removes the folder `$1` and kills the group. It never sees the solver's arguments.
const WATCHDOG: &str = r#"trap '' TERM INT HUP TSTP; echo; read -r _; rm -rf -- "$1"; kill -s KILL 0"#;

/// The process groups of all sandboxes.
static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn groups() -> MutexGuard<'static, Vec<Pid>> {
    GROUPS.lock().expect("nothing panics with the list")
}

/// Suspends all programs in sandboxes while `pause` lasts. Ctrl-Z does not reach their process groups.
pub fn suspend_programs_during(pause: impl FnOnce()) {
    let groups = groups();
    // A group that is gone needs no signal.
    let send = |signal| groups.iter().for_each(|&group| _ = killpg(group, signal));
    send(Signal::SIGTSTP);
    pause();
    send(Signal::SIGCONT);
}

/// Why a program is no longer running.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// It ended by itself.
    Exited(ExitStatus),
    /// We ended it on request.
    Stopped,
    /// We ended it for passing the memory limit.
    OutOfMemory,
}

/// A temporary folder and a process group, both gone when this is dropped.
pub struct Sandbox {
    grace: Duration,
    watchdog: Child,
    folder: TempDir,
    status: Cell<Option<ExitStatus>>,
}

impl Sandbox {
    /// A program that is stopped gets `grace` between SIGTERM and SIGKILL.
    pub fn new(grace: Duration) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("repsat-").tempdir()?;
        let mut watchdog = Command::new("/bin/sh")
            .args(["-c", WATCHDOG, "repsat-watchdog"])
            .arg(folder.path())
            .env("PATH", "/usr/bin:/bin")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        // The watchdog prints a line once it ignores SIGTERM.
        let ready = watchdog.stdout.take().expect("it is piped").read_exact(&mut [0]);
        let sandbox = Self { grace, watchdog, folder, status: Cell::default() };
        groups().push(sandbox.group());
        ready.map(|()| sandbox)
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The file that holds the program's standard output.
    pub fn output(&self) -> PathBuf {
        self.folder().join("stdout")
    }

    fn errors(&self) -> PathBuf {
        self.folder().join("stderr")
    }

    fn group(&self) -> Pid {
        Pid::from_raw(self.watchdog.id() as i32)
    }

    /// Runs the program to its end, or to a limit.
    pub fn run(
        &self,
        program: &Path,
        arguments: impl Iterator<Item = OsString>,
        memory_limit: u64,
        stop: &Stop,
    ) -> Result<Ending, Failure> {
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(Stdio::null())
            .stdout(File::create(self.output())?)
            .stderr(File::create(self.errors())?)
            .process_group(self.group().as_raw())
            .spawn()
            .map_err(|cause| Failure::Start { path: program.to_owned(), cause })?;
        let (_watch, started) = (Watch::begin(), Moment::now());
        let mut next_memory_check = Instant::now() + BETWEEN_MEMORY_CHECKS;
        let ending = loop {
            if let Some(status) = child.try_wait()? {
                self.status.set(Some(status));
                return Ok(Ending::Exited(status));
            }
            if stop.is_requested() {
                break Ending::Stopped;
            }
            let now = Instant::now();
            if now >= next_memory_check {
                if resources::resident_in_group(self.group()) > memory_limit {
                    break Ending::OutOfMemory;
                }
                // Checking takes long on a machine with many processes, so it is done less often there.
                next_memory_check = now + BETWEEN_MEMORY_CHECKS.max(50 * now.elapsed());
            }
            std::thread::sleep((started.elapsed() / 8).min(LONGEST_NAP));
        };
        self.end(child)?;
        Ok(ending)
    }

    /// A wrapper script may die at once while the solver that it started is still printing, so
    /// the grace lasts until only the watchdog is left.
    fn end(&self, mut child: Child) -> io::Result<()> {
        killpg(self.group(), Signal::SIGTERM)?;
        let asked = Moment::now();
        while (child.try_wait()?.is_none() || resources::resident_in_group(self.group()) > 0)
            && asked.elapsed() < self.grace
        {
            std::thread::sleep(LONGEST_NAP);
        }
        killpg(self.group(), Signal::SIGKILL)?;
        // The program may have left the process group.
        child.kill()?;
        child.wait().map(|status| self.status.set(Some(status)))
    }

    /// How the program ended, even if that was at our request.
    pub(super) fn status(&self) -> Option<ExitStatus> {
        self.status.get()
    }

    /// The last things that the program said, as one line.
    pub fn complaint(&self) -> String {
        let streams = [("error", self.errors()), ("output", self.output())];
        let said = streams.into_iter().filter_map(|(stream, path)| match tail(&path) {
            Err(error) => Some(format!("its standard {stream} is unreadable: {error}")),
            Ok(tail) => (!tail.is_empty()).then(|| format!("its standard {stream} ends: {tail:?}")),
        });
        said.reduce(|first, second| format!("{first}; {second}")).unwrap_or_else(|| "it printed nothing".to_owned())
    }
}

/// The end of a file as text, without the values of models.
pub fn tail(path: &Path) -> io::Result<String> {
    const SEARCHED_BYTES: u64 = 1 << 20;
    const SHOWN_BYTES: usize = 400;
    let (mut file, mut end) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(SEARCHED_BYTES)))?;
    file.take(SEARCHED_BYTES).read_to_end(&mut end)?;
    let lines = end.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"v "));
    let words: Vec<u8> = lines.flatten().copied().collect();
    Ok(String::from_utf8_lossy(&words[words.len().saturating_sub(SHOWN_BYTES)..]).trim().to_owned())
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        groups().retain(|&group| group != self.group());
        // The watchdog is not yet reaped, so the group's number is still ours. Both calls fail
        // only if there is nothing left to do.
        let _ = killpg(self.group(), Signal::SIGKILL);
        let _ = self.watchdog.wait();
    }
}
