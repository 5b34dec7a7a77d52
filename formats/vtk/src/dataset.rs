//! What any of VTK's files holds, on its way to a scene or from one.

use crate::arrays::{of_strings, prepare, strings};
use crate::cells::{drop_ghosts, polydata_list};
use cellwright_common::binary::coordinates;
use cellwright_common::columns::fits_f32;
use cellwright_common::scan::Words;
use cellwright_common::{Dropped, HINTS, Print};
use cellwright_core::scene::{ScalarType, Values};
use cellwright_core::text::counted;
use cellwright_core::{Context, Result, Scene};
use cellwright_elements::{About, Array, Export, Family, Grid, Storage, scene_of};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// The key in a scene's extras.
const VTK: &str = "vtk";
const FIELD_DATA: &str = "field data";
const TIME: &str = "TimeValue";

/// How the source was stored.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Hints {
    /// Whether its points were `f32`.
    pub(crate) single: bool,
    /// Whether it was a legacy file of a surface.
    pub(crate) polydata: bool,
}

impl Hints {
    pub(crate) fn of(scene: &Scene) -> Self {
        scene
            .extras
            .get(VTK)
            .and_then(|own| Self::deserialize(&own[HINTS]).ok())
            .unwrap_or_default()
    }
}

#[derive(Default)]
pub(crate) struct Dataset {
    /// One for each piece.
    pub(crate) grids: Vec<Grid>,
    pub(crate) time: f64,
    /// The arrays that belong to the whole.
    pub(crate) fields: Vec<Array>,
    pub(crate) hints: Hints,
}

/// Such an array in the extras. Its numbers are a text, since JSON has no NaN.
#[derive(Serialize, Deserialize)]
struct Field {
    #[serde(flatten)]
    about: About,
    #[serde(rename = "type")]
    scalar: ScalarType,
    width: usize,
    values: Vec<String>,
}

impl Dataset {
    pub(crate) fn add_field(&mut self, array: Array) {
        if [TIME, "TIME"].contains(&array.about.name.as_str())
            && array.about.storage == Storage::Numbers
        {
            let times = array.column.values.to_f64();
            self.time = times.into_iter().find(|time| time.is_finite()).unwrap_or(0.0);
        } else {
            self.fields.push(array);
        }
    }

    /// Adds another file's pieces. Each file of a parallel run has the same fields.
    pub(crate) fn append(&mut self, other: Self, context: &Context) -> Result<()> {
        let is_first = self.grids.is_empty();
        self.hints.single = other.hints.single && (is_first || self.hints.single);
        if is_first {
            (self.time, self.fields) = (other.time, other.fields);
        } else if !self.fields.iter().map(|a| &a.column).eq(other.fields.iter().map(|a| &a.column))
        {
            context.warn("the pieces differ in their field data, and only the first one's is read");
        }
        self.grids.extend(other.grids);
        context.allow_cells(
            self.grids.iter().map(|grid| grid.positions.len() + grid.len()).sum::<usize>() as f64,
        )
    }

    pub(crate) fn into_scene(mut self, context: &Context) -> Result<Scene> {
        let counts = self.grids.iter_mut().map(drop_ghosts);
        let [ghosts, hidden] = counts.fold([0, 0], |[a, b], [c, d]| [a + c, b + d]);
        for (count, noun) in [(ghosts, "ghost cell"), (hidden, "hidden cell")] {
            if count > 0 {
                context.note(format!("left out {}", counted(count, noun)));
            }
        }
        let mut scene = scene_of(self.grids, Family::Vtk, context)?;
        scene.time = self.time;
        let mut own = serde_json::Map::new();
        own.extend((self.hints != Hints::default()).then(|| (HINTS.into(), json!(self.hints))));
        let fields: Vec<Field> = self.fields.iter().map(Field::of).collect();
        own.extend((!fields.is_empty()).then(|| (FIELD_DATA.into(), json!(fields))));
        scene.extras.extend((!own.is_empty()).then(|| (VTK.into(), own.into())));
        Ok(scene)
    }
}

impl Field {
    fn of(array: &Array) -> Self {
        let (values, mut text) = (&array.column.values, Vec::new());
        let rows = if array.about.storage == Storage::Strings {
            strings(array).map(String::from).collect()
        } else {
            for index in 0..values.len() {
                text.value(values, index);
                text.push(b' ');
            }
            vec![String::from_utf8_lossy(text.trim_ascii_end()).into()]
        };
        let (about, width) = (array.about.clone(), array.column.width);
        Self { about, scalar: values.scalar_type(), width, values: rows }
    }

    fn array(self) -> Option<Array> {
        if self.about.storage == Storage::Strings {
            return Some(of_strings(&self.about.name, self.values.iter().map(String::as_bytes)));
        }
        let (mut values, mut words) =
            (Values::zeros(self.scalar, 0), Words(self.values.first()?.as_bytes()));
        while !words.is_done() {
            words.push_to(&mut values).ok()?;
        }
        let is_bits = values.as_slice::<u8>().is_some_and(|all| all.iter().all(|&bit| bit < 2));
        let fits = self.width > 0
            && values.len() % self.width == 0
            && (is_bits || self.about.storage != Storage::Bits);
        fits.then(|| Array { about: self.about.clone(), ..Array::new("", self.width, values) })
    }
}

/// A scene as one piece, ready to be written.
pub(crate) struct Output {
    pub(crate) grid: Grid,
    /// The coordinates, in the source's precision if that still holds them.
    pub(crate) points: Array,
    pub(crate) fields: Vec<Array>,
}

impl Output {
    /// `default_roles` is as in [`prepare`].
    pub(crate) fn of(
        scene: &Scene,
        export: Export,
        default_roles: bool,
        dropped: &mut Dropped,
        context: &Context,
    ) -> Result<Self> {
        dropped.scene_extras(scene, &[VTK]);
        dropped.add_if(!scene.materials.is_empty(), "all of the materials but their names");
        let mut grid = export.grid(scene, dropped, context)?;
        if export.family == Family::PolyData
            && grid.sort_by_key(|grid, cell| polydata_list(grid.kinds[cell]))
        {
            // Our own models list their faces first, in an order that nobody counts on.
            if scene.annex.contains_key(cellwright_core::scene::elements::ORDER) {
                context.note(
                    "the cells are sorted as VTK's surfaces are: points, lines, polygons, strips",
                );
            }
        }
        prepare(&mut grid.node_arrays, default_roles);
        prepare(&mut grid.cell_arrays, default_roles);
        let points: Values = if Hints::of(scene).single && fits_f32(coordinates(&grid.positions)) {
            Vec::from_iter(coordinates(&grid.positions).iter().map(|&x| x as f32)).into()
        } else {
            bytemuck::cast_vec::<_, f64>(std::mem::take(&mut grid.positions)).into()
        };
        let stored = scene.extras.get(VTK).and_then(|own| own.get(FIELD_DATA));
        let stored = stored.map(|fields| {
            Vec::<Field>::deserialize(fields).ok()?.into_iter().map(Field::array).collect()
        });
        dropped.add_if(matches!(stored, Some(None)), "field data that is damaged");
        let mut fields: Vec<Array> = stored.flatten().unwrap_or_default();
        fields.extend((scene.time != 0.0).then(|| Array::new(TIME, 1, vec![scene.time])));
        prepare(&mut fields, false);
        Ok(Self { grid, points: Array::new("Points", 3, points), fields })
    }
}
