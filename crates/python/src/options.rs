//! Keyword arguments as options.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use repsat::{Measure, Options, SizeGoal};
use repsat_engine::{Claimed, parse_time};
use repsat_measures::{Parameters, Problem};

use crate::calls::{raise, usage};
use crate::text::Text;

/// The measure called `name` and its options. A name such as `2-attractor` sets one of them.
pub fn question(name: &str, keywords: &Bound<'_, PyDict>, text: &Text) -> PyResult<(Measure, Options)> {
    let (problem, mut options) = (name.parse::<Problem>().map_err(usage)?, read(keywords, text)?);
    Parameters { max_length: options.max_length, separator: options.separator, rule_cost: options.rule_cost } =
        problem.with(options.parameters()).map_err(usage)?.parameters();
    Ok((problem.measure(), options))
}

/// A keyword whose value is `None` is left out. A mistake is named with its keyword.
pub fn read(keywords: &Bound<'_, PyDict>, text: &Text) -> PyResult<Options> {
    let mut options = Options::default();
    options.spelling = text.spelling();
    for (key, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        set(&mut options, &key.to_string(), &value).map_err(|error| {
            let message = format!("{key}: {}", error.value(key.py()));
            if error.is_instance_of::<PyTypeError>(key.py()) { PyTypeError::new_err(message) } else { usage(message) }
        })?;
    }
    if options.direct && !options.start_from.is_empty() {
        return Err(usage("start_from: a direct search measures its solver alone, so it takes no earlier result"));
    }
    Ok(options)
}

fn set(options: &mut Options, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
    match key {
        "time_limit" => options.time_limit = Some(time(value)?),
        "memory_limit" => options.memory_limit = Some(bytes(value)?),
        "threads" => options.threads = Some(value.extract::<std::num::NonZeroUsize>()?.get()),
        "max_length" => options.max_length = Some(value.extract()?),
        "separator" => options.separator = Some(value.extract::<char>().map(u32::from).or_else(|_| value.extract())?),
        "rule_cost" => options.rule_cost = Some(value.extract()?),
        "max_literals" => options.max_literals = Some(value.extract()?),
        "encoding" => options.encoding = value.extract::<String>()?.parse().map_err(usage)?,
        "direct" => options.direct = value.extract()?,
        "without" => options.without = value.extract().map(|one| vec![one]).or_else(|_| value.extract())?,
        "solver" => options.solver = Some(value.extract::<PathBuf>()?.to_string_lossy().into_owned()),
        "solver_arguments" => options.solver_arguments = value.extract()?,
        "seed" => options.seed = Some(value.extract()?),
        "certificate" => options.certificate = Some(value.extract()?),
        "start_from" => options.start_from = earlier_results(value)?,
        // The event is no option of the library. The thread that waits for the work polls it.
        "cancel" if value.hasattr("is_set")? => {}
        "cancel" => return Err(PyTypeError::new_err("expected a threading.Event")),
        "require" => options.restrictions.required = positions(value)?,
        "forbid" => options.restrictions.forbidden = positions(value)?,
        "at_most" | "exactly" if options.restrictions.size.is_some() => return Err(usage("a size is given already")),
        "at_most" => options.restrictions.size = Some(SizeGoal::AtMost(value.extract()?)),
        "exactly" => options.restrictions.size = Some(SizeGoal::Exactly(value.extract()?)),
        _ => return Err(PyTypeError::new_err("there is no such option")),
    }
    Ok(())
}

/// A result or the path of a file of results, or several of those.
fn earlier_results(value: &Bound<'_, PyAny>) -> PyResult<Vec<Claimed>> {
    let read = |one: &Bound<'_, PyAny>| match one.extract::<PathBuf>() {
        Ok(path) => Claimed::read(&path).map_err(raise),
        Err(_) if one.hasattr("to_json")? => {
            Claimed::parse(one.call_method0("to_json")?.to_string().as_bytes()).map_err(usage)
        }
        Err(_) => Err(PyTypeError::new_err("expected a Result, a path, or a list of those")),
    };
    match value.extract::<Vec<Bound<'_, PyAny>>>() {
        Ok(several) => Ok(several.iter().map(read).collect::<PyResult<Vec<_>>>()?.concat()),
        Err(_) => read(value),
    }
}

/// A `timedelta`, seconds, or a time such as `"10m"`.
fn time(value: &Bound<'_, PyAny>) -> PyResult<Duration> {
    if let Ok(time) = value.extract::<String>() {
        return parse_time(&time).map_err(usage);
    }
    let seconds = value.extract().map(|time: Duration| time.as_secs_f64()).or_else(|_| value.extract())?;
    let is_sensible = (0.0..1e9).contains(&seconds);
    if is_sensible { Ok(Duration::from_secs_f64(seconds)) } else { Err(usage("expected seconds, from 0 to below 1e9")) }
}

/// A size such as `"4G"`, or bytes.
fn bytes(value: &Bound<'_, PyAny>) -> PyResult<u64> {
    let parse = |size: String| parse_size::Config::new().with_binary().parse_size(size).map_err(usage);
    value.extract().map_or_else(|_| value.extract(), parse)
}

fn positions(value: &Bound<'_, PyAny>) -> PyResult<std::collections::BTreeSet<usize>> {
    value.try_iter()?.map(|position| position?.extract()).collect()
}
