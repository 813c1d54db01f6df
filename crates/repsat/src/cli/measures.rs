//! `repsat measures` and `repsat stats`

use clap::Args;
use itertools::Itertools;
use repsat_engine::Error;
use repsat_lab::exhaustive::Quantity;
use repsat_lab::table::Column;
use repsat_strings::Minimality;

use super::arguments::ParameterArgs;
use super::table::TableArgs;

const EXAMPLES: &str = "\
Examples:
  repsat measures a.txt b.txt --word fibonacci:5..9 --time-limit 5
  repsat measures corpus/ --columns delta,z,r -o table.tex
  repsat measures genomes/ --as fasta --join --prefix 1000..8000000x2 --format csv
  repsat measures book.txt --columns delta,gamma,b,z,g --prefix 50..500+50 -o plot.svg

The time limit is for each measure of each row, by default 10 s. L..U are bounds that have not met.";

/// Print n, σ, δ, z, r, γ, b and g for each text, or plot them against the length
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Measures {
    /// The columns after n, in order, of sigma, delta, z, z_e (greedy LZ-End), r, chi (smallest
    /// suffixient set), v (lex-parse), e (edges of the CDAWG) and the measures
    #[arg(long, value_name = "C,...", value_delimiter = ',', conflicts_with = "measure", value_parser = column)]
    columns: Vec<Option<Column>>,

    /// The measures after σ, δ, z and r; if any of those is named too, the same as --columns
    #[arg(
        long,
        visible_alias = "measures",
        value_name = "M,...",
        value_delimiter = ',',
        default_value = "attractor,bms,slp"
    )]
    measure: Vec<Column>,

    #[command(flatten)]
    parameters: ParameterArgs,

    #[command(flatten)]
    table: TableArgs,
}

/// Every table has the column n, so that name is accepted and adds nothing.
fn column(name: &str) -> Result<Option<Column>, String> {
    if name == "n" { Ok(None) } else { name.parse().map(Some) }
}

impl Measures {
    pub fn run(self) -> Result<(), Error> {
        let cheap = [Column::Alphabet]
            .into_iter()
            .chain([Quantity::Delta, Quantity::Phrases, Quantity::Runs].map(Column::Quantity))
            .collect_vec();
        let mut columns: Vec<Column> = match &self.columns[..] {
            [] if self.measure.iter().any(|column| cheap.contains(column)) => self.measure,
            [] => [cheap, self.measure].concat(),
            _ => self.columns.into_iter().flatten().collect(),
        };
        let quantities = columns.iter_mut().filter_map(|column| match column {
            Column::Quantity(quantity) => Some(quantity),
            _ => None,
        });
        self.parameters.apply_among(quantities.collect())?;
        let is_first = |&(place, column): &(usize, &Column)| !columns[..place].contains(column);
        self.table.write(columns.iter().enumerate().filter(is_first).map(|(_, &column)| column).collect())
    }
}

/// Print the numbers and total lengths of the minimal and right-minimal substrings
#[derive(Args)]
#[command(after_help = "Example:\n  repsat stats a.txt b.txt")]
pub struct Stats {
    #[command(flatten)]
    table: TableArgs,
}

impl Stats {
    pub fn run(self) -> Result<(), Error> {
        let kinds = [Minimality::Both, Minimality::Right];
        self.table.write([kinds.map(Column::Count), kinds.map(Column::TotalLength)].concat())
    }
}
