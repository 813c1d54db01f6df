//! Every encoding, search, bound and check against brute force.

mod assembly;
mod axioms;
mod certificates;
mod checks;
mod conversions;
mod facts;
mod instances;
mod long_paths;
mod meanings;
mod optima;
mod oracles;
mod restrictions;
mod self_similar;
mod strings;

use repsat_base::Stop;
use repsat_measures::{Encoding, Findings, Incumbent, Problem, Restrictions, Search, Settings};
use repsat_strings::Text;
use strings::{binary_strings, random_strings};

/// The ways to an optimum: each whole formula, and the default search.
const ROUTES: [(Encoding, bool); 3] = [(Encoding::Paper, true), (Encoding::Compact, true), (Encoding::Compact, false)];

/// Those that `problem` has.
fn routes(problem: Problem) -> impl Iterator<Item = (Encoding, bool)> {
    ROUTES.into_iter().filter(move |&(encoding, _)| problem.ensure_encoding(encoding).is_ok())
}

fn settings((encoding, direct): (Encoding, bool), threads: usize) -> Settings {
    Settings { encoding, direct, threads, ..Settings::default() }
}

fn run(
    text: &[u8],
    measure: impl Into<Problem>,
    restrictions: &Restrictions,
    settings: &Settings,
    step: fn(&Search<'_>),
) -> Findings {
    let measure = measure.into();
    let incumbent = Incumbent::new(Text::from_bytes(text).unwrap(), measure, restrictions.clone(), &Stop::default());
    step(&Search::new(&incumbent, settings));
    let findings = incumbent.close();
    assert!(
        findings.fault.is_none(),
        "{measure} of {:?} with {settings:?}: {findings:?}",
        text.escape_ascii().to_string()
    );
    findings
}

/// The proved optimum.
fn optimum(text: &[u8], measure: impl Into<Problem>, settings: &Settings) -> usize {
    let measure = measure.into();
    let findings = run(text, measure, &Restrictions::default(), settings, |search| search.run());
    assert_eq!(findings.upper, Some(findings.lower), "{measure} of {text:?} with {settings:?}");
    findings.lower
}
