//! From an experiment file to its jobs.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use repsat_engine::{Error, Gathering, Join, Options, Origin, Source, ensure_certifiable};
use repsat_measures::{Encoding, Parameters};
use toml::Spanned;

use super::experiment::Table;
use super::patterns::matching_files;
use super::{Experiment, Job, Limits};
use crate::grid::{MOST_JOBS, expand_words};
use crate::quantity::Quantity;

/// The jobs of a study. Two inputs with the same symbols give jobs with the same id.
#[derive(Debug, Default)]
pub struct Plan {
    /// In the order of the file.
    pub jobs: Vec<Job>,
    /// What the user may not expect.
    pub notes: Vec<String>,
}

/// One text of a group, before it is read.
struct Named {
    name: String,
    origin: Origin,
    /// The files that are joined to it.
    further: Vec<Origin>,
    span: Range<usize>,
}

/// Reads every input and finds every solver, so that no mistake waits until a job runs. Relative
/// inputs start from `inputs_from`, or else from the file's folder. `limits` override the file's.
pub fn plan(experiment: &Experiment, inputs_from: Option<&Path>, limits: Limits) -> Result<Plan, Error> {
    let base = inputs_from.unwrap_or(experiment.folder());
    let base = base.canonicalize().map_err(|cause| Error::unreadable(base, cause))?;
    let mut plan = Plan::default();
    for (span, table) in experiment.groups() {
        Planner { experiment, table: &table, span, base: &base }.add_jobs(limits, &mut plan)?;
    }
    let mut seen = HashSet::new();
    plan.jobs.retain(|job| seen.insert(job.key()));
    plan.notes = plan.notes.into_iter().unique().collect();
    Ok(plan)
}

struct Planner<'a> {
    experiment: &'a Experiment,
    table: &'a Table,
    span: Range<usize>,
    base: &'a Path,
}

fn items<T>(list: &Option<Spanned<Vec<Spanned<T>>>>) -> impl Iterator<Item = (Range<usize>, &T)> {
    list.iter().flat_map(Spanned::get_ref).map(|item| (item.span(), item.get_ref()))
}

impl Planner<'_> {
    fn add_jobs(&self, limits: Limits, plan: &mut Plan) -> Result<(), Error> {
        let table = self.table;
        let (texts, prefixes, solvers) = (self.texts(&mut plan.notes)?, self.prefixes()?, self.solvers()?);
        let measures = self.quantities()?;
        let encodings = self.values("encodings", &table.encodings, Some(Encoding::default()))?;
        for (problem, &encoding) in iproduct!(measures.iter().filter_map(|measure| measure.problem()), &encodings) {
            problem.ensure_encoding(encoding).map_err(|cause| self.experiment.mistake(self.span.clone(), cause))?;
        }
        let count = [prefixes.len().max(1), solvers.len(), measures.len(), encodings.len()]
            .into_iter()
            .fold(texts.len(), usize::saturating_mul);
        if count.saturating_add(plan.jobs.len()) > MOST_JOBS {
            return Err(self
                .experiment
                .mistake(self.span.clone(), format!("the study has more than the limit of {MOST_JOBS} jobs")));
        }
        if table.separator.is_some() && table.join.is_none() {
            return Err(self.experiment.mistake(self.span.clone(), "separator needs join = true"));
        }
        let (direct, limits) = (table.direct.unwrap_or(false), limits.or(table.limits.unwrap_or_default()));
        let certificate = table.certificates.unwrap_or(false);
        for (&encoding, (_, program)) in iproduct!(&encodings, &solvers).filter(|_| certificate) {
            let mut options = Options::default();
            (options.encoding, options.solver, options.direct) = (encoding, Some(program.clone()), direct);
            ensure_certifiable(&options).map_err(|cause| self.experiment.mistake(self.span.clone(), cause))?;
        }
        let part = |Named { name, origin, further, span }: &Named| {
            let source = Source {
                origin: origin.clone(),
                reading: table.reading.unwrap_or_default(),
                decompress: table.decompress.unwrap_or(false),
                charset: table.charset.clone(),
                join: (table.join == Some(true))
                    .then(|| Join { separator: table.separator.unwrap_or_default(), further: further.clone() }),
                record: table.record.clone(),
                offset: table.offset.unwrap_or(0),
            };
            let input =
                source.load(prefixes.last().copied()).map_err(|cause| self.experiment.mistake(span.clone(), cause))?;
            let n = input.text.len();
            let lengths: Vec<usize> = prefixes.iter().map(|&prefix| prefix.min(n)).chain([n]).dedup().collect();
            let is_short = prefixes.last().is_some_and(|&longest| longest > n);
            let short = is_short
                .then(|| format!("{}: it has {n} symbols, so longer prefixes are the whole text", name.escape_debug()));
            let cuts: Vec<(usize, String)> = lengths.iter().copied().zip(input.text.prefix_sha256s(&lengths)).collect();
            // For joined records, a measure may take the separator into account. That is another job than a plain
            // file with the same symbols.
            let asked = |&measure: &Quantity| {
                measure.problem().map_or(Ok(measure), |it| input.question(it).map(Quantity::Measure))
            };
            let measures: Vec<Quantity> = measures
                .iter()
                .map(asked)
                .try_collect()
                .map_err(|cause| self.experiment.mistake(span.clone(), cause))?;
            let jobs = iproduct!(cuts, &measures, &encodings, &solvers).map(
                |((n, sha256), &measure, &encoding, (solver, program))| {
                    let (name, source, solver, program) =
                        (name.clone(), source.clone(), solver.clone(), program.clone());
                    Job {
                        id: String::new(),
                        name,
                        source,
                        n,
                        sha256,
                        measure,
                        encoding,
                        solver,
                        program,
                        direct,
                        certificate,
                        limits,
                    }
                    .without_needless_options()
                    .identified()
                },
            );
            Ok(Plan { jobs: jobs.collect(), notes: input.notes.into_iter().chain(short).collect() })
        };
        for part in texts.par_iter().map(part).collect::<Vec<Result<Plan, Error>>>() {
            let Plan { jobs, notes } = part?;
            plan.jobs.extend(jobs);
            plan.notes.extend(notes);
        }
        Ok(())
    }

    fn values<T: Clone>(
        &self,
        key: &str,
        list: &Option<Spanned<Vec<Spanned<T>>>>,
        default: Option<T>,
    ) -> Result<Vec<T>, Error> {
        match (list, default) {
            (None, Some(default)) => Ok(vec![default]),
            (None, None) => Err(self.experiment.mistake(self.span.clone(), format!("the key {key} is missing"))),
            (Some(empty), _) if empty.get_ref().is_empty() => {
                Err(self.experiment.mistake(empty.span(), format!("the list of {key} is empty")))
            }
            (Some(_), _) => Ok(items(list).map(|(_, value)| value.clone()).collect()),
        }
    }

    fn quantities(&self) -> Result<Vec<Quantity>, Error> {
        let Table { measures, max_length, rule_cost, .. } = self.table;
        self.values("measures", measures, None)?;
        let parsed =
            items(measures).map(|(span, name)| name.parse().map_err(|fault| self.experiment.mistake(span, fault)));
        let mut quantities: Vec<Quantity> = parsed.try_collect()?;
        let ([length, cost], none) =
            ([max_length, rule_cost].map(|key| key.as_ref().map(|it| *it.get_ref())), Parameters::default());
        for (key, parameter) in [
            (max_length, Parameters { max_length: length, ..none }),
            (rule_cost, Parameters { rule_cost: cost, ..none }),
        ] {
            let Some(key) = key else { continue };
            Quantity::give_among(quantities.iter_mut(), parameter)
                .map_err(|fault| self.experiment.mistake(key.span(), fault))?;
        }
        Ok(quantities)
    }

    fn prefixes(&self) -> Result<Vec<usize>, Error> {
        let expanded = items(&self.table.prefixes)
            .map(|(span, lengths)| lengths.expand().map_err(|fault| self.experiment.mistake(span, fault)));
        expanded.flatten_ok().process_results(|lengths| lengths.sorted_unstable().dedup().collect())
    }

    /// Each solver's name, and how to find it from any folder.
    fn solvers(&self) -> Result<Vec<(String, String)>, Error> {
        let names = self.values("solvers", &self.table.solvers, Some("builtin".to_owned()))?;
        let span = self.table.solvers.as_ref().map_or(0..0, Spanned::span);
        let locate = |name: String| {
            let path = std::path::absolute(self.experiment.folder().join(&name)).ok().filter(|_| name.contains('/'));
            let program = path.map_or(name.clone(), |path| path.to_string_lossy().into_owned());
            let mut options = Options::default();
            options.solver = Some(program.clone());
            match options.program().map_err(|cause| self.experiment.mistake(span.clone(), cause))? {
                Some(found) if !found.minimizes() => {
                    Err(self.experiment.mistake(span.clone(), format!("solver {name} cannot minimise")))
                }
                _ => Ok((name, program)),
            }
        };
        names.into_iter().map(locate).collect()
    }

    fn texts(&self, notes: &mut Vec<String>) -> Result<Vec<Named>, Error> {
        let Table { reading, join, order, .. } = *self.table;
        let gathering =
            Gathering { reading: reading.unwrap_or_default(), joins: join == Some(true), order, recorded: None };
        let (mut origins, mut places) = (Vec::new(), HashMap::new());
        for (span, pattern) in items(&self.table.inputs) {
            let all =
                matching_files(self.base, pattern).map_err(|fault| self.experiment.mistake(span.clone(), fault))?;
            // Indexes and the like are kept if the pattern matches nothing else, since they must then be meant.
            let mut on_clutter = Vec::new();
            let files = gathering.without_clutter(self.base, all.clone(), &mut on_clutter);
            notes.extend(on_clutter.into_iter().filter(|_| !files.is_empty()));
            for path in if files.is_empty() { all } else { files } {
                let name = path.strip_prefix(self.base).unwrap_or(&path).to_string_lossy().into_owned();
                places.insert(Origin::File(path.clone()), (name, span.clone()));
                origins.push(Origin::File(path));
            }
        }
        gathering.sort(&mut origins, notes);
        let named = |origin: Origin| {
            let (name, span) = places[&origin].clone();
            Named { name, origin, further: Vec::new(), span }
        };
        let mut texts = origins.into_iter().map(named).collect_vec();
        if self.table.join == Some(true) && texts.len() > 1 {
            let further: Vec<Origin> = texts.drain(1..).map(|text| text.origin).collect();
            texts[0].name += &format!(" and {} more", further.len());
            texts[0].further = further;
        }
        for (span, words) in items(&self.table.words) {
            for word in expand_words(words).map_err(|fault| self.experiment.mistake(span.clone(), fault))? {
                texts.push(Named {
                    name: word.clone(),
                    origin: Origin::Word(word),
                    further: Vec::new(),
                    span: span.clone(),
                });
            }
        }
        if texts.is_empty() {
            return Err(self.experiment.mistake(self.span.clone(), "there are no texts: list some inputs or words"));
        }
        Ok(texts)
    }
}
