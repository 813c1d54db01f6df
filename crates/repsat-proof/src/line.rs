//! Writing lines of words and numbers, quickly.

use std::io::{self, Write};

pub(crate) struct Lines<'a> {
    output: &'a mut dyn Write,
    buffer: Vec<u8>,
}

impl<'a> Lines<'a> {
    const BUFFER: usize = 1 << 16;

    pub fn new(output: &'a mut dyn Write) -> Self {
        Self { output, buffer: Vec::new() }
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    /// Writes `before`, and then `number`.
    pub fn number(&mut self, before: &str, number: impl itoa::Integer) -> &mut Self {
        self.text(before).text(itoa::Buffer::new().format(number))
    }

    /// Writes each of `numbers` after a space.
    pub fn numbers(&mut self, numbers: impl IntoIterator<Item: itoa::Integer>) -> &mut Self {
        numbers.into_iter().fold(self, |line, number| line.number(" ", number))
    }

    pub fn end(&mut self) -> io::Result<()> {
        self.buffer.push(b'\n');
        if self.buffer.len() >= Self::BUFFER { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&self.buffer).map(|()| self.buffer.clear())
    }
}
