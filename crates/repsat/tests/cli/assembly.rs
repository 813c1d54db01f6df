//! The assembly index, of one string and of joined records.

use crate::support::Scratch;

/// The joins are AC, ACAC and CAC.
const RECORDS: &str = ">1\nACAC\n>2\nCAC\n>3\nACAC\n>4\nCAC\n";
const JOINED: &str = "genes.fa --as fasta --join";

fn with_records() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("genes.fa", RECORDS);
    scratch
}

#[test]
fn both_forms_go_through_every_command() {
    let scratch = with_records();
    for (input, size) in [("--text abracadabra", 7), (JOINED, 3)] {
        let asked = format!("assembly {input}");
        for line in [
            format!("repsat gen {asked} -o x.wcnf && repsat run x.wcnf | repsat decode x.wcnf"),
            format!("repsat gen {asked} --exactly {size} -o x.cnf && repsat run x.cnf | repsat decode x.cnf"),
            format!("repsat solve {asked} --direct"),
            format!("repsat solve slp {input} -o g.json > summary && repsat solve {asked} --start-from g.json"),
            format!("repsat solve {asked} --certificate x.cert"),
        ] {
            assert_eq!(scratch.sh(&format!("{line} --json | tee x.json")).json()["size"], size, "{line}");
            scratch.sh(&format!("repsat verify x.json {input}")).ok();
            assert!(scratch.sh("repsat show x.json").ok().contains(&format!(" of size {size} ")), "{line}");
        }
        let verdict = scratch.sh(&format!("repsat verify x.json {input} --certificate x.cert")).ok();
        assert!(verdict.ends_with(&format!(" = {size}\n")), "{verdict}");
        let below = scratch.sh(&format!("repsat solve {asked} --at-most {} --json", size - 1)).json();
        assert_eq!(below["status"], "infeasible");
        assert_eq!(scratch.sh(&format!("repsat sensitivity {asked} --json")).json()["size"], size);
        let row = scratch.sh(&format!("repsat measures {input} --columns assembly --json")).json();
        assert_eq!(row["assembly"]["size"], size);

        scratch.sh("repsat export x.json --format repair -o theirs").ok();
        scratch.sh(&format!("repsat import repair theirs {input} -o back.json")).ok();
        let again = scratch.sh(&format!("repsat solve {asked} --start-from back.json --json")).json();
        assert_eq!(again["started_from"]["converted_size"], size);
    }
}

#[test]
fn only_joins_within_records_are_counted_and_printed() {
    let scratch = with_records();
    let printed = scratch.sh(&format!("repsat solve assembly {JOINED}")).ok();
    assert!(printed.starts_with("a_joint = 3, proved optimal") && !printed.contains('$'), "{printed}");
    assert_eq!(printed.lines().filter(|line| line.contains(" + ")).count(), 3, "{printed}");
    let heading = |input: &str| scratch.sh(&format!("repsat measures {input} --columns assembly | head -n 1")).ok();
    assert!(heading(JOINED).ends_with(" a_joint\n") && heading("--text abab").ends_with(" a\n"));
    let picture = scratch.sh(&format!("repsat solve assembly {JOINED} --json | repsat show - --format tikz")).ok();
    assert!(
        picture.contains("joint assembly of size 3") && picture.matches("fill=repsatF6B756").count() == 3,
        "{picture}"
    );
    let size = |question: &str| scratch.sh(&format!("repsat solve {question} --json")).json()["size"].clone();
    assert_eq!(size("assembly --text 'ACAC$CAC$ACAC$CAC'"), 7);
    assert_eq!(size("assembly-split-at-36 --text 'ACAC$CAC$ACAC$CAC'"), 3);
    assert_eq!(size("assembly --text a --text '' --text b --join"), 0);
    scratch.sh(&format!("repsat solve assembly-split-at-65 {JOINED}")).fails(2, "cannot have the separator 36");
    scratch.sh("repsat solve slp-split-at-36 --text a").fails(2, "slp takes no separator");
}

#[test]
fn a_study_tells_joined_records_from_a_file_with_the_same_symbols() {
    let scratch = with_records();
    scratch.write("plain", "ACAC$CAC$ACAC$CAC");
    let groups = "[[group]]\ninputs = ['genes.fa']\nas = 'fasta'\njoin = true\n[[group]]\ninputs = ['plain']\n";
    scratch.write("study.toml", format!("measures = ['assembly']\n{groups}"));
    scratch.sh("repsat batch study.toml --out runs && repsat report runs").ok();
    let rows = scratch.sh("cat runs/report/results.jsonl").json_lines();
    let table = scratch.read("runs/report/results.csv");
    assert!(table.contains(",separator\n") && table.lines().filter(|row| row.ends_with(",36")).count() == 1, "{table}");
    assert_eq!(rows[0]["input"]["sha256"], rows[1]["input"]["sha256"]);
    assert_eq!(
        std::collections::BTreeSet::from_iter(rows.iter().map(|row| row["size"].as_u64().unwrap())),
        [3, 7].into()
    );
}
