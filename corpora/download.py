"""Fetches the corpora of manifest.tsv, or copies them from a folder, and checks each file."""

import argparse
import hashlib
import http.client
import io
import sys
import tarfile
import urllib.request
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

HERE = Path(__file__).resolve().parent
MOST_BYTES = 64 << 20
TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Entry:
    file: str
    size: int
    is_prefix: bool
    sha256: str
    archive: str

    def matches(self, contents: bytes) -> bool:
        return hashlib.sha256(contents[: self.size] if self.is_prefix else contents).hexdigest() == self.sha256

    def is_at(self, path: Path) -> bool:
        return path.is_file() and self.matches(path.read_bytes())


def read_manifest(path: Path) -> list[Entry]:
    rows = [line.split("\t") for line in path.read_text().splitlines() if line and not line.startswith("#")][1:]
    return [Entry(file, int(size), extent == "prefix", sha256, archive) for file, size, extent, sha256, archive in rows]


def fetch(url: str) -> dict[str, bytes]:
    """The archive's files by name. Nothing is unpacked to a path that the archive chooses."""
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            packed = response.read(MOST_BYTES)
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            members = ((member.name, archive.extractfile(member)) for member in archive if member.isfile())
            return {PurePosixPath(name).name: file.read(MOST_BYTES) for name, file in members if file}
    except (OSError, EOFError, http.client.HTTPException, tarfile.TarError, zlib.error) as error:
        print(f"error: {url}: {' '.join(str(error).split())}", file=sys.stderr)
        return {}


def copy_of(entry: Entry, folder: Path) -> bytes | None:
    """A file of the right name and contents, anywhere below the folder."""
    candidates = sorted(folder.rglob(PurePosixPath(entry.file).name + "*"))
    return next((path.read_bytes() for path in candidates if entry.is_at(path)), None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--to", type=Path, default=HERE / "files", help="where the corpora go")
    parser.add_argument("--from", dest="folder", type=Path, help="a folder that already holds the files")
    parser.add_argument("--mirror", help="an address that has the archives, instead of the official one")
    parser.add_argument("--manifest", type=Path, default=HERE / "manifest.tsv")
    options = parser.parse_args()
    if options.folder and not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")

    entries = read_manifest(options.manifest)
    archives: dict[str, dict[str, bytes]] = {}
    failures = []
    for entry in (entry for entry in entries if not entry.is_at(options.to / entry.file)):
        url = f"{options.mirror.rstrip('/')}/{entry.archive.rsplit('/', 1)[1]}" if options.mirror else entry.archive
        if not options.folder and url not in archives:
            archives[url] = fetch(url)
        name = PurePosixPath(entry.file).name
        contents = copy_of(entry, options.folder) if options.folder else archives[url].get(name)
        if contents is None or not entry.matches(contents):
            failures.append(f"{entry.file} ({'not found' if contents is None else 'wrong SHA-256'})")
            continue
        target = options.to / entry.file
        target.parent.mkdir(parents=True, exist_ok=True)
        unfinished = target.with_name(f".{name}.part")
        unfinished.write_bytes(contents)
        unfinished.replace(target)
    print(f"{len(entries) - len(failures)} of {len(entries)} files are in {options.to}, each checked")
    if failures:
        sys.exit(f"error: missing: {', '.join(failures)}")


if __name__ == "__main__":
    main()
