//! `repsat search`

use std::ops::RangeInclusive;

use clap::Args;
use itertools::Itertools;
use repsat_engine::{Error, ErrorKind, StopReason, supervise};
use repsat_lab::exhaustive::{Census, Comparison, Exhaustive, Objective, Quantity};
use repsat_lab::grid::{Shard, parse_range};
use repsat_lab::sensitivity::EditKind;
use serde_json::{Value, json};

use super::arguments::{LimitArgs, ParameterArgs, count, measure_help, positive};
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat search attractor --alphabet 2 --length 1..13
  repsat search attractor --alphabet 2 --length 12 --sensitivity
  repsat search z --gap bms --alphabet 2 --length 16 --shard 3/8 --json
  repsat search z_e --gap lzend --ratio --length 10..16";

/// Go through all strings of a length, and report the distribution and the extremes
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Search {
    #[arg(help = measure_help() + "\nor delta, z, z_e (greedy LZ-End), r, chi, v or e")]
    measure: Quantity,

    #[command(flatten)]
    parameters: ParameterArgs,

    /// How many letters the strings may use
    #[arg(long, value_name = "K", default_value_t = 2, allow_negative_numbers = true, value_parser = positive)]
    alphabet: usize,

    /// N, or A..B with both ends
    #[arg(long, value_name = "N", value_parser = parse_range)]
    length: RangeInclusive<usize>,

    /// Maximise MEASURE less this one
    #[arg(long, value_name = "OTHER", conflicts_with = "sensitivity")]
    gap: Option<Quantity>,

    /// With --gap, maximise MEASURE over the other instead
    #[arg(long, requires = "gap")]
    ratio: bool,

    /// Maximise the ratio by which one edit raises MEASURE
    #[arg(long)]
    sensitivity: bool,

    /// Maximise the difference instead of the ratio
    #[arg(long, requires = "sensitivity")]
    additive: bool,

    /// Which edits [default: insert,delete,replace]
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', requires = "sensitivity")]
    edit: Vec<EditKind>,

    /// How many extremal strings to print
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = count)]
    examples: usize,

    /// Take only part I of N; the histograms of the parts add up
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Go on from where a search with the same arguments was stopped; the histograms add up
    #[arg(long, value_name = "STRING")]
    resume: Option<String>,

    /// Print one line of JSON per length
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Search {
    pub fn run(mut self) -> Result<(), Error> {
        self.parameters.apply_among(self.gap.iter_mut().chain([&mut self.measure]).collect())?;
        let (objective, description) = self.objective()?;
        let first = self.resume.as_ref().map_or(*self.length.start(), String::len);
        if !self.length.contains(&first) {
            return Err(Error::usage("the string of --resume does not have a length of --length"));
        }
        let of_length = |length| Exhaustive {
            objective: &objective,
            alphabet: self.alphabet,
            length,
            shard: self.shard.unwrap_or(Shard::WHOLE),
            examples: self.examples,
            resume: self.resume.as_deref().filter(|_| length == first),
        };
        // A range that ends too high is refused before any work.
        of_length(*self.length.end()).count()?;
        let print = |length, census: &Census, stopped_by| {
            terminal::print(if self.json {
                self.json_line(length, &description, census, stopped_by)
            } else {
                self.describe(length, &description, census)
            })
        };
        let (unfinished, reason) = supervise(&self.limits.options(), |stop| {
            for search in (first..=*self.length.end()).map(of_length) {
                let bar = terminal::bar(search.count()?, "strings");
                let census = search.run(stop, |count| bar.inc(count))?;
                drop(bar);
                if census.resume.is_some() {
                    return Ok(Some((search.length, census)));
                }
                print(search.length, &census, None)?;
            }
            Ok::<_, Error>(None)
        })?;
        let Some((length, census)) = unfinished? else { return Ok(()) };
        // If no limit was reported, the cause was a formula that did not fit in memory.
        let reason = reason.unwrap_or(StopReason::MemoryLimit);
        print(length, &census, Some(reason))?;
        let advice = format!("{reason}; --resume {} goes on from there", census.resume.unwrap_or_default());
        if reason == StopReason::Interrupt {
            return Err(Error::new(ErrorKind::Interrupted, advice));
        }
        terminal::say("note", advice);
        Ok(())
    }

    fn objective(&self) -> Result<(Objective, String), Error> {
        let quantity = self.measure;
        let (comparison, description) = match self.gap {
            Some(other) if self.ratio => (Comparison::Ratio(other), format!("{quantity} / {other}")),
            Some(other) => (Comparison::Gap(other), format!("{quantity} - {other}")),
            None if !self.sensitivity => (Comparison::None, quantity.to_string()),
            // These depend on where a fresh symbol ranks, so one fresh symbol would not try every case.
            None if quantity.depends_on_order() => {
                return Err(Error::usage(format!("--sensitivity is not available for {quantity}")));
            }
            None => {
                let kinds = if self.edit.is_empty() { EditKind::ALL.to_vec() } else { self.edit.clone() };
                let way = if self.additive { "additive" } else { "multiplicative" };
                (
                    Comparison::Sensitivity { kinds, is_additive: self.additive },
                    format!("{way} sensitivity of {quantity}"),
                )
            }
        };
        Ok((Objective { quantity, comparison }, description))
    }

    fn resumed_from(&self, length: usize) -> Option<&str> {
        self.resume.as_deref().filter(|first| first.len() == length)
    }

    fn json_line(&self, length: usize, description: &str, census: &Census, stopped_by: Option<StopReason>) -> String {
        let number = |value: f64| if value.fract() == 0.0 { json!(value as i64) } else { json!(value) };
        let histogram: serde_json::Map<String, Value> =
            census.histogram.iter().map(|&(value, count)| (value.to_string(), count.into())).collect();
        let line = json!({
            "format": 1,
            "measure": self.measure.to_string(),
            "objective": description,
            "alphabet": self.alphabet,
            "length": length,
            "shard": self.shard.map(|shard| shard.to_string()),
            "strings": census.histogram.iter().map(|(_, count)| count).sum::<u64>(),
            "max": census.max().map(number),
            "histogram": histogram,
            "extremal": census.extremal,
            "resumed_from": self.resumed_from(length),
            "stopped_by": stopped_by,
            "resume": census.resume,
        });
        format!("{line}\n")
    }

    fn describe(&self, length: usize, description: &str, census: &Census) -> String {
        let short = |value: f64| (value * 1e4).round() / 1e4;
        let shard = self.shard.map(|shard| format!(", shard {shard}")).unwrap_or_default();
        let from = self.resumed_from(length).map(|first| format!(", from {first}")).unwrap_or_default();
        let until = census.resume.as_ref().map(|next| format!(", only before {next}")).unwrap_or_default();
        let max = census.max().map_or("none".to_owned(), |max| short(max).to_string());
        let histogram = census.histogram.iter().map(|&(value, count)| format!("{}: {count}", short(value))).join(", ");
        format!(
            "length {length} over {} letters{shard}{from}{until}: max {description} = {max}\n  histogram  {histogram}\n  extremal   {}\n",
            self.alphabet,
            census.extremal.join(" ")
        )
    }
}
