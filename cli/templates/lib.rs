//! A Cellwright plugin. Try it with:
//!
//! ```text
//! cargo test
//! cellwright plugin install .
//! cellwright run torus ! my-stage --amount 0.2 ! write swollen.png
//! cellwright run torus ! my-stage-steps --frames 20 ! write swelling.gif
//! ```

use cellwright_core::{Context, Operator, Result, Scene, Simulator, Stage, export_plugin};

export_plugin!(operators: [Swell], simulators: [Swelling]);

fn swell(scene: &mut Scene, amount: f64) {
    for mesh in scene.meshes_mut() {
        let normals = mesh.vertex_normals();
        for (position, normal) in mesh.positions.iter_mut().zip(normals) {
            *position += amount * normal;
        }
    }
}

// The fields are the stage's flags, and the doc comments are its help.

/// Moves every vertex along its normal.
#[derive(serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Swell {
    /// How far.
    amount: f64,
}

impl Default for Swell {
    fn default() -> Self {
        Self { amount: 0.1 }
    }
}

impl Stage for Swell {
    const NAME: &str = "my-stage";
}

impl Operator for Swell {
    fn apply(&self, mut scene: Scene, _: &Context) -> Result<Scene> {
        swell(&mut scene, self.amount);
        Ok(scene)
    }
}

/// Swells a surface a little at a time.
#[derive(serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Swelling {
    /// The number of steps.
    #[schemars(range(min = 1))]
    #[schemars(extend("x-run" = "stop"))]
    steps: u32,
}

impl Default for Swelling {
    fn default() -> Self {
        Self { steps: 20 }
    }
}

impl Stage for Swelling {
    const NAME: &str = "my-stage-steps";
}

impl Simulator for Swelling {
    /// The scene's time counts the steps.
    type State = Scene;

    fn start(&self, mut input: Scene, _: &Context) -> Result<Scene> {
        input.time = 0.0;
        Ok(input)
    }

    fn resume(&self, snapshot: Scene, _: &Context) -> Result<Scene> {
        Ok(snapshot)
    }

    fn span(&self, scene: &Scene) -> (f64, f64) {
        (scene.time, self.steps.into())
    }

    fn advance(&self, scene: &mut Scene, time: f64, context: &Context) -> Result<()> {
        while scene.time < time {
            context.progress(scene.time / f64::from(self.steps))?;
            swell(scene, 0.01);
            scene.time += 1.0;
        }
        Ok(())
    }

    fn snapshot(&self, scene: &Scene, _: &Context) -> Result<Scene> {
        Ok(scene.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cellwright_core::plugin::Recorder;
    use cellwright_core::{DVec3, Lists, Mesh};

    #[test]
    fn a_flat_triangle_rises() {
        let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y];
        let triangle = Mesh::from_faces(corners, Lists::uniform(3, vec![0, 1, 2]));
        let host = Recorder::default();
        let scene = Swell { amount: 2.0 }.apply(Scene::of("triangle", triangle), &host.context());
        assert_eq!(scene.unwrap().objects[0].mesh.positions[0], 2.0 * DVec3::Z);
    }
}
