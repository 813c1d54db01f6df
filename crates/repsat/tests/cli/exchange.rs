//! The files of other compressors.

use crate::support::Scratch;

const TEXT: &str = "abababcab";
const JSON: &str = r#"[[{"symbol": 97}, {"symbol": 98}], [], [{"symbol": 120}],
  [{"rule": 0}, {"rule": 0}, {"rule": 1}, {"rule": 0}, {"symbol": 99}, {"rule": 0}]]"#;

fn integers(width: usize, values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect()
}

/// The text in each format, laid out from its description and not by our writers.
fn samples() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("text", TEXT);
    scratch.write("small.R", [integers(4, &[3]), b"cab".to_vec(), integers(4, &[1, 2])].concat());
    scratch.write("small.C", integers(4, &[3, 3, 3, 0, 3]));
    scratch.write("big.R", integers(4, &[256, 97, 98]));
    scratch.write("big.C", integers(4, &[256, 256, 256, 99, 256]));
    for width in [4, 5, 8] {
        scratch.write(&format!("lz{width}"), integers(width, &[97, 0, 98, 0, 0, 4, 99, 0, 0, 2]));
    }
    scratch.write("rr", integers(8, &[7, 2, 0, 4, 99, u64::MAX, 97, u64::MAX, 98, u64::MAX]));
    scratch.write("rules", JSON);
    scratch
}

#[test]
fn each_format_is_read_as_a_result_that_verifies() {
    let scratch = samples();
    let grammars = ["repair small", "bigrepair big", "json rules"].map(|file| (file, "slp", 8));
    let schemes = ["lz77 lz4", "lz77 lz5", "lz77 lz8", "lz77 - < lz5", "lzrr rr"].map(|file| (file, "bms", 5));
    for (file, measure, size) in grammars.into_iter().chain(schemes) {
        scratch.sh(&format!("repsat import {file} text -o r.json && repsat verify r.json")).ok();
        let result = scratch.sh("cat r.json").json();
        assert!(result["measure"] == measure && result["size"] == size, "{file}: {result}");
    }
}

#[test]
fn a_scheme_is_written_back_byte_for_byte() {
    let scratch = samples();
    for (format, file) in [("lz77 --width 4", "lz4"), ("lz77 --width 5", "lz5"), ("lz77", "lz8"), ("lzrr", "rr")] {
        let import = format!("repsat import {format} {file} text --json");
        scratch.sh(&format!("{import} | repsat export - --format {format} -o - | cmp - {file}")).ok();
    }
}

#[test]
fn a_fault_in_a_file_is_named() {
    let scratch = samples();
    scratch.sh("head -c 47 lz5 > torn; head -c 40 lz5 > short; head -c 30 rules > torn.json; gzip -k lz8").ok();
    scratch.sh("head -c 4 big.R > few.R; cp big.C few.C; cp big.R torn.R; head -c 7 big.C > torn.C").ok();
    scratch.write("ahead", r#"[[{"rule": 0}]]"#);
    scratch.write("later", r#"{"format": 2}"#);
    scratch.write("literals", integers(5, &[97, 0, 98, 0, 99, 0, 100, 0, 101, 0, 102, 0, 0, 6]));
    scratch.write("cycle", integers(8, &[1, 1, 0, 1]));
    for (arguments, code, cause) in [
        ("repair big text", 2, "its format is bigrepair, not repair"),
        ("bigrepair small text", 2, "its format is repair, not bigrepair"),
        ("lzrr lz8 text", 2, "its format is lz77 of width 8, not lzrr"),
        ("lz77 rr text", 2, "its format is lzrr"),
        ("lz77 lz5 text --width 4", 2, "its format is lz77 of width 5, not lz77 of width 4"),
        ("lz77 lz5 text --width 3", 2, "4, 5 or 8"),
        ("lzrr rr text --width 8", 2, "takes no width"),
        ("lz77 lz8.gz text", 2, "compressed"),
        ("lz77 torn text", 2, "as lz77 of width 5: it is cut off"),
        ("lz77 short text", 1, "cut off or for another text: the phrases spell 7 symbols"),
        ("lz77 lz4 --text abababcaa", 1, "the first wrong symbol is at position 8"),
        ("lz77 literals --text abcdefabcdeX", 1, "as lz77 of width 5: it is damaged or for another text"),
        ("lzrr cycle --text aa", 1, "cycle"),
        ("lzrr /dev/zero text", 2, "too many for a text of 9 symbols"),
        ("bigrepair few text", 2, "the .R file has only 0"),
        ("bigrepair torn text", 2, "the .C file is cut off"),
        ("repair missing text", 2, "missing.R"),
        ("repair small text -o small.C", 2, "would be lost"),
        ("json torn.json text", 2, "cut off"),
        ("json ahead text", 2, "does not come before it"),
        ("json later text", 2, "upgrade"),
        ("zip rr text", 2, "the formats are"),
    ] {
        scratch.sh(&format!("repsat import {arguments}")).fails(code, cause);
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let scratch = samples();
    scratch.sh("repsat import lzrr rr text -o b.json && repsat solve attractor text -o a.json").ok();
    scratch.sh("repsat solve slp --text γδγδ --as text -o wide.json").ok();
    for (arguments, code, cause) in [
        ("b.json --format lz77 -o out", 2, "not to its left; lzrr can hold that"),
        ("b.json --format repair -o out", 2, "a scheme does not give a grammar"),
        ("a.json --format lzrr -o out", 2, "an attractor does not give a scheme"),
        ("wide.json --format repair -o out", 2, "only bytes"),
        ("wide.json --format bigrepair -o -", 2, "two files"),
        ("b.json --format lzrr -o out.gz", 2, "uncompressed"),
        ("b.json --format lzrr -o text", 2, "would be lost"),
        ("b.json --text abababcaa --format lzrr -o out", 1, "wrong symbol"),
    ] {
        scratch.sh(&format!("repsat export {arguments}")).fails(code, cause);
    }
    assert!(!scratch.list(".").iter().any(|name| name.starts_with("out")));
}
