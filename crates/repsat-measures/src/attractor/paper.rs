//! γ as in Bannai et al. (2022): one variable per position, one clause per minimal substring.

use repsat_strings::{Index, Text};
use repsat_wcnf::{Builder, Emitted, Lit};

use crate::covers::Covers;
use crate::instance::{Encoder, Layout};
use crate::{Recipe, Unbuilt};

pub(super) struct Paper<'a> {
    text: &'a Text,
    index: Index,
}

impl<'a> Paper<'a> {
    pub fn new(text: &'a Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let index = Index::new(text);
        let covers = Covers::of_positions(&index);
        recipe.allow(covers.substrings.iter().map(|&substring| covers.least_size(substring)).sum::<u64>())?;
        Ok(Self { text, index })
    }
}

impl Encoder for Paper<'_> {
    fn layout(&self) -> Layout {
        Layout::every_position(self.text, 0)
    }

    fn constrain(&self, builder: &mut Builder<'_>, marks: &[Lit]) -> Emitted {
        let covers = Covers::of_positions(&self.index);
        covers.substrings.iter().try_for_each(|&substring| {
            builder.implies(&[], covers.cover(substring).into_iter().flatten().map(|position| marks[position as usize]))
        })
    }
}
