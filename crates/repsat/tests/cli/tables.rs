//! `measures` as the table of a paper.

use nix::sys::signal::Signal;
use serde_json::json;

use crate::support::{Scratch, need_program, wait_until};

fn corpus() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("corpus/=b_1", "banana");
    scratch.write("corpus/more/m", "mississippi");
    scratch
}

#[test]
fn the_columns_and_the_rows_are_those_asked_for() {
    let scratch = corpus();
    assert_eq!(
        scratch.sh("repsat measures corpus --columns r,n,bms,delta --prefix 4..8+4").ok(),
        "input   n  r  b     δ\n=b_1    4  5  4  3.00\n=b_1    6  5  4  3.00\nmore/m  4  5  4  3.00\nmore/m  8  6  5  3.00\n"
    );
    for flag in ["--columns", "--measure"] {
        let row = scratch.sh(&format!("repsat measures corpus --join {flag} delta,z --json")).json();
        assert_eq!(row, json!({"format": 1, "input": "corpus", "n": 18, "delta": 8.0, "z": 13}));
    }
    assert_eq!(
        scratch.sh("repsat measures --word fibonacci:5 --columns chi,v,e").ok(),
        "input         n  χ  v   e\nfibonacci:5  13  4  5  13\n"
    );
    scratch.sh("repsat measures corpus --columns size").fails(2, "unknown measure");
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_a_paper() {
    let scratch = corpus();
    scratch.sh("repsat measures corpus/=b_1 --columns sigma,rlslp -o t.csv && repsat measures corpus/=b_1 --columns sigma,rlslp -o t.tex").ok();
    assert_eq!(scratch.read("t.csv"), "input,n,sigma,rlslp_lower,rlslp_upper,format\n'=b_1,6,3,7,7,1\n");
    assert!(
        scratch
            .read("t.tex")
            .contains("Input & $n$ & $\\sigma$ & $g_{\\mathrm{rl}}$ \\\\\n\\hline\n=b\\_1 & 6 & 3 & 7 \\\\\n")
    );
    scratch.sh("repsat measures corpus -o corpus/more/m").fails(2, "would be lost");
    scratch.sh("repsat measures corpus -o t.csv.gz").fails(2, "cannot write a table as .gz");
    scratch.sh("repsat measures corpus -o nowhere/t.csv").fails(2, "cannot write");
}

#[test]
fn a_measure_that_is_cut_short_keeps_the_bounds_of_its_neighbours_and_names_the_cause() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    scratch.write("noise", (0..2_000_000).map(|_| rng.u8(..)).collect::<Vec<u8>>());
    let measure = |flags: &str, spare: u64| {
        scratch.sh(&format!("repsat measures noise {flags} --memory-limit {}M", scratch.limit_with_spare(spare)))
    };
    let finished = measure("--measure bms --time-limit 60 --json", 37);
    assert!(finished.stderr.contains("b: the memory limit was reached; a step needs a memory limit"), "{finished:?}");
    let row = finished.json();
    assert!(row["bms"]["lower_bound"].as_f64() >= row["delta"].as_f64());
    assert_eq!([&row["bms"]["size"], &row["bms"]["stopped_by"]], [&row["z"], &json!("memory_limit")]);

    let finished = measure("--columns sigma,z", 16);
    assert!(
        finished.code == Some(1)
            && finished.stdout.ends_with("256  ?\n")
            && finished.stderr.contains("cells are missing: a step needs"),
        "{finished:?}"
    );
}

#[test]
fn the_memory_that_is_asked_for_is_enough() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    scratch.write("bases", (0..3_000_000).map(|_| rng.u8(..4)).collect::<Vec<u8>>());
    let measure = |limit: &str| {
        scratch.sh(&format!("repsat measures bases --columns delta,z,r --threads 2 --memory-limit {limit}"))
    };
    let advice = measure(&format!("{}M", scratch.limit_with_spare(16))).stderr;
    measure(advice.split("a memory limit of ").nth(1).unwrap().split(' ').next().unwrap()).ok();
}

#[test]
fn an_interrupted_table_says_so_and_replaces_no_file() {
    let (Some(_), scratch) = (need_program("ps"), Scratch::new()) else { return };
    scratch.write("t.csv", "old");
    let running =
        scratch.start("exec repsat measures --word kolakoski --prefix 2000..200000+10 --columns slp -o t.csv");
    wait_until("it is at work", || running.is_at_work());
    running.signal(Signal::SIGINT);
    let finished = running.finish();
    assert!(finished.code == Some(130) && finished.stdout.starts_with("input,n,slp_lower"), "{finished:?}");
    assert_eq!(scratch.read("t.csv"), "old");
}
