//! The columns of a table against the length.

use itertools::Itertools;
use repsat_figures::plot::{Plot, Series, Style};

use super::{Bounds, Column, Row, Table, Value};

impl Table {
    /// A curve for each column of each family of rows. With several families, the legend names them.
    pub fn plot(&self) -> Plot {
        let families = self.rows.iter().map(|row| &row.family).unique().collect_vec();
        let curves = families.iter().cartesian_product(self.columns.iter().enumerate()).enumerate();
        let series = curves.map(|(number, (&family, (place, column)))| {
            let rows = self.rows.iter().filter(|row| row.family == *family);
            let values = rows.filter_map(|row| row.bounds(place).map(|(lower, upper)| (row.n, lower, upper)));
            let name = if families.len() > 1 { family.clone() } else { String::new() };
            // The counts of `stats` have names, and no symbols.
            match column {
                Column::Count(_) | Column::TotalLength(_) => {
                    let name = [self.symbol(*column), name].into_iter().filter(|part| !part.is_empty()).join(": ");
                    Series { name, ..Series::of_values(String::new(), Style(number), values) }
                }
                _ => Series { name, ..Series::of_values(self.symbol(*column), Style(number), values) },
            }
        });
        let subject = families.iter().exactly_one().map_or(format!("{} inputs", families.len()), ToString::to_string);
        Plot::of_values(&subject, series.filter(|series| !series.points.is_empty()).collect())
    }
}

impl Row {
    fn bounds(&self, column: usize) -> Option<(f64, f64)> {
        match self.values[column] {
            Value::Missing => None,
            Value::Count(count) => Some((count as f64, count as f64)),
            Value::Ratio(ratio) => Some((ratio, ratio)),
            Value::Bounds(Bounds { lower, upper, .. }) => Some((lower as f64, upper? as f64)),
        }
    }
}
