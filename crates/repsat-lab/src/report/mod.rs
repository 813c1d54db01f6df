//! A batch folder as tables and plots.

mod contradictions;
mod figures;
mod html;
mod tables;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use repsat_engine::{Error, OutputFile};
use repsat_figures::escape;

pub(crate) use tables::csv;

use crate::batch::{Attempt, Folder, Job, Outcome};
use crate::quantity::Quantity;
use figures::{Figure, Palette};

/// A job with the best that any attempt has found.
struct Row<'a> {
    job: &'a Job,
    best: Option<&'a Attempt>,
    /// The highest bound of all attempts. It may come from another attempt than the best witness.
    lower_bound: Option<usize>,
    /// The checked certificate of that bound.
    certificate: Option<&'a str>,
    attempts: usize,
    is_contradicted: bool,
}

impl Row<'_> {
    fn size(&self) -> Option<usize> {
        self.best?.size
    }

    /// The lower and the upper bound, which are the same for a quantity that needs no search.
    fn bounds(&self) -> Option<(f64, f64)> {
        let searched = self.lower_bound.zip(self.size()).map(|(lower, size)| (lower as f64, size as f64));
        searched.or(self.best?.value.map(|value| (value, value)))
    }

    /// The value as a table shows it, with `dash` between bounds that have not met.
    fn spell(&self, dash: &str) -> Option<String> {
        let (lower, upper) = self.bounds()?;
        Some(match self.job.measure {
            Quantity::Delta => format!("{upper:.2}"),
            _ if lower == upper => upper.to_string(),
            _ => format!("{lower}{dash}{upper}"),
        })
    }

    fn is_optimal(&self) -> bool {
        self.best.is_some_and(|best| best.outcome == Outcome::Optimal)
    }

    /// The time, if it was enough for a proof.
    fn solving_seconds(&self) -> Option<f64> {
        self.best.filter(|_| self.is_optimal())?.seconds
    }

    fn outcome(&self) -> String {
        self.best.map_or("pending".to_owned(), |best| best.outcome.to_string())
    }
}

/// All jobs, or those of one input, with their plots.
struct Section<'a> {
    rows: &'a [Row<'a>],
    figures: Vec<Figure>,
}

/// What a report has written and found.
pub struct Written {
    /// The files, and the folder of plots.
    pub files: Vec<PathBuf>,
    /// A sentence for each pair of runs that cannot both be right.
    pub contradictions: Vec<String>,
}

/// Writes `results.csv`, `results.jsonl`, `results.tex`, `report.html` and the folder `plots` into `target`. The
/// plots on the page always have titles. Those in the folder have them only with `has_titles`.
pub fn write(folder: &Folder, target: &Path, has_titles: bool) -> Result<Written, Error> {
    let (mut jobs, attempts): (Vec<Job>, HashMap<String, Vec<Attempt>>) = (folder.jobs()?, folder.attempts()?);
    jobs.sort_by_cached_key(|job| (series_name(job).to_owned(), job.n, job.name.clone(), job.measure, job.method()));
    let (contradictions, contradicted) = contradictions::find(attempts.values().flatten());
    let row = |number: usize| {
        let job = &jobs[number];
        let attempts = attempts.get(&job.id).map_or(&[][..], Vec::as_slice);
        let highest =
            attempts.iter().filter(|attempt| attempt.size.is_some()).max_by_key(|attempt| attempt.lower_bound);
        Row {
            job,
            best: Attempt::best(attempts),
            lower_bound: highest.map(|attempt| attempt.lower_bound),
            certificate: highest.and_then(|attempt| attempt.certificate.as_deref()),
            attempts: attempts.len(),
            is_contradicted: contradicted.contains(job.id.as_str()),
        }
    };
    let rows: Vec<Row<'_>> = (0..jobs.len()).map(row).collect();
    let title = folder.root().file_name().unwrap_or_default().to_string_lossy();
    let palette = Palette::of(&rows);
    let (whole, inputs) =
        (Section { rows: &rows, figures: figures::comparisons(&rows, &palette) }, by_input(&rows, &palette));
    let contents = [
        ("results.csv", tables::results_csv(&rows)),
        ("results.jsonl", tables::json_lines(&rows).into_bytes()),
        ("results.tex", tables::latex(&rows).into_bytes()),
        ("report.html", html::page(&title, &whole, &inputs, &contradictions).into_bytes()),
    ];
    let plots = target.join("plots");
    std::fs::create_dir_all(&plots).map_err(|cause| Error::unwritable(plots.display(), &cause))?;
    inputs.par_iter().chain([&whole]).flat_map(|section| &section.figures).try_for_each(
        |figure @ Figure { name, plot, .. }| {
            let plot = plot.clone().titled(has_titles);
            let svg = if has_titles { figure.svg() } else { &plot.to_svg() };
            OutputFile::put(&plots.join(format!("{name}.svg")), svg)?;
            OutputFile::put(&plots.join(format!("{name}.tex")), plot.to_latex())
        },
    )?;
    let put = |(name, bytes): (&str, Vec<u8>)| OutputFile::put(&target.join(name), bytes).map(|()| target.join(name));
    let files = contents.into_iter().map(put).chain([Ok(plots)]).collect::<Result<_, _>>()?;
    Ok(Written { files, contradictions })
}

/// A section for each input. If two inputs would give their plots the same file name, ignoring case, the later gets
/// a number.
fn by_input<'a>(rows: &'a [Row<'a>], palette: &Palette) -> Vec<Section<'a>> {
    let mut uses: HashMap<String, usize> = HashMap::new();
    let section = |rows: &'a [Row<'a>]| {
        let stem = escape::file_name(series_name(rows[0].job)).trim_start_matches(['.', '-']).to_owned();
        let count = *uses.entry(stem.to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        let stem = if count > 1 || stem.is_empty() { format!("{stem}+{count}") } else { stem };
        Section { rows, figures: figures::of_input(rows, &stem, palette) }
    };
    rows.chunk_by(|a, b| series_name(a.job) == series_name(b.job)).map(section).collect()
}

/// The name that the jobs on all prefixes of one file share, or on all words of one family.
fn series_name(job: &Job) -> &str {
    job.source.origin.family().unwrap_or(&job.name)
}
