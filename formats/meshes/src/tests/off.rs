//! OFF and its variants.

use super::*;

const SQUARE: &str = "0 0 0\n2 0 0\n2 1 0\n0 1 0\n";
pub(super) const PAINTED: &str = "STCNOFF\n3 2 0\n0 0 0 0 0 1 255 0 0 255 0 0\n1 0 0 0 0 1 0 255 0 255 1 0\n\
    0 1 0 0 0 1 0 0 255 255 0 0.5\n3 0 1 2 10 20 30 255\n3 2 1 0 0 0 0 255\n";

fn off(text: impl AsRef<[u8]>) -> Mesh {
    mesh("m.off", text)
}

pub(super) fn binary() -> Vec<u8> {
    let places = SQUARE.split_whitespace().map(|word| word.parse::<f32>().unwrap().to_bits());
    let words = [4, 1, 0].into_iter().chain(places).chain([4, 0, 1, 2, 3, 0]);
    b"OFF BINARY\n".iter().copied().chain(words.flat_map(u32::to_be_bytes)).collect()
}

#[test]
fn spellings_of_one_file_read_alike() {
    let clean = format!("OFF\n4 1 0\n{SQUARE}4 0 1 2 3\n");
    assert_eq!((faces(&off(&clean)), area(&off(&clean))), (vec![&[0, 1, 2, 3][..]], 2.0));
    assert_eq!(off(binary()), off(&clean));
    for text in [
        format!("\u{feff}# a remark\n\n{}", clean.replace('\n', " # 1\r\n")),
        clean.replace('\n', " "),
        clean.replace("OFF\n", ""),
        clean.replace("OFF\n", "OFF"),
        clean.replace("OFF\n", "3\n"),
        clean.replace("4 1 0\n", "4 1\n"),
        "nOFF\n2\n4 1 0\n0 0\n2 0\n2 1\n0 1\n4 0 1 2 3".into(),
        "4OFF\n4 1 0\n0 0 0 1\n4 0 0 2\n2 1 0 1\n0 3 0 3\n4 0 1 2 3".into(),
    ] {
        assert_eq!(try_read("m.off", &text).unwrap(), (read("m.off", &clean), "".into()), "{text}");
    }
}

#[test]
fn normals_colours_and_uvs_come_back() {
    let mesh = off(PAINTED);
    assert_eq!(column(&mesh, Domain::VERTICES, "normal"), [0.0, 0.0, 1.0].repeat(3));
    assert_eq!(column(&mesh, Domain::VERTICES, "color")[3..6], [0.0, 255.0, 0.0]);
    assert_eq!(column(&mesh, Domain::VERTICES, "uv")[4..], [0.0, 0.5]);
    assert_eq!(column(&mesh, Domain::FACES, "color")[..3], [10.0, 20.0, 30.0]);
    assert_eq!(text(&read("m.off", PAINTED), "m.off"), PAINTED);
}

#[test]
fn colours_may_be_fractions_or_come_before_the_normal() {
    let fractions = off(format!("OFF\n4 1 0\n{SQUARE}4 0 1 2 3 1 0.2 0"));
    assert_eq!(column(&fractions, Domain::FACES, "color"), [255.0, 51.0, 0.0]);
    let meshlabs = off("CNOFF\n1 0 0\n5 5 5 200 100 0 255 0.6 0.8 0");
    assert_eq!(column(&meshlabs, Domain::VERTICES, "color"), [200.0, 100.0, 0.0]);
    assert_eq!(column(&meshlabs, Domain::VERTICES, "normal"), [0.6, 0.8, 0.0]);
}

#[test]
fn stellas_files_have_four_dimensions_and_volumes() {
    let places = "0 0 0 1\n1 0 0 1\n0 1 0 1\n0 0 1 2\n";
    let cells = "3 0 1 2\n3 0 1 3\n3 0 2 3\n3 1 2 3\n4 0 1 2 3\n";
    let mesh = off(format!("4OFF\n4 4 6 1\n{places}{cells}"));
    assert_eq!((mesh.count(2), mesh.count(3)), (4, 1));
    assert_eq!(column(&mesh, Domain::VERTICES, "hyper"), [1.0, 1.0, 1.0, 2.0]);
}

#[test]
fn bad_files_say_where() {
    let refused =
        |counts: &str, rest: &str| refusal("m.off", format!("OFF\n{counts}\n{SQUARE}{rest}"));
    assert_has(&refused("4 1 0", "3 0 1 4"), "line 7: vertex 4 is used");
    assert_has(&refused("4 2 0", "3 0 1 2"), "ends early");
    assert_has(&refused("4000000000 1 0", ""), "ends early");
    assert_has(&refusal("m.off", &binary()[..70]), "byte 23: the file ends early");
    assert_has(&refusal("m.off", "solid a"), "not an OFF file");
}
