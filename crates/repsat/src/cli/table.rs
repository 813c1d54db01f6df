//! The rows of a table, and where it goes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use itertools::Itertools;
use repsat_engine::{Error, ErrorKind, Input, Origin, OutputFile, Source};
use repsat_lab::grid::Lengths;
use repsat_lab::table::{Column, Format, Row, Table};
use repsat_strings::MAX_TEXT_LENGTH;

use super::arguments::{LimitArgs, count};
use super::input::{SourceArgs, note_if_shorter};
use super::terminal;

const NAME_SYMBOLS: usize = 24;
const MOST_NOTES: usize = 12;

/// After Ctrl-C, further rows get their first bounds for this long.
const LAST_ROWS: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FormatName {
    /// For a person
    Plain,
    /// One line of JSON per row
    Json,
    /// For a spreadsheet; a measure has a column for each bound
    Csv,
    /// A tabular for a paper
    #[value(alias = "tex")]
    Latex,
    /// A plot of each column against the length
    Svg,
    /// That plot for LaTeX
    #[value(alias = "pgf", alias = "pgfplots")]
    Tikz,
}

#[derive(Args)]
pub struct TableArgs {
    /// Files, folders, or - for standard input; --text and --word may be repeated
    inputs: Vec<PathBuf>,

    /// Print one line of JSON per row
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// [default: by the output's ending, else plain; .tex is the table]
    #[arg(long, alias = "output-format", value_name = "F", value_enum)]
    format: Option<FormatName>,

    /// Where to write
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,

    /// Leave the title out of a plot
    #[arg(long)]
    no_title: bool,

    #[command(flatten)]
    sources: SourceArgs,

    /// A row for each of these lengths: N, A..B, A..B+STEP or A..BxFACTOR [default: the whole texts]
    #[arg(long, visible_alias = "prefixes", value_name = "N,...", value_delimiter = ',', allow_negative_numbers = true, value_parser = lengths)]
    prefix: Vec<Lengths>,

    #[command(flatten)]
    limits: LimitArgs,
}

/// Reads a range or a single length. A single one may be any number, and is capped at the longest possible text.
fn lengths(value: &str) -> Result<Lengths, String> {
    count(value).map(|length| Lengths::One(length.min(MAX_TEXT_LENGTH))).or_else(|_| value.parse())
}

/// A text that is known to be readable, and the lengths of its rows.
struct Planned {
    source: Source,
    name: String,
    /// Texts that share this lie on one curve of a plot.
    family: String,
    lengths: Vec<usize>,
    /// The text is held in memory only if it cannot be read again, or is the only one.
    held: Option<Input>,
}

impl TableArgs {
    fn format(&self) -> Result<FormatName, Error> {
        let ending = super::paths::ending(&self.output).replace("jsonl", "json");
        if super::paths::is_foreign(&ending) || ["tsv", "dot"].contains(&ending.as_str()) {
            return Err(Error::usage(format!(
                "cannot write a table as .{ending}; the endings are .csv, .tex, .json and .txt, and for a plot .svg and .tikz"
            )));
        }
        let asked = self.format.or(self.json.then_some(FormatName::Json));
        Ok(asked.or(FormatName::from_str(&ending, true).ok()).unwrap_or(FormatName::Plain))
    }

    fn render(&self, table: &Table, format: FormatName) -> String {
        match format {
            FormatName::Plain => table.render(Format::Plain),
            FormatName::Json => table.render(Format::Json),
            FormatName::Csv => table.render(Format::Csv),
            FormatName::Latex => table.render(Format::Latex),
            FormatName::Svg => table.plot().titled(!self.no_title).to_svg(),
            FormatName::Tikz => table.plot().titled(!self.no_title).to_latex(),
        }
    }

    /// The name of a row. A file in a folder keeps as much of its path as is needed to tell it from the others.
    fn name(&self, source: &Source, input: &Input) -> String {
        let path = match (&source.origin, &self.inputs[..]) {
            (_, [folder]) if source.join.is_some() && folder.is_dir() => Some(folder.as_path()),
            _ if source.origins().count() > 1 => None,
            (Origin::Literal(_), _) => return input.text.spell(0..input.text.len(), NAME_SYMBOLS),
            (Origin::File(path), _) if self.inputs.contains(path) => None,
            (Origin::File(path), [folder]) => path.strip_prefix(folder).ok(),
            (Origin::File(path), _) => Some(path.as_path()),
            (Origin::Word(_), _) => None,
        };
        path.map_or(input.name.clone(), |path| path.components().as_path().display().to_string())
    }

    /// Reads every text first, so that a mistake in the last does not waste the work on the others.
    fn plan(&self) -> Result<Vec<Planned>, Error> {
        let prefixes: Vec<usize> =
            self.prefix.iter().map(Lengths::expand).flatten_ok().try_collect().map_err(Error::usage)?;
        let (sources, longest) = (self.sources.sources(&self.inputs)?, prefixes.iter().copied().max());
        let (is_alone, mut notes) = (sources.len() == 1, Vec::new());
        let mut uses: HashMap<String, usize> = HashMap::new();
        let plan = |source: Source| {
            let input = source.load_within(longest, &self.limits.for_reading())?;
            notes.extend(input.notes.iter().cloned().chain(note_if_shorter(&input, longest)));
            let n = input.text.len();
            let lengths = prefixes.iter().map(|&prefix| prefix.min(n)).chain([n]).sorted_unstable().dedup().collect();
            let name = self.name(&source, &input);
            // Files of different folders can have one name. The words of a family need not be prefixes of each other,
            // so each gets its own curve if it has several lengths.
            let family = match (
                source.origin.family().filter(|_| prefixes.len() <= 1),
                *uses.entry(name.clone()).and_modify(|uses| *uses += 1).or_insert(1),
            ) {
                (Some(family), _) => family.to_owned(),
                (None, 1) => name.clone(),
                (None, number) => format!("{name} ({number})"),
            };
            Ok(Planned { name, family, lengths, held: (is_alone || !source.is_repeatable()).then_some(input), source })
        };
        let planned = sources.into_iter().map(plan).collect::<Result<_, Error>>()?;
        let more = notes
            .len()
            .checked_sub(MOST_NOTES + 1)
            .map(|more| format!("{} more notes on the inputs are not shown", more + 1));
        notes.into_iter().take(MOST_NOTES).chain(more).for_each(|note| terminal::say("note", note));
        Ok(planned)
    }

    /// Writes the rows that are done, whatever ends the work. An incomplete table replaces no file.
    pub fn write(&self, columns: Vec<Column>) -> Result<(), Error> {
        super::paths::refuse_to_overwrite(&self.inputs, [&self.output])?;
        let (format, texts, stdout) = (self.format()?, self.plan()?, Path::new("-"));
        let points = texts.iter().flat_map(|text| text.lengths.iter().map(|&n| (&text.family, n))).unique();
        if [FormatName::Svg, FormatName::Tikz].contains(&format) && points.map(|(family, _)| family).all_unique() {
            return Err(Error::usage(
                "a plot needs several lengths of a text; add a range such as --prefix 100..1000+100",
            ));
        }
        // A trial finds an unwritable place before the work. A pipe is not tried, since its reader would take the
        // trial for the table.
        if self.output.is_file() || self.output.is_dir() || !self.output.exists() {
            OutputFile::create(&self.output).map_err(|cause| OutputFile::error(&self.output, &cause))?;
        }
        let streams = format == FormatName::Json && self.output == stdout;
        let mut table = Table { columns, rows: Vec::new() };
        let filled = self.fill(&mut table, texts, streams);
        if !streams && !table.rows.is_empty() {
            OutputFile::put(
                if filled.is_err() && self.output.is_file() { stdout } else { &self.output },
                self.render(&table, format),
            )?;
        }
        filled?;
        if table.rows.iter().all(Row::is_whole) {
            Ok(())
        } else {
            Err(Error::check("some cells have no answer within the limits"))
        }
    }

    fn fill(&self, table: &mut Table, texts: Vec<Planned>, streams: bool) -> Result<(), Error> {
        let (options, total) = (self.limits.options(), texts.iter().map(|text| text.lengths.len()).sum::<usize>());
        let is_interrupted = || options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        let (bar, mut interrupted_at) = (terminal::steps(total as u64), None);
        for Planned { source, name, family, lengths, held } in texts {
            let whole =
                held.map_or_else(|| source.load_within(lengths.last().copied(), &self.limits.for_reading()), Ok)?;
            for n in lengths {
                let (input, label) = (
                    Input { name: name.clone(), ..whole.prefix(n.min(whole.text.len())) },
                    name.escape_debug().to_string(),
                );
                bar.set_message(format!("{label}, n = {n}"));
                let mut row = Row::new(&input, &table.columns, &options, |measure, progress| {
                    terminal::show_bounds(
                        &bar,
                        &format!("{}({label})", measure.symbol()),
                        progress.lower_bound,
                        progress.size,
                        progress.worker,
                    )
                })?;
                row.family.clone_from(&family);
                bar.suspend(|| {
                    row.notes.iter().for_each(|note| terminal::say("note", format_args!("{label}: {note}")));
                    if streams { terminal::print(table.json_line(&row)) } else { Ok(()) }
                })?;
                let is_whole = row.is_whole();
                table.rows.push(row);
                bar.inc(1);
                let is_late = |since: &mut Instant| since.elapsed() > LAST_ROWS && table.rows.len() < total;
                if is_interrupted() && (!is_whole || is_late(interrupted_at.get_or_insert_with(Instant::now))) {
                    let message = format!("interrupted; the table ends at row {} of {total}", table.rows.len());
                    return Err(Error::new(ErrorKind::Interrupted, message));
                }
            }
        }
        drop(bar);
        if is_interrupted() {
            terminal::say("note", "interrupted; the measures after that have only their first bounds");
        }
        Ok(())
    }
}
