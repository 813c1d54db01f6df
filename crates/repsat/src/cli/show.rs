//! `repsat show`

use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use repsat_engine::{Claimed, Error, OutputFile, read_bytes, verify};
use repsat_figures::Picture;
use repsat_figures::plot::Plot;
use repsat_figures::trace::Trace;
use repsat_strings::Text;

use super::input::TextArgs;
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat solve bms --word fibonacci:6 --json | repsat show -
  repsat show result.json -o result.svg
  repsat show result.json --offset 1000 --prefix 40 --one-based -o figure.tex
  repsat show bounds.csv -o bounds.tex
  repsat show grammar.json --format dot | dot -Tpdf > grammar.pdf

--offset and --prefix choose a window of the result's text, unless they repeat what `solve` was given.";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Drawing {
    /// For the terminal
    Text,
    /// Positions on the text, phrases with arrows, or the partial parse tree
    Svg,
    /// The same for LaTeX; the file compiles on its own, and can be included
    Tikz,
    /// A grammar for Graphviz
    Dot,
}

/// Draw a result's witness, or plot a trace
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Show {
    /// What `--json` or satcomp printed, or `solve --trace` wrote, or - for standard input
    result: PathBuf,

    /// The text, if the result neither holds it nor says where it is
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Where to write
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,

    /// [default: by the output's ending, else text]
    #[arg(long, value_name = "F", value_enum)]
    format: Option<Drawing>,

    /// Label positions from 1, and write intervals with both ends, as [1..3]
    #[arg(long)]
    one_based: bool,

    /// Leave out the title, as for a figure with a caption
    #[arg(long)]
    no_title: bool,

    /// Wrap a witness at this width, such as 12cm, 5in or 345pt [default: 8.2cm for TikZ, 20cm for SVG]
    #[arg(long, value_name = "W", value_parser = points)]
    width: Option<f64>,

    #[command(flatten)]
    text: TextArgs,
}

fn points(width: &str) -> Result<f64, &'static str> {
    let units = [("pt", 1.0), ("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54)];
    let in_unit = |(unit, points): (&str, f64)| Some(points * width.strip_suffix(unit)?.trim().parse::<f64>().ok()?);
    let points = units.into_iter().find_map(in_unit).filter(|points| (85.0..=8600.0).contains(points));
    points.ok_or("expected a width from 3cm to 300cm, in cm, mm, in or pt")
}

impl Drawing {
    fn by_ending(path: &Path) -> Result<Self, Error> {
        match super::paths::ending(path).as_str() {
            "svg" => Ok(Self::Svg),
            "tex" | "tikz" | "pgf" => Ok(Self::Tikz),
            "dot" | "gv" => Ok(Self::Dot),
            ending if super::paths::is_foreign(ending) => {
                Err(Error::usage(format!("cannot draw .{ending}; write .svg or .tex and convert that")))
            }
            _ => Ok(Self::Text),
        }
    }
}

impl Show {
    pub fn run(self) -> Result<(), Error> {
        super::paths::refuse_to_overwrite([&self.result].into_iter().chain(&self.inputs), [&self.output])?;
        let by_ending = Drawing::by_ending(&self.output)?;
        let drawing = self.format.unwrap_or(by_ending);
        let (contents, unreadable) = (read_bytes(&self.result)?, |cause| Error::unreadable(&self.result, cause));
        if let Some(trace) = Trace::parse(&contents).transpose().map_err(unreadable)? {
            return OutputFile::put(&self.output, draw_plot(&trace.plot().titled(!self.no_title), drawing)?);
        }
        let results = Claimed::parse(&contents).map_err(unreadable)?;
        if results.len() > 1 {
            terminal::say("note", format_args!("there are {} results; the first is drawn", results.len()));
        }
        OutputFile::put(&self.output, self.draw_witness(&results[0], drawing)?)
    }

    fn draw_witness(&self, claimed: &Claimed, drawing: Drawing) -> Result<String, Error> {
        let (text, window) = self.text_and_window(claimed)?;
        let witness = verify(claimed, &text)?;
        if let Some(window) = window.as_ref().filter(|window| window.start >= text.len().max(1)) {
            return Err(Error::usage(format!("--offset {} is past the last of {} symbols", window.start, text.len())));
        }
        if drawing == Drawing::Dot && window.as_ref().is_some_and(|window| window.start > 0 || window.end < text.len())
        {
            return Err(Error::usage("DOT draws rules, not positions, so it has no window; use --format svg"));
        }
        let picture = Picture {
            measure: claimed.problem,
            name: &claimed.input.name,
            text: &text,
            witness,
            lower_bound: claimed.claimed_lower(),
            is_restricted: claimed.restrictions.has_positions(),
            window,
            is_one_based: self.one_based,
            has_title: !self.no_title,
            width: self.width,
        };
        match drawing {
            Drawing::Text => Ok(picture.to_text()),
            Drawing::Svg => Ok(picture.to_svg()),
            Drawing::Tikz => Ok(picture.to_tikz()),
            Drawing::Dot => {
                picture.to_dot().ok_or_else(|| Error::usage("only a grammar can be drawn as DOT; use --format svg"))
            }
        }
    }

    /// `--offset` and `--prefix` choose a window, unless they only repeat how the result's text was cut out of its
    /// input.
    fn text_and_window(&self, claimed: &Claimed) -> Result<(Text, Option<Range<usize>>), Error> {
        let window = self.text.window();
        if self.inputs.is_empty() && !self.text.is_inline() {
            let lost = || Error::usage("the result does not lead to its text; name that too: repsat show RESULT INPUT");
            let (text, offset) =
                (claimed.find_text().ok_or_else(lost)?, claimed.input.source.as_ref().map(|it| it.offset));
            let repeats_solve =
                |window: &Range<usize>| Some(window.start) == offset && window.start > 0 && window.len() >= text.len();
            let window = window.filter(|window| !repeats_solve(window));
            return Ok((text, window));
        }
        match self.text.load_for(claimed, &self.inputs) {
            Ok((input, _)) if window.is_none() || verify(claimed, &input.text).is_ok() => Ok((input.text, None)),
            Err(error) if window.is_none() => Err(error),
            _ => Ok((self.text.with_extent_of(claimed).load_for(claimed, &self.inputs)?.0.text, window)),
        }
    }
}

fn draw_plot(plot: &Plot, drawing: Drawing) -> Result<String, Error> {
    match drawing {
        Drawing::Svg => Ok(plot.to_svg()),
        Drawing::Tikz => Ok(plot.to_latex()),
        Drawing::Text | Drawing::Dot => Err(Error::usage("a trace is drawn as a plot; add -o FILE.svg or -o FILE.tex")),
    }
}
