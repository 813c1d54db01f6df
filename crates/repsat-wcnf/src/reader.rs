//! Reading WCNF in either format, and DIMACS CNF.

use std::io::{self, BufRead};

use crate::{ClauseSink, Format, Lit, MAX_VARIABLE};

/// Why a formula cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The file or its compression is at fault.
    #[error("cannot read past line {line}: {cause}")]
    Io {
        /// The last whole line, counted from 1.
        line: u64,
        /// What the stream reported.
        cause: io::Error,
    },
    /// The text is not a formula.
    #[error("line {line}: {fault}")]
    Damaged {
        /// Counted from 1.
        line: u64,
        /// What is wrong there.
        fault: String,
    },
    /// The sink wanted no more clauses.
    #[error("reading was stopped")]
    Halted,
}

/// What the `p` line says, or its absence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dialect {
    /// The format of the file.
    pub format: Format,
    /// The declared numbers of variables and clauses. They are not trusted, so no memory is reserved for them.
    pub declared: Option<(u64, u64)>,
    /// The least weight of a hard clause, in the old format.
    top: Option<u64>,
    /// Whether the clauses of a CNF file are soft.
    is_all_soft: bool,
}

/// Streams a formula from text.
pub struct Reader<R> {
    input: R,
    line: Vec<u8>,
    line_number: u64,
    comments: Vec<String>,
    dialect: Dialect,
}

impl<R: BufRead> Reader<R> {
    /// Reads up to the first clause.
    pub fn new(input: R) -> Result<Self, ReadError> {
        let dialect = Dialect { format: Format::Wcnf, declared: None, top: None, is_all_soft: false };
        let mut reader = Self { input, line: Vec::new(), line_number: 0, comments: Vec::new(), dialect };
        while reader.next_line()? {
            match reader.line.trim_ascii() {
                [] => {}
                [b'c', comment @ ..] => reader.comments.push(String::from_utf8_lossy(comment).into_owned()),
                [b'p', ..] if reader.dialect.declared.is_none() => {
                    reader.dialect = parse_header(&reader.line).map_err(|fault| reader.damaged(fault))?;
                }
                _ => break,
            }
        }
        Ok(reader)
    }

    /// The comments before the first clause, each without its `c`.
    pub fn comments(&self) -> &[String] {
        &self.comments
    }

    /// The format and what the header declares.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Reads a CNF file as the early Evaluations did: each clause is soft, with weight 1.
    pub fn with_all_soft(mut self) -> Option<Self> {
        self.dialect.is_all_soft = true;
        (self.dialect.format == Format::Cnf).then_some(self)
    }

    /// Hands every clause to `sink`.
    pub fn read_into(mut self, sink: &mut dyn ClauseSink) -> Result<(), ReadError> {
        let mut parser = ClauseParser::new(self.dialect);
        loop {
            if !self.line.trim_ascii_start().starts_with(b"c") {
                parser.begin_line(self.line_number);
                for token in tokens(&self.line) {
                    if let Some(weight) = parser.take(token).map_err(|fault| self.damaged(fault))? {
                        let emitted = match weight {
                            Weight::Hard => sink.hard(&parser.clause),
                            Weight::Soft(weight) => sink.soft(weight, &parser.clause),
                        };
                        emitted.map_err(|_| ReadError::Halted)?;
                    }
                }
                parser.end_line().map_err(|fault| self.damaged(fault))?;
            }
            if !self.next_line()? {
                return parser.end_file().map_err(|fault| self.damaged(fault));
            }
        }
    }

    fn next_line(&mut self) -> Result<bool, ReadError> {
        self.line.clear();
        let read = self.input.read_until(b'\n', &mut self.line);
        let length = read.map_err(|cause| ReadError::Io { line: self.line_number, cause })?;
        self.line_number += u64::from(length > 0);
        // With lone carriage returns as line ends, a first comment would swallow all clauses and leave an empty
        // formula.
        if self.line.trim_ascii().contains(&b'\r') {
            return Err(self.damaged("a carriage return stands inside the line; end lines with LF or CRLF".into()));
        }
        Ok(length > 0)
    }

    fn damaged(&self, fault: String) -> ReadError {
        ReadError::Damaged { line: self.line_number, fault }
    }
}

pub(crate) fn tokens(line: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|token| !token.is_empty())
}

/// A token as an error message shows it: short, and without control characters.
pub(crate) fn quote(token: &[u8]) -> String {
    let cut = if token.len() > 24 { "..." } else { "" };
    format!("\"{}{cut}\"", token[..token.len().min(24)].escape_ascii())
}

pub(crate) fn parse_unsigned(token: &[u8]) -> Option<u64> {
    let digit = |byte: &u8| byte.is_ascii_digit().then(|| u64::from(byte - b'0'));
    let (first, rest) = token.split_first()?;
    rest.iter().try_fold(digit(first)?, |value, byte| value.checked_mul(10)?.checked_add(digit(byte)?))
}

pub(crate) fn parse_signed(token: &[u8]) -> Option<i64> {
    let magnitude = |digits| i64::try_from(parse_unsigned(digits)?).ok();
    match token {
        [b'-', digits @ ..] => magnitude(digits).map(|value| -value),
        digits => magnitude(digits),
    }
}

fn parse_header(line: &[u8]) -> Result<Dialect, String> {
    let words: Vec<&[u8]> = tokens(line).collect();
    let numbers: Option<Vec<u64>> = words.iter().skip(2).map(|word| parse_unsigned(word)).collect();
    let (format, variables, clauses, top) = match (words.as_slice(), numbers.as_deref()) {
        ([b"p", b"cnf", ..], Some(&[variables, clauses])) => (Format::Cnf, variables, clauses, None),
        ([b"p", b"wcnf", ..], Some(&[variables, clauses])) => (Format::WcnfOld, variables, clauses, None),
        ([b"p", b"wcnf", ..], Some(&[variables, clauses, top])) => (Format::WcnfOld, variables, clauses, Some(top)),
        _ => {
            return Err("expected \"p wcnf VARIABLES CLAUSES TOP\" or \"p cnf VARIABLES CLAUSES\"".into());
        }
    };
    if top == Some(0) {
        return Err("the top weight must be at least 1".into());
    } else if variables > u64::from(MAX_VARIABLE) {
        return Err(format!("the header declares {variables} variables; the limit is {MAX_VARIABLE}"));
    }
    Ok(Dialect { format, declared: Some((variables, clauses)), top, is_all_soft: false })
}

#[derive(Clone, Copy)]
enum Weight {
    Hard,
    Soft(u64),
}

/// Gathers tokens into clauses.
struct ClauseParser {
    dialect: Dialect,
    /// The weight of the clause that has begun, if one has.
    open: Option<Weight>,
    clause: Vec<Lit>,
    clauses: u64,
    soft_weight: u64,
    line: u64,
    has_ended_clause: bool,
    /// The first line that does not hold exactly one clause. If the count is wrong, the fault is likely there.
    irregular_line: Option<u64>,
}

impl ClauseParser {
    fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            open: None,
            clause: Vec::new(),
            clauses: 0,
            soft_weight: 0,
            line: 0,
            has_ended_clause: false,
            irregular_line: None,
        }
    }

    fn begin_line(&mut self, line: u64) {
        (self.line, self.has_ended_clause) = (line, false);
    }

    /// Begins a clause at `token`. A second clause on one line is allowed only with a header, since only its count
    /// of clauses can reveal a stray 0.
    fn begin_clause(&mut self, token: &[u8]) -> Result<(), String> {
        if self.has_ended_clause && (self.dialect.declared.is_none() || self.clause.is_empty()) {
            return Err(format!("{} follows the 0 that ends the clause; a line holds one clause", quote(token)));
        } else if self.has_ended_clause {
            self.irregular_line.get_or_insert(self.line);
        }
        self.clause.clear();
        Ok(())
    }

    /// Returns the clause's weight if `token` ends one.
    fn take(&mut self, token: &[u8]) -> Result<Option<Weight>, String> {
        if self.open.is_none() {
            self.begin_clause(token)?;
            if self.dialect.format != Format::Cnf {
                self.open = Some(self.parse_weight(token)?);
                return Ok(None);
            }
            self.open = Some(if self.dialect.is_all_soft { Weight::Soft(1) } else { Weight::Hard });
        }
        let number = parse_signed(token).filter(|&number| number != 0 || token[0] != b'-');
        let number = number.ok_or_else(|| format!("expected a literal, found {}", quote(token)))?;
        if number == 0 {
            (self.clauses, self.has_ended_clause) = (self.clauses + 1, true);
            if let Some((_, declared)) = self.dialect.declared.filter(|&(_, declared)| self.clauses > declared) {
                return Err(format!("the header declares only {declared} clauses{}", self.suspect()));
            }
            return Ok(self.open.take());
        }
        let lit = Lit::from_dimacs(number)
            .ok_or_else(|| format!("variable {} exceeds the limit of {MAX_VARIABLE}", number.unsigned_abs()))?;
        if let Some((variables, _)) = self.dialect.declared
            && u64::from(lit.variable()) > variables
        {
            return Err(format!("variable {} exceeds the {variables} that the header declares", lit.variable()));
        }
        self.clause.push(lit);
        Ok(None)
    }

    fn parse_weight(&mut self, token: &[u8]) -> Result<Weight, String> {
        match (token, self.dialect.format) {
            (b"h", Format::Wcnf) => return Ok(Weight::Hard),
            (b"h", _) => return Err("a clause marked h follows a header of the old format".into()),
            (b"p", _) => return Err("a header may stand only once, before the clauses".into()),
            _ => {}
        }
        let weight = parse_unsigned(token)
            .ok_or_else(|| format!("expected h or a whole weight below 2^64, found {}", quote(token)))?;
        if self.dialect.top.is_some_and(|top| weight >= top) {
            return Ok(Weight::Hard);
        }
        let total = self.soft_weight.checked_add(weight).filter(|&total| total < u64::MAX);
        self.soft_weight = total.ok_or("the soft weights sum to 2^64 - 1 or more")?;
        Ok(Weight::Soft(weight))
    }

    /// Only a header's clause count can reveal a lost 0, so only then may a clause span lines.
    fn end_line(&mut self) -> Result<(), String> {
        if self.open.is_some() && self.dialect.declared.is_none() {
            return Err("the clause does not end in 0".into());
        } else if self.open.is_some() {
            self.irregular_line.get_or_insert(self.line);
        }
        Ok(())
    }

    fn suspect(&self) -> String {
        self.irregular_line.map(|line| format!("; line {line} does not hold exactly one clause")).unwrap_or_default()
    }

    fn end_file(&self) -> Result<(), String> {
        match self.dialect.declared {
            _ if self.open.is_some() => Err("the last clause does not end in 0".into()),
            Some((_, declared)) if declared != self.clauses => Err(format!(
                "the file ends after {} clauses, but its header declares {declared}{}",
                self.clauses,
                self.suspect()
            )),
            _ => Ok(()),
        }
    }
}
