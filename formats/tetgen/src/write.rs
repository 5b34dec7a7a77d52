//! Writing tetrahedra, numbered from 1.

use crate::read::MOST_ATTRIBUTES;
use crate::{MARKER, REMARK, is_ele};
use cellwright_common::flatten::as_one;
use cellwright_common::parallel::write_rows;
use cellwright_common::solids::{drop_above_volumes, tetrahedron};
use cellwright_common::{Description, Dropped, Print};
use cellwright_core::scene::Table;
use cellwright_core::{Attribute, Context, Domain, Error, Result, Scene, Target, ensure};
use std::io::Write;

pub(crate) fn scene(scene: &Scene, target: &mut Target, context: &Context) -> Result<()> {
    ensure!(target.has_folder(), "TetGen's meshes are several files, which a pipe cannot take");
    let (mesh, mut dropped) = (as_one(scene, context)?.1, Dropped::default());
    let tetrahedra: Option<Vec<_>> =
        (0..mesh.count(3)).map(|cell| tetrahedron(&mesh, cell)).collect();
    let Some(tetrahedra) = tetrahedra.filter(|all| !all.is_empty() || mesh.dimension() == 0) else {
        return Err(
            Error::new("TetGen's files hold only tetrahedra").hint("write .vtu or .ply instead")
        );
    };
    dropped.hierarchy(scene);
    dropped.scene_extras(scene, &[]);
    dropped.materials(scene);
    drop_above_volumes(&mesh, &mut dropped);
    dropped.add_if(!mesh.lines().is_empty(), "lines");
    dropped.add_if(!mesh.points.is_empty(), "which vertices are drawn as points");
    let (mut columns, mut markers) = (<[Vec<&Attribute>; 4]>::default(), [None; 3]);
    let mut widths = [0; 4];
    for column in &mesh.attributes {
        let is_marker = column.name == MARKER
            && column.width == 1
            && column.table == Table::None
            && column.values.scalar_type().is_integer();
        match column.domain {
            Domain::Cells(dim @ (0 | 2)) if is_marker => markers[dim] = Some(column),
            Domain::Cells(dim @ (0 | 3)) if !matches!(column.table, Table::Lists { .. }) => {
                if widths[dim] + column.width > MOST_ATTRIBUTES {
                    let Attribute { name, domain, .. } = column;
                    dropped.add(format!(
                        "attribute `{name}` on {domain} (over {MOST_ATTRIBUTES} numbers a row)"
                    ));
                    continue;
                }
                widths[dim] += column.width;
                columns[dim].push(column)
            }
            _ => dropped.attribute(column),
        }
    }
    // The .face file has the boundary and whatever is marked. It is always written, so that none
    // from an older mesh stays beside the others.
    let mut uses = vec![0; mesh.count(2)];
    mesh.solids
        .iter()
        .take(1)
        .flat_map(|all| all.items())
        .for_each(|facet| uses[facet.index()] += 1);
    let is_marked = |face: usize| markers[2].is_some_and(|marker| marker.get(face, 0) != 0.0);
    let mut walls: Vec<usize> =
        (0..uses.len()).filter(|&face| uses[face] != 2 || is_marked(face)).collect();
    dropped.add_if(
        walls.iter().any(|&face| mesh.faces[face].len() != 3),
        "faces that are not triangles",
    );
    walls.retain(|&face| mesh.faces[face].len() == 3);

    let write = |extension: &str, out: &mut (dyn Write + Send)| -> Result<()> {
        let marked = |dim: usize| u8::from(markers[dim].is_some());
        let (dim, count, counts) = match extension {
            "node" => (0, mesh.count(0), format!("3 {} {}", widths[0], marked(0))),
            "face" => (2, walls.len(), marked(2).to_string()),
            _ => (3, tetrahedra.len(), format!("4 {}", widths[3])),
        };
        for column in &columns[dim] {
            writeln!(out, "{REMARK}{}", serde_json::to_string(&Description::of(column))?)?;
        }
        writeln!(out, "{count} {counts}")?;
        write_rows(out, context, count, |rows, out| {
            for row in rows {
                out.integer(row + 1);
                let cell = if dim == 2 { walls[row] } else { row };
                match dim {
                    0 => out.floats(mesh.positions[cell].to_array()),
                    2 => print_nodes(&mesh.faces[cell], out),
                    _ => print_nodes(&tetrahedra[cell], out),
                }
                for column in columns[dim].iter().chain(markers.get(dim).into_iter().flatten()) {
                    for index in cell * column.width..(cell + 1) * column.width {
                        out.push(b' ');
                        out.value(&column.values, index);
                    }
                }
                out.push(b'\n');
            }
        })
    };
    let own = if is_ele(target.path()) { "ele" } else { "node" };
    let stem = target.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
    for extension in ["node", "ele", "face"].into_iter().filter(|&extension| extension != own) {
        target.sibling(&format!("{stem}.{extension}"), |out| write(extension, out))?;
    }
    write(own, target)?;
    dropped.report("TetGen", context);
    Ok(())
}

fn print_nodes(vertices: &[u32], out: &mut Vec<u8>) {
    for &vertex in vertices {
        out.push(b' ');
        out.integer(u64::from(vertex) + 1);
    }
}
