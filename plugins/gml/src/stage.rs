//! The stage `gml`.

use crate::machine::{Limits, Machine};
use crate::tessellate::{self, Quality, Tolerance};
use crate::{incoming, library, prompt, soundness};
use cellwright_core::model::{ModelFile, Preset};
use cellwright_core::plugin::Recorder;
use cellwright_core::scene::Object;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Error, Input, Operator, Result, Scene, Stage, ensure};
use std::path::PathBuf;

/// Builds a shape with a program in GML, a stack language on Euler operators.
///
/// A closed surface before this stage is there for the program to edit.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gml {
    /// The program.
    pub file: Option<PathBuf>,
    /// A built-in program, in place of a file.
    pub preset: Option<String>,
    /// Program text, to run by itself or after the file.
    pub eval: Option<String>,
    /// NAME=VALUE: a value in GML, in place of the program's own first definition of the name.
    pub define: Vec<String>,
    /// Then read lines from standard input, and show the stack after each.
    pub prompt: bool,
    /// X,Y,Z,DX,DY,DZ: a ray for the functions that the program has given to `pickmesh`.
    #[schemars(extend("x-rays" = "pickmesh"))]
    pub pick: Vec<String>,
    /// Undo the macros above this level of detail.
    pub detail: Option<u32>,
    /// How many times curved parts are subdivided: 2 if not given, or at most 4 with a tolerance
    /// or a camera.
    #[schemars(range(min = 0, max = 12))]
    pub levels: Option<usize>,
    /// Subdivide each face only until it is this near the surface. With a camera it is a share of
    /// the distance from there, and 0.0005 if not given.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub tolerance: Option<f64>,
    /// Subdivide the faces more that are near this point.
    pub camera: Option<[f64; 3]>,
    /// With a camera, subdivide the faces that look away from it only once.
    pub coarse_backfaces: bool,
    /// Give the control mesh, with its sharp edges as the attribute `crease`.
    pub control: bool,
    /// Warn of shells that are inside out or cross themselves, which may take longer than to build them.
    pub check: bool,
    /// The most steps that the program may take: one for each token and each element visited.
    #[schemars(range(min = 1))]
    pub max_steps: u64,
    /// The most MiB that the program's values and its mesh may take.
    #[schemars(range(min = 1, max = 65536))]
    pub max_memory: usize,
    /// Chooses the random numbers.
    pub seed: u64,
}

impl Default for Gml {
    fn default() -> Self {
        Self {
            file: None,
            preset: None,
            eval: None,
            define: Vec::new(),
            prompt: false,
            pick: Vec::new(),
            detail: None,
            levels: None,
            tolerance: None,
            camera: None,
            coarse_backfaces: false,
            control: false,
            check: true,
            max_steps: 500_000_000,
            max_memory: 1024,
            seed: 0,
        }
    }
}

impl Stage for Gml {
    const NAME: &str = "gml";
    const INPUT: Input = Input::Optional;
    const ARGUMENT: Option<&str> = Some("file");
    const PRESETS: &[Preset] = &[
        Preset { name: "gothic-window", text: include_str!("../presets/gothic-window.gml") },
        Preset { name: "arcade", text: include_str!("../presets/arcade.gml") },
        Preset { name: "extrusions", text: include_str!("../presets/extrusions.gml") },
        Preset { name: "gear", text: include_str!("../presets/gear.gml") },
        Preset { name: "chair", text: include_str!("../presets/chair.gml") },
        Preset { name: "sculpt", text: include_str!("../presets/sculpt.gml") },
    ];

    fn check(&self) -> Result<()> {
        if self.control
            && (self.levels.is_some() || self.tolerance.is_some() || self.camera.is_some())
        {
            return Err(Error::usage(
                "--control goes with none of --levels, --tolerance and --camera",
            ));
        }
        if self.coarse_backfaces && self.camera.is_none() {
            return Err(Error::usage("--coarse-backfaces needs --camera"));
        }
        ModelFile::check_choice(self.file.as_deref(), self.preset.as_deref(), Self::PRESETS)?;
        let mut texts =
            self.define.iter().map(|text| Ok(definition(text)?.1)).collect::<Result<Vec<_>>>()?;
        texts.extend(self.eval.iter().map(|text| ModelFile::from_text("--eval", text)));
        let recorder = Recorder::default();
        let context = recorder.context();
        let mut machine = self.machine(&context);
        for text in texts {
            machine.scan(text).map_err(|error| {
                error.advice().into_iter().fold(Error::usage(error.message()), Error::hint)
            })?;
        }
        self.pick.iter().try_for_each(|text| ray(text).map(drop))
    }
}

impl Operator for Gml {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let is_edit = !scene.is_empty();
        let mut machine = self.machine(context);
        incoming::adopt(&mut scene, &mut machine)?;
        self.build(&mut machine)?;

        let Machine { brep, settings, .. } = &machine;
        let counts = brep.counts();
        let mesh = tessellate::mesh(brep, self.quality(), &settings.materials, context)?;
        if self.check {
            soundness::warn(&mesh, context)?;
        }
        if counts.edges == 0 && !self.prompt {
            // It may be only a calculation.
            context
                .note(format!("the program left no mesh; its stack: {}", machine.show_stack(20)));
        }
        scene.objects = vec![Object::new("gml", mesh)];
        scene.materials.clone_from(&settings.materials);
        let numbers = [
            counts.vertices,
            counts.edges,
            counts.faces,
            counts.rings,
            counts.shells,
            counts.genus,
        ];
        for (name, number) in
            ["vertices", "edges", "faces", "rings", "shells", "genus"].iter().zip(numbers)
        {
            scene.record(name, number);
        }
        scene.look.color_by = None;
        scene.look.edges = self.control.then_some(true);
        if let Some([up, camera]) = settings.view {
            (scene.look.up, scene.look.view) = (Some(up), Some(camera));
        } else if !is_edit {
            scene.look.up = Some([0.0, 0.0, 1.0]);
        }
        Ok(scene)
    }
}

impl Gml {
    pub(crate) fn machine<'a>(&self, context: &'a Context<'a>) -> Machine<'a> {
        let limits =
            Limits { steps: self.max_steps, bytes: self.max_memory.saturating_mul(1 << 20) };
        Machine::new(library::standard(), limits, self.seed, context)
    }

    fn build(&self, machine: &mut Machine) -> Result<()> {
        let mut files = Vec::new();
        if self.file.is_some() || self.preset.is_some() || self.eval.is_none() && !self.prompt {
            files.push(ModelFile::choose(
                self.file.as_deref(),
                self.preset.as_deref(),
                Self::PRESETS,
            )?);
        }
        files.extend(self.eval.iter().map(|text| ModelFile::from_text("--eval", text)));
        for text in &self.define {
            define(machine, text)?;
        }
        for file in files {
            let name = file.name().to_owned();
            let program = machine.scan(file)?;
            if machine.heap.items(program).is_empty() {
                machine.context.warn(format!("{name}: the program is empty"));
            }
            machine.run(program)?;
        }
        if self.prompt {
            machine.is_prompting = true;
            prompt::at_terminal(machine)?;
        }
        for text in &self.pick {
            machine.renew_steps();
            if !library::pick(machine, ray(text)?).map_err(|e| e.at(format!("--pick {text}")))? {
                machine.context.warn(format!("the ray {text} hits nothing"));
            }
        }
        for &name in &machine.overridden {
            let name = &machine.names[name];
            if !machine.mentions(name) {
                machine.context.warn(format!("--define {name}: the program has no such name"));
            }
        }
        let open = machine.settings.face_set.open_edges();
        ensure!(open == 0, "the faces given to `addFace` leave {} open", counted(open, "edge"));
        self.detail.into_iter().for_each(|detail| machine.brep.coarsen(detail));
        Ok(())
    }

    fn quality(&self) -> Quality {
        let tolerance = match (self.tolerance, self.camera.map(DVec3::from)) {
            (None, None) => None,
            (error, camera) => Some(Tolerance {
                error: error.unwrap_or(0.0005),
                camera,
                coarse_backfaces: self.coarse_backfaces,
            }),
        };
        match self.levels.unwrap_or(if tolerance.is_some() { 4 } else { 2 }) {
            _ if self.control => Quality::Control,
            levels => Quality::Surface { levels, tolerance },
        }
    }
}

/// The name, and the program that gives its value. A bare word is a literal name, and `1,2,3` a
/// point, which spares the shell's quotes.
fn definition(text: &str) -> Result<(&str, ModelFile)> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let complaint = || Error::usage(format!("--define {text}: this is not NAME=VALUE"));
    let parts = parts.filter(|(name, value)| !name.is_empty() && !value.is_empty());
    let (name, value) = parts.ok_or_else(complaint)?;
    let is_word = value.starts_with(char::is_alphabetic)
        && value.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
        && !["true", "false"].contains(&value);
    let is_point = value.contains(',') && value.split(',').all(|x| x.trim().parse::<f64>().is_ok());
    let source = match (is_word, is_point) {
        (true, _) => format!("/{value}"),
        (_, true) => format!("({value})"),
        _ => value.to_owned(),
    };
    Ok((name, ModelFile::from_text(format!("--define {name}"), &source)))
}

fn define(machine: &mut Machine, text: &str) -> Result<()> {
    let (name, source) = definition(text)?;
    let program = machine.scan(source)?;
    machine.run(program)?;
    if machine.stack.len() != 1 {
        return Err(Error::usage(format!("--define {text}: this must give one value")));
    }
    let (name, value) = (machine.names.intern(name), machine.pop()?);
    machine.overridden.retain(|&earlier| earlier != name);
    machine.define(name, value);
    machine.overridden.push(name);
    Ok(())
}

fn ray(text: &str) -> Result<[DVec3; 2]> {
    let number = |part: &str| part.trim().parse().ok().filter(|x: &f64| x.is_finite());
    match text.split(',').map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y, z, dx, dy, dz]) if [dx, dy, dz] != [0.0; 3] => {
            Ok([DVec3::new(x, y, z), DVec3::new(dx, dy, dz)])
        }
        _ => Err(Error::usage(format!("--pick {text}: this is not a ray"))
            .hint("give its origin and its direction, such as 0,0,5,0,0,-1")),
    }
}
