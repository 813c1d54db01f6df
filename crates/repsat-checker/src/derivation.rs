//! Checking a derivation, which shows step by step that every witness has many marks.
//!
//! Fix a witness. Variable i + 1 says that it marks position i: as an attractor position, the start
//! of a phrase, or the start of a leaf of the partial parse tree. Each further variable is given a
//! meaning too, and each constraint is true under those meanings. The leaves of a collage system are a
//! macro scheme, and each of its cuts counts like one more mark. For cfg, each inner node below the root
//! counts like 1 + A marks.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::budget::{Held, List};
use crate::constraints::{Constraints, Sum};
use crate::index::Index;
use crate::kept::Kept;
use crate::reader::{Literal, Reader};
use crate::statement::{Conclusions, Statement};
use crate::{Checked, Measure, collage, lzend, parse_tree, scheme};

/// What the checker must remember about the meaning of a variable, besides its constraints.
enum Meaning<'a> {
    /// Each of these intervals has a mark.
    Marked(List<'a, Range<usize>>),
    Statement(Statement),
    Other,
}

pub struct Derivation<'a> {
    measure: Measure,
    index: &'a Index<'a>,
    constraints: Constraints<'a>,
    /// The meanings of the variables that come after the marks.
    meanings: List<'a, Meaning<'a>>,
    kept: Option<Kept<'a>>,
    top_level: usize,
    /// Which marks, and after them which cuts, the `bound` steps have counted so far.
    is_counted: List<'a, bool>,
    /// For cfg, the inner nodes that the `bound` steps have counted so far.
    counted_nodes: (FxHashSet<(usize, usize)>, Held<'a>),
    least_marks: usize,
}

impl<'a> Derivation<'a> {
    pub fn new(measure: Measure, index: &'a Index<'a>) -> Checked<Self> {
        let has_cuts = measure == Measure::Collage;
        let (places, top_level) =
            if has_cuts { (2 * index.len(), collage::top_level(index)?) } else { (index.len(), 0) };
        let (constraints, is_counted) =
            (Constraints::new(index.len(), index.budget)?, index.budget.filled(false, places)?);
        let (meanings, counted_nodes) = (index.budget.list(), (FxHashSet::default(), index.budget.hold(0)?));
        Ok(Self {
            measure,
            index,
            constraints,
            meanings,
            kept: None,
            top_level,
            is_counted,
            counted_nodes,
            least_marks: 0,
        })
    }

    /// Takes the step that begins with `keyword`.
    pub fn step(&mut self, keyword: &str, reader: &mut Reader<'_>) -> Checked {
        let (index, variables, has_all_marks) = (self.index, self.constraints.variables(), self.kept.is_none());
        match (keyword, self.measure) {
            ("keep", Measure::Attractor(_) | Measure::Bms | Measure::Collage)
                if self.constraints.is_empty() && has_all_marks =>
            {
                self.kept = Some(Kept::new(&reader.literals(index.len())?, index.budget)?);
                Ok(())
            }
            ("cover", Measure::Attractor(_)) => {
                let word = reader.interval(index.len())?;
                self.measure.ensure_counts(word.len())?;
                self.hit(index.occurrences(word.clone()).map(|start| start..start + word.len()))
            }
            ("cover", Measure::Bms | Measure::Collage) => self.hit(scheme::cover(reader, index)?),
            ("first", Measure::Bms | Measure::Collage) if index.len() > 0 => self.hit(std::iter::once(0..1)),
            ("conflict", Measure::Bms | Measure::Collage) => self.hit(scheme::conflict(reader, index)?.iter().cloned()),
            ("trap", Measure::Bms) if has_all_marks => self.trap(reader),
            ("let", Measure::Rlslp | Measure::Slp | Measure::LzEnd | Measure::Collage | Measure::Cfg(_))
                if has_all_marks =>
            {
                self.meanings.push(Meaning::Statement(Statement::read(reader, index.len())?))?;
                self.constraints.new_variable().map(drop)
            }
            ("fact", Measure::Rlslp | Measure::Slp | Measure::LzEnd | Measure::Collage | Measure::Cfg(_))
                if has_all_marks =>
            {
                self.fact(&reader.literals(variables)?)
            }
            ("define", _) => self.define(reader.number()?, &reader.literals(variables)?),
            ("clause", _) => {
                let clause = reader.literals(variables)?;
                reader.next_group();
                self.constraints.propagate(&clause, &reader.group(Reader::number)?)
            }
            ("sum", _) => {
                let (divisor, sum) = (reader.number()?, self.sum(reader)?);
                self.constraints.divide(&sum, divisor)
            }
            ("bound", _) => self.bound(reader.number()?, &self.sum(reader)?),
            ("forget", _) => reader.group(|reader| self.constraints.forget(reader.number()?)).map(drop),
            _ => Err(format!("`{keyword}` is no step here")),
        }
    }

    /// The number of marks that every witness has at least. The positions in `given` are distinct, and every witness
    /// marks them.
    pub fn least_marks(self, given: &[usize]) -> Checked<usize> {
        self.kept.map_or(Ok(()), Kept::check)?;
        Ok(self.least_marks + given.iter().filter(|&&position| !self.is_counted[position]).count())
    }

    /// Adds the clause that one of `intervals` has a mark.
    fn hit(&mut self, intervals: impl IntoIterator<Item = Range<usize>>) -> Checked {
        let mut intervals = self.index.budget.collect(intervals)?;
        intervals.sort_unstable_by_key(|interval| interval.start);
        intervals.dedup_by(|next, merged| {
            let touches = next.start <= merged.end;
            merged.end = if touches { merged.end.max(next.end) } else { merged.end };
            touches
        });
        match &mut self.kept {
            Some(kept) => self.constraints.add_clause(kept.marks_in(&intervals)?),
            None => {
                let marks = intervals.iter().cloned().flatten().map(|at| at as Literal + 1);
                self.constraints.add_clause(&self.index.budget.collect(marks)?)
            }
        }
    }

    /// Some position of a trap is a literal, or is copied from outside the trap. The exit of that position is then
    /// true.
    fn trap(&mut self, reader: &mut Reader<'_>) -> Checked {
        let positions = reader.group(Reader::number)?;
        reader.next_group();
        let clause = reader.literals(self.constraints.variables())?;
        ensure!(!positions.is_empty() && positions.is_sorted_by(|a, b| a < b), "a trap has ascending positions");
        ensure!(positions.len() == clause.len(), "each position of a trap has one exit");
        for (&position, &exit) in positions.iter().zip(&*clause) {
            let exit = self.marked_intervals(exit).ok_or("an exit does not say that intervals have marks")?;
            exit.iter().try_for_each(|inside| scheme::check_exit(position, inside, &positions, self.index))?;
        }
        self.constraints.add_clause(&clause)
    }

    fn fact(&mut self, clause: &[Literal]) -> Checked {
        let (mut premises, mut conclusions) = (self.index.budget.list(), self.index.budget.list());
        for &literal in clause {
            let side = if literal < 0 { &mut premises } else { &mut conclusions };
            side.push(match self.meaning(literal) {
                None => Statement::Boundary(literal.unsigned_abs() as usize - 1),
                Some(Meaning::Statement(statement)) => statement.clone(),
                Some(_) => return Err(format!("{literal} is no statement")),
            })?;
        }
        let conclusions = Conclusions::new(&conclusions, self.index.budget)?;
        let is_true = match self.measure {
            Measure::LzEnd => lzend::implies(&premises, &conclusions, self.index),
            Measure::Collage => collage::implies(&premises, &conclusions, self.top_level, self.index)?,
            measure => parse_tree::implies(&premises, &conclusions, measure == Measure::Rlslp, self.index),
        };
        ensure!(is_true, "this is no known fact about the witnesses for the text");
        self.constraints.add_clause(clause)
    }

    fn define(&mut self, least: usize, literals: &[Literal]) -> Checked {
        let is_interval = literals.iter().all(|&literal| literal > 0 && self.meaning(literal).is_none())
            && literals.windows(2).all(|pair| pair[1] == pair[0] + 1);
        let only_interval =
            |&literal: &Literal| self.marked_intervals(literal).filter(|all| all.len() == 1)?.first().cloned();
        let budget = self.index.budget;
        let meaning = match *literals {
            [first, .., last] if least == 1 && is_interval => {
                Meaning::Marked(budget.collect(Some(first as usize - 1..last as usize))?)
            }
            _ if least == literals.len() && literals.iter().all(|literal| only_interval(literal).is_some()) => {
                Meaning::Marked(budget.collect(literals.iter().filter_map(only_interval))?)
            }
            _ => Meaning::Other,
        };
        self.meanings.push(meaning)?;
        self.constraints.define(least, literals)
    }

    /// The meaning of the variable of `literal`, or `None` if that is a mark.
    fn meaning(&self, literal: Literal) -> Option<&Meaning<'a>> {
        Some(&self.meanings[(literal.unsigned_abs() as usize).checked_sub(self.index.len() + 1)?])
    }

    /// If `literal` says that each of some intervals has a mark, these are the intervals.
    fn marked_intervals(&self, literal: Literal) -> Option<Cow<'_, [Range<usize>]>> {
        match self.meaning(literal) {
            None if literal > 0 => Some(Cow::from_iter(Some(literal as usize - 1..literal as usize))),
            Some(Meaning::Marked(intervals)) if literal > 0 => Some(Cow::Borrowed(intervals)),
            _ => None,
        }
    }

    fn sum(&self, reader: &mut Reader<'_>) -> Checked<Sum<'a>> {
        let multiples = reader.group(|reader| Ok((reader.number()?, reader.number()?)))?;
        reader.next_group();
        let literals = reader.group(|reader| Ok((reader.number()?, reader.literal(self.constraints.variables())?)))?;
        self.constraints.sum(&multiples, &literals)
    }

    /// Raises the bound by the number of marks that `sum` needs. Each mark that is not counted yet contributes up to
    /// `scale`. The rest of its coefficient, and every other term, is taken to be true and subtracted from the
    /// degree.
    fn bound(&mut self, scale: usize, sum: &Sum<'_>) -> Checked {
        ensure!(scale > 0, "the scale is 0");
        let mut from_marks = sum.degree;
        for &(literal, coefficient) in &*sum.terms {
            from_marks -= (coefficient - (self.count_as_marks(literal)? * scale) as i128).max(0);
        }
        let gain = (from_marks.max(0) as u128).div_ceil(scale as u128);
        let most = self.is_counted.len()
            + if let Measure::Cfg(cost) = self.measure { (1 + cost) * self.index.len() } else { 0 };
        ensure!(gain <= (most - self.least_marks) as u128, "the bound exceeds the length of the text");
        self.least_marks += gain as usize;
        Ok(())
    }

    /// For how many marks `literal` counts. It does so only the first time.
    fn count_as_marks(&mut self, literal: Literal) -> Checked<usize> {
        let place = match (self.meaning(literal), self.measure) {
            _ if literal < 0 => return Ok(0),
            (None, _) => literal as usize - 1,
            (Some(Meaning::Statement(Statement::Cut(start))), _) => self.index.len() + start,
            (Some(Meaning::Statement(Statement::Node(starts, ends))), Measure::Cfg(cost))
                if starts.len() == 1 && ends.len() == 1 =>
            {
                let (node, (counted, held)) = ((starts.start, ends.start), &mut self.counted_nodes);
                held.cover::<(usize, usize)>(counted.len() + 1)?;
                return Ok(if counted.insert(node) { 1 + cost } else { 0 });
            }
            _ => return Ok(0),
        };
        Ok(self.is_counted.get_mut(place).map_or(0, |is_counted| usize::from(!std::mem::replace(is_counted, true))))
    }
}
