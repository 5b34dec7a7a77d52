//! A plugin that adds a file format: OFF, a count line, then vertices, then faces.

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Error, Format, Mesh, Result, Scene, Source, Target, ensure, text};
use std::io::Write;

cellwright_core::export_plugin!(formats: [Off]);

#[derive(Default)]
struct Off;

/// The first `count` numbers of a line. Any after them, such as a colour, are left.
fn numbers<T: std::str::FromStr>(line: &str, count: usize) -> Result<Vec<T>> {
    let words = line.split_whitespace().take(count);
    let numbers: Vec<T> = words.map_while(|word| word.parse().ok()).collect();
    ensure!(numbers.len() == count, "expected {count} numbers");
    Ok(numbers)
}

impl Format for Off {
    const NAME: &str = "off";
    const ABOUT: &str = "Geomview's Object File Format: vertices and faces";
    const EXTENSIONS: &[&str] = &["off"];

    type ReadOptions = NoOptions;
    type WriteOptions = NoOptions;

    fn detect(head: &[u8], _size: Option<u64>) -> bool {
        text::decode(head).split_whitespace().next() == Some("OFF")
    }

    fn read(source: &mut Source, _: &NoOptions, _: &Context) -> Result<Scene> {
        let bytes = source.bytes()?;
        let text = text::decode(&bytes).replace("\r\n", "\n");
        let lines =
            text.split(['\r', '\n']).map(|line| line.split('#').next().unwrap_or("").trim());
        let lines = (1..).zip(lines.map(|line| line.trim_start_matches("OFF")));
        let mut lines = lines.filter(|(_, line)| !line.is_empty());
        let mut next = |parse: &mut dyn FnMut(&str) -> Result<()>| {
            let (number, line) = lines.next().ok_or(Error::new("the file ends too soon"))?;
            parse(line).map_err(|error| error.at(format!("line {number}")))
        };

        // The counts only say how many lines to read, so a false one costs no memory.
        let (mut counts, mut mesh) = (Vec::<usize>::new(), Mesh::default());
        next(&mut |line| numbers(line, 2).map(|found| counts = found))?;
        for _ in 0..counts[0] {
            let mut add = |p: Vec<f64>| mesh.positions.push([p[0], p[1], p[2]].into());
            next(&mut |line| numbers(line, 3).map(&mut add))?;
        }
        for _ in 0..counts[1] {
            next(&mut |line| {
                let size = numbers::<u32>(line, 1)?[0] as usize;
                numbers(line, size + 1).map(|face| mesh.faces.push(face.into_iter().skip(1)))
            })?;
        }
        mesh.check()?;
        Ok(Scene::of("off", mesh))
    }

    fn write(
        &mut self,
        scene: &Scene,
        out: &mut Target,
        _: &NoOptions,
        cx: &Context,
    ) -> Result<()> {
        let mesh = scene.clone().take_merged();
        if !mesh.attributes.is_empty() || !mesh.solids.is_empty() || !mesh.lines().is_empty() {
            cx.warn("OFF holds only vertices and faces, so the rest was left out");
        }
        writeln!(out, "OFF\n{} {} 0", mesh.count(0), mesh.count(2))?;
        for p in &mesh.positions {
            writeln!(out, "{} {} {}", p.x, p.y, p.z)?;
        }
        for face in mesh.faces.iter() {
            let corners: String = face.iter().map(|vertex| format!(" {vertex}")).collect();
            writeln!(out, "{}{corners}", face.len())?;
        }
        Ok(())
    }
}
