//! Showing other processes that a job is running.
//!
//! A lock would do, but some file systems have no locks, and others keep them to one machine. So the file of a
//! claim is also created exclusively, names its process, and is touched for as long as that lives (a lease with a
//! heartbeat).

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use nix::errno::Errno;
use nix::unistd::{Pid, gethostname};

const HEARTBEAT: Duration = Duration::from_secs(15);
/// A claim that has not been touched for this long has expired. That is less than Slurm waits before it starts a
/// requeued task.
const LEASE: Duration = Duration::from_secs(100);

/// Holds a name for as long as this process lives and keeps it.
pub(crate) struct Claim {
    path: PathBuf,
    heart: Option<(Sender<()>, JoinHandle<File>)>,
}

impl Claim {
    /// Claims `path`, unless a living process has.
    pub fn take(path: PathBuf) -> io::Result<Option<Self>> {
        let mut builder = tempfile::Builder::new();
        let mut own = builder
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(path.parent().expect("it is in a folder"))?;
        writeln!(own, "{} {}", std::process::id(), host())?;
        // If locking fails, the claim relies on its lease alone.
        let _ = own.as_file().try_lock();
        let file = match own.persist_noclobber(&path) {
            Ok(file) => file,
            Err(refusal) if refusal.error.kind() != io::ErrorKind::AlreadyExists => return Err(refusal.error),
            Err(refusal) => match abandoned(&path)? {
                Some(_locked) => refusal.file.persist(&path)?,
                None => return Ok(None),
            },
        };
        let (sender, receiver) = mpsc::channel();
        let heart = std::thread::spawn(move || {
            while receiver.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                // If this fails, at worst the job runs twice.
                let _ = file.set_modified(SystemTime::now());
            }
            file
        });
        Ok(Some(Self { path, heart: Some((sender, heart)) }))
    }

    /// Whether a living process has claimed `path`.
    pub fn is_held(path: &Path) -> bool {
        File::open(path).is_ok_and(|file| is_live(&file, file.try_lock_shared()))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A file that is left behind is harmless once its lock or its lease is gone.
        let _ = fs::remove_file(&self.path);
        if let Some((sender, heart)) = self.heart.take() {
            drop(sender);
            let _ = heart.join();
        }
    }
}

fn host() -> String {
    gethostname().unwrap_or_default().to_string_lossy().into_owned()
}

/// The file at `path`, if its process is gone. It is locked, so that only one process takes it over.
fn abandoned(path: &Path) -> io::Result<Option<File>> {
    // This tries again, since a process that only checks the claim holds the lock for a moment.
    for _ in 0..3 {
        let file = File::options().read(true).append(true).create(true).open(path)?;
        let inode = file.metadata()?.ino();
        if !is_live(&file, file.try_lock()) && fs::metadata(path).is_ok_and(|now| now.ino() == inode) {
            return Ok(Some(file));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(None)
}

/// Whether the process that made the claim in `file` is alive. `lock` is the outcome of trying to lock the file.
fn is_live(file: &File, lock: Result<(), TryLockError>) -> bool {
    let mut owner = String::new();
    let owner = file.take(1000).read_to_string(&mut owner).ok().and_then(|_| owner.trim_end().split_once(' '));
    let age = file.metadata().and_then(|file| file.modified()).map(|touched| touched.elapsed().unwrap_or_default());
    let is_fresh = age.is_ok_and(|age| age < LEASE);
    match (lock, owner) {
        (Err(TryLockError::WouldBlock), _) => true,
        (_, Some((_, its_host))) if its_host != host() => is_fresh,
        (Err(TryLockError::Error(_)), Some((process, _))) => {
            is_fresh
                && process.parse().is_ok_and(|id| nix::sys::signal::kill(Pid::from_raw(id), None) != Err(Errno::ESRCH))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_locks_a_claim_lives_while_its_process_does_and_its_lease() {
        let mut ended = std::process::Command::new("true").spawn().unwrap();
        ended.wait().unwrap();
        let (folder, own, here) = (tempfile::tempdir().unwrap(), std::process::id(), host());
        let path = folder.path().join("job");
        for (process, host, age, expected) in [
            (own, &*here, 0, true),
            (own, &here, 200, false),
            (ended.id(), &here, 0, false),
            (1, "other", 0, true),
            (1, "other", 200, false),
        ] {
            fs::write(&path, format!("{process} {host}\n")).unwrap();
            let file = File::open(&path).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
            assert_eq!(
                is_live(&file, Err(TryLockError::Error(Errno::ENOLCK.into()))),
                expected,
                "{process} {host} {age}"
            );
            // Even where locks work, they say nothing of a process on another machine.
            assert_eq!(Claim::take(path.clone()).unwrap().is_none(), expected && host != here);
        }
        let claim = Claim::take(path.clone()).unwrap();
        assert!(claim.is_some() && Claim::is_held(&path) && Claim::take(path.clone()).unwrap().is_none());
        drop(claim);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
