//! Solving very many small texts, each on the calling thread.

use repsat_base::Stop;
use repsat_engine::Error;
use repsat_measures::{Findings, Incumbent, Obstacle, Problem, Restrictions, Search, Settings, Witness};
use repsat_strings::Text;

/// What `step` finds, on one thread and so the same each time.
pub(crate) fn findings(text: Text, measure: Problem, stop: &Stop, step: fn(&Search<'_>)) -> Result<Findings, Error> {
    let incumbent = Incumbent::new(text, measure, Restrictions::default(), stop).finishing_by(stop);
    step(&Search::new(&incumbent, &Settings::default()));
    let mut findings = incumbent.close();
    findings.fault.take().map_or(Ok(findings), |fault| Err(Error::check(fault)))
}

/// A smallest witness, or else the obstacle. That is `None` if a stop was requested.
pub(crate) fn optimum(text: Text, measure: Problem, stop: &Stop) -> Result<Result<Witness, Option<Obstacle>>, Error> {
    let Findings { witness, upper, lower, obstacle, .. } = findings(text, measure, stop, |search| search.run())?;
    Ok(witness.filter(|_| upper == Some(lower)).ok_or(obstacle))
}
