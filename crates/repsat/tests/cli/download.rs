//! The script that fetches the corpora, against a server on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::support::{Scratch, checkout, need_program, need_shared};

const ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

fn download() -> String {
    format!("no_proxy=127.0.0.1 python3 '{}'", checkout().join("corpora/download.py").display())
}

/// Answers one request with `body`, and returns the server's address.
fn serve_once(body: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        stream.write_all(&[b"HTTP/1.0 200 OK\r\n\r\n".as_slice(), &body].concat()).unwrap();
    });
    address
}

#[test]
fn only_files_that_match_the_manifest_are_kept() {
    let (Some(_), scratch) = (need_program("python3"), Scratch::new()) else { return };
    let rows = [("good", "whole"), ("longer", "prefix"), ("changed", "whole")]
        .map(|(file, extent)| format!("set/{file}\t3\t{extent}\t{ABC}\tnowhere/set.tar.gz\n"));
    scratch.write("manifest.tsv", format!("file\tbytes\textent\tsha256\tarchive\n{}", rows.concat()));
    scratch
        .sh("printf abc > good; printf abcd > longer; printf abcd > changed; tar czf set.tar.gz good longer changed")
        .ok();
    let fetch =
        |body| scratch.sh(&format!("{} --manifest manifest.tsv --to files --mirror {}", download(), serve_once(body)));

    let broken = fetch(b"<html>not an archive".to_vec());
    assert!(
        broken.code == Some(1)
            && broken.stderr.starts_with("error: http://127.0.0.1")
            && scratch.list("files").is_empty(),
        "{broken:?}"
    );
    fetch(std::fs::read(scratch.path("set.tar.gz")).unwrap()).fails(1, "set/changed (wrong SHA-256)");
    assert_eq!(scratch.list("files/set"), ["good", "longer"]);

    scratch.write("held/deep/changed", "abc");
    assert!(
        scratch
            .sh(&format!("{} --manifest manifest.tsv --to files --from held", download()))
            .ok()
            .starts_with("3 of 3 files")
    );
}

#[test]
fn the_manifest_and_the_shipped_studies_fit_the_real_corpora() {
    let (Some(_), Some(shared), scratch) = (need_program("python3"), need_shared(), Scratch::new()) else { return };
    scratch.sh(&format!("{} --to files --from '{}/corpora'", download(), shared.display())).ok();
    // Three families begin with the same two words, which are one job each.
    for (study, jobs) in [("values", 155), ("tables", 276), ("sweeps", 264)] {
        let file = checkout().join(format!("experiments/paper-{study}.toml"));
        assert_eq!(
            scratch
                .sh(&format!("repsat batch '{}' --inputs-from files --dry-run", file.display()))
                .ok()
                .lines()
                .count(),
            jobs,
            "{study}"
        );
    }
}
