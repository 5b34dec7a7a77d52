//! The ways in which a scenario gives a surface: as a number, a formula, a survey or a thickness.

use super::Block;
use super::action::{Action, Kind};
use super::dem::Dem;
use super::surface::{Lattice, Level};
use crate::scenario::Curve;
use crate::table::Column;
use cellwright_core::model::ModelFile;
use cellwright_core::{Context, Error, Result};
use serde::Deserialize;

/// The files that a `level` reads as a profile. Any other is an elevation model.
const TABLES: [&str; 4] = ["csv", "tsv", "txt", "dat"];

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a number, a list of [x, y] pairs, or in quotes a formula of x and z or a file's name"
)]
pub(super) enum Height {
    Number(f64),
    Points(Vec<[f64; 2]>),
    Text(String),
}

pub(super) enum Survey {
    Profile(Curve),
    Dem(Dem),
}

impl Height {
    /// None for a number or a formula, which never ends in an extension.
    pub(super) fn survey(&self) -> Option<Survey> {
        let name = match self {
            Self::Number(_) => return None,
            Self::Points(points) => return Some(Survey::Profile(Curve::Points(points.clone()))),
            Self::Text(name) => name.clone(),
        };
        let extension = name.rsplit_once('.')?.1.to_lowercase();
        if TABLES.contains(&&*extension) {
            return Some(Survey::Profile(Curve::File(name)));
        }
        let is_file = extension.ends_with(char::is_alphabetic)
            && extension.chars().all(char::is_alphanumeric);
        is_file.then_some(Survey::Dem(Dem::File(name)))
    }
}

impl Survey {
    /// The surface, and `unit` or else that of a profile's table.
    pub(super) fn load(
        &self,
        columns: Option<&[Column]>,
        unit: Option<&str>,
        block: &Block,
        model: &ModelFile,
        context: &Context,
    ) -> Result<(Lattice, Option<String>)> {
        match self {
            Self::Profile(curve) => {
                let columns = columns.map(<&[Column; 2]>::try_from).transpose();
                let columns = columns.map_err(|_| Error::new("a profile has two `columns`"))?;
                let read = curve.profile(unit, columns, model, context);
                let read = read.map_err(|error| error.at("profile"))?;
                Ok((Lattice::profile(&read.points), read.unit))
            }
            Self::Dem(dem) => {
                let surface = dem.load(columns, block, model, context);
                Ok((surface.map_err(|error| error.at("dem"))?, unit.map(String::from)))
            }
        }
    }
}

impl Block {
    /// Gives a sedimentation the level of the last one or erosion before it, plus a thickness.
    pub(super) fn stack(&mut self, index: usize, thickness: f64, context: &Context) -> Result<()> {
        let earlier = &self.actions[..index];
        let last = earlier.iter().rev().find_map(|action| Some((action, action.level()?)));
        let since = last.map_or(f64::NEG_INFINITY, |last| last.0.end);
        let begin = self.actions[index].begin;
        let is_between =
            |other: &&Action| other.moves() && other.end > since && other.begin < begin;
        if let Some(mover) = earlier.iter().find(is_between) {
            let message =
                format!("its `thickness` has no base, since `{}` has moved the ground", mover.name);
            return Err(Error::new(message).hint("give it a `level`, or let an erosion come first"));
        }
        match last {
            Some((last, _)) if last.end > begin => context.warn(format!(
                "`{}` begins before `{}` has ended, so it does not get its `thickness`",
                self.actions[index].name, last.name
            )),
            Some((Action { kind: Kind::Erosion(_), .. }, _)) => {
                self.beds_on_erosions.insert(0, (index, thickness));
            }
            _ => {}
        }
        let level = match last {
            Some((_, level)) => level.raised(thickness),
            None => Level::survey(self.ground.clone()).raised(thickness),
        };
        self.actions[index].kind = Kind::Sedimentation(level);
        Ok(())
    }
}
