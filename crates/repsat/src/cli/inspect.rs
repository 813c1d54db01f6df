//! `repsat inspect`

use std::path::PathBuf;

use clap::Args;
use repsat_engine::{Error, Inspection, inspect};
use repsat_measures::Header;
use repsat_wcnf::Spread;
use serde_json::json;

use super::{plain, terminal};

/// Print the statistics of any WCNF or CNF file, and what one of ours encodes
#[derive(Args)]
#[command(after_help = "Example:\n  repsat inspect book.wcnf.xz")]
pub struct Inspect {
    /// Compressed or not; - for standard input
    instance: PathBuf,

    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub fn run(self) -> Result<(), Error> {
        let spinner = terminal::spinner("reading");
        let inspection = inspect(&self.instance);
        drop(spinner);
        let Inspection { format, size, statistics, header } = inspection?;
        if self.json {
            let encodes = header.as_ref().map(|header| {
                json!({
                    "measure": header.problem.measure(),
                    "max_length": header.problem.max_length(),
                    "separator": header.problem.parameters().separator,
                    "rule_cost": header.problem.parameters().rule_cost,
                    "encoding": header.encoding,
                    "n": header.text.len(),
                    "input": { "name": header.name, "sha256": header.text.sha256() },
                    "size_offset": header.size_offset(),
                    "restrictions": header.restrictions,
                })
            });
            return terminal::print(format_args!(
                "{}\n",
                json!({ "file_format": format, "formula": size, "statistics": statistics, "encodes": encodes })
            ));
        }
        let spread =
            |Spread { min, max, ave, stddev }| format!("{min} to {max}, mean {ave}, standard deviation {stddev}");
        let figures = [
            ("hard lengths", spread(statistics.nhard_len_stats)),
            ("soft lengths", spread(statistics.nsoft_len_stats)),
            ("weights", format!("{} distinct, {}", statistics.nsoft_wts, spread(statistics.soft_wt_stats))),
            ("sha1sum", statistics.sha1sum),
            ("format", json!(format).as_str().unwrap_or_default().to_owned()),
        ];
        let rows = figures
            .into_iter()
            .chain(header.iter().flat_map(describe))
            .map(|(name, value)| format!("{name:<16}{value}\n"));
        terminal::print(plain::formula_size(&size) + &rows.collect::<String>())
    }
}

fn describe(header: &Header) -> Vec<(&'static str, String)> {
    let mut rows = vec![
        ("encodes", format!("{} in the {} encoding", header.problem, header.encoding)),
        ("input", format!("{} (n = {})", header.name.escape_debug(), header.text.len())),
        ("text", format!("\"{}\"", header.text.spell(0..header.text.len(), 60))),
    ];
    if header.minimizes {
        rows.push((
            "size",
            format!("{} = cost + {}", header.restrictions.optimum_name(header.problem), header.size_offset()),
        ));
    }
    if !header.restrictions.is_empty() {
        rows.push(("restrictions", json!(header.restrictions).to_string()));
    }
    rows
}
