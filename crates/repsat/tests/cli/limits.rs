//! Whatever ends a search, there is a checked answer.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use nix::sys::signal::Signal;

use crate::support::{Finished, HARD, Scratch, wait_until};

#[track_caller]
fn assert_bounded(scratch: &Scratch, finished: Finished, input: &str, reason: &str) {
    let result = finished.json();
    assert_eq!([&result["status"], &result["stopped_by"]], ["bounded", reason]);
    assert!(result["lower_bound"].as_u64() < result["size"].as_u64());
    scratch.write("result.json", result.to_string());
    scratch.sh(&format!("repsat verify result.json {}", input.split_once(' ').unwrap().1)).ok();
}

#[test]
fn a_time_limit_gives_bounds() {
    let scratch = Scratch::new();
    for (input, flags) in [
        (HARD, "0.3"),
        (HARD, "0 --direct"),
        ("bms --word thue-morse:12", "0.3"),
        ("attractor --word kolakoski:18", "0"),
    ] {
        assert_bounded(
            &scratch,
            scratch.sh(&format!("repsat solve {input} --json --time-limit {flags}")),
            input,
            "time_limit",
        );
    }
}

#[test]
fn a_memory_limit_gives_bounds() {
    let (scratch, input) = (Scratch::new(), "attractor --word kolakoski:20");
    // The least limit under which the word can be made depends on the build. Its index then does not fit.
    let refusal = scratch.sh(&format!("repsat solve {input} --memory-limit 5M")).stderr;
    let least: u64 = refusal.split("limit of ").nth(1).unwrap().split('M').next().unwrap().parse().unwrap();
    let finished = scratch.sh(&format!("repsat solve {input} --json --memory-limit {}M", least + 2));
    assert_bounded(&scratch, finished, input, "memory_limit");
}

#[test]
fn a_long_run_needs_little_memory_while_its_chain_is_open() {
    let (scratch, input) = (Scratch::new(), "slp --word a=aa --prefix 685951");
    let finished = scratch.sh(&format!("repsat solve {input} --json --memory-limit 150M --time-limit 3"));
    assert_ne!(finished.json()["stopped_by"], "memory_limit");
}

#[test]
fn a_formula_that_would_not_fit_gives_a_note_and_bounds() {
    let scratch = Scratch::new();
    for input in ["bms --word thue-morse:16", "slp --word paperfold:13", "rlslp --word paperfold:13"] {
        let finished = scratch.sh(&format!("repsat solve {input} --json --memory-limit 1G"));
        assert!(finished.stderr.contains("would not fit in memory"), "{finished:?}");
        assert_bounded(&scratch, finished, input, "formula_too_large");
    }
}

#[test]
fn far_bounds_stall_with_a_note_unless_there_is_a_time_limit() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    scratch.write("bases", (0..3000).map(|_| rng.choice(['a', 'c', 'g', 't']).unwrap()).collect::<String>());
    for input in ["slp bases", "rlslp bases"] {
        let finished = scratch.sh(&format!("repsat solve {input} --json"));
        assert!(
            finished.stderr.contains("--time-limit") && finished.stdout.contains(r#""formula":null"#),
            "{finished:?}"
        );
        assert_bounded(&scratch, finished, input, "stalled");
        assert_bounded(
            &scratch,
            scratch.sh(&format!("repsat solve {input} --json --time-limit 1")),
            input,
            "time_limit",
        );
    }
}

#[test]
fn a_signal_gives_bounds() {
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGUSR1, Signal::SIGUSR2, Signal::SIGXCPU] {
        // A child would inherit that the signal is ignored, as under `nohup`, but it inherits no handler.
        if repsat_base::signals::is_ignored(signal as i32) {
            signal_hook::flag::register(signal as i32, Arc::new(AtomicBool::new(false))).unwrap();
        }
        let scratch = Scratch::new();
        scratch.script("solver", "touch started; sleep 600");
        let running = scratch.start(&format!("exec repsat solve {HARD} --json --solver ./solver"));
        wait_until("the solver has started", || scratch.path("started").exists());
        running.signal(signal);
        assert_bounded(&scratch, running.finish(), HARD, "interrupt");
    }
}

/// A scratch folder with `bases`, four million random ones.
fn with_bases() -> Scratch {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    scratch.write("bases", (0..4_000_000).map(|_| b"acgt"[rng.usize(..4)]).collect::<Vec<u8>>());
    scratch
}

#[test]
fn no_phase_takes_the_process_past_the_memory_limit() {
    let scratch = with_bases();
    for measure in ["attractor", "bms", "slp", "rlslp"] {
        let result = scratch.sh(&format!("repsat solve {measure} bases --memory-limit 100M --json")).json();
        assert_eq!([&result["status"], &result["stopped_by"]], ["bounded", "memory_limit"], "{measure}");
        assert!(
            result["peak_memory_bytes"].as_u64().unwrap() <= 100 << 20,
            "{measure}: {}",
            result["peak_memory_bytes"]
        );
        assert!(result["memory_needed_bytes"].as_u64().unwrap() > 100 << 20);
        assert!(result["size"].as_u64().unwrap() < 3 * result["lower_bound"].as_u64().unwrap(), "{measure}");
    }
}

#[test]
fn nor_does_a_wide_alphabet_or_a_long_run() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    scratch.write("numbers", (0..1_000_000).map(|_| format!("{}\n", rng.u32(..))).collect::<String>());
    for (arguments, mib) in
        [("slp numbers --as ints", 150), ("bms numbers --as ints", 120), ("attractor --word a=aa:22", 72)]
    {
        let finished = scratch.sh(&format!("repsat solve {arguments} --memory-limit {mib}M --time-limit 5 --json"));
        let result: serde_json::Value = serde_json::from_str(&finished.stdout).unwrap();
        assert!(
            result["peak_memory_bytes"].as_u64().unwrap() <= mib << 20,
            "{arguments}: {}",
            result["peak_memory_bytes"]
        );
    }
}

#[test]
fn an_index_that_does_not_fit_is_refused_with_the_amount() {
    let scratch = with_bases();
    let limit = scratch.limit_with_spare(20);
    let repsat = |command: &str| scratch.sh(&format!("repsat {command} --memory-limit {limit}M"));
    let refused = repsat("solve bms bases --json");
    let result: serde_json::Value = serde_json::from_str(&refused.stdout).unwrap();
    let [needed, held] = ["memory_needed_bytes", "peak_memory_bytes"].map(|field| result[field].as_u64().unwrap());
    // What the process holds by itself depends on the build, so only the rest is the index's.
    assert!((48_000_000..60_000_000).contains(&(needed - held)) && held < limit << 20, "{needed} and {held}");
    refused.fails(1, &format!("a step needs a memory limit of {}M", needed.div_ceil(1 << 20) + 1));
    scratch.sh("repsat solve bms bases --memory-limit 5M").fails(2, "it does not fit in memory: a step needs");
    repsat("gen attractor bases").fails(2, "a step needs a memory limit");
    repsat("sensitivity bms bases").fails(1, "a step needs a memory limit");
}

#[test]
fn a_search_that_is_stopped_prints_what_it_has_and_how_to_go_on() {
    let scratch = Scratch::new();
    let search = "repsat search bms --length 36 --json";
    let first = scratch.sh(&format!("{search} --time-limit 0.3")).json();
    let resume = first["resume"].as_str().unwrap();
    let second = scratch.sh(&format!("{search} --time-limit 0.1 --resume {resume}")).json();
    assert_eq!([&first["stopped_by"], &second["resumed_from"]], ["time_limit", resume]);
    assert!(second["resume"].as_str().unwrap() >= resume);

    let running = scratch.start("exec repsat search z --length 1..36 --json > lines");
    wait_until("the first length is done", || scratch.path("lines").metadata().is_ok_and(|found| found.len() > 0));
    running.signal(Signal::SIGINT);
    running.finish().fails(130, "--resume a");
    assert_eq!(scratch.sh("tail -1 lines").json()["stopped_by"], "interrupt");
}

#[test]
fn a_stopped_suite_lists_exactly_what_it_wrote() {
    let scratch = Scratch::new();
    let suite = "repsat suite --word paperfold --measure slp --encoding paper --threads 1 --time-limit";
    let finished = scratch.sh(&format!("{suite} 2 --prefix 5,330 --out set"));
    assert!(finished.stdout.starts_with("1 of 2 instances"), "{finished:?}");
    finished.fails(1, "the time limit was reached; 1 of 2 instances were not written");
    assert_eq!(scratch.list("set"), ["description.tex", "index.csv", "repsat-slp-paper-paperfold-n5.wcnf.xz"]);
    let index = scratch.read("set/index.csv");
    assert!(scratch.sh(&format!("{suite} 2 --prefix 6,330 --out set")).stdout.contains("index of an earlier run"));
    assert_eq!(scratch.read("set/index.csv"), index);
    scratch.sh(&format!("{suite} 0 --prefix 330 --out none")).fails(1, "1 of 1 instances were not written");
    assert!(scratch.list("none").is_empty());
    scratch
        .sh("repsat gen slp --word paperfold --prefix 330 --encoding paper --time-limit 0 -o none/x")
        .fails(1, "was not written");
    assert!(scratch.list("none").is_empty());
}

#[test]
fn time_in_suspension_does_not_count() {
    let scratch = Scratch::new();
    // The solver stops repsat for longer than the whole limit, and answers a while after that.
    let pause = "kill -STOP $PPID; sleep 6; kill -CONT $PPID; sleep 0.3";
    scratch.known_script("solver", &format!("repsat run \"$1\" > answer; {pause}; cat answer"));
    let result = scratch.sh("repsat solve bms --text banana --direct --solver ./solver --time-limit 5 --json").json();
    assert!(result["status"] == "optimal" && result["seconds"].as_f64() < Some(5.0), "{result}");
}

#[test]
fn nohup_still_shields_a_search() {
    let scratch = Scratch::new();
    // The solver's parent is repsat, which would end the solver within milliseconds of a hang-up.
    scratch.known_script("solver", "kill -HUP $PPID; sleep 0.5; exec repsat run \"$1\"");
    let result = scratch.sh("nohup repsat solve bms --text banana --direct --solver ./solver --json").json();
    assert_eq!(result["status"], "optimal");
}

#[test]
fn what_slurm_has_granted_is_the_default() {
    let scratch = Scratch::new();
    scratch.script("solver", "echo \"$1 $2\" > granted; exec repsat run \"$3\"");
    let profile = "[[solver]]\nname = 'mine'\nprograms = ['./solver']\narguments = ['{threads}', '{memory}']";
    scratch.write("config/repsat/solvers.toml", profile);
    for grant in [
        "SLURM_CPUS_PER_TASK=1 SLURM_CPUS_ON_NODE=2 SLURM_MEM_PER_CPU=250",
        "SLURM_CPUS_ON_NODE=1 SLURM_MEM_PER_NODE=500",
    ] {
        scratch.sh(&format!("echo h 1 0 | {grant} repsat run - --solver mine")).ok();
        let granted = scratch.read("granted");
        assert!((400..500).contains(&granted.trim().strip_prefix("1 ").unwrap().parse().unwrap()), "{granted}");
    }
}
