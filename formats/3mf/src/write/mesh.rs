//! An object as a mesh of triangles that share their vertices.

use super::palette::{Palette, Properties};
use super::{Writer, escaped};
use crate::EXTRAS;
use cellwright_common::Print;
use cellwright_common::columns::prints_as_f32;
use cellwright_common::parallel::write_rows;
use cellwright_common::solids::as_surface;
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::scene::Object;
use cellwright_core::{Mesh, Result, ensure};
use std::borrow::Cow;
use std::io::Write;

/// The kinds of object other than `model`.
const TYPES: [&str; 4] = ["solidsupport", "support", "surface", "other"];

impl Writer<'_> {
    /// Writes an object and returns its id, unless it has no triangle.
    pub(super) fn object(
        &mut self,
        object: &Object,
        name: &str,
        palette: &Palette,
        surface: bool,
    ) -> Result<Option<u32>> {
        let mut mesh = as_surface(Cow::Borrowed(&object.mesh), surface, &mut self.dropped);
        palette.mappings.bake(&mut mesh, &mut self.dropped);
        let mesh = self.triangles(mesh.into_owned());
        if mesh.faces.is_empty() {
            return Ok(None);
        }
        ensure!(
            mesh.positions.iter().all(|at| at.is_finite()),
            "a vertex is not at a finite place"
        );
        let own = |key: &str| object.extras.get(EXTRAS)?.get(key)?.as_str();
        let kind = own("type").filter(|kind| TYPES.contains(kind)).unwrap_or("model");
        if kind == "model" && !Diagnosis::new(&mesh).is_cycle() {
            self.open.add(if name.is_empty() { "the mesh".into() } else { format!("`{name}`") });
        }

        let (properties, id) = (palette.paint(&mesh, self)?, self.new_id());
        let out = &mut self.package;
        write!(out, r#"<object id="{id}" type="{kind}""#)?;
        for (key, text) in [("name", name), ("partnumber", own("partnumber").unwrap_or_default())] {
            if !text.is_empty() {
                write!(out, r#" {key}="{}""#, escaped(text))?;
            }
        }
        if let Some((group, [entry, ..])) = properties.first() {
            write!(out, r#" pid="{group}" pindex="{entry}""#)?;
        }
        writeln!(out, "><mesh><vertices>")?;
        let is_single = prints_as_f32(&mesh);
        write_rows(out, self.context, mesh.count(0), |vertices, out| {
            for position in &mesh.positions[vertices] {
                for (lead, number) in
                    ["<vertex x=\"", "\" y=\"", "\" z=\""].into_iter().zip(position.to_array())
                {
                    out.text(lead);
                    if is_single { out.float(number as f32) } else { out.float(number) }
                }
                out.text("\"/>\n");
            }
        })?;
        writeln!(out, "</vertices><triangles>")?;
        write_rows(out, self.context, mesh.count(2), |faces, out| {
            faces.for_each(|face| print_triangle(&mesh.faces[face], face, &properties, out));
        })?;
        writeln!(out, "</triangles></mesh></object>")?;
        Ok(Some(id))
    }

    /// 3MF wants triangles of three different vertices, and judges by indices whether they close.
    fn triangles(&mut self, mut mesh: Mesh) -> Mesh {
        self.dropped.add_if(!mesh.edges.is_empty(), "lines");
        self.dropped.add_if(!mesh.points.is_empty() || mesh.is_point_cloud(), "points");
        mesh.join_seams();
        mesh.triangulate();
        let is_sound = |face: &[u32]| matches!(*face, [a, b, c] if a != b && b != c && c != a);
        if mesh.faces.iter().all(is_sound) {
            return mesh;
        }
        self.dropped.add("faces that do not have three different vertices");
        mesh.subset(|dim, cell| dim == 0 || dim == 2 && is_sound(&mesh.faces[cell]))
    }
}

/// The first triangle's first entry is the object's default, which need not be repeated.
fn print_triangle(vertices: &[u32], face: usize, properties: &[Properties], out: &mut Vec<u8>) {
    let mut print = |key: &str, number: u32| {
        out.text(key);
        out.integer(number);
    };
    ["<triangle v1=\"", "\" v2=\"", "\" v3=\""]
        .into_iter()
        .zip(vertices)
        .for_each(|(key, &v)| print(key, v));
    let is_default = |own: &&Properties| **own == (properties[0].0, [properties[0].1[0]; 3]);
    if let Some(&(group, [first, second, third])) =
        properties.get(face).filter(|own| !is_default(own))
    {
        print("\" pid=\"", group);
        print("\" p1=\"", first);
        if [second, third] != [first; 2] {
            print("\" p2=\"", second);
            print("\" p3=\"", third);
        }
    }
    out.text("\"/>\n");
}
