//! The spells that begin and end on each row of a risk table.

use super::Spells;

/// A spell that begins, with what a walk reads of it then. Spells are stored in the order in
/// which they end, so these reads would otherwise be scattered.
#[derive(Clone, Copy, Default)]
pub(super) struct Start {
    pub spell: u32,
    pub subject: i32,
    pub weight: f64,
}

/// A walk through the rows, which never goes back.
pub(super) struct Timeline<'a> {
    pub spells: Spells<'a>,
    /// The spells in the order in which they begin, and how many have begun by each row.
    starts: Vec<Start>,
    begun_by: Vec<u32>,
    /// The numbers of spells that have begun, and that have ended.
    begun: usize,
    ended: usize,
}

impl<'a> Timeline<'a> {
    /// The spells are put in order by a counting sort.
    pub fn new(spells: Spells<'a>) -> Self {
        let rows = spells.first.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut begun_by, mut total) = (vec![0_u32; rows], 0);
        spells.first.iter().for_each(|&first| begun_by[first as usize] += 1);
        begun_by.iter_mut().for_each(|count| total += std::mem::replace(count, total));
        let mut starts = vec![Start::default(); spells.count()];
        for i in (0..spells.count()).rev() {
            let place = &mut begun_by[spells.first[i] as usize];
            starts[*place as usize] =
                Start { spell: i as u32, subject: spells.subject[i], weight: spells.weight[i] };
            *place += 1;
        }
        Self { spells, starts, begun_by, begun: 0, ended: 0 }
    }

    /// The next spell that has begun by row `j`.
    #[inline(always)]
    pub fn begin(&mut self, j: usize) -> Option<Start> {
        let due = self.begun_by.get(j).map_or(self.starts.len(), |&count| count as usize);
        (self.begun < due).then(|| {
            self.begun += 1;
            self.starts[self.begun - 1]
        })
    }

    /// The subject of a spell that begins soon, once any has begun.
    #[inline(always)]
    pub fn upcoming(&self) -> i32 {
        self.starts[(self.begun + 8).min(self.starts.len() - 1)].subject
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
        self.ended == self.begun
    }
}
