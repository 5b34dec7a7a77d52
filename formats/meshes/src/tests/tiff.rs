use super::*;
use cellwright_core::{Complex, Random};

/// A stack of bytes without compression. Its pages have the given description.
pub(super) fn stack([width, height]: [u16; 2], labels: &[u8], description: &str) -> Vec<u8> {
    let (mut file, mut link) = (b"II*\0\0\0\0\0".to_vec(), 4);
    file.extend(description.bytes().chain([0; 8]));
    for page in labels.chunks(usize::from(width * height)) {
        let pixels = file.len() as u32;
        file.extend(page);
        let directory = file.len() as u32;
        file[link..link + 4].copy_from_slice(&directory.to_le_bytes());
        let short = |tag: u16, value: u16| (tag, 3u16, 1, u32::from(value));
        let entries = [
            short(256, width),
            short(257, height),
            short(258, 8),
            short(262, 1),
            (270, 2, description.len() as u32 + 8, 8),
            (273, 4, 1, pixels),
            short(278, height),
            short(279, width * height),
        ];
        file.extend((entries.len() as u16).to_le_bytes());
        for (tag, kind, count, value) in entries {
            file.extend([tag, kind].into_iter().flat_map(u16::to_le_bytes));
            file.extend([count, value].into_iter().flat_map(u32::to_le_bytes));
        }
        link = file.len();
        file.extend([0; 4]);
    }
    file
}

fn cells(file: &[u8], options: Value) -> Result<(Mesh, String)> {
    let (mut scene, said) = read_source("m.tif", Source::from_bytes(None, file), options)?;
    Ok((scene.take_merged(), said))
}

fn size_of_label(mesh: &Mesh, label: u8) -> f64 {
    let top = mesh.dimension();
    let labels = mesh.attribute(Domain::Cells(top), "label").unwrap();
    let own = (0..mesh.count(top)).filter(|&cell| labels.get(cell, 0) == f64::from(label));
    own.map(|c| if top == 3 { mesh.signed_volume(c) } else { mesh.vector_area(c).z }).sum()
}

#[test]
fn neighbours_share_their_walls() {
    let (image, said) = cells(&stack([3, 2], &[5, 5, 9, 5, 5, 0], ""), json!({})).unwrap();
    assert_eq!(([0, 1, 2].map(|dim| image.count(dim)), &*said), ([7, 8, 2], ""));
    let (solid, _) = cells(&stack([1, 1], &[5, 9], ""), json!({"spacing": [1, 2, 3]})).unwrap();
    assert_eq!([0, 1, 2, 3].map(|dim| solid.count(dim)), [12, 20, 11, 2]);
    assert_eq!(solid.centroid(3, 1), DVec3::new(0.5, 1.0, 4.5));
    assert_eq!(size_of_label(&mesh("m.tif", looks::palette_tiff()), 255), 1.0);
}

#[test]
fn any_labels_give_a_manifold_with_exact_measures() {
    for seed in 0..60 {
        let (mut random, common) = (Random::new(seed), 0.2 * (seed / 2 % 5) as f64);
        let (side, count) = if seed % 2 == 0 { (12, 144) } else { (6, 216) };
        let mut draw = |_| if random.unit() < common { 1 } else { random.below(4) as u8 };
        let labels: Vec<u8> = (0..count).map(&mut draw).collect();
        let (mesh, _) = cells(&stack([side; 2], &labels, ""), json!({})).unwrap();
        Complex::from_mesh(mesh.clone()).unwrap().validate().unwrap();
        assert!(mesh.structure().manifold && mesh.structure().oriented, "seed {seed}");
        for label in 1..4 {
            let voxels = labels.iter().filter(|&&other| other == label).count();
            assert!((size_of_label(&mesh, label) - voxels as f64).abs() < 1e-9, "seed {seed}");
        }
    }
}

#[test]
fn a_smoothed_disc_has_its_area_and_a_circles_outline() {
    let is_inside = |i: u32| (f64::from(i % 50) - 24.2).hypot(f64::from(i / 50) - 24.6) < 20.0;
    let labels: Vec<u8> = (0..2500).map(|pixel| u8::from(is_inside(pixel))).collect();
    let (disc, said) = cells(&stack([50; 2], &labels, ""), json!({"smooth": true})).unwrap();
    let area = labels.iter().map(|&label| f64::from(label)).sum::<f64>();
    let outline: f64 = (0..disc.count(1)).map(|edge| disc.measure(1, edge)).sum();
    assert!((disc.measure(2, 0) / area - 1.0).abs() < 1e-4 && said.is_empty());
    assert!((outline / (40.0 * std::f64::consts::PI) - 1.0).abs() < 0.01, "{outline}");
}

#[test]
fn a_hyperstack_needs_a_choice() {
    let description = "ImageJ=1.54\nimages=4\nchannels=2\nslices=2\nspacing=3\n";
    let file = stack([1, 1], &[1, 2, 1, 0], description);
    assert!(refusal("m.tif", &file).contains("2 channels"));
    assert_eq!(size_of_label(&cells(&file, json!({"channel": 0})).unwrap().0, 1), 6.0);
    assert_eq!(cells(&file, json!({"slices": true})).unwrap().0.count(3), 3);
    assert!(refusal("m.tif", stack([1, 1], &[1, 2], description)).contains("describes 4 planes"));
    assert!(refusal("m.tif", &file[..file.len() - 9]).contains("ends early"));
    assert!(cells(&file, json!({"channel": 0, "spacing": [1, 0, 1]})).is_err());
    assert!(cells(&file, json!({"channel": 0, "spacing": [1e-30, 1, 1e30]})).is_ok());
}

/// The notes and the warnings of reading a file.
fn remarks(file: &[u8], options: Value) -> String {
    let (host, mut source) = (Recorder::default(), Source::from_bytes(None, file));
    (format_of("m.tif").read)(&mut source, options.as_object().unwrap(), &host.context()).unwrap();
    Vec::from_iter(host.messages().into_iter().map(|said| said.1)).join("\n")
}

/// A cube of labels, by their coordinates.
fn cube(side: u16, label: impl Fn([u16; 3]) -> u8) -> Vec<u8> {
    let places = (0..side.pow(3)).map(|i| [i % side, i / side % side, i / side / side]);
    stack([side; 2], &Vec::from_iter(places.map(label)), "")
}

#[test]
fn a_background_that_is_not_zero_is_noticed() {
    let is_inner = |place: [u16; 3]| place.iter().all(|x| (1..3).contains(x));
    let file = cube(4, |place| if is_inner(place) { 1 + place[0] as u8 } else { 1 });
    assert_has(&cells(&file, json!({})).unwrap().1, "--background-label 1");
    let (mesh, said) = cells(&file, json!({"background_label": 1})).unwrap();
    assert_eq!((mesh.count(3), &*said), (2, ""));
    for tissue in [cube(4, |[x, ..]| 1 + u8::from(x == 0)), cube(4, |_| 1)] {
        assert_eq!(cells(&tissue, json!({})).unwrap().1, "");
    }
}

#[test]
fn whatever_makes_a_measure_doubtful_is_said() {
    let file = |description| stack([1, 1], &[1, 2], description);
    let said = remarks(&file(""), json!({}));
    assert!(said.contains("measures are in voxels") && said.contains("40%"), "{said}");
    assert_has(&cells(&file("ImageJ=1\nunit=um"), json!({})).unwrap().1, "no step in z");
    let calibrated = file("ImageJ=1\nunit=um\nspacing=3");
    let said = |spacing: &[u8]| remarks(&calibrated, json!({"spacing": spacing, "smooth": true}));
    assert_eq!(said(&[]), "took the file's own spacing, 1,1,3 um");
    assert_eq!(said(&[1, 1, 2]), "--spacing overrules the file's own, which is 1,1,3 um");
    assert_eq!(said(&[1, 1, 3]), "");
}

#[test]
fn lines_of_background_are_noticed_and_closed_without_growth() {
    for width in [1, 2] {
        // Eight cubes with sides of 3, in a margin of background.
        let half = |x: u16| [1, 4 + width].iter().position(|&low| (low..low + 3).contains(&x));
        let label = |[x, y, z]: [u16; 3]| Some(1 + half(x)? + 2 * half(y)? + 4 * half(z)?);
        let file = cube(8 + width, |place| label(place).unwrap_or(0) as u8);
        assert_has(&cells(&file, json!({})).unwrap().1, "--close-gaps");
        let (mesh, said) = cells(&file, json!({"close_gaps": true})).unwrap();
        let sizes = Vec::from_iter((1..9).map(|label| size_of_label(&mesh, label)));
        assert_near([sizes.iter().sum::<f64>()], &[f64::from(6 + width).powi(3)], 1e-9);
        assert_eq!((mesh.count(3), &*said), (8, ""));
        if width == 2 {
            assert_near(sizes, &[64.0; 8], 1e-9);
        }
    }
    // Neither a wider space nor the way from one row's end to the next row is a gap.
    let apart = stack([6, 2], &[1, 0, 0, 0, 2, 0, 1, 0, 0, 0, 2, 0], "");
    assert_eq!(cells(&apart, json!({})).unwrap().1, "");
    assert_has(&remarks(&apart, json!({"close_gaps": true})), "gave 0 pixels");
}

#[test]
fn a_speck_of_background_can_be_filled() {
    let file = cube(3, |place| u8::from(place != [1; 3]));
    let said = cells(&file, json!({})).unwrap().1;
    assert!(said.lines().any(|line| line.contains("a hole") && line.contains("--close-gaps")));
    let (mesh, said) = cells(&file, json!({"close_gaps": true})).unwrap();
    assert_eq!((mesh.count(3), &*said), (1, ""));
    assert_near([size_of_label(&mesh, 1)], &[27.0], 1e-9);
}

#[test]
fn cells_that_the_border_cuts_off_are_marked() {
    let places = [[2, 2, 2], [0, 2, 2], [4, 2, 2], [2, 0, 2], [2, 4, 2], [2, 2, 0], [2, 2, 4]];
    let file = cube(5, |place| places.iter().position(|&p| p == place).map_or(0, |i| i as u8 + 1));
    let truncated = column(&mesh("m.tif", file), Domain::VOLUMES, "truncated");
    assert_eq!(truncated, [0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
    let image = mesh("m.tif", stack([3, 3], &[0, 0, 0, 0, 1, 2, 0, 0, 0], ""));
    assert_eq!(column(&image, Domain::FACES, "truncated"), [0.0, 1.0]);
    let fragments = mesh("m.tif", stack([3, 3], &[1, 0, 0, 0, 1, 0, 0, 0, 0], ""));
    assert_eq!(column(&fragments, Domain::FACES, "truncated"), [1.0, 1.0]);
}

#[test]
fn a_stack_asks_to_stand_upright_with_outlines() {
    let [stack, image] = [1, 2].map(|width| read("m.tif", stack([width, 1], &[1, 2], "")).look);
    assert_eq!((stack.up, stack.edges, stack.outlines), (Some([0.0, 0.0, 1.0]), Some(true), true));
    assert_eq!((image.up, image.edges, image.outlines), (None, Some(true), false));
}

#[test]
fn the_labels_give_a_solver_its_tags() {
    let scene = read("m.tif", stack([1, 1], &[5, 9], ""));
    assert_eq!(
        column(&through(&scene, "m.mesh").take_merged(), Domain::VOLUMES, "tag"),
        [5.0, 9.0]
    );
}

#[test]
fn closing_does_not_run_along_a_wider_slanted_space() {
    let label = |x: u16, y: u16| {
        if y == 0 {
            3
        } else if x >= y + 4 {
            1
        } else {
            2 * u8::from(x < y)
        }
    };
    let file = stack([40, 40], &Vec::from_iter((0..1600).map(|i| label(i % 40, i / 40))), "");
    assert_has(&remarks(&file, json!({"close_gaps": true})), "gave 17 pixels");
}
