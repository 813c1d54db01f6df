//! Lines of words and numbers. A colon divides a line into groups.

use std::io::{BufRead, ErrorKind};
use std::ops::Range;

use crate::Checked;
use crate::budget::{Budget, List};

const LONGEST_FIRST_LINE: usize = 100;
const LONGEST_LINE: usize = 1 << 30;
const LONGEST_WORD: usize = 80;
const STEPS_PER_BYTE: usize = 16;

/// A variable, counted from 1. A negative number stands for its negation.
pub type Literal = i32;

pub struct Reader<'a> {
    input: &'a mut dyn BufRead,
    budget: &'a Budget,
    line: List<'a, u8>,
    /// How much of the line has been read.
    at: usize,
    pub line_number: u64,
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a mut dyn BufRead, budget: &'a Budget) -> Self {
        Self { input, budget, line: budget.list(), at: 0, line_number: 0 }
    }

    /// Reads the first line and returns its first word. The input may turn out to be any kind of file.
    pub fn first_line(&mut self) -> Checked<String> {
        ensure!(self.advance(LONGEST_FIRST_LINE)?, "it is empty");
        Ok(self.word())
    }

    /// Goes to the next line and returns its first word. Fails if some of the current line is unread.
    pub fn next_line(&mut self) -> Checked<String> {
        ensure!(self.advance(LONGEST_LINE)?, "it is cut off before its `end`");
        ensure!(self.line.len() < LONGEST_LINE, "the line is longer than {LONGEST_LINE} bytes");
        Ok(self.word())
    }

    pub fn finish(&mut self) -> Checked {
        ensure!(!self.advance(LONGEST_FIRST_LINE)?, "there is more after `end`");
        Ok(())
    }

    /// Goes to the next line that is not blank, if there is one.
    fn advance(&mut self, longest: usize) -> Checked<bool> {
        ensure!(self.peek().is_none(), "unexpected `{}`", self.word());
        while self.peek().is_none() {
            self.read_line(longest)?;
            if self.line.is_empty() {
                return Ok(false);
            }
            self.line_number += 1;
        }
        Ok(true)
    }

    /// Reads up to a line feed, or `longest` bytes.
    fn read_line(&mut self, longest: usize) -> Checked {
        self.line.clear();
        self.at = 0;
        while self.line.len() < longest && self.line.last() != Some(&b'\n') {
            let ready = match self.input.fill_buf() {
                Ok([]) => break,
                Ok(ready) => &ready[..ready.len().min(longest - self.line.len())],
                Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                Err(cause) => return Err(format!("it is cut off or damaged: {cause}")),
            };
            let length = ready.iter().position(|&byte| byte == b'\n').map_or(ready.len(), |end| end + 1);
            self.budget.earn(length);
            self.budget.spend(STEPS_PER_BYTE * length)?;
            self.line.extend(ready[..length].iter().copied())?;
            self.input.consume(length);
        }
        Ok(())
    }

    /// The first byte of the next token.
    fn peek(&mut self) -> Option<u8> {
        self.at += self.line[self.at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.line.get(self.at).copied()
    }

    fn token(&mut self) -> &[u8] {
        self.peek();
        let start = self.at;
        self.at += self.line[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        &self.line[start..self.at]
    }

    /// The next token, shortened and escaped so that a message can show it.
    pub fn word(&mut self) -> String {
        shown(self.token())
    }

    /// Whether the current group has another token.
    pub fn has_more(&mut self) -> bool {
        self.peek().is_some_and(|byte| byte != b':')
    }

    /// Skips a colon if one comes next, and returns whether it did.
    pub fn next_group(&mut self) -> bool {
        let is_colon = self.peek() == Some(b':');
        self.at += usize::from(is_colon);
        is_colon
    }

    /// Calls `read` until the current group ends, and collects the results.
    pub fn group<T>(&mut self, mut read: impl FnMut(&mut Self) -> Checked<T>) -> Checked<List<'a, T>> {
        let mut items = self.budget.list();
        while self.has_more() {
            items.push(read(self)?)?;
        }
        Ok(items)
    }

    /// A number below 2³².
    pub fn number(&mut self) -> Checked<usize> {
        parse(self.token())
    }

    /// A start and a length of at least 1, within a text of `n` symbols.
    pub fn interval(&mut self, n: usize) -> Checked<Range<usize>> {
        let (start, length) = (self.number()?, self.number()?);
        ensure!(length > 0 && start + length <= n, "the text has no interval of length {length} at {start}");
        Ok(start..start + length)
    }

    /// A literal of one of the first `variables`.
    pub fn literal(&mut self, variables: usize) -> Checked<Literal> {
        parse_literal(self.token(), variables)
    }

    /// The rest of the group, where `3..5` stands for `3 4 5`.
    pub fn literals(&mut self, variables: usize) -> Checked<List<'a, Literal>> {
        let mut literals = self.budget.list();
        while self.has_more() {
            let token = self.token();
            let dots = token.windows(2).position(|pair| pair == b"..");
            let (first, last) = dots.map_or((token, token), |at| (&token[..at], &token[at + 2..]));
            let (first, last) = (parse_literal(first, variables)?, parse_literal(last, variables)?);
            ensure!(first == last || 0 < first && first < last, "`{}` is no range of variables", shown(token));
            literals.extend(first..=last)?;
            ensure!(literals.len() <= 2 * variables, "there are more literals than variables have");
        }
        Ok(literals)
    }
}

fn shown(token: &[u8]) -> String {
    token[..token.len().min(LONGEST_WORD)].escape_ascii().to_string()
}

fn parse(token: &[u8]) -> Checked<usize> {
    ensure!(!token.is_empty(), "a number is missing");
    let append = |number: u32, digit: &u8| number.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?);
    let number = token.iter().try_fold(0, append);
    number.map(|number| number as usize).ok_or_else(|| format!("`{}` is no number below 2^32", shown(token)))
}

fn parse_literal(token: &[u8], variables: usize) -> Checked<Literal> {
    let (sign, digits) = token.strip_prefix(b"-").map_or((1, token), |digits| (-1, digits));
    let variable = parse(digits)?;
    ensure!((1..=variables.min(Literal::MAX as usize)).contains(&variable), "there is no variable {variable}");
    Ok(sign * variable as Literal)
}
