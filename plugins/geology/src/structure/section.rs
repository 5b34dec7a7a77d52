//! One state of the model.

use super::Trajectory;
use crate::semantic::{Name, Names};
use cellwright_core::complex::Chain;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{Cell, CellComplex, Complex, DVec2, DVec3, Result};

/// A connected body of one layer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    pub(crate) name: Name,
    pub(crate) layer: Name,
    /// When its first grain was laid down.
    pub(crate) laid: f64,
}

/// A vertical section through the ground. The air is a face too, so the complex is closed, as the
/// paper's maps are, and the surface is edited like any other interface.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) complex: Complex,
    pub(crate) air: Cell,
    pub(crate) names: Names,
    trajectories: Vec<Trajectory>,
    edge_names: Vec<Name>,
    blocks: Vec<Block>,
}

impl Section {
    /// Bedrock between a profile, which runs from left to right, and a floor.
    pub(crate) fn new(profile: &[DVec2], floor: f64, time: f64) -> Result<Self> {
        let mut section = Self {
            complex: Complex::new(2)?,
            air: Cell::OUTSIDE,
            names: Names::default(),
            trajectories: Vec::new(),
            edge_names: Vec::new(),
            blocks: Vec::new(),
        };
        let [bedrock, terrain, side, base] =
            ["bedrock", "terrain", "side", "floor"].map(|text| section.names.group(text));
        let [left, right] = [0, profile.len() - 1].map(|end| profile[end].with_y(floor));
        let mut outline = Vec::new();
        for &point in [left].iter().chain(profile).chain([&right]) {
            let vertex = section.complex.add_vertex(DVec3::ZERO);
            section.set_trajectory(vertex, Trajectory::resting(point));
            outline.push(vertex);
        }
        let groups = [side].into_iter().chain(profile[1..].iter().map(|_| terrain));
        let mut edges = Vec::new();
        for ([&from, &to], group) in cyclic_pairs(&outline).zip(groups.chain([side, base])) {
            let edge = section.complex.add_cell(to - from)?;
            let name = section.names.add(group, &[], time);
            section.set_name(edge, name);
            edges.push(edge);
        }
        section.air = section.complex.add_cell(Chain::from_iter(edges.iter().copied()))?;
        let rock = section.complex.add_cell(Chain::from_iter(edges.iter().map(|&e| -e)))?;
        let name = section.names.add(bedrock, &[], time);
        section.set_block(rock, Block { name, layer: bedrock, laid: time });
        Ok(section)
    }

    pub(crate) fn trajectory(&self, vertex: Cell) -> &Trajectory {
        &self.trajectories[vertex.index()]
    }

    pub(crate) fn name(&self, edge: Cell) -> Name {
        self.edge_names[edge.index()]
    }

    pub(crate) fn block(&self, face: Cell) -> Block {
        self.blocks[face.index()]
    }

    /// The edge that has this name now.
    pub(crate) fn edge(&self, name: Name) -> Option<Cell> {
        self.names[name].edge.filter(|&edge| self.complex.contains(edge))
    }

    /// The faces but for the air.
    pub(crate) fn rocks(&self) -> impl Iterator<Item = Cell> + Clone {
        self.complex.cells(2).filter(|&face| face != self.air)
    }

    /// The faces on an edge's left and right.
    pub(crate) fn sides(&self, edge: Cell) -> Result<[Cell; 2]> {
        let mut sides = [self.air; 2];
        self.complex.coboundary(edge)?.for_each(|f| sides[usize::from(f.reversed)] = f.cell);
        Ok(sides)
    }

    /// Whether a face has only two sides, and so no area.
    pub(crate) fn is_lens(&self, face: Cell) -> bool {
        self.complex.boundary(face).is_ok_and(|mut sides| sides.nth(2).is_none())
    }

    pub(super) fn set_trajectory(&mut self, vertex: Cell, trajectory: Trajectory) {
        store(&mut self.trajectories, vertex, trajectory);
    }

    pub(super) fn set_name(&mut self, edge: Cell, name: Name) {
        self.names[name].edge = Some(edge);
        store(&mut self.edge_names, edge, name);
    }

    pub(super) fn set_block(&mut self, face: Cell, block: Block) {
        store(&mut self.blocks, face, block);
    }
}

fn store<T: Clone + Default>(column: &mut Vec<T>, cell: Cell, value: T) {
    if column.len() <= cell.index() {
        column.resize(cell.index() + 1, T::default());
    }
    column[cell.index()] = value;
}
