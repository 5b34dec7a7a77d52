//! Van Overveld and Wyvill, "Shrinkwrap: An efficient adaptive algorithm for triangulating an
//! iso-surface".

mod field;
mod skin;
mod survey;

use cellwright_core::expression::Expression;
use cellwright_core::model::{ModelFile, Preset};
use cellwright_core::{Context, Error, Input, Operator, Result, Scene, Stage};
use field::{Ball, Field};
use skin::Skin;
use std::path::PathBuf;

/// Wraps triangles round the surface where a field has a given value, small ones where it bends.
///
/// The surface must be one closed piece without handles. The report has `epsilon`, and the `iso`
/// value that a frame has reached.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ShrinkWrap {
    /// A field of soft balls, a formula or both, in TOML.
    pub file: Option<PathBuf>,
    /// A built-in field.
    pub preset: Option<String>,
    /// The field as a formula in x, y and z, in place of a file.
    pub field: Option<String>,
    /// The field's value on the surface: the file's, or 0.
    pub iso: Option<f64>,
    /// How far the triangles may be from the surface; a thousandth of its size unless given.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub epsilon: Option<f64>,
    /// Look for the surface this far from the origin, and no further.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub extent: Option<f64>,
    /// Emit this many evenly spaced steps of the shrinking, from the first to the last, instead of only the last.
    #[schemars(range(min = 1, max = 100_000))]
    pub frames: Option<u32>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct FieldFile {
    field: Option<toml::Spanned<String>>,
    iso: Option<f64>,
    #[serde(default)]
    ball: Vec<Ball>,
}

impl ShrinkWrap {
    fn load(&self) -> Result<Field> {
        let parse = |text: &str| Expression::new(text, &["x", "y", "z"]);
        if let Some(text) = &self.field {
            if self.file.is_some() || self.preset.is_some() {
                return Err(Error::usage("give --field, a file or --preset, and only one"));
            }
            let formula = parse(text).map_err(|fault| Error::from(fault).at("--field"))?;
            return Field::new(Some(formula), Vec::new(), self.iso.unwrap_or(0.0));
        }
        let file = ModelFile::choose(self.file.as_deref(), self.preset.as_deref(), Self::PRESETS)?;
        let FieldFile { field, iso, ball } = file.toml()?;
        let formula = field.map(|text| {
            parse(text.get_ref())
                .map_err(|fault| file.locate(fault.error, text.span().start + 1 + fault.offset))
        });
        let iso = self.iso.or(iso).unwrap_or(if ball.is_empty() { 0.0 } else { 0.5 });
        Field::new(formula.transpose()?, ball, iso).map_err(|error| error.at(file.name()))
    }
}

impl Stage for ShrinkWrap {
    const NAME: &str = "shrink-wrap";
    const INPUT: Input = Input::Ignored;
    const ARGUMENT: Option<&str> = Some("file");
    const PRESETS: &[Preset] = &[
        Preset { name: "two-balls", text: include_str!("../../presets/two-balls.toml") },
        Preset { name: "molecule", text: include_str!("../../presets/molecule.toml") },
        Preset { name: "pebble", text: include_str!("../../presets/pebble.toml") },
    ];

    fn check(&self) -> Result<()> {
        self.load().map(drop)
    }
}

impl Operator for ShrinkWrap {
    fn apply(&self, _: Scene, context: &Context) -> Result<Scene> {
        let mut field = self.load()?;
        let survey = survey::Survey::of(&mut field, self.extent)?;
        let epsilon = self.epsilon.unwrap_or(survey.size() / 1000.0);
        // About what a sphere of that size needs.
        context.allow_cells(15.0 * survey.size() / epsilon)?;

        let last = self.frames.unwrap_or(1).max(1) - 1;
        let time = |frame: u32| f64::from(frame) * f64::from(skin::STEPS) / f64::from(last.max(1));
        let scene = |skin: &Skin, frame: u32| {
            let mut scene = Scene::of(Self::NAME, skin.mesh());
            scene.record("epsilon", epsilon);
            scene.record("iso", field.value_at(skin.level));
            (scene.time, scene.look.edges) = (time(frame), Some(true));
            scene
        };
        let mut skin = Skin::new(&field, &survey, epsilon, context)?;
        for frame in 0..last {
            skin.advance(time(frame) as u32)?;
            context.emit(scene(&skin, frame))?;
        }
        skin.advance(skin::STEPS)?;
        let scene = scene(&skin, last);
        skin.warn_of_folds(&scene.objects[0].mesh);
        Ok(scene)
    }
}
