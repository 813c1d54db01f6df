//! `repsat sensitivity`

use std::path::PathBuf;

use clap::Args;
use repsat_engine::{Error, Status, supervise};
use repsat_lab::sensitivity::{Edit, EditKind, Sensitivity, count_edits, sensitivity};
use repsat_measures::Problem;
use repsat_strings::Text;

use super::arguments::{LimitArgs, ParameterArgs, measure_help};
use super::input::{INPUT_HELP, TextArgs};
use super::listing::Listing;
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat sensitivity attractor --text abbbaaabbbbb
  repsat sensitivity bms --word fibonacci:7 --edit insert --json";
const MOST_SYMBOLS: usize = 80;

/// Find the single edit that raises a measure the most
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SensitivityCommand {
    #[arg(help = measure_help())]
    measure: Problem,

    #[arg(value_name = "INPUT", help = INPUT_HELP)]
    inputs: Vec<PathBuf>,

    /// Which edits to try, with the text's symbols and one fresh symbol
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', default_value = "insert,delete,replace")]
    edit: Vec<EditKind>,

    #[command(flatten)]
    parameters: ParameterArgs,

    /// Print the whole result as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    text: TextArgs,

    #[command(flatten)]
    limits: LimitArgs,
}

impl SensitivityCommand {
    pub fn run(self) -> Result<(), Error> {
        let problem = self.parameters.apply(self.measure)?;
        let input = self.text.load(&self.inputs, &self.limits.for_reading())?;
        let (problem, text) = (input.question(problem)?, input.text);
        let bar = terminal::bar(count_edits(&text, &self.edit) as u64, "edits");
        let (found, reason) =
            supervise(&self.limits.options(), |stop| sensitivity(&text, problem, &self.edit, stop, &|| bar.inc(1)))?;
        drop(bar);
        let found = found.map_err(|error| {
            reason.map_or(error.clone(), |reason| Error::new(error.kind(), format!("{error}: {reason}")))
        })?;
        if let Some(reason) = reason.filter(|_| found.status != Status::Optimal) {
            terminal::say("note", reason);
        }
        terminal::print(if self.json {
            serde_json::to_string(&found).expect("every field has a JSON form") + "\n"
        } else {
            describe(&found, &text)?
        })
    }
}

fn describe(found: &Sensitivity, text: &Text) -> Result<String, Error> {
    let Sensitivity { size, worst_size, difference, edits, edits_settled, edit, .. } = *found;
    let Edit { kind, position, symbol } = edit;
    let (name, symbol, edited) = (found.measure.symbol(), text.spelling().symbol(symbol), edit.apply(text)?);
    let change = match kind {
        EditKind::Insert => format!("inserting \"{symbol}\" at {position}"),
        EditKind::Delete => format!("deleting the \"{symbol}\" at {position}"),
        EditKind::Replace => format!("replacing position {position} by \"{symbol}\""),
    };
    let ratio = found.ratio.map(|ratio| format!("ratio {}, ", (ratio * 1e4).round() / 1e4)).unwrap_or_default();
    let among = if found.status == Status::Optimal {
        format!("all {edits} edits")
    } else {
        format!("the {edits_settled} of {edits} edits that were settled")
    };
    let [before, after] = [text, &edited].map(|text| text.spell(0..text.len(), MOST_SYMBOLS));
    Ok(format!(
        "{name} goes from {size} to {worst_size} by {change}: {ratio}difference {difference:+}\nthat is the worst of {among}\n\nbefore: \"{before}\"\n{}\nafter: \"{after}\"\n{}",
        Listing { problem: found.measure, witness: &found.witness, text, is_whole: false },
        Listing { problem: found.measure, witness: &found.worst_witness, text: &edited, is_whole: false },
    ))
}
