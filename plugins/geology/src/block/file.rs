//! Reading a block's scenario from TOML.

use super::Block;
use super::action::{Action, Kind, Wave};
use super::dem::Dem;
use super::level::{Height, Survey};
use super::surface::{Lattice, Level};
use crate::figure::{BEDROCK, Color};
use crate::number::compact;
use crate::scenario::{Curve, check_name_and_times};
use crate::table::Column;
use cellwright_core::expression::rules::Phrase;
use cellwright_core::expression::{Expression, Name, Operand};
use cellwright_core::model::ModelFile;
use cellwright_core::{Context, DVec3, Error, Result, bail, ensure};
use serde::Deserialize;
use std::cell::Cell;
use toml::Spanned;

/// The default `resolution` and the finest, for a solid and for a section.
const RESOLUTIONS: [[f64; 2]; 2] = [[64.0, 10_000.0], [256.0, 100_000.0]];
/// The least length that is not 0, and the greatest, as parts of the block's size.
const LENGTHS: [f64; 2] = [1e-6, 1e3];
/// The least and the greatest side, and the least as a part of the longest.
const SIDES: [f64; 2] = [1e-9, 1e12];
const THINNEST: f64 = 1e-4;
/// Across the block.
const MOST_WAVES: f64 = 1000.0;
const MOST_ACTIONS: usize = 1000;
/// A cell remembers its side of each fault in one bit.
const MOST_FAULTS: usize = u128::BITS as usize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    block: Spanned<Window>,
    #[serde(default)]
    sedimentation: Vec<Spanned<Sedimentation>>,
    #[serde(default)]
    erosion: Vec<Spanned<Erosion>>,
    #[serde(default)]
    tilt: Vec<Spanned<Tilt>>,
    #[serde(default)]
    fold: Vec<Spanned<Fold>>,
    #[serde(default)]
    fault: Vec<Spanned<Fault>>,
    #[serde(default)]
    dike: Vec<Spanned<Dike>>,
    #[serde(default)]
    pluton: Vec<Spanned<Pluton>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Window {
    size: Vec<f64>,
    resolution: Option<f64>,
    profile: Option<Curve>,
    dem: Option<Dem>,
    columns: Option<Vec<Column>>,
    unit: Option<String>,
    name: Option<String>,
    color: Option<Color>,
}

/// A table with the keys of every action, and then its own. Serde cannot refuse unknown keys beside
/// a flattened struct.
macro_rules! action {
    ($table:ident { $($key:ident: $kind:ty),* }) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct $table {
            name: Option<String>,
            begin: f64,
            end: f64,
            $($key: $kind),*
        }

        impl Entry for $table {
            fn heading(&self) -> (Option<&str>, [f64; 2]) {
                (self.name.as_deref(), [self.begin, self.end])
            }
        }
    };
}

trait Entry {
    /// Its name, and its times.
    fn heading(&self) -> (Option<&str>, [f64; 2]);
}

action!(Sedimentation {
    level: Option<Spanned<Height>>,
    profile: Option<Curve>,
    dem: Option<Dem>,
    columns: Option<Vec<Column>>,
    thickness: Option<f64>,
    color: Option<Color>
});
action!(Erosion { level: Option<Spanned<Height>>, profile: Option<Curve>, dem: Option<Dem>, columns: Option<Vec<Column>> });
action!(Tilt { angle: f64, at: Option<Spanned<Numbers>>, strike: Option<f64> });
action!(Fold { amplitude: f64, wavelength: f64, phase: Option<f64>, trend: Option<f64> });
action!(Fault { at: Spanned<Numbers>, dip: Option<f64>, strike: Option<f64>, slip: Option<f64>, strike_slip: Option<f64> });
action!(Dike { at: Spanned<Numbers>, dip: Option<f64>, strike: Option<f64>, width: f64, color: Option<Color> });
action!(Pluton { at: Spanned<Numbers>, radius: Numbers, strike: Option<f64>, color: Option<Color> });

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or a list of them")]
enum Numbers {
    One(f64),
    Several(Vec<f64>),
}

impl Block {
    /// `resolution` overrules the file's.
    pub(crate) fn read(
        model: &ModelFile,
        resolution: Option<u32>,
        context: &Context,
    ) -> Result<Self> {
        let file: File = model.toml()?;
        let offset = file.block.span().start;
        let block = file.block.into_inner().into_block(resolution, model, context);
        let mut block = block.map_err(|error| model.locate(error.at("block"), offset))?;

        let unit = Cell::new(block.unit.take());
        let mut reader = Reader { block: &block, model, context, unit, actions: Vec::new() };
        reader.add("sedimentation", &file.sedimentation, |reader, table| {
            Ok((Kind::Sedimentation(reader.sedimentation(table)?), table.color))
        })?;
        reader.add("erosion", &file.erosion, |reader, table| {
            Ok((Kind::Erosion(reader.erosion(table)?), None))
        })?;
        reader.add("tilt", &file.tilt, |reader, table| Ok((reader.tilt(table)?, None)))?;
        reader.add("fold", &file.fold, |reader, table| Ok((reader.fold(table)?, None)))?;
        reader.add("fault", &file.fault, |reader, table| Ok((reader.fault(table)?, None)))?;
        reader.add("dike", &file.dike, |reader, table| Ok((reader.dike(table)?, table.color)))?;
        reader.add("pluton", &file.pluton, |reader, table| {
            Ok((reader.pluton(table)?, table.color))
        })?;

        let mut actions = reader.actions;
        block.unit = reader.unit.into_inner();
        if actions.len() > MOST_ACTIONS || file.fault.len() > MOST_FAULTS {
            let limit =
                format!("a block has at most {MOST_ACTIONS} actions, and {MOST_FAULTS} faults");
            return Err(Error::new(limit).at(model.name()));
        }
        actions.sort_by(|a, b| a.1.begin.total_cmp(&b.1.begin).then(a.0.cmp(&b.0)));
        block.reliefs = vec![None; actions.len()];
        let offsets: Vec<usize>;
        (offsets, block.actions) = actions.into_iter().unzip();
        for (index, offset) in offsets.into_iter().enumerate() {
            let table = file.sedimentation.iter().find(|table| table.span().start == offset);
            if let Some(thickness) = table.and_then(|table| table.get_ref().thickness) {
                let name = format!("sedimentation `{}`", block.actions[index].name);
                block
                    .stack(index, thickness, context)
                    .map_err(|e| model.locate(e.at(name), offset))?;
            }
        }
        block.doubt_moved_planes(context);
        Ok(block)
    }
}

impl Window {
    fn into_block(
        self,
        resolution: Option<u32>,
        model: &ModelFile,
        context: &Context,
    ) -> Result<Block> {
        let size = match self.size[..] {
            [x, depth] => DVec3::new(x, depth, 0.0),
            [x, depth, z] => DVec3::new(x, depth, z),
            _ => bail!("`size` is [x, depth, z], or [x, depth] for a section"),
        };
        let are_sound = |&side: &f64| {
            (SIDES[0]..=SIDES[1]).contains(&side) && side >= THINNEST * size.max_element()
        };
        ensure!(
            self.size.iter().all(are_sound),
            "each side must be from {:e} to {:e}, and at least {THINNEST:e} of the longest",
            SIDES[0],
            SIDES[1]
        );
        let [default, finest] = RESOLUTIONS[usize::from(size.z == 0.0)];
        let resolution = resolution.map(f64::from).or(self.resolution).unwrap_or(default);
        ensure!(
            (1.0..=finest).contains(&resolution) && resolution.fract() == 0.0,
            "`resolution` is the number of steps along the block, from 1 to {finest}"
        );
        let name = self.name.unwrap_or_else(|| BEDROCK.into());
        check_name_and_times(&name, [0.0, 1.0])?;
        let mut block = Block {
            size,
            resolution: resolution as usize,
            ground: Lattice::flat(0.0),
            bedrock: (name, self.color),
            unit: self.unit,
            actions: Vec::new(),
            reliefs: Vec::new(),
            beds_on_erosions: Vec::new(),
        };
        let survey = match (self.profile, self.dem) {
            (Some(_), Some(_)) => bail!("give a `profile` or a `dem`, not both"),
            (Some(profile), None) => Survey::Profile(profile),
            (None, Some(dem)) => Survey::Dem(dem),
            (None, None) if self.columns.is_some() => bail!("`columns` needs a file to pick from"),
            (None, None) => return Ok(block),
        };
        let (columns, unit) = (self.columns.as_deref(), block.unit.as_deref());
        (block.ground, block.unit) = survey.load(columns, unit, &block, model, context)?;
        block.ground.check(&block, LENGTHS[1], context)?;
        Ok(block)
    }
}

struct Reader<'a> {
    block: &'a Block,
    model: &'a ModelFile,
    context: &'a Context<'a>,
    /// The block's, or else that of the first table to give one.
    unit: Cell<Option<String>>,
    /// Each after its place in the file.
    actions: Vec<(usize, Action)>,
}

impl Reader<'_> {
    fn add<T: Entry>(
        &mut self,
        word: &str,
        tables: &[Spanned<T>],
        kind: impl Fn(&Self, &T) -> Result<(Kind, Option<Color>)>,
    ) -> Result<()> {
        for (number, table) in (1..).zip(tables.iter().take(MOST_ACTIONS + 1)) {
            let ((name, times @ [begin, end]), offset) =
                (table.get_ref().heading(), table.span().start);
            let stem = if word == "sedimentation" { "layer" } else { word };
            let name = name.map_or_else(|| format!("{stem}-{number}"), String::from);
            let place = |error: Error| match error.message().starts_with(self.model.name()) {
                true => error,
                false => {
                    self.model.locate(error.at(format!("{word} `{}`", name.escape_debug())), offset)
                }
            };
            let checked =
                check_name_and_times(&name, times).and_then(|()| kind(self, table.get_ref()));
            let (kind, color) = checked.map_err(place)?;
            self.actions.push((offset, Action { name, begin, end, color, kind }));
        }
        Ok(())
    }

    fn coordinate(&self, key: &str, value: f64) -> Result<f64> {
        let is_near = value.abs() <= LENGTHS[1] * self.block.scale();
        ensure!(is_near, "its {key}, {value:e}, is out of all scale with the block");
        Ok(value)
    }

    /// A length of either sign, or 0.
    fn shift(&self, key: &str, value: f64) -> Result<f64> {
        let is_seen =
            value == 0.0 || self.coordinate(key, value)?.abs() >= LENGTHS[0] * self.block.scale();
        ensure!(is_seen, "its {key}, {value:e}, is out of all scale with the block");
        Ok(value)
    }

    fn length(&self, key: &str, value: f64) -> Result<f64> {
        ensure!(value > 0.0, "its {key} must be above 0, not {}", compact(value));
        self.shift(key, value)
    }

    fn point(&self, at: &Spanned<Numbers>) -> Result<DVec3> {
        let point = match at.get_ref().several() {
            [x, y] => [*x, *y, 0.0],
            [x, y, z] => [*x, *y, *z],
            _ => bail!("`at` is a point: [x, y] or [x, y, z]"),
        };
        point.iter().try_for_each(|&part| self.coordinate("`at`", part).map(drop))?;
        if at.get_ref().several().len() == 2 && !self.block.is_section() {
            let doubt =
                "`at` is taken as x and the height, at z = 0; in a solid block give [x, height, z]";
            self.context.warn(self.model.locate(Error::new(doubt), at.span().start));
        }
        Ok(point.into())
    }

    fn sedimentation(&self, table: &Sedimentation) -> Result<Level> {
        let Sedimentation { level, profile, dem, columns, thickness, .. } = table;
        match (self.level(level, profile, dem, columns)?, thickness) {
            (Some(level), None) => Ok(level),
            // The level that it lies on is added once the actions are in order.
            (None, Some(thickness)) => Ok(Level::flat(self.length("thickness", *thickness)?)),
            _ => bail!("it needs either a `level` or a `thickness`"),
        }
    }

    fn erosion(&self, table: &Erosion) -> Result<Level> {
        let level = self.level(&table.level, &table.profile, &table.dem, &table.columns)?;
        level.ok_or_else(|| Error::new("it needs a `level`"))
    }

    fn level(
        &self,
        level: &Option<Spanned<Height>>,
        profile: &Option<Curve>,
        dem: &Option<Dem>,
        columns: &Option<Vec<Column>>,
    ) -> Result<Option<Level>> {
        let survey = match (level, profile, dem) {
            (level, None, None) => level.as_ref().and_then(|level| level.get_ref().survey()),
            (None, Some(profile), None) => Some(Survey::Profile(profile.clone())),
            (None, None, Some(dem)) => Some(Survey::Dem(dem.clone())),
            _ => bail!("give one of `level`, `profile` and `dem`"),
        };
        let Some(survey) = survey else {
            ensure!(columns.is_none(), "`columns` needs a file to pick from");
            return level.as_ref().map(|level| self.computed_level(level)).transpose();
        };
        let Self { block, model, context, .. } = self;
        let (surface, unit) =
            survey.load(columns.as_deref(), self.unit.take().as_deref(), block, model, context)?;
        self.unit.set(unit);
        surface.check(block, LENGTHS[1], context)?;
        Ok(Some(Level::survey(surface)))
    }

    fn computed_level(&self, level: &Spanned<Height>) -> Result<Level> {
        let text = match level.get_ref() {
            Height::Number(height) => return Ok(Level::flat(self.coordinate("level", *height)?)),
            Height::Text(text) => text,
            Height::Points(_) => unreachable!("points are a survey"),
        };
        let formula = Phrase::new(self.model, level.span(), text).formula(|name| match name {
            Name::Variable("x") => Ok(Operand::Input(0)),
            Name::Variable("z") => Ok(Operand::Input(1)),
            Name::Variable(word) => Err(Expression::unknown(word, ["x", "z"])),
            _ => Err(Error::new("a number is needed here, not a text")),
        })?;
        let offset = level.span().start;
        let level = Level::formula(formula, self.block)?;
        if let Some([x, z, gap]) = level.unresolved(self.block) {
            let doubt = format!(
                "the level has detail finer than the `resolution`, and is missed by {gap} at x = {x}, z = {z}"
            );
            self.context.warn(self.model.locate(Error::new(doubt), offset));
        }
        level.range.iter().try_for_each(|&end| self.coordinate("level", end).map(drop))?;
        Ok(level)
    }

    fn tilt(&self, table: &Tilt) -> Result<Kind> {
        let middle = self.block.size.with_y(0.0) / 2.0;
        let pivot = table.at.as_ref().map_or(Ok(middle), |at| self.point(at))?;
        let angle = angle("angle", Some(table.angle))?;
        Ok(Kind::Tilt { pivot, axis: -along(table.strike)?, angle })
    }

    fn fold(&self, table: &Fold) -> Result<Kind> {
        let wavelength = self.length("wavelength", table.wavelength)?;
        let is_long = wavelength * MOST_WAVES >= self.block.scale();
        ensure!(is_long, "its wavelength must be at least 1/{MOST_WAVES} of the block");
        let knots = (wavelength / self.block.step()).max(self.block.resolution as f64 / 2.0);
        let knots = 4.0 * (knots / 4.0).ceil().max(2.0);
        let gradient = across("trend", table.trend)? * knots / wavelength;
        let phase = angle("phase", table.phase)? / std::f64::consts::TAU * knots;
        let amplitude = self.shift("amplitude", table.amplitude)?;
        Ok(Kind::Fold { wave: Wave { gradient, phase, knots: knots as i64 }, amplitude })
    }

    fn fault(&self, table: &Fault) -> Result<Kind> {
        let [normal, down] = plane(table.dip.unwrap_or(60.0), table.strike)?;
        ensure!(table.slip.or(table.strike_slip).is_some(), "it needs a `slip` or a `strike_slip`");
        let slip = down * self.shift("slip", table.slip.unwrap_or(0.0))?
            + down.cross(normal) * -self.shift("strike_slip", table.strike_slip.unwrap_or(0.0))?;
        let throw = -down.dot(slip.normalize_or_zero());
        Ok(Kind::Fault { at: self.point(&table.at)?, normal, slip, throw })
    }

    fn dike(&self, table: &Dike) -> Result<Kind> {
        let [normal, _] = plane(table.dip.unwrap_or(90.0), table.strike)?;
        Ok(Kind::Dike {
            at: self.point(&table.at)?,
            normal,
            width: self.length("width", table.width)?,
        })
    }

    fn pluton(&self, table: &Pluton) -> Result<Kind> {
        let is_placed = self.block.is_section() || table.at.get_ref().several().len() == 3;
        ensure!(is_placed, "`at` is its centre: [x, y, z]");
        let radii = match (&table.radius, table.radius.several()) {
            (Numbers::One(radius), _) => [*radius; 3],
            (_, &[x, y]) if self.block.is_section() => [x, y, x],
            (_, &[x, y, z]) => [x, y, z],
            _ => bail!("`radius` is one number, or one for each axis"),
        };
        radii.iter().try_for_each(|&radius| self.length("radius", radius).map(drop))?;
        let strike = angle("strike", table.strike)?;
        Ok(Kind::Pluton { centre: self.point(&table.at)?, radii: radii.into(), strike })
    }
}

impl Numbers {
    fn several(&self) -> &[f64] {
        if let Self::Several(numbers) = self { numbers } else { &[] }
    }
}

/// In radians.
fn angle(key: &str, degrees: Option<f64>) -> Result<f64> {
    let degrees = degrees.unwrap_or(0.0);
    ensure!(degrees.abs() <= 360.0, "its {key} must be within ±360 degrees");
    Ok(degrees.to_radians())
}

/// The level direction to the right of an azimuth, which runs clockwise from north. North is -z.
fn across(key: &str, azimuth: Option<f64>) -> Result<DVec3> {
    let (sin, cos) = angle(key, azimuth)?.sin_cos();
    Ok(DVec3::new(cos, 0.0, sin))
}

fn along(strike: Option<f64>) -> Result<DVec3> {
    Ok(DVec3::Y.cross(across("strike", strike)?))
}

/// The normal on a plane's upper side, and the direction down it.
fn plane(dip: f64, strike: Option<f64>) -> Result<[DVec3; 2]> {
    ensure!(dip.abs() <= 90.0, "its dip must be within ±90 degrees");
    let (level, (sin, cos)) =
        (across("strike", strike)? * dip.signum(), dip.abs().to_radians().sin_cos());
    Ok([level * sin + DVec3::Y * cos, level * cos - DVec3::Y * sin])
}
