//! The workers in a result, leaving them out, and what further threads may cost.

use serde_json::Value;

use crate::support::Scratch;

fn names(result: &Value) -> Vec<&str> {
    result["workers"].as_array().unwrap().iter().map(|worker| worker["name"].as_str().unwrap()).collect()
}

fn total(result: &Value, field: &str) -> f64 {
    result["workers"].as_array().unwrap().iter().map(|worker| worker[field].as_f64().unwrap()).sum()
}

#[test]
fn the_gains_of_the_workers_add_up_to_the_bounds() {
    let result = Scratch::new().sh("repsat solve bms --word thue-morse:6 --threads 1 --json").json();
    // The alphabet gives the first bound, and the first witness counts from the length of the text.
    assert_eq!([2.0 + total(&result, "raised"), 64.0 - total(&result, "lowered")], [8.0, 8.0]);
    assert!(
        total(&result, "cpu_seconds") > 0.0
            && total(&result, "cpu_seconds") < result["cpu_seconds"].as_f64().unwrap() + 0.01
    );
    assert!(["greedy", "covers", "core-master", "path-master"].iter().all(|name| names(&result).contains(name)));
}

#[test]
fn a_worker_can_be_left_out_by_its_name() {
    let scratch = Scratch::new();
    let result = scratch.sh("repsat solve bms --word thue-morse:6 --without annealing,core-master --json").json();
    assert_eq!(result["status"], "optimal");
    assert!(!names(&result).contains(&"annealing") && !names(&result).contains(&"core-master"));
    let result =
        scratch.sh("repsat solve bms --word thue-morse:6 --without path-master,core-master,covers --json").json();
    assert_eq!([&result["status"], &result["stopped_by"]], ["bounded", "stalled"]);
    scratch
        .sh("repsat solve lzend missing --without shares")
        .fails(2, "those of lzend are greedy, lz77, annealing, prices, formula");
}

#[test]
fn a_watcher_learns_which_worker_last_moved_a_bound() {
    let mut last = None;
    repsat::solve_watching(b"abaababaabaab", repsat::Measure::Attractor, &Default::default(), |now| last = now.worker)
        .unwrap();
    assert!(last.is_some_and(|name| ["lz77", "covers"].contains(&name)), "{last:?}");
}

#[test]
fn many_threads_keep_the_answer_under_a_memory_limit() {
    let scratch = Scratch::new();
    scratch.sh("repsat gen slp --word paperfold:5 -o g.wcnf").ok();
    let limits = "--threads 128 --memory-limit 60M";
    assert_eq!(
        scratch.sh(&format!("repsat solve slp --word paperfold:5 --direct {limits} --json")).json()["status"],
        "optimal"
    );
    assert!(scratch.sh(&format!("repsat run g.wcnf {limits}")).stdout.contains("s OPTIMUM FOUND"));
}
