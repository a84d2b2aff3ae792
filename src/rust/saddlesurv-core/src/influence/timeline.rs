//! The spells that begin and end on each row of a risk table.

use super::Spells;

/// A walk through the rows, which never goes back.
pub(super) struct Timeline<'a> {
    pub spells: Spells<'a>,
    /// The spells yet to begin, the latest first.
    waiting: Vec<u32>,
    /// The number of spells that have ended.
    ended: usize,
}

impl<'a> Timeline<'a> {
    pub fn new(spells: Spells<'a>) -> Self {
        let mut waiting: Vec<u32> = (0..spells.count() as u32).collect();
        waiting.sort_by_key(|&i| -spells.first[i as usize]);
        Self { spells, waiting, ended: 0 }
    }

    /// The next spell that has begun by row `j`.
    #[inline(always)]
    pub fn begin(&mut self, j: usize) -> Option<usize> {
        let next = *self.waiting.last()? as usize;
        (self.spells.first[next] as usize <= j).then(|| {
            self.waiting.pop();
            next
        })
    }

    /// The next spell that is not at risk after row `j`.
    #[inline(always)]
    pub fn end(&mut self, j: usize) -> Option<usize> {
        (*self.spells.end.get(self.ended)? as usize <= j + 1).then(|| {
            self.ended += 1;
            self.ended - 1
        })
    }

    /// Whether nobody is at risk.
    pub fn is_empty(&self) -> bool {
        self.ended + self.waiting.len() == self.spells.count()
    }
}
