//! From an instance and a solver's output to a result.

use std::io::BufRead;
use std::path::Path;

use repsat_base::{Moment, Stop};
use repsat_measures::{Header, Incumbent, Instance, Prover};
use repsat_strings::Text;
use repsat_wcnf::{Answer, AnswerError, ClauseSource, Evaluation, FormulaSize, Reader, audit};

use crate::report::Circumstances;
use crate::{Error, Input, Report, on_own_threads, open};

/// What a solver has said.
pub enum SolverOutput<'a> {
    /// In a file, or on standard input for `-`.
    File(&'a Path),
    /// In a stream.
    Stream(&'a mut dyn BufRead),
    /// It has been read already.
    Answer(Answer),
}

impl SolverOutput<'_> {
    fn read(self, variables: u32) -> Result<Answer, Error> {
        let (answer, name) = match self {
            Self::File(path) => (Answer::read(open(path)?, variables), path),
            Self::Stream(stream) => (Answer::read(stream, variables), Path::new("the solver's output")),
            Self::Answer(answer) => return Ok(answer),
        };
        answer.map_err(|error| match error {
            AnswerError::Io(cause) => Error::unreadable(name, cause),
            damaged @ AnswerError::Damaged { .. } => Error::check(damaged),
        })
    }
}

/// Decodes `answer` against the instance in the file `instance`. Also returns the instance's text.
pub fn decode_file(instance: &Path, answer: SolverOutput<'_>) -> Result<(Report, Text), Error> {
    let reader = Reader::new(open(instance)?).map_err(|cause| Error::unreadable(instance, cause))?;
    let header = Header::parse(reader.comments()).map_err(|cause| Error::unreadable(instance, cause))?;
    let report = decode(&header, answer, |evaluation| {
        reader.read_into(evaluation).map_err(|cause| Error::unreadable(instance, cause))?;
        ensure_whole(instance, &header, &evaluation.size)
    })?;
    Ok((report, header.text))
}

/// Decodes `answer` against an instance that is generated anew.
pub fn decode_instance(instance: &Instance<'_>, answer: SolverOutput<'_>) -> Result<Report, Error> {
    decode(instance.header(), answer, |evaluation| {
        instance.emit(evaluation).expect("an evaluation never halts");
        Ok(())
    })
}

/// Fails unless the file has the counts that its header states. With clauses lost or added, a solver's optimum would
/// be that of another problem.
pub(crate) fn ensure_whole(path: &Path, header: &Header, found: &FormulaSize) -> Result<(), Error> {
    let counts = |size: &FormulaSize| (size.hard_clauses + size.soft_clauses, size.literals(), size.soft_weight);
    let [(clauses, literals, weight), written] = [found, &header.size].map(counts);
    if (clauses, literals, weight) == written {
        return Ok(());
    }
    let (written_clauses, written_literals, written_weight) = written;
    Err(Error::unreadable(
        path,
        format!(
            "it was cut off or changed: it has {clauses} clauses, {literals} literals and soft weight {weight}, \
             but was written with {written_clauses}, {written_literals} and {written_weight}"
        ),
    ))
}

fn decode(
    header: &Header,
    answer: SolverOutput<'_>,
    stream: impl FnOnce(&mut Evaluation<'_>) -> Result<(), Error>,
) -> Result<Report, Error> {
    let answer = &answer.read(header.size.variables)?;
    let started = Moment::now();
    let model = answer.model.clone().unwrap_or_default();
    let mut evaluation = Evaluation::new(&model);
    stream(&mut evaluation)?;
    if answer.is_empty() {
        let detail = if answer.has_status_line { "it says UNKNOWN" } else { "it has no s line and no v line" };
        return Err(Error::check(format!("the solver's output holds no model: {detail}")));
    }
    let verdict = audit(answer, &evaluation).map_err(Error::check)?;
    let solver = answer.notes.iter().find_map(|note| note.strip_prefix("solver ")).unwrap_or("unnamed");

    // Our own bounds can refute a false claim, or prove a model optimal. The witness stays the solver's.
    let incumbent = Incumbent::new(header.text.clone(), header.problem, header.restrictions.clone(), &Stop::default());
    on_own_threads(header.text.len(), || {
        let (own_bound, own_prover) = incumbent.cross_check(header, &verdict);
        incumbent.raise_lower(own_bound, own_prover);
        // The name of the solver comes from a comment that anyone can write, so the prover is only the output.
        incumbent.take_verdict(header, &verdict, Prover::SolverOutput);
    })?;
    let mut findings = incumbent.close();
    findings.formula = Some(header.size);

    let input = Input::new(&header.name, header.text.clone());
    let Header { problem, encoding, ref restrictions, .. } = *header;
    Report::new(
        findings,
        None,
        Circumstances { input: &input, problem, encoding, restrictions, solver: solver.to_owned(), started },
    )
}
