use super::solids::*;
use super::surfaces::{area_where, summary, turned};
use crate::{Boolean, Operation, Operation::*};
use cellwright_core::scene::{Material, names};
use cellwright_core::{
    Attribute, Context, DVec3, Domain, Mesh, Operator, Random, Result, Rule, Scene,
};

fn attempt(a: Scene, op: Operation, b: Scene) -> Result<(Scene, Vec<String>)> {
    let desk = Desk { file: b, ..Desk::default() };
    let scene = Boolean { file: Some("other.obj".into()), op }.apply(a, &Context::new(&desk))?;
    scene.check()?;
    Ok((scene, desk.recorder.warnings()))
}

fn combine(a: &Mesh, op: Operation, b: &Mesh) -> Result<Mesh> {
    let (mut scene, warnings) = attempt(Scene::of("", a.clone()), op, Scene::of("", b.clone()))?;
    assert_eq!(warnings, [""; 0]);
    Ok(scene.take_merged())
}

fn refusal(a: &Mesh, op: Operation, b: &Mesh) -> String {
    combine(a, op, b).unwrap_err().to_string()
}

#[test]
fn blocks_with_faces_in_common_leave_no_film_or_slit_however_they_are_rounded() {
    let mut random = Random::new(3);
    for _ in 0..12 {
        let [[a, b], [c, d]] = [(); 2].map(|()| {
            let low = DVec3::from([(); 3].map(|()| random.below(2) as f64));
            [low, low + DVec3::from([(); 3].map(|()| 2.0 + random.below(2) as f64))]
        });
        let [first, second, both] = [b - a, d - c, b.min(d) - a.max(c)].map(DVec3::element_product);
        let blocks = [block(a.into(), b.into()), block(c.into(), d.into())];
        let oblique = blocks.clone().map(turned);
        for [one, other] in [blocks, oblique.clone(), oblique.map(single)] {
            for (op, volume) in
                [(Union, first + second - both), (Difference, first - both), (Intersection, both)]
            {
                if volume == 0.0 {
                    assert!(refusal(&one, op, &other).contains("nothing is left"));
                    continue;
                }
                let result = combine(&one, op, &other).unwrap();
                assert!((printable(&result).0 / volume - 1.0).abs() < 1e-5);
                assert_eq!(summary(&result).components, 1);
            }
        }
    }
}

#[test]
fn blocks_that_touch_become_one() {
    let cube = block([0.0; 3], [1.0; 3]);
    for low in [[1.0, 0.3, 0.2], [1.0, 1.0, 0.0], [1.0; 3]] {
        let other = block(low, low.map(|x| x + 1.0));
        assert_solid(&combine(&cube, Union, &other).unwrap(), 2.0, 1e-4, 2);
        assert!(refusal(&cube, Intersection, &other).contains("do not overlap"));
    }
    let beside = turned(block([1.0, 0.3, 0.2], [2.0, 0.6, 0.7]));
    assert_solid(&combine(&turned(cube), Union, &beside).unwrap(), 1.15, 1e-7, 2);
}

#[test]
fn a_solid_inside_leaves_a_cavity() {
    let hollow = combine(&block([0.0; 3], [3.0; 3]), Difference, &block([1.0; 3], [2.0; 3]));
    assert_solid(&hollow.unwrap(), 26.0, 1e-14, 4);
}

#[test]
fn an_operand_may_overlap_itself() {
    let pair = all([block([0.0; 3], [2.0; 3]), block([1.0; 3], [3.0; 3])]);
    assert_solid(&combine(&pair, Union, &pair).unwrap(), 15.0, 1e-12, 2);
    assert_solid(
        &combine(&block([1.2; 3], [1.7; 3]), Intersection, &pair).unwrap(),
        0.125,
        1e-12,
        2,
    );
    assert_solid(
        &combine(&block([-1.0; 3], [4.0; 3]), Difference, &pair).unwrap(),
        110.0,
        1e-12,
        4,
    );
    let hollow = all([block([-1.0; 3], [4.0; 3]), reversed(pair.clone())]);
    assert_solid(&combine(&hollow, Union, &block([3.5; 3], [4.5; 3])).unwrap(), 110.875, 1e-12, 4);
    // The overlap of each lies inside the other, so that only a false cavity could show it.
    let crossed = all([block([0.5; 3], [2.1; 3]), block([0.9; 3], [2.5; 3])]);
    let union = combine(&pair, Union, &crossed).unwrap();
    assert_eq!(printable(&union).1, 2);
}

#[test]
fn faces_keep_their_materials_and_attributes() {
    let scene = |mut mesh: Mesh, shade: f32| {
        let height = Vec::from_iter(mesh.positions.iter().map(|point| point.z));
        let areas = Vec::from_iter((0..6).map(|face| mesh.measure(2, face)));
        mesh.set_attributes([
            Attribute::labels(names::MATERIAL, Domain::FACES, ["paint"; 6]),
            Attribute::new("height", Domain::VERTICES, 1, height),
            Attribute::new(names::COLOR, Domain::VERTICES, 3, vec![shade; 24]),
            Attribute::new("mass", Domain::FACES, 1, areas).with_rule(Rule::Share),
            Attribute::new(
                names::NORMAL,
                Domain::FACES,
                3,
                Vec::from_iter(mesh.plain_normals(Domain::FACES).iter().flat_map(DVec3::to_array)),
            ),
        ]);
        let mut scene = Scene::of("", mesh);
        scene.materials.push(Material::new("paint"));
        scene.materials[0].base_color[0] = shade.into();
        scene
    };
    let [a, b] = [scene(block([0.0; 3], [2.0; 3]), 0.25), scene(block([1.0; 3], [3.0; 3]), 0.75)];
    let mut scene = attempt(a, Difference, b).unwrap().0;
    assert_eq!(scene.materials.len(), 2);
    let mesh = scene.take_merged();
    let column = |domain, name| mesh.attribute(domain, name).unwrap();
    let is_first = |face| column(Domain::FACES, names::MATERIAL).label(face) == Some("paint");
    assert!((area_where(&mesh, is_first) - 21.0).abs() < 1e-12);
    for face in 0..mesh.count(2) {
        let shade = column(Domain::Corners, names::COLOR).get(3 * face, 0);
        assert!((shade - if is_first(face) { 0.25 } else { 0.75 }).abs() < 1e-6);
        assert!((column(Domain::FACES, "mass").get(face, 0) - mesh.measure(2, face)).abs() < 1e-12);
        let normal = DVec3::from(column(Domain::FACES, names::NORMAL).row(face));
        assert!(normal.abs_diff_eq(mesh.vector_area(face).normalize(), 1e-12));
    }
    let height = column(Domain::VERTICES, "height");
    assert!(mesh.positions.iter().enumerate().all(|(v, p)| (height.get(v, 0) - p.z).abs() < 1e-12));
}

#[test]
fn what_is_no_solid_is_refused_with_its_place_and_its_remedy() {
    let cube = block([0.0; 3], [1.0; 3]);
    let message = refusal(&cube, Union, &only(&cube, |centre| centre.z < 1.0));
    assert!(
        ["other.obj", "is open at [", "`repair`"].iter().all(|part| message.contains(part)),
        "{message}"
    );
    assert!(refusal(&reversed(cube.clone()), Union, &cube).contains("faces inward"));
    assert!(refusal(&cube, Union, &Mesh::from_points(vec![DVec3::ZERO])).contains("`tube`"));
    assert_solid(&combine(&loose(cube.clone()), Union, &cube).unwrap(), 1.0, 1e-14, 2);

    let mirrored = all([cube.clone(), reversed(block([2.0; 3], [2.5; 3]))]);
    let (_, warnings) = attempt(Scene::of("", mirrored), Union, Scene::of("", cube)).unwrap();
    assert!(warnings[0].contains("inside out"));
}

#[test]
fn colours_and_shading_survive_wherever_each_model_holds_them() {
    let [mut a, mut b] = [block([0.0; 3], [2.0; 3]), block([1.0; 3], [3.0; 3])];
    let normals = Vec::from_iter(a.vertex_normals().iter().flat_map(DVec3::to_array));
    a.set_attribute(Attribute::new(names::NORMAL, Domain::VERTICES, 3, normals));
    a.set_attribute(Attribute::new(names::COLOR, Domain::VERTICES, 3, [255u8, 0, 0].repeat(8)));
    b.set_attribute(Attribute::new(names::COLOR, Domain::FACES, 3, [0u8, 255, 0].repeat(6)));
    let mesh = combine(&a, Union, &b).unwrap();
    let [color, normal] =
        [names::COLOR, names::NORMAL].map(|name| mesh.attribute(Domain::Corners, name).unwrap());
    let is_green = |face: usize| color.color(3 * face) == [0.0, 1.0, 0.0, 1.0];
    assert!((area_where(&mesh, is_green) - 21.0).abs() < 1e-12);
    let is_flat = |face: usize| DVec3::from(normal.row(3 * face)).abs().max_element() == 1.0;
    assert!((0..mesh.count(2)).filter(|&face| is_green(face)).all(is_flat));
}

#[test]
fn booleans_may_run_on_every_thread_of_a_pool() {
    let cube = block([0.0; 3], [2.0; 3]);
    let volumes = rayon::broadcast(|_| {
        printable(&combine(&cube, Union, &block([1.0; 3], [3.0; 3])).unwrap()).0
    });
    assert!(volumes.iter().all(|volume| (volume - 15.0).abs() < 1e-12));
}
