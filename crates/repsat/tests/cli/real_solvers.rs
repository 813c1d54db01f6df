//! Round trips through the solvers that exist as packages.

use itertools::iproduct;

use crate::support::{Scratch, need};

fn with(solver: &str) -> Option<Scratch> {
    let scratch = Scratch::new();
    need(solver, scratch.sh(&format!("repsat solvers {solver}")).code.filter(|&code| code == 0))?;
    scratch.sh(&format!("repsat solvers --check {solver}")).ok();
    Some(scratch)
}

fn round_trips(solver: &str) {
    let Some(scratch) = with(solver) else { return };
    let limits = format!("--solver {solver} --time-limit 200 --memory-limit 4G");
    for ((measure, size), encoding) in
        iproduct!([("attractor", 4), ("bms", 6), ("slp", 9), ("rlslp", 9)], ["compact", "paper"])
    {
        scratch.sh(&format!("repsat gen {measure} --word thue-morse:4 --encoding {encoding} -o x.wcnf.zst")).ok();
        let result = scratch.sh(&format!("repsat run x.wcnf.zst {limits} | repsat decode x.wcnf.zst - --json")).json();
        assert!(result["status"] == "optimal" && result["size"] == size && result["solver"] == solver, "{result}");
    }
    // The reductions leave nothing of the first, and the second has no witness.
    assert_eq!(scratch.sh(&format!("repsat solve attractor --text banana --direct {limits} --json")).json()["size"], 3);
    assert_eq!(
        scratch.sh(&format!("repsat solve bms --text banana --forbid 1 --direct {limits} --json")).json()["status"],
        "infeasible"
    );
    assert_eq!(
        scratch.sh(&format!("repsat solve attractor --text abab --all {limits} | sort")).ok(),
        "0 1\n1 2\n2 3\n"
    );
}

#[test]
fn rc2() {
    round_trips("rc2");
}

#[test]
fn evalmaxsat() {
    round_trips("evalmaxsat");
}

#[test]
fn open_wbo() {
    round_trips("open-wbo");
}

#[test]
fn sat4j() {
    round_trips("sat4j");
}

#[test]
fn clasp() {
    round_trips("clasp");
}

#[test]
fn clasp_in_a_plain_pipe() {
    let Some(scratch) = with("clasp") else { return };
    assert_eq!(
        scratch
            .sh("repsat gen bms --text banana --format wcnf-old | clasp | repsat decode bms --text banana --json")
            .json()["size"],
        4
    );
}

#[test]
fn cadical_decides() {
    let Some(scratch) = with("cadical") else { return };
    for (question, size) in [("--at-most 8", None), ("--at-most 9", Some(9)), ("--exactly 11", Some(11))] {
        let arguments = format!("slp --word thue-morse:4 {question}");
        for line in [
            format!(
                "repsat gen {arguments} --format cnf -o x.cnf && repsat run x.cnf --solver cadical | repsat decode x.cnf"
            ),
            format!("repsat gen {arguments} --format cnf | cadical | repsat decode {arguments} --format cnf"),
            format!("repsat solve {arguments} --direct --solver cadical"),
        ] {
            let result = scratch.sh(&format!("{line} --json")).json();
            assert_eq!((result["size"].as_u64(), result["status"] == "infeasible"), (size, size.is_none()), "{line}");
        }
    }
    scratch.sh("repsat solve bms --text banana --solver cadical").fails(2, "cannot minimise");
}
