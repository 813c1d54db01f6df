//! Finding problems that show only across the lines of a list: missing cells, labels, and grouped digits.
//!
//! A line that ends in a comma may be wrapped, or may lack its last cell. `1,234` may be one number or two. If the
//! other lines contradict the plain reading, that is an error. If they leave the question open, the plain reading
//! is taken, with a note.

/// The first line that has some trait, and the first that lacks it.
#[derive(Default, Clone, Copy)]
struct Trait {
    with: Option<u64>,
    without: Option<u64>,
}

impl Trait {
    fn note(&mut self, line: u64, has: bool) {
        if has { &mut self.with } else { &mut self.without }.get_or_insert(line);
    }

    /// The first line, if all lines have the trait.
    fn always(self) -> Option<u64> {
        self.with.filter(|_| self.without.is_none())
    }

    /// The first line that has the trait, if some other lacks it.
    fn sometimes(self) -> Option<u64> {
        self.with.filter(|_| self.without.is_some())
    }
}

/// A line of values outside any brackets.
#[derive(Clone, Copy)]
struct Row {
    line: u64,
    cells: usize,
    first_value: i128,
    ends_in_separator: bool,
    /// Whether it has commas, semicolons or tabs, or a gap of two spaces.
    could_lack_a_cell: bool,
}

#[derive(Default)]
pub(super) struct Layout {
    rows: usize,
    first: Option<Row>,
    last: Option<Row>,
    /// These two are about the rows before the last, which may end early in any list.
    ends_in_separator: Trait,
    is_ragged: Trait,
    has_outer_tab: Trait,
    has_one_cell: Trait,
    has_both_separators: Trait,
    counts_rows: Trait,
    counts_columns: Trait,
    blank: Option<u64>,
    blank_before_a_row: Option<u64>,
    /// Whether a row can be read as one number, perhaps with groups of thousands or a decimal comma.
    is_one_number: Trait,
    /// Whether it is one number only with such groups or such a comma.
    is_grouped: Trait,
    /// Whether a later cell has leading zeros, and another width than the first cell.
    is_oddly_padded: Trait,
    /// Whether a row ends like `12.000`. Only such rows and those without a point are counted.
    has_point_group: Trait,
}

impl Layout {
    pub fn blank_line(&mut self, line: u64) {
        self.blank.get_or_insert(line);
    }

    /// Takes a line outside any brackets, without its comment, and the values that it has.
    pub fn row(&mut self, line: u64, text: &str, values: &[i128]) {
        let trimmed = text.trim_ascii();
        let row = Row {
            line,
            cells: values.len(),
            first_value: values.first().copied().unwrap_or(0),
            ends_in_separator: trimmed.ends_with([',', ';']),
            could_lack_a_cell: trimmed.contains([',', ';', '\t']) || trimmed.contains("  "),
        };
        let first = *self.first.get_or_insert(row);
        if let Some(previous) = self.last.replace(row) {
            self.ends_in_separator.note(previous.line, previous.ends_in_separator);
            self.is_ragged.note(previous.line, previous.is_ragged_after(first));
        } else {
            self.counts_columns.note(line, values.len() > 2 && values.iter().copied().eq(0..values.len() as i128));
        }
        let is_its_number =
            (0..=1).contains(&first.first_value) && row.first_value == first.first_value + self.rows as i128;
        self.counts_rows.note(line, values.len() > 1 && is_its_number);
        self.rows += 1;
        self.blank_before_a_row = self.blank;
        self.has_outer_tab.note(line, text.starts_with('\t') || text.ends_with('\t'));
        self.has_one_cell.note(line, values.len() == 1);
        self.has_both_separators.note(line, trimmed.contains(',') && trimmed.contains(';'));
        self.note_groups(line, trimmed.trim_start_matches(['-', '+']));
    }

    fn note_groups(&mut self, line: u64, text: &str) {
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let mut cells = text.split([',', ' ']);
        // A row of more than three groups is far more likely a list of codes than one number.
        let (first, groups) = (cells.next().unwrap_or_default(), cells.take(3).collect::<Vec<_>>());
        let could_lead = (1..=3).contains(&first.len()) && !first.starts_with('0') && groups.len() < 3;
        let has_thousands = could_lead && groups.iter().all(|group| group.len() == 3 && is_digits(group));
        let has_decimals = text.contains(',')
            && matches!(groups[..], [zeros] if zeros.len() > 1 && zeros.bytes().all(|byte| byte == b'0'));
        let is_one_number = is_digits(first) && (groups.is_empty() || has_thousands || has_decimals);
        self.is_one_number.note(line, is_one_number);
        self.is_grouped.note(line, is_one_number && !groups.is_empty());
        let is_padded =
            |group: &&str| group.len() > 1 && group.len() != first.len() && group.starts_with('0') && is_digits(group);
        self.is_oddly_padded.note(line, groups.iter().any(is_padded));
        if text.ends_with(".000") || !text.contains('.') {
            self.has_point_group.note(line, text.ends_with(".000"));
        }
    }

    /// Judges the whole list. Returns an error, a note or nothing.
    pub fn finish(mut self) -> Result<Option<String>, String> {
        let Some((first, last)) = self.first.zip(self.last) else { return Ok(None) };
        self.is_ragged.note(last.line, last.cells > first.cells && last.is_ragged_after(first));
        let trailing = self.ends_in_separator.with.or(last.ends_in_separator.then_some(last.line));
        let grouped = self.is_grouped.with.filter(|_| self.is_one_number.always().is_some());
        let faults = [
            (
                trailing.filter(|_| self.ends_in_separator.without.is_some()),
                "a value is missing after the last separator",
            ),
            (
                grouped.and(self.is_oddly_padded.with),
                "digits stand in groups, or after a decimal comma; write each number without them",
            ),
            (
                self.has_point_group.sometimes(),
                "a point may group thousands here, as other lines have none; do not group thousands",
            ),
        ];
        // One note is enough to make a person look, and the likeliest cause comes first.
        let notes = [
            (trailing, "it ends in a separator, which is not taken for a missing value"),
            (self.has_outer_tab.with, "it begins or ends with a tab, which is not taken for a missing value"),
            (
                self.has_one_cell.always().and(self.blank_before_a_row),
                "it is blank, which is not taken for a missing value",
            ),
            (
                self.is_oddly_padded.with.or(grouped),
                "this could be one number with grouped digits, but each group is read as a number",
            ),
            (
                self.has_both_separators.with,
                "both commas and semicolons are read as separators, and neither as a decimal mark",
            ),
            (
                self.is_ragged.with,
                "it has more or fewer values than the first row, which is not taken for missing ones",
            ),
            (
                self.counts_rows.always().filter(|_| self.rows > 1),
                "the first column counts the rows, but is read as values",
            ),
            (
                self.counts_columns.with.filter(|_| self.rows > 1),
                "the first row counts the columns, but is read as values",
            ),
        ];
        let at_line = |(line, message): (Option<u64>, &str)| Some(format!("line {}: {message}", line?));
        faults.into_iter().find_map(at_line).map_or_else(|| Ok(notes.into_iter().find_map(at_line)), Err)
    }
}

impl Row {
    fn is_ragged_after(self, first: Self) -> bool {
        self.cells != first.cells && (self.could_lack_a_cell || first.could_lack_a_cell)
    }
}
