//! Stages that do what a plugin should not, one whose name is taken, and one with an everyday name.

use cellwright_core::{Context, DVec3, Input, Lists, Mesh, Operator, Result, Scene, Stage};

macro_rules! generator {
    ($stage:ident, $name:literal, $scene:expr) => {
        #[derive(Default, serde::Deserialize, schemars::JsonSchema)]
        struct $stage {}

        impl Stage for $stage {
            const NAME: &str = $name;
            const INPUT: Input = Input::Ignored;
        }

        impl Operator for $stage {
            fn apply(&self, _: Scene, _: &Context) -> Result<Scene> {
                $scene
            }
        }
    };
}

fn one_point() -> Vec<DVec3> {
    vec![DVec3::ZERO]
}

generator!(Panic, "panic", panic!("on purpose"));
generator!(
    Dangle,
    "dangle",
    Ok(Scene::of("bad", Mesh::from_faces(one_point(), Lists::uniform(3, vec![0, 1, 2]))))
);
generator!(Cube, "cube", Ok(Scene::of("point", Mesh::from_points(one_point()))));
generator!(Ball, "ball", Ok(Scene::of("theirs", Mesh::from_points(one_point()))));

cellwright_core::export_plugin!(operators: [Panic, Dangle, Cube, Ball]);
