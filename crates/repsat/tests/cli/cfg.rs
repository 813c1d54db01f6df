//! The smallest grammar by total length, with and without a cost for each rule.

use serde_json::json;

use crate::support::{Scratch, need_shared, read_tsv};

/// Its smallest grammar has the rules `abra` and `cadabra`, and a start rule of 8 parts.
const TEXT: &str = "--text 'abracadabra abracadabra, cadabra'";

#[test]
fn both_rule_costs_go_through_every_command() {
    let scratch = Scratch::new();
    for (asked, size) in [("cfg", 16), ("cfg --rule-cost 1", 19), ("cfg-rule-cost-1", 19)] {
        for line in [
            format!("repsat gen {asked} {TEXT} -o x.wcnf && repsat run x.wcnf | repsat decode x.wcnf"),
            format!("repsat gen {asked} {TEXT} --exactly {size} -o x.cnf && repsat run x.cnf | repsat decode x.cnf"),
            format!("repsat solve {asked} {TEXT} --direct"),
            format!("repsat solve slp {TEXT} -o g.json > summary && repsat solve {asked} {TEXT} --start-from g.json"),
            format!("repsat solve {asked} {TEXT} --certificate x.cert"),
        ] {
            let result = scratch.sh(&format!("{line} --json | tee x.json")).json();
            assert_eq!([&result["measure"], &result["size"]], [&json!("cfg"), &json!(size)], "{line}");
            assert_eq!(result["rule_cost"], json!((size == 19).then_some(1)), "{line}");
            scratch.sh(&format!("repsat verify x.json {TEXT}")).ok();
        }
        let verdict = scratch.sh(&format!("repsat verify x.json {TEXT} --certificate x.cert")).ok();
        assert!(verdict.ends_with(&format!(" = {size}\n")), "{verdict}");
        let below = scratch.sh(&format!("repsat solve {asked} {TEXT} --at-most {} --json", size - 1)).json();
        assert_eq!(below["status"], "infeasible");
    }
    assert_eq!(scratch.sh("repsat sensitivity cfg --text abcabc --rule-cost 1 --json").json()["size"], 7);
    assert_eq!(scratch.sh("repsat search cfg --length 6 --rule-cost 1 --json").json()["max"], 7);
    let row = scratch.sh(&format!("repsat measures {TEXT} --columns cfg,attractor --rule-cost 1 --json")).json();
    assert_eq!(row["cfg-rule-cost-1"]["size"], 19);
}

#[test]
fn a_study_tells_the_rule_costs_apart() {
    let scratch = Scratch::new();
    scratch.write("text", "abcabcabc");
    let groups = "[[group]]\nrule_cost = 0\n[[group]]\nrule_cost = 2\n";
    scratch.write("study.toml", format!("inputs = ['text']\nmeasures = ['cfg']\ncertificates = true\n{groups}"));
    scratch.sh("repsat batch study.toml --out runs && repsat report runs").ok();
    let rows = scratch.sh("cat runs/report/results.jsonl").json_lines();
    let found = Vec::from_iter(rows.iter().map(|row| json!([row["rule_cost"], row["size"], row["certified"]])));
    assert_eq!(found, [json!([null, 6, true]), json!([2, 10, true])]);
}

#[test]
fn a_rule_cost_that_cannot_be_meant_is_refused() {
    let scratch = Scratch::new();
    for (question, reason) in [
        ("slp --rule-cost 0", "only cfg does"),
        ("cfg --rule-cost 101", "at most 100"),
        ("cfg --rule-cost -1", "--rule-cost"),
        ("cfg-rule-cost-1 --rule-cost 0", "cannot have the rule cost 0"),
        ("cfg --encoding paper", "only the compact encoding"),
    ] {
        scratch.sh(&format!("repsat solve {question} --text abab")).fails(2, reason);
    }
}

#[test]
fn any_valid_productions_are_counted_drawn_and_converted() {
    let scratch = Scratch::new();
    // One is empty, one is unused, and one only renames another.
    let productions = json!([[], [{"symbol": 99}], [{"symbol": 97}, {"rule": 0}, {"symbol": 98}], [{"rule": 2}],
        [{"rule": 3}, {"rule": 2}, {"rule": 3}]]);
    let result =
        json!({"measure": "cfg", "rule_cost": 1, "size": 13, "height": 3, "witness": {"productions": productions}});
    scratch.write("r.json", result.to_string());
    scratch.sh("repsat verify r.json --text ababab").ok();
    scratch.sh("repsat verify r.json --text ababba").fails(1, "wrong symbol is at position 4");
    scratch.sh("sed 's/\"height\":3/\"height\":2/' r.json | repsat verify - --text ababab").fails(1, "says height 2");
    scratch
        .sh("sed 's/\"rule\":0/\"rule\":2/' r.json | repsat verify - --text ababab")
        .fails(1, "does not come before");
    assert!(scratch.sh("repsat show r.json").ok().contains("└ X3 \"ab\" ← [0, 2)"));
    for format in ["svg", "tikz", "dot"] {
        let picture = scratch.sh(&format!("repsat show r.json --format {format}")).ok();
        assert!(picture.contains("of size 13") && !picture.contains("NaN"), "{format}");
    }
    assert_eq!(scratch.sh("repsat export r.json --format json -o -").json()["productions"], productions);
    let summary = scratch.sh("repsat solve cfg --text ababab --start-from r.json").ok();
    assert!(
        summary.ends_with("the given cfg-rule-cost-1 has size 13, and as cfg size 5, which is optimal\n"),
        "{summary}"
    );
    for (measure, size) in [("cfg", 5), ("slp", 5), ("bms", 4)] {
        let again = scratch.sh(&format!("repsat solve {measure} --text ababab --start-from r.json --json")).json();
        assert_eq!(again["started_from"]["converted_size"], size, "{measure}");
    }
}

#[test]
fn the_reference_values_are_proved() {
    let (Some(shared), scratch) = (need_shared(), Scratch::new()) else { return };
    for row in read_tsv(&shared.join("reference/cfg.tsv")) {
        let [cost, file, offset, n] = ["rule_cost", "file", "offset", "n"].map(|key| &row[key]);
        let path = shared.join("corpora").join(file);
        let result = scratch
            .sh(&format!("repsat solve cfg --rule-cost {cost} {path:?} --offset {offset} --prefix {n} --json"))
            .json();
        assert!(result["status"] == "optimal" && result["size"] == row["value"].parse::<u64>().unwrap(), "{row:?}");
    }
}
