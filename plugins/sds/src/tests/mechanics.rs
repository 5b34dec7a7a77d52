//! Forces and diffusion, against closed forms.

use super::*;

const SMALL: &str = "body.cells = 60\n";

#[test]
fn a_falling_body_reaches_the_speed_that_drag_allows() {
    let mut run = solid(&format!("{SMALL}physics = {{ gravity = [0, -1, 0], drag = 2 }}"));
    until(&mut run, 6.0);
    // Cells that are given extra inertia fall a little more slowly.
    assert_near(run.organism.cells[0].velocity.y, -0.5, 0.02);
}

#[test]
fn growing_cells_scale_the_body() {
    let mut run = solid(&format!("rules = ['time < 0.99 -> radius = 1.02 * radius']\n{SMALL}"));
    let before = run.organism.mesh.volume();
    until(&mut run, 6.0);
    assert_near(run.organism.mesh.volume() / before, 1.02f64.powi(3 * 20), 1e-3);
}

#[test]
fn stiffer_tissue_sags_less() {
    let sag = |extra: &str| {
        let mut run = solid(&format!(
            "{SMALL}box = {{ min = [-9, -1.2, -9], max = [9, 9, 9], sticking = 1 }}
            physics = {{ gravity = [0, -9, 0], drag = 4 }}\n{extra}"
        ));
        let before = run.organism.mesh.volume();
        until(&mut run, 4.0);
        1.0 - run.organism.mesh.volume() / before
    };
    assert_near(sag("") / sag("types.body.stiffness = 4"), 4.0, 0.6);
}

#[test]
fn sticky_cells_hang_on_a_wall() {
    let drop = |sticking: f64| {
        let cube = cellwright_mesh::shapes::grid(&[2, 2, 2]);
        let wall = cube.bounds().unwrap()[0].x - 0.05;
        let model = format!(
            "physics.gravity = [0, -0.1, 0]
            box = {{ min = [{wall}, -9, -9], max = [9, 9, 9], sticking = {sticking} }}"
        );
        let Ok(Life::Solid(mut run)) = begin(&model, Scene::of("", cube), 0) else { panic!() };
        let height = center(&run.organism).y;
        until(&mut run, 8.0);
        height - center(&run.organism).y
    };
    assert_near(drop(1.0), 0.0, 0.05);
    assert!(drop(0.0) > 1.0);
}

#[test]
fn an_attractor_draws_a_body_to_it() {
    let mut run = solid(&format!(
        "{SMALL}physics.drag = 2\nattractor = [{{ position = [3, 1, 0], strength = 2 }}]"
    ));
    until(&mut run, 12.0);
    assert_near(center(&run.organism).distance(DVec3::new(3.0, 1.0, 0.0)), 0.0, 0.1);
}

#[test]
fn a_disc_lands_on_the_section_of_an_obstacle() {
    let mut run = flat(&format!(
        "{SMALL}body.shape = 'disc'\nphysics.gravity = [0, -3]
        obstacle = [{{ shape = 'ball', center = [0, -3, 0], scale = [30, 1, 1], sticking = 1 }}]"
    ));
    until(&mut run, 5.0);
    assert_near(Aabb::around(run.organism.mesh.positions.iter().copied()).low.y, -1.93, 0.05);
}

#[test]
fn extreme_coefficients_stay_valid() {
    let extremes = [
        "physics = { surface.edge = 1e6, inner.volume = 1e6, damping = 0, drag = 0 }",
        "physics = { surface.edge = 1e-6, inner.edge = 1e-6, gravity = [0, -1e6, 0] }",
        "physics = { damping = 1e6, smoothing = 1e6, inner.volume = 0, surface.volume = 0 }",
        "rules = ['x > 0.5 -> radius = 0', 'x < -0.5 -> push(random, 1e300); grow(1e300)']",
    ];
    for extreme in extremes {
        let mut run = solid(&format!(
            "{SMALL}{extreme}\nlimb = [{{ side = [0, 1, 0], speed = 1e6, length = 1 }}]
            box = {{ min = [-2, -2, -2], max = [2, 2, 2] }}"
        ));
        until(&mut run, 1.0);
        assert_valid(&run);
    }
}

#[test]
fn a_morphogen_spreads_and_decays_at_its_rates() {
    fn check<const N: usize>(mut run: Run<N>) {
        let moment = |organism: &Organism<N>, power: i32| -> f64 {
            let amount = |cell: u32| organism.mass(cell) * organism.cells[cell as usize].values[0];
            let cells = organism.mesh.vertices();
            cells.map(|cell| amount(cell) * organism.mesh.at(cell).length().powi(power)).sum()
        };
        let before = moment(&run.organism, 0);
        until(&mut run, 1.0);
        assert_near(moment(&run.organism, 0) / before, (-0.3f64).exp(), 1e-12);
        // From a point, the mean squared distance is 2Dt in each dimension.
        let spread = moment(&run.organism, 2) / moment(&run.organism, 0);
        assert_near(spread / (2.0 * 0.02 * (N - 1) as f64), 1.0, 0.15);
    }
    let model = "body.cells = 600\nmorphogens.phi = { diffusion = 0.02, decay = 0.3 }
        mark = [{ position = [0, 0, 0], actions = 'phi = 1' }]\n";
    check(solid(model));
    check(flat(&format!("{model}body.shape = 'disc'")));
}
