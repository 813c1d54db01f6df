//! Texts that get the run-length index, texts beyond the limits, and results that are saved on the way.

use nix::sys::signal::Signal;

use crate::support::{HARD, Scratch, wait_until};

/// Six million bases in 2,000 genomes, each an earlier one with a change.
fn with_genomes() -> Scratch {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let mut genomes: Vec<Vec<u8>> = vec![(0..3000).map(|_| b"ACGT"[rng.usize(..4)]).collect()];
    while genomes.len() < 2000 {
        let mut next = genomes[rng.usize(..genomes.len())].clone();
        next[rng.usize(..3000)] = b"ACGT"[rng.usize(..4)];
        genomes.push(next);
    }
    scratch.write("genomes", genomes.join(&b'\n'));
    scratch
}

#[test]
fn a_collection_is_measured_in_less_memory_than_its_suffix_array_takes() {
    let scratch = with_genomes();
    // The column e needs the plain index, which then gives the others too.
    let plain = scratch.sh("repsat measures genomes --columns delta,z,r,e --json").json();
    let limit = format!("--memory-limit {}M", scratch.limit_with_spare(60));
    let runs = scratch.sh(&format!("repsat measures genomes --columns delta,z,r {limit} --json")).json();
    assert!(["delta", "z", "r"].iter().all(|&column| runs[column].is_number() && runs[column] == plain[column]));
    let refused = scratch.sh(&format!("repsat measures genomes --columns e {limit}"));
    assert!(refused.stderr.contains("a step needs a memory limit"), "{refused:?}");

    let (delta, z) = (plain["delta"].as_f64().unwrap().ceil() as u64, plain["z"].as_u64().unwrap());
    for measure in ["attractor", "bms", "slp"] {
        // The search ends as soon as it has a witness that LZ77 does not give.
        let most = if measure == "slp" { 4 * z } else { z - 1 };
        let command = format!("repsat solve {measure} genomes --at-most {most} --threads 2 {limit} -o result.json");
        scratch.sh(&command).ok();
        let result: serde_json::Value = serde_json::from_str(&scratch.read("result.json")).unwrap();
        assert!(result["size"].as_u64().is_some_and(|size| size <= most), "{measure}: {}", result["stopped_by"]);
        assert!(result["lower_bound"].as_u64().unwrap() >= delta);
        scratch.sh("repsat verify result.json genomes").ok();
    }
}

#[test]
fn what_cannot_run_at_a_length_says_so() {
    let scratch = Scratch::new();
    for (name, length) in [("long", (1 << 28) + 1), ("too-long", 1 << 32)] {
        std::fs::File::create(scratch.path(name)).unwrap().set_len(length).unwrap();
    }
    scratch.sh("repsat solve attractor too-long").fails(2, "longer than the limit of 4294967295 symbols");
    for (command, cause) in [
        ("solve lzend long", "lzend takes a text of at most 268435456 symbols, and this one has 268435457"),
        ("solve bms long --certificate proof", "a certificate takes a text of at most 268435456 symbols"),
        ("solve attractor long --require 3", "given marks or an exact size takes a text of at most"),
        ("gen bms long", "a formula is for a text of at most 268435456 symbols"),
    ] {
        let finished = scratch.sh(&format!("repsat {command}"));
        assert!(finished.code == Some(2) && finished.stderr.contains(cause), "{finished:?}");
    }
}

#[test]
fn a_killed_search_leaves_a_result_to_go_on_from() {
    let scratch = Scratch::new();
    let running = scratch.start(&format!("exec repsat solve {HARD} --time-limit 1h -o saved.json"));
    wait_until("a result is saved", || scratch.path("saved.json").exists());
    running.signal(Signal::SIGKILL);
    assert_eq!(running.finish().code, None);
    let saved: serde_json::Value = serde_json::from_str(&scratch.read("saved.json")).unwrap();
    assert_eq!([&saved["status"], &saved["stopped_by"]], ["bounded", "interrupt"]);
    let resumed = scratch.sh(&format!("repsat solve {HARD} --start-from saved.json --time-limit 0 --json")).json();
    assert!(resumed["size"].as_u64() <= saved["size"].as_u64());
    assert!(resumed["lower_bound"].as_u64() >= saved["lower_bound"].as_u64());
}
