//! A plugin that adds a file format: XYZ, a point cloud with a line of numbers for each point.

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, DVec3, Format, Mesh, Result, Scene, Source, Target, bail, text};
use std::io::Write;

cellwright_core::export_plugin!(formats: [Xyz]);

#[derive(Default)]
struct Xyz;

// Nothing marks such a file, so there is no `detect`, and its extension decides.
impl Format for Xyz {
    const NAME: &str = "xyz";
    const ABOUT: &str = "Points, each as a line of x, y and z";
    const EXTENSIONS: &[&str] = &["xyz"];

    type ReadOptions = NoOptions;
    type WriteOptions = NoOptions;

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        let bytes = source.bytes()?;
        let text = text::decode(&bytes).replace("\r\n", "\n");
        let (mut points, mut has_more) = (Vec::new(), false);
        for (number, line) in (1..).zip(text.split(['\r', '\n'])) {
            let words = line.split('#').next().unwrap_or("").split_whitespace();
            match words.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
                Ok([]) => {}
                Ok([x, y, z, more @ ..]) => {
                    points.push(DVec3::new(*x, *y, *z));
                    has_more |= !more.is_empty();
                }
                _ => bail!("line {number}: expected three numbers"),
            }
        }
        if has_more {
            context.warn("the numbers after x, y and z were not read");
        }
        Ok(Scene::of("points", Mesh::from_points(points)))
    }

    fn write(
        &mut self,
        scene: &Scene,
        out: &mut Target,
        _: &NoOptions,
        context: &Context,
    ) -> Result<()> {
        context.allow_cells(scene.cells_in_world())?;
        let mesh = scene.clone().take_merged();
        if mesh.dimension() > 0 || !mesh.attributes.is_empty() {
            context.warn("XYZ holds only the vertices, so the rest was left out");
        }
        mesh.positions.iter().try_for_each(|p| Ok(writeln!(out, "{} {} {}", p.x, p.y, p.z)?))
    }
}
