//! Files that earlier releases wrote. Never regenerate them: every later release must read them.

use itertools::iproduct;

use crate::support::Scratch;

/// The path of a fixture, quoted for the shell.
pub fn path(name: &str) -> String {
    format!("'{}/tests/fixtures/{name}'", env!("CARGO_MANIFEST_DIR"))
}

const TEXT: &str = "abababbbbaab";
const SIZES: [(&str, u64); 4] = [("attractor", 3), ("bms", 6), ("slp", 10), ("rlslp", 8)];

#[test]
fn instances_of_format_1_decode() {
    let scratch = Scratch::new();
    for ((measure, size), encoding) in iproduct!(SIZES, ["compact", "paper"]) {
        let [instance, answer] =
            ["wcnf.gz", "out"].map(|ending| path(&format!("format-1/{measure}-{encoding}.{ending}")));
        for line in
            [format!("repsat decode {instance} {answer}"), format!("repsat run {instance} | repsat decode {instance}")]
        {
            let result = scratch.sh(&format!("{line} --json")).json();
            assert!(
                result["status"] == "optimal" && result["size"] == size && result["input"]["text"] == TEXT,
                "{result}"
            );
        }
    }
    let [instance, answer] = ["cnf", "out"].map(|ending| path(&format!("format-1/restricted.{ending}")));
    let result = scratch.sh(&format!("repsat decode {instance} {answer} --json")).json();
    assert!(
        result["size"] == 4 && result["input"]["text"] == "γδγδγ" && result["restrictions"]["required"][0] == 3,
        "{result}"
    );
}

#[test]
fn instances_of_the_further_measures_decode() {
    let scratch = Scratch::new();
    for (measure, size) in [("lzend", 15), ("collage", 21), ("2-attractor", 6), ("assembly", 12), ("cfg", 19)] {
        let [instance, answer] = ["wcnf.gz", "out"].map(|ending| path(&format!("format-1/{measure}-compact.{ending}")));
        let result = scratch.sh(&format!("repsat decode {instance} {answer} --json")).json();
        assert!(result["status"] == "optimal" && result["size"] == size, "{result}");
    }
}

#[test]
fn results_of_format_1_verify_and_keep_their_fields() {
    let scratch = Scratch::new();
    for (measure, _) in SIZES {
        let file = path(&format!("format-1/{measure}.json"));
        scratch.sh(&format!("repsat verify {file} --text {TEXT} && repsat show {file}")).ok();
        let stored = scratch.sh(&format!("cat {file}")).json();
        serde_json::from_value::<repsat::Report>(stored.clone()).unwrap();
        let fresh = scratch.sh(&format!("repsat solve {measure} --text {TEXT} --direct --json")).json();
        for part in ["", "/input", "/formula"] {
            assert!(
                stored.pointer(part).unwrap().as_object().unwrap().keys().all(|key| fresh
                    .pointer(part)
                    .unwrap()
                    .get(key)
                    .is_some())
            );
        }
    }
}

#[test]
fn a_study_of_format_1_is_still_finished() {
    let scratch = Scratch::new();
    scratch.sh(&format!("cp -R {} {} .", path("format-1/study.toml"), path("format-1/runs"))).ok();
    assert_eq!(scratch.sh("repsat batch study.toml --out runs --dry-run").ok(), "");
    let summary = "5 jobs: 4 done, 0 running, 0 pending, 1 bounded (1 time), 0 failed";
    assert!(scratch.sh("repsat status runs").ok().starts_with(summary));
    assert_eq!(crate::batch::results(&scratch, "runs").len(), 5);
}
