//! One frame's entry in the manifest.

use super::arrays::Arrays;
use super::measures::Measures;
use crate::world::{World, middle_and_reach};
use crate::{field, shape};
use cellwright_core::scene::{Alpha, Instance, Material, Texture};
use cellwright_core::{Attribute, DVec3, Domain, Mesh, Scene};
use serde_json::{Value, json};

/// Up to this size, single precision keeps three decimals.
const SINGLE_SUFFICES: f64 = 1e3;

pub(super) fn describe(
    scene: &Scene,
    world: &World,
    measures: &[Measures],
    arrays: &mut Arrays,
) -> Value {
    // Single precision is enough once the frame is moved into the unit cube.
    let (middle, reach) = middle_and_reach(world.points());
    // Scenery comes after the instances.
    let instances = scene.instances();
    let describe = |index: usize| {
        let (object, positions) = (&world.scene.objects[index], world.positions(index));
        let near: Vec<[f32; 3]> =
            positions.iter().map(|&p| ((p - middle) / reach).as_vec3().into()).collect();
        let mut part = cells(&object.mesh, positions, &measures[index], arrays);
        part["name"] = json!(object.name);
        part["parents"] = json!(instances.get(index).map_or(Vec::new(), |one| parents(scene, one)));
        part["positions"] = arrays.numbers(near.as_flattened());
        // Coordinates that the drawn ones do not give back.
        let is_lossy = world.is_moved() || reach > SINGLE_SUFFICES;
        let exact = if is_lossy { &object.mesh.positions[..] } else { &[] };
        part["coordinates"] =
            arrays.numbers(&Vec::from_iter(exact.iter().flat_map(DVec3::to_array)));
        part
    };
    let parts: Vec<Value> = (0..world.scene.objects.len()).map(describe).collect();
    // Many materials may show one image, which is then hashed once.
    let mut images = vec![None; scene.images.len()];
    let mut image = |number: usize| {
        images[number].get_or_insert_with(|| arrays.numbers(&scene.images[number].bytes)).clone()
    };
    let materials: Vec<Value> =
        world.scene.materials.iter().map(|m| material(m, &mut image)).collect();
    let (half, radius) = world.points().fold((DVec3::ZERO, 0f64), |(half, radius), point| {
        let near = (point - middle) / reach;
        (half.max(near.abs()), radius.max(near.length_squared()))
    });
    json!({
        "time": scene.time,
        "middle": middle,
        "reach": reach,
        "half": world.points().next().map(|_| half),
        "radius": radius.sqrt(),
        "stretch": world.stretch.to_cols_array_2d(),
        "unstretch": world.stretch.inverse().to_cols_array_2d(),
        "projection": world.projection,
        "parts": parts,
        "materials": materials,
        "report": scene.report,
    })
}

/// The names of the nodes above an instance, from the root.
fn parents<'a>(scene: &'a Scene, instance: &Instance) -> Vec<&'a str> {
    let above = |&node: &usize| scene.nodes[node].parent;
    let nodes = std::iter::successors(instance.node, above).skip(1).take(32);
    let mut names: Vec<&str> = nodes.map(|node| scene.nodes[node].name.as_str()).collect();
    names.retain(|name| !name.is_empty());
    names.reverse();
    names
}

/// Where each face's triangles start, and their corners.
fn triangles(mesh: &Mesh, positions: &[DVec3]) -> [Vec<u32>; 2] {
    let faces: Vec<u32> = (0..mesh.count(2) as u32).collect();
    let triangles = shape::triangles(mesh, positions, &faces);
    let mut starts = vec![0; faces.len() + 1];
    triangles.iter().for_each(|triangle| starts[triangle.face as usize + 1] += 3);
    (1..starts.len()).for_each(|face| starts[face] += starts[face - 1]);
    [starts, Vec::from_iter(triangles.iter().map(|triangle| triangle.corners)).into_flattened()]
}

fn normals(mesh: &Mesh, positions: &[DVec3]) -> Vec<[i8; 4]> {
    let normals = shape::corner_normals(mesh, positions, &shape::visible_faces(mesh, false));
    // `round` is a call into the maths library, for each of millions.
    let byte = |x: f32| (127.0 * x + 0.5f32.copysign(x)) as i8;
    normals.iter().map(|n| [byte(n.x), byte(n.y), byte(n.z), 0]).collect()
}

fn cells(mesh: &Mesh, positions: &[DVec3], measures: &Measures, arrays: &mut Arrays) -> Value {
    let ([starts, corners], normals) =
        rayon::join(|| triangles(mesh, positions), || normals(mesh, positions));
    let measures = measures.iter().map(|measures| {
        let fits = |&measure: &f64| measure == 0.0 || (1e-30..SINGLE_SUFFICES).contains(&measure);
        match measures.iter().all(fits) {
            true => arrays.numbers(&Vec::from_iter(measures.iter().map(|&measure| measure as f32))),
            false => arrays.numbers(measures),
        }
    });
    let measures: Vec<Value> = measures.collect();
    let solids = mesh.solids.iter().take(mesh.dimension().saturating_sub(2)).map(|cells| {
        let facets: Vec<u32> = cells.items().iter().map(|facet| facet.index() as u32).collect();
        [arrays.indices(cells.offsets()), arrays.indices(&facets)]
    });
    let solids: Vec<_> = solids.collect();
    let columns = mesh.attributes.iter().filter(|attribute| !attribute.is_empty());
    let columns: Vec<Value> = columns.map(|attribute| column(attribute, arrays)).collect();
    json!({
        "space": mesh.space(),
        "points": arrays.indices(&shape::points(mesh)),
        "edges": arrays.indices(mesh.edges.as_flattened()),
        "lines": arrays.indices(&mesh.lines()),
        "faces": [arrays.indices(mesh.faces.offsets()), arrays.indices(mesh.faces.items())],
        "faceEdges": arrays.indices(&mesh.face_edges),
        "triangles": [arrays.indices(&starts), arrays.indices(&corners)],
        "normals": arrays.numbers(normals.as_flattened()),
        "solids": solids,
        "measures": measures,
        "columns": columns,
    })
}

fn column(attribute: &Attribute, arrays: &mut Arrays) -> Value {
    let texts = field::texts(attribute).map(|texts| json!(texts).to_string());
    json!({
        "name": attribute.name,
        "domain": match attribute.domain {
            Domain::Cells(dim) => json!(dim),
            Domain::Corners => json!("corners"),
        },
        "width": attribute.width,
        "values": arrays.values(&attribute.values),
        "texts": texts.map(|texts| arrays.numbers(texts.as_bytes())),
    })
}

fn material(material: &Material, image: &mut impl FnMut(usize) -> Value) -> Value {
    let mut map = |slot| {
        let texture = material.texture(slot)?;
        let [origin, u, v] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|uv| texture.transform(uv));
        let from_origin = |p: [f64; 2]| [p[0] - origin[0], p[1] - origin[1], 0.0];
        let transform = [from_origin(u), from_origin(v), [origin[0], origin[1], 1.0]].concat();
        Some(json!({
            "image": image(texture.image),
            "set": texture.uv_set,
            "transform": transform,
            "wrap": texture.wrap,
        }))
    };
    json!({
        "name": material.name,
        "color": material.base_color,
        "metallic": material.metallic,
        "roughness": material.roughness,
        "emissive": material.emissive,
        "cutoff": if let Alpha::Mask(cutoff) = material.alpha { cutoff } else { 0.0 },
        "blends": material.alpha == Alpha::Blend,
        "maps": ([Texture::BASE_COLOR, Texture::EMISSIVE, Texture::METALLIC_ROUGHNESS].map(&mut map)),
    })
}
