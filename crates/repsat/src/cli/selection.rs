//! Saying exactly which text is meant.

use std::fmt;

use itertools::Itertools;
use repsat_engine::{Origin, Reading, Separator, Source};

/// Everything that determines a text. It displays as its inputs, followed by the flags that read them in this way.
pub struct Selection {
    pub source: Source,
    pub prefix: Option<usize>,
}

impl fmt::Display for Selection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Source { origin: _, reading, decompress, charset, join, record, offset } = &self.source;
        let inputs = self.source.origins().map(|origin| match origin {
            Origin::File(path) if path.as_os_str() == "-" => "stdin".into(),
            Origin::File(path) => quoted(&path.to_string_lossy()),
            Origin::Literal(_) => "text".into(),
            Origin::Word(word) => quoted(word),
        });
        let flags = [
            (*reading != Reading::Bytes).then(|| format!("--as {reading}")),
            decompress.then(|| "--decompress".into()),
            charset.as_deref().map(|charset| format!("--charset {}", quoted(charset))),
            join.as_ref().map(|_| "--join".into()),
            join.as_ref().filter(|join| join.separator == Separator::None).map(|_| "--separator none".into()),
            record.as_deref().map(|record| format!("--record {}", quoted(record))),
            (*offset > 0).then(|| format!("--offset {offset}")),
            self.prefix.map(|prefix| format!("--prefix {prefix}")),
        ];
        write!(formatter, "{}", inputs.chain(flags.into_iter().flatten()).format(" "))
    }
}

/// Quotes an unusual name. A result can name anything, and no name may look like a flag or like a part of the
/// verdict.
fn quoted(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "/._-+:=,".contains(c));
    if is_plain && !name.is_empty() && !name.starts_with('-') { name.into() } else { format!("{name:?}") }
}
