//! The journal under the macros.
//!
//! Every row of the mesh knows the macro that wrote it last. The first time that another macro
//! writes it, the old row goes into the journal and the old writer becomes a parent. Undo and redo
//! then swap rows with the journal, which restores the mesh bit for bit.

use super::{Brep, Half, HalfRow, Loop, LoopRow, VertexRow};
use cellwright_core::DVec3;
use cellwright_numerics::Aabb;
use rustc_hash::FxHashMap;
use std::ops::{Index, Range};

/// Macros are numbered from 1, and the rows that none has written have this writer.
const NOBODY: u32 = 0;

#[derive(Clone, Copy, Default)]
struct Written<T> {
    row: T,
    writer: u32,
}

struct Change<T> {
    index: u32,
    earlier_writer: u32,
    /// The old row while the macro is active, and the new one while it is undone.
    other: Written<T>,
}

#[derive(Default)]
pub(super) struct Column<T> {
    rows: Vec<Written<T>>,
    journal: Vec<Change<T>>,
}

impl<T> Index<u32> for Column<T> {
    type Output = T;

    fn index(&self, index: u32) -> &T {
        &self.rows[index as usize].row
    }
}

impl<T: Copy + Default> Column<T> {
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.journal[..])
    }

    pub(super) fn add(&mut self, row: T, history: &mut History) -> u32 {
        self.rows.push(Written::default());
        let index = self.rows.len() as u32 - 1;
        *self.edit(index, history) = row;
        index
    }

    fn edit(&mut self, index: u32, history: &mut History) -> &mut T {
        let written = &mut self.rows[index as usize];
        if written.writer != history.newest() {
            history.depend_on(written.writer);
            self.journal.push(Change { index, earlier_writer: written.writer, other: *written });
            written.writer = history.newest();
        }
        &mut written.row
    }

    pub(super) fn writer(&self, index: u32) -> u32 {
        self.rows[index as usize].writer
    }

    /// A macro that has written one of these rows since the changes were undone.
    fn intruder(&self, changes: Range<usize>) -> Option<u32> {
        let mut changes = self.journal[changes].iter();
        changes.find(|c| self.writer(c.index) != c.earlier_writer).map(|c| self.writer(c.index))
    }

    fn swap(&mut self, changes: Range<usize>) {
        for change in &mut self.journal[changes] {
            std::mem::swap(&mut self.rows[change.index as usize], &mut change.other);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Active,
    Undone,
    Deleted,
}

/// Macros that give a face rings, or take them away, may come in any order among themselves, but
/// not across one that ends the face.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    ChangesRings,
    EndsFace,
}

impl Claim {
    fn rival(self) -> Self {
        if self == Self::EndsFace { Self::ChangesRings } else { Self::EndsFace }
    }
}

pub(super) struct Macro {
    pub(super) state: State,
    pub(super) detail: u32,
    pub(super) parents: Vec<u32>,
    pub(super) children: Vec<u32>,
    /// Of the points that occur in its operations.
    pub(super) bounds: Aabb,
    pub(super) log: Vec<&'static str>,
    /// Where its changes start in the journals of the half-edges, vertices and loops.
    starts: [usize; 3],
    first_edge: usize,
    first_loop: Loop,
    claims: Vec<(Loop, Claim)>,
}

#[derive(Default)]
pub(super) struct History {
    macros: Vec<Macro>,
    /// Whether the newest macro still takes operations.
    pub(super) is_open: bool,
    /// The level of detail of new macros.
    pub(super) detail: u32,
    claims: FxHashMap<(Loop, Claim), Vec<u32>>,
    operations: usize,
}

impl Index<u32> for History {
    type Output = Macro;

    fn index(&self, id: u32) -> &Macro {
        &self.macros[id as usize - 1]
    }
}

impl History {
    pub(super) fn newest(&self) -> u32 {
        self.macros.len() as u32
    }

    pub(super) fn get_mut(&mut self, id: u32) -> &mut Macro {
        &mut self.macros[id as usize - 1]
    }

    pub(super) fn bytes(&self) -> usize {
        self.macros.len() * 2 * size_of::<Macro>() + self.operations * size_of::<&str>()
    }

    pub(super) fn maker_of(&self, half: Half) -> u32 {
        self.macros.partition_point(|maker| maker.first_edge <= half.edge()) as u32
    }

    fn depend_on(&mut self, parent: u32) {
        let child = self.newest();
        if parent != NOBODY && parent != child && self[parent].children.last() != Some(&child) {
            self.get_mut(parent).children.push(child);
            self.get_mut(child).parents.push(parent);
        }
    }

    pub(super) fn enclose(&mut self, point: DVec3) {
        let bounds = &mut self.get_mut(self.newest()).bounds;
        *bounds = bounds.union(Aabb::around([point]));
    }

    fn active_rivals(&self, face: Loop, claim: Claim) -> impl Iterator<Item = u32> {
        let rivals = self.claims.get(&(face, claim.rival())).into_iter().flatten();
        rivals.copied().filter(|&rival| self[rival].state == State::Active)
    }
}

impl Brep {
    /// Ends the open macro, and starts another.
    pub(crate) fn new_macro(&mut self) -> u32 {
        let starts = self.journal_lengths();
        self.history.macros.push(Macro {
            state: State::Active,
            detail: self.history.detail,
            parents: Vec::new(),
            children: Vec::new(),
            bounds: Aabb::EMPTY,
            log: Vec::new(),
            starts,
            first_edge: self.halves.len() / 2,
            first_loop: Loop(self.loops.len() as u32),
            claims: Vec::new(),
        });
        self.history.is_open = true;
        self.history.newest()
    }

    /// The open macro; one is started if there is none.
    pub(crate) fn current_macro(&mut self) -> u32 {
        if self.history.is_open { self.history.newest() } else { self.new_macro() }
    }

    /// Logs an operation that is known to succeed. It must come before any write.
    pub(super) fn record(&mut self, operation: &'static str, inputs: &[Half]) {
        let id = self.current_macro();
        self.history.get_mut(id).log.push(operation);
        self.history.operations += 1;
        self.spend(1);
        for &half in inputs {
            self.history.depend_on(self.halves.writer(half.0));
            self.history.enclose(self.position(half));
        }
    }

    pub(super) fn half_mut(&mut self, half: Half) -> &mut HalfRow {
        self.halves.edit(half.0, &mut self.history)
    }

    pub(super) fn vertex_mut(&mut self, vertex: u32) -> &mut VertexRow {
        self.vertices.edit(vertex, &mut self.history)
    }

    pub(super) fn loop_mut(&mut self, border: Loop) -> &mut LoopRow {
        self.loops.edit(border.0, &mut self.history)
    }

    pub(super) fn claim(&mut self, face: Loop, claim: Claim) {
        let (history, id) = (&self.history, self.history.newest());
        if face >= history[id].first_loop {
            return;
        }
        let mut parents: Vec<u32> = history.active_rivals(face, claim).collect();
        parents.push(self.loops.writer(face.0));
        parents.into_iter().for_each(|parent| self.history.depend_on(parent));
        let claimants = self.history.claims.entry((face, claim)).or_default();
        if claimants.last() != Some(&id) {
            claimants.push(id);
            self.history.get_mut(id).claims.push((face, claim));
        }
    }

    /// Enters a loop among the rings of its base, if it is a ring, or takes it out.
    pub(super) fn list_ring(&mut self, ring: Loop, listed: bool) {
        let LoopRow { live, base, .. } = self.loops[ring.0];
        if live && base != ring {
            let rings = self.rings.entry(base).or_default();
            _ = if listed { rings.insert(ring) } else { rings.remove(&ring) };
        }
    }

    fn journal_lengths(&self) -> [usize; 3] {
        [self.halves.journal.len(), self.vertices.journal.len(), self.loops.journal.len()]
    }

    fn changes_of(&self, id: u32) -> [Range<usize>; 3] {
        let following = self.history.macros.get(id as usize);
        let ends = following.map_or(self.journal_lengths(), |next| next.starts);
        std::array::from_fn(|column| self.history[id].starts[column]..ends[column])
    }

    /// An active macro that stands in the way of redoing one whose parents are active.
    pub(super) fn obstacle(&self, id: u32) -> Option<u32> {
        let ([halves, vertices, loops], undone) = (self.changes_of(id), &self.history[id]);
        let claims = undone.claims.iter();
        let mut rivals = claims.flat_map(|&(face, claim)| self.history.active_rivals(face, claim));
        (self.halves.intruder(halves))
            .or_else(|| self.vertices.intruder(vertices))
            .or_else(|| self.loops.intruder(loops))
            .or_else(|| {
                rivals.find(|&rival| self.history[rival].children.binary_search(&id).is_err())
            })
    }

    /// Undoes an active macro, or redoes an undone one.
    pub(super) fn toggle(&mut self, id: u32, state: State) {
        let [halves, vertices, loops] = self.changes_of(id);
        self.spend(1 + halves.len() + vertices.len() + loops.len());
        let changed: Vec<_> = self.loops.journal[loops.clone()].iter().map(|c| c.index).collect();
        changed.iter().for_each(|&index| self.list_ring(Loop(index), false));
        self.halves.swap(halves);
        self.vertices.swap(vertices);
        self.loops.swap(loops);
        changed.iter().for_each(|&index| self.list_ring(Loop(index), true));
        self.history.get_mut(id).state = state;
    }
}
