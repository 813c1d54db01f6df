//! Times the rounds of the lower bound on g, for `make bench`, and prints one line of JSON.

use std::error::Error;

use repsat_measures::time_rounds;
use repsat_strings::Text;

const USAGE: &str = "usage: rounds FILE PREFIX ROUNDS THREADS scalar|vector";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, prefix, rounds, threads, form] = arguments.as_slice() else { return Err(USAGE.into()) };
    let is_scalar = match form.as_str() {
        "scalar" => true,
        "vector" => false,
        _ => return Err(USAGE.into()),
    };
    let mut bytes = std::fs::read(path)?;
    bytes.truncate(prefix.parse()?);
    let (text, rounds) = (Text::from_bytes(&bytes)?, rounds.parse()?);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.parse()?).build()?;
    let timing = pool.install(|| time_rounds(&text, rounds, is_scalar)).ok_or("the text has no shares")?;
    println!("{}", serde_json::to_string(&timing)?);
    Ok(())
}
