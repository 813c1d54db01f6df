//! What Slurm has granted this task. Without control groups, only the environment variables show that.
//!
//! A job also inherits the variables of the job that submitted it, unless Slurm sets the same ones again.

/// One task's part of what its job has on this node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Grant {
    /// `None` outside a job.
    pub cores: Option<usize>,
    /// In bytes. `None` also where Slurm does not hand out memory.
    pub memory: Option<u64>,
    /// How many tasks share the node, this one included.
    pub tasks: u64,
}

impl Grant {
    /// The prefixes of the variables that describe a grant. A new job must not inherit them.
    pub const VARIABLES: [&str; 5] =
        ["SLURM_MEM_PER_", "SLURM_CPUS_", "SLURM_TRES_PER_TASK", "SLURM_STEP_", "SLURM_GTIDS"];

    /// The grant of this process.
    pub fn current() -> Self {
        Self::read(|name| std::env::var(format!("SLURM_{name}")).ok())
    }

    fn read(variable: impl Fn(&str) -> Option<String>) -> Self {
        let number = |name| variable(name)?.parse::<u64>().ok().filter(|&number| number > 0);
        // The list of this node's tasks is set for a batch script too, so it is never inherited.
        let listed = variable("GTIDS").map(|tasks| tasks.split(',').count() as u64);
        let in_step = || tasks_on(number("NODEID").unwrap_or(0), &variable("STEP_TASKS_PER_NODE")?);
        let tasks = listed.or_else(in_step).unwrap_or(1).max(1);
        let share = number("CPUS_ON_NODE").map(|cores| (cores / tasks).max(1));
        let per_task = number("CPUS_PER_TASK");
        let by_cores = number("MEM_PER_CPU").map(|mib| mib.saturating_mul(share.or(per_task).unwrap_or(1)));
        // Slurm sets only one of the two memory variables, so the other may be inherited. We cannot tell which, and
        // take the larger.
        let mib = number("MEM_PER_NODE").map(|mib| mib.div_ceil(tasks)).max(by_cores);
        let cores = per_task.into_iter().chain(share).min().map(|cores| cores as usize);
        Self { cores, memory: mib.map(|mib| mib.saturating_mul(1 << 20)), tasks }
    }
}

/// The entry for `node` in a list such as `2(x3),1`, which stands for 2, 2, 2, 1.
fn tasks_on(mut node: u64, counts: &str) -> Option<u64> {
    for entry in counts.split(',') {
        let (tasks, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        match node.checked_sub(nodes.parse().ok()?) {
            Some(further) => node = further,
            None => return tasks.parse().ok(),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_gets_its_share_of_its_own_job() {
        for (environment, cores, mib) in [
            ("", None, None),
            ("CPUS_ON_NODE=4 MEM_PER_NODE=800 GTIDS=0 NTASKS=4", Some(4), Some(800)),
            ("CPUS_ON_NODE=4 MEM_PER_NODE=800 GTIDS=0,1,2,3", Some(1), Some(200)),
            ("CPUS_ON_NODE=4 CPUS_PER_TASK=2 MEM_PER_CPU=100 GTIDS=4,5", Some(2), Some(200)),
            ("CPUS_ON_NODE=6 MEM_PER_NODE=900 STEP_TASKS_PER_NODE=2(x3),3 NODEID=3", Some(2), Some(300)),
            ("CPUS_ON_NODE=1 MEM_PER_NODE=50 MEM_PER_CPU=2000 GTIDS=0 STEP_TASKS_PER_NODE=2", Some(1), Some(2000)),
            ("CPUS_ON_NODE=1 CPUS_PER_TASK=8 MEM_PER_NODE=2000 MEM_PER_CPU=50", Some(1), Some(2000)),
            ("CPUS_ON_NODE=many MEM_PER_NODE=0 STEP_TASKS_PER_NODE=0", None, None),
        ] {
            let value = |name: &str| environment.split(' ').find_map(|it| it.strip_prefix(name)?.strip_prefix('='));
            let grant = Grant::read(|name| value(name).map(str::to_owned));
            assert_eq!((grant.cores, grant.memory.map(|bytes| bytes >> 20)), (cores, mib), "{environment}");
        }
    }
}
