//! Positions that reach no literal, even if each could pick its own occurrence to copy from.

use super::{FREE, Puzzle, Span, Trap};

impl Puzzle<'_> {
    /// Up to `most` traps that references from the spans `from` can lead into.
    ///
    /// This is the path-based search for strongly connected components (Gabow, 2000). It is cut short when it sees
    /// a way out, since everything on its stack then has one too. So no reference leaves a component that it
    /// completes.
    pub(super) fn traps(&mut self, from: &[Span], most: usize) -> Vec<Trap> {
        let settled = self.tick();
        let mut traps = Vec::new();
        let mut stack: Vec<u32> = Vec::new();
        // The positions on the path, each with how many of its occurrences have been tried.
        let mut path: Vec<(u32, usize)> = Vec::new();
        // Where each component on the stack starts. A position's stamp is `settled + 1` plus its place.
        let mut roots: Vec<usize> = Vec::new();
        for first in from.iter().cloned().flatten() {
            let mut next = Some(first);
            while let Some(position) = next {
                *self.work += 1;
                let stamp = self.stamps[position as usize];
                if self.owners[position as usize] == FREE || stamp == settled {
                    break;
                } else if stamp < settled {
                    self.stamps[position as usize] = settled + 1 + stack.len() as u64;
                    roots.push(stack.len());
                    stack.push(position);
                    path.push((position, 0));
                } else {
                    while roots.pop_if(|&mut root| root as u64 > stamp - settled - 1).is_some() {}
                }
                next = self.next_reference(&mut path, &stack, &roots);
            }
            if let (None, Some(&root)) = (next, roots.last()) {
                traps.push(stack[root..].to_vec());
            }
            stack.drain(..).for_each(|position| self.stamps[position as usize] = settled);
            path.clear();
            roots.clear();
            if traps.len() >= most {
                break;
            }
        }
        traps
    }

    /// The next position to visit, or `None` if the top component is complete.
    fn next_reference(&self, path: &mut Vec<(u32, usize)>, stack: &[u32], roots: &[usize]) -> Option<u32> {
        loop {
            let (position, tried) = path.last_mut()?;
            let owner = self.owners[*position as usize] as usize;
            if let Some(&source) = self.options[owner].get(*tried) {
                *tried += 1;
                return Some(source + (*position - self.spans[owner].start));
            }
            if roots.last().is_some_and(|&root| stack[root] == *position) {
                return None;
            }
            path.pop();
        }
    }
}
