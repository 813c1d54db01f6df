//! Whatever ends a search, there is a checked answer.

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
    assert_bounded(
        &scratch,
        scratch.sh(&format!("repsat solve {input} --json --memory-limit 20M")),
        input,
        "memory_limit",
    );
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
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let scratch = Scratch::new();
        scratch.script("solver", "touch started; sleep 600");
        let running = scratch.start(&format!("exec repsat solve {HARD} --json --solver ./solver"));
        wait_until("the solver has started", || scratch.path("started").exists());
        running.signal(signal);
        assert_bounded(&scratch, running.finish(), HARD, "interrupt");
    }
}
