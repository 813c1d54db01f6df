//! Benchmark sets.

use crate::support::{Scratch, need_program};

#[test]
fn a_set_is_reproducible_and_its_headers_are_right() {
    let (Some(_), Some(_), scratch) = (need_program("xz"), need_program("sha1sum"), Scratch::new()) else { return };
    scratch.write("a/=x_$1.txt", "abracadabra abracadabra");
    scratch.write("b/=x_$1.txt", "mississippi missouri");
    let suite = "repsat suite a/* b/* --word fibonacci:5..6 --prefix 10,100 --encoding compact,paper";
    assert!(scratch.sh(&format!("{suite} --out one --threads 1")).ok().starts_with("48 of 48 instances"));
    scratch.sh(&format!("{suite} --out two --threads 3 && diff -r one two")).ok();
    assert_eq!(scratch.list("one").len(), 50);

    let file = "one/repsat-bms-paper-fibonacci_6-n21.wcnf.xz";
    let header = scratch.sh(&format!("xz -dc {file} | sed -n '/^c{{/,/^c}}/s/^c//p'")).json();
    assert!(
        scratch
            .sh(&format!("xz -dc {file} | grep -v '^c' | $(command -v sha1sum || echo shasum)"))
            .ok()
            .starts_with(header["sha1sum"].as_str().unwrap())
    );
    assert_eq!(header["nhards"], scratch.sh(&format!("xz -dc {file} | grep -c '^h'")).json());
    assert_eq!(header["soft_wt_stats"], serde_json::json!({"min": 1, "max": 1, "ave": 1.0, "stddev": 0.0}));
    assert_eq!(scratch.sh(&format!("repsat inspect {file} --json")).json()["statistics"], header);
    assert_eq!(scratch.sh(&format!("repsat run {file} | repsat decode {file} --json")).json()["size"], 4);

    assert!(scratch.read("one/index.csv").contains(",'=x_$1.txt,"));
    assert!(scratch.read("one/description.tex").contains("=x\\_\\$1.txt"));
}

#[test]
fn a_set_can_be_limited_by_size_and_difficulty() {
    let scratch = Scratch::new();
    let kept = |flags: &str| scratch.sh(&format!("repsat suite --word kolakoski --measure slp --out set {flags}")).ok();
    assert!(kept("--prefix 10,2000 --max-literals 5000").starts_with("1 of 2"));
    assert!(kept("--prefix 10 --min-seconds 1000").starts_with("0 of 1"));
    assert!(kept("--prefix 10 --max-seconds 1000").starts_with("1 of 1"));
    assert!(kept("--prefix 2000 --max-seconds 0.2").starts_with("0 of 1"));
    assert!(kept("--prefix 2000 --min-seconds 0.2").starts_with("1 of 1"));

    assert!(!scratch.path("set/description.new.tex").exists());
    scratch.write("set/description.tex", scratch.read("set/description.tex").replace("AUTHORS", "us"));
    kept("--prefix 10");
    assert!(
        !scratch.read("set/description.tex").contains("AUTHORS") && scratch.path("set/description.new.tex").exists()
    );
}

#[test]
fn an_archive_is_reproducible_and_lacks_what_the_reductions_have_emptied() {
    let (Some(_), scratch) = (need_program("unzip"), Scratch::new()) else { return };
    let suite = "repsat suite --word fibonacci:3 --word paperfold:6 --measure attractor,bms --out set";
    for (ending, list) in [("zip", "unzip -tq a.zip > /dev/null && unzip -Z1 a.zip"), ("tar.gz", "tar tzf a.tar.gz")] {
        let finished = scratch
            .sh(&format!("{suite} --archive a.{ending} && {suite} --archive b.{ending} && cmp a.{ending} b.{ending}"));
        assert!(finished.stderr.contains("nothing to solve of 1 instances") && finished.ok().starts_with("4 of 4"));
        let members = scratch.sh(list).ok();
        assert!(
            members.starts_with("repsat/description.tex\nrepsat/index.csv\n") && members.lines().count() == 5,
            "{members}"
        );
    }
    assert_eq!(scratch.read("set/index.csv").matches(",true,,,\n").count(), 1);
    scratch.write("set/description.pdf", "%PDF");
    scratch.sh(&format!("{suite} --archive a.tgz && tar xzf a.tgz && rm set/*.csv repsat/*.csv")).ok();
    assert_eq!(scratch.sh("diff -r set repsat").stdout.lines().count(), 2);
    scratch.sh(&format!("{suite} --archive a.7z")).fails(2, ".zip, .tar.gz or .tgz");
}
