//! How this process handles signals.

use nix::libc;

/// Whether `signal` is ignored, as SIGHUP is under `nohup`.
pub fn is_ignored(signal: i32) -> bool {
    let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
    #[allow(unsafe_code, reason = "no safe interface reads a signal's action without replacing it")]
    // SAFETY: without a new action the call changes nothing, and all zeros are a valid old one.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr()) == 0
            && action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}
