//! The figures of a run, a row a frame: what `--series` lists and `--plot` draws.

use crate::files::UniqueNames;
use crate::flatten::placed;
use cellwright_core::{Context, Result, Scene};
use rustc_hash::FxHashMap;
use serde_json::Value;
use std::collections::BTreeSet;

/// The columns of every series, before those of the report.
const OWN: [&str; 4] = ["frame", "time", "cells", "measure"];
/// A longer list in a report is a record of events, and not a vector.
const LONGEST_VECTOR: usize = 9;

/// The key in `Scene::extras` under which the host numbers a frame, for an option that takes every
/// frame. A writer cannot count them itself, since its part of the model may be missing from some.
pub const FRAME: &str = "cellwright_frame";

/// The number of a frame that follows `earlier` others in its file.
pub fn frame_number(scene: &Scene, earlier: usize) -> u64 {
    scene.extras.get(FRAME).and_then(Value::as_u64).unwrap_or(earlier as u64)
}

/// A value in a series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    /// A count, or 1 for true and 0 for false.
    Whole(i128),
    /// Any other number.
    Real(f64),
}

impl Figure {
    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Whole(number) => number as f64,
            Self::Real(number) => number,
        }
    }
}

/// The rows that have a value, in order, each with its value.
pub type Figures = Vec<(usize, Figure)>;

/// One quantity over time.
pub struct Column {
    /// Unique in its series.
    pub name: String,
    /// The key of the report that it comes from, if any.
    pub key: Option<String>,
    /// Its values.
    pub figures: Figures,
}

/// The frames so far.
#[derive(Default)]
pub struct Series {
    rows: usize,
    own: [Figures; OWN.len()],
    /// In the order of their first frames, each with the keys and indices that lead to it.
    reported: Vec<(Vec<String>, Figures)>,
    places: FxHashMap<Vec<String>, usize>,
    /// The keys of the report that have held a text or a long list.
    left_out: BTreeSet<String>,
    /// Those of the cells that were counted.
    dimensions: BTreeSet<usize>,
}

impl Series {
    /// Adds a row, which counts and measures the cells of `dim`, or else the top cells.
    pub fn add(&mut self, scene: &Scene, dim: Option<usize>, context: &Context) -> Result<()> {
        let top = scene.objects.iter().map(|object| object.mesh.dimension()).max();
        let dim = dim.or(top).unwrap_or(0);
        let (mut cells, mut measure) = (0, 0.0);
        for (_, mut mesh) in placed(scene, context)?.filter(|(_, mesh)| mesh.dimension() >= dim) {
            if dim == 1 && mesh.dimension() > 1 && mesh.face_edges.is_empty() {
                mesh.to_mut().list_edges();
            }
            cells += mesh.count(dim);
            if dim > 0 {
                measure += (0..mesh.count(dim)).map(|cell| mesh.measure(dim, cell)).sum::<f64>();
            }
        }
        self.dimensions.extend((cells > 0).then_some(dim));
        let figures = [
            Figure::Whole(frame_number(scene, self.rows).into()),
            Figure::Real(scene.time),
            Figure::Whole(cells as i128),
            Figure::Real(measure),
        ];
        for (column, figure) in self.own.iter_mut().zip(figures) {
            column.push((self.rows, figure));
        }
        scene.report.iter().for_each(|(key, value)| self.record(vec![key.clone()], value));
        self.rows += 1;
        Ok(())
    }

    fn record(&mut self, path: Vec<String>, value: &Value) {
        let under = |key: String| [&path[..], &[key]].concat();
        let figure = match value {
            Value::Null => None,
            Value::Bool(holds) => Some(Figure::Whole((*holds).into())),
            Value::Number(n) => n.as_i128().map(Figure::Whole).or(n.as_f64().map(Figure::Real)),
            Value::Array(items) if items.len() <= LONGEST_VECTOR => {
                let numbered = items.iter().enumerate();
                return numbered.for_each(|(i, item)| self.record(under(i.to_string()), item));
            }
            Value::Object(parts) => {
                return parts.iter().for_each(|(key, part)| self.record(under(key.clone()), part));
            }
            Value::Array(_) | Value::String(_) => {
                self.left_out.insert(path.join("_"));
                return;
            }
        };
        let place = *self.places.entry(path).or_insert_with_key(|path| {
            self.reported.push((path.clone(), Vec::new()));
            self.reported.len() - 1
        });
        self.reported[place].1.extend(figure.map(|figure| (self.rows, figure)));
    }

    /// How many frames there are.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// `frame`, `time`, `cells`, `measure`, and then the report's numbers. One of those that has the
    /// name of one of the four gets `report_` before it.
    pub fn columns(&self) -> Vec<Column> {
        let mut unique = UniqueNames::default();
        let own = OWN.iter().zip(&self.own).map(|(name, figures)| (unique.claim(name), figures));
        let mut columns: Vec<Column> = own
            .map(|(name, figures)| Column { name, key: None, figures: figures.clone() })
            .collect();
        // A name that the report spells out outranks one that we make.
        let is_plain = |path: &[String]| path.len() == 1 && !OWN.contains(&path[0].as_str());
        for (path, _) in self.reported.iter().filter(|(path, _)| is_plain(path)) {
            unique.claim(&path[0]);
        }
        columns.extend(self.reported.iter().map(|(path, figures)| {
            let name = match &path[..] {
                [key] if is_plain(path) => key.clone(),
                [key] => unique.claim(&format!("report_{key}")),
                _ => unique.claim(&path.join("_")),
            };
            Column { name, key: path.first().cloned(), figures: figures.clone() }
        }));
        columns
    }

    /// Says what is doubtful about the `shown` columns, and which of the report's have their names.
    pub fn remark_on<'c>(&self, shown: impl Iterator<Item = &'c str>, context: &Context) {
        for name in shown.filter(|name| OWN.contains(name)) {
            if self.dimensions.len() > 1 && OWN[2..].contains(&name) {
                context
                    .warn(format!("`{name}` is of cells whose dimension changes between frames"));
            }
            if self.places.contains_key(&[name.to_owned()][..]) {
                context.note(format!("the report's own `{name}` is the column `report_{name}`"));
            }
        }
    }

    /// Names the parts of the report that are in no column.
    pub fn note_left_out(&self, context: &Context) {
        if !self.left_out.is_empty() {
            let keys: Vec<String> = self.left_out.iter().map(|key| format!("`{key}`")).collect();
            context.note(format!(
                "texts and lists of over {LONGEST_VECTOR} numbers in the report are left out: {}",
                keys.join(", ")
            ));
        }
    }
}
