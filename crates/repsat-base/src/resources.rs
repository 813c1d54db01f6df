//! What the machine has, and what is in use. Memory is counted in bytes.

use std::time::Duration;

use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage};
use nix::sys::time::TimeValLike;
use nix::unistd::{Pid, getpgid};
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::Grant;

/// How many cores this process may keep busy.
pub fn cores() -> usize {
    processors().min(Grant::current().cores.unwrap_or(usize::MAX))
}

/// How many threads of this process the system can run at once.
pub fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// How much memory this process can take without being killed or swapped. That is the least of the free memory, its
/// control group's limit, its address-space limit and Slurm's grant. The first two are divided among the tasks of a
/// Slurm step.
pub fn available() -> u64 {
    let (mut free, mut group) = (None, None);
    if let Ok(mut system) = System::new() {
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        free = Some(system.available_memory()).filter(|&free| free > 0);
        let own = sysinfo::Pid::from_u32(std::process::id());
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&[own]),
            false,
            ProcessRefreshKind::nothing().without_tasks(),
        );
        let limits = system.process(own).and_then(sysinfo::Process::cgroup_limits).or_else(|| system.cgroup_limits());
        group = limits.map(|limits| limits.total_memory);
    }
    // Growing vectors and threads reserve about twice the address space that they touch.
    let address_space = getrlimit(Resource::RLIMIT_AS).ok().map(|(soft, _)| soft / 2);
    let grant = Grant::current();
    let share = |bytes: u64| bytes / grant.tasks;
    [free.map(share), group.map(share), address_space, grant.memory].into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// What this process holds now, or 0 where the system does not say.
pub fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// The most that this process, or any child that it has waited for, has held.
pub fn peak() -> u64 {
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak_of = |who| getrusage(who).map_or(0, |usage| usage.max_rss() as u64 * unit);
    // On Linux, `getrusage` also counts the program that this process ran before its exec, so `/proc` is preferred.
    let own = std::fs::read_to_string("/proc/self/status")
        .ok()
        .and_then(|status| status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok());
    own.map_or_else(|| peak_of(UsageWho::RUSAGE_SELF), |kib| kib * 1024).max(peak_of(UsageWho::RUSAGE_CHILDREN))
}

/// The processor time of this process and of the children that it has waited for.
pub fn cpu_seconds() -> f64 {
    (own_cpu_time() + cpu_time(UsageWho::RUSAGE_CHILDREN)).as_secs_f64()
}

/// The same for those children alone.
pub fn cpu_time_of_children() -> Duration {
    cpu_time(UsageWho::RUSAGE_CHILDREN)
}

pub(crate) fn own_cpu_time() -> Duration {
    cpu_time(UsageWho::RUSAGE_SELF)
}

fn cpu_time(who: UsageWho) -> Duration {
    let microseconds = getrusage(who).map_or(0, |usage| (usage.user_time() + usage.system_time()).num_microseconds());
    Duration::from_micros(microseconds as u64)
}

/// What the members of a process group hold together, apart from its leader.
pub fn resident_in_group(group: Pid) -> u64 {
    let Ok(mut system) = System::new() else { return 0 };
    let only_memory = ProcessRefreshKind::nothing().with_memory().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, only_memory);
    let is_member = |pid: sysinfo::Pid| {
        let pid = Pid::from_raw(pid.as_u32() as i32);
        pid != group && getpgid(Some(pid)) == Ok(group)
    };
    system.processes().values().filter(|process| is_member(process.pid())).map(sysinfo::Process::memory).sum()
}

/// Makes the allocator hand large blocks back to the system as soon as they are freed. Otherwise
/// they still count as held, and can keep the next phase from beginning.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code, reason = "the allocator's settings have no safe interface")]
    // SAFETY: the call takes two integers, locks the allocator, and only changes its thresholds.
    unsafe {
        nix::libc::mallopt(nix::libc::M_MMAP_THRESHOLD, 2 << 20);
        nix::libc::mallopt(nix::libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}
