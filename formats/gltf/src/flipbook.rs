//! Frames as one animation. Their cells differ, so each is a node of its own, which is scaled to
//! nothing except while it is shown: the one way to switch meshes that every viewer plays.

use crate::rig::{Animation, Channel, Interpolation, Kept, Path, Rig, Target as Animated};
use crate::rows::Rows;
use crate::{WriteOptions, write};
use cellwright_common::Dropped;
use cellwright_common::series::{FRAME, frame_number};
use cellwright_core::glam::DAffine3;
use cellwright_core::plugin::catalog::FrameWriter;
use cellwright_core::scene::{Appender, Extras, Image, Material};
use cellwright_core::{Context, DVec3, Result, Scene, Target};

pub(crate) const FRAMES_A_SECOND: f64 = 12.0;

pub(crate) struct Flipbook {
    options: WriteOptions,
    book: Scene,
    appender: Appender,
    /// Each frame's node.
    pages: Vec<usize>,
    /// Those of the first frame, which later ones mostly repeat.
    first: Option<(Vec<Material>, Vec<Image>)>,
    cells: f64,
    dropped: Dropped,
}

impl Flipbook {
    pub(crate) fn new(options: WriteOptions) -> Self {
        let (book, appender, pages, first, cells, dropped) = Default::default();
        Self { options, book, appender, pages, first, cells, dropped }
    }

    fn animation(&self) -> Kept<Vec<Animation>> {
        let (mut kept, count) = (Kept::<Vec<Animation>>::default(), self.pages.len());
        let fps = self.options.fps.unwrap_or(FRAMES_A_SECOND);
        let mut channels = Vec::new();
        for (page, &node) in self.pages.iter().enumerate() {
            // The last frame stays, and its second key gives it its time before the loop starts again.
            let keys = [(0, false), (page, true), (page + 1, page + 1 == count)];
            let keys = keys[usize::from(page == 0)..].iter();
            let times: Vec<f32> = keys.clone().map(|&(at, _)| (at as f64 / fps) as f32).collect();
            let scales: Vec<f32> = keys.flat_map(|&(_, is_shown)| [is_shown.into(); 3]).collect();
            channels.push(Channel {
                target: Animated::Node(node, Path::Scale),
                interpolation: Interpolation::Step,
                input: kept.push(Rows::new(times, 1)),
                output: kept.push(Rows::new(scales, 3)),
            });
        }
        let label = Extras::from_iter([("name".into(), "frames".into())]);
        kept.content.push(Animation { label, channels });
        kept
    }
}

impl FrameWriter for Flipbook {
    fn write(&mut self, scene: &Scene, _: &mut Target, context: &Context) -> Result<()> {
        self.cells += scene.cells_in_world();
        context.allow_cells(self.cells)?;
        let mut frame = scene.clone();
        std::mem::take(&mut frame.annex).into_keys().for_each(|part| self.dropped.add(part));
        match &self.first {
            Some((materials, images))
                if (materials, images) == (&frame.materials, &frame.images) =>
            {
                (frame.materials, frame.images) = Default::default();
            }
            Some(_) => {}
            None => self.first = Some((frame.materials.clone(), frame.images.clone())),
        }
        let name = format!("frame {}", frame_number(scene, self.pages.len()));
        frame.add_root(name, DAffine3::from_scale(DVec3::ZERO));
        self.book.extras = std::mem::take(&mut frame.extras);
        self.book.extras.shift_remove(FRAME);
        self.pages.push(self.book.nodes.len());
        self.appender.append(&mut self.book, frame);
        Ok(())
    }

    fn finish(mut self: Box<Self>, target: &mut Target, context: &Context) -> Result<()> {
        // A program that plays nothing shows the last frame.
        if let Some(&last) = self.pages.last() {
            self.book.nodes[last].transform = DAffine3::IDENTITY;
        }
        if self.pages.len() > 1 {
            let rig = Rig { animations: self.animation(), ..Rig::default() };
            self.book.annex = rig.into_annex(&mut self.dropped);
        } else {
            context.warn("there is only one frame, so --animate has nothing to play");
        }
        self.dropped.warn("dropped, as --animate writes its own animation", context);
        write::scene(&self.book, target, &self.options, context)
    }
}
