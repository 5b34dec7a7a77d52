//! Texture files, as bytes: loading those that a model names, and writing them.

use crate::Dropped;
use crate::files::{is_remote, lies_under, locate, stem_of};
pub use crate::image_bytes::kind_of;
use crate::image_bytes::measure;
use cellwright_core::plugin::open_file;
use cellwright_core::scene::Image;
use cellwright_core::{Context, Error, Result, Scene, Target, bail, ensure};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const NO_IMAGE: &str = "it is not an image";

/// An image from bytes, if they really are one.
pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Image> {
    let media_type = measure(&bytes).ok_or_else(|| Error::new(NO_IMAGE))?.media_type;
    Ok(Image::new(name, media_type, bytes))
}

/// The images of a scene that is being read, each file loaded once.
pub struct Album {
    /// What has been loaded.
    pub images: Vec<Image>,
    /// The model's folder.
    home: Option<PathBuf>,
    /// The images from outside it, each with its file.
    outside: Vec<(usize, PathBuf)>,
    by_path: FxHashMap<PathBuf, usize>,
    failed: FxHashSet<String>,
}

impl Album {
    /// For a model in this folder.
    pub fn new(home: Option<&Path>) -> Self {
        let (images, outside, by_path, failed) = Default::default();
        Self { images, home: home.map(Path::to_owned), outside, by_path, failed }
    }

    /// The number of the image that a file in `folder` names, or a warning that says why not.
    pub fn load(&mut self, folder: Option<&Path>, name: &str, context: &Context) -> Option<usize> {
        if self.failed.contains(name) {
            return None;
        }
        let loaded = self.try_load(folder, name).inspect_err(|error| {
            self.failed.insert(name.into());
            context.warn(format!("texture `{name}` is left out: {error}"));
        });
        loaded.ok()
    }

    fn try_load(&mut self, folder: Option<&Path>, name: &str) -> Result<usize> {
        ensure!(!is_remote(name), "nothing is fetched over a network");
        let Some(path) = folder.and_then(|folder| locate(folder, name)) else {
            bail!("the file was not found");
        };
        let real = path.canonicalize()?;
        if let Some(&known) = self.by_path.get(&real) {
            return Ok(known);
        }
        let is_inside = self.home.as_ref().is_some_and(|home| lies_under(&path, home));
        // One from outside is reported only if it is taken, since a .flip file records its hash.
        let (file, mut bytes) =
            (if is_inside { open_file(&path) } else { File::open(&path) }?, Vec::new());
        let size = file.metadata()?.len();
        let mut file = (&file).take(size);
        bytes.reserve_exact(size.min(1 << 20) as usize);
        file.by_ref().take(1 << 20).read_to_end(&mut bytes)?;
        let is_targa = path.extension().is_some_and(|e| e.eq_ignore_ascii_case("tga"));
        ensure!(is_targa || kind_of(&bytes).is_some(), "{NO_IMAGE}");
        file.read_to_end(&mut bytes)?;
        let measured = measure(&bytes).ok_or_else(|| Error::new(NO_IMAGE))?;
        if !is_inside {
            // What follows an image's end can be anything, such as the picture before it was cropped.
            bytes.truncate(measured.length);
            self.outside.push((self.images.len(), path.clone()));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.images.push(Image::new(name, measured.media_type, bytes));
        self.by_path.insert(real, self.images.len() - 1);
        Ok(self.images.len() - 1)
    }

    /// Gives the images to the finished scene. A stranger's model can name any picture of the
    /// user's, so one from outside its folder is kept only if a cell shows it, and is named.
    pub fn hand_over(self, scene: &mut Scene, context: &Context) {
        scene.images = self.images;
        if self.outside.is_empty() {
            return;
        }
        let shown = shown_images(scene);
        let (taken, left): (Vec<_>, Vec<_>) =
            self.outside.into_iter().partition(|(image, _)| shown.contains(image));
        for (images, what) in
            [(&taken, "taken"), (&left, "left out, as no cell shows it, and it is")]
        {
            let names: Vec<_> = images.iter().map(|(_, file)| named(file)).collect();
            if !names.is_empty() {
                context
                    .note(format!("{what} from outside the model's folder: {}", names.join(", ")));
            }
        }
        taken.iter().for_each(|(_, file)| drop(open_file(file)));
        let left: Vec<usize> = left.into_iter().map(|(image, _)| image).collect();
        for material in &mut scene.materials {
            material.textures.retain_mut(|texture| {
                left.binary_search(&texture.image)
                    .map_err(|before| texture.image -= before)
                    .is_err()
            });
        }
        let mut numbers = 0..;
        scene.images.retain(|_| numbers.next().is_some_and(|n| left.binary_search(&n).is_err()));
    }
}

/// A file's path, and where it leads if that is elsewhere.
fn named(file: &Path) -> String {
    let file = file.strip_prefix(".").unwrap_or(file);
    let link = file.read_link().map(|real| format!(" (a link to {})", real.display()));
    format!("{}{}", file.display(), link.unwrap_or_default())
}

fn shown_images(scene: &Scene) -> FxHashSet<usize> {
    let used: FxHashSet<_> = scene.objects.iter().flat_map(|o| o.mesh.material_names()).collect();
    let materials = scene.materials.iter().filter(|material| used.contains(&*material.name));
    materials.flat_map(|material| &material.textures).map(|texture| texture.image).collect()
}

/// The images that have been written beside a model.
pub struct ImageFiles<'a> {
    images: &'a [Image],
    context: &'a Context<'a>,
    written: FxHashMap<usize, String>,
    taken: FxHashSet<String>,
}

impl<'a> ImageFiles<'a> {
    /// For a scene's images.
    pub fn new(images: &'a [Image], context: &'a Context<'a>) -> Self {
        Self { images, context, written: FxHashMap::default(), taken: FxHashSet::default() }
    }

    /// Writes an image, unless that is done, and returns its file's name, which starts with the
    /// model's own. Bytes that are no image are dropped.
    pub fn write(
        &mut self,
        index: usize,
        target: &mut Target,
        dropped: &mut Dropped,
    ) -> Result<Option<String>> {
        if let Some(name) = self.written.get(&index) {
            return Ok(Some(name.clone()));
        }
        let (image, model) = (&self.images[index], stem_of(target));
        let Some(measured) = measure(&image.bytes) else {
            dropped.add(format!("image `{}`, whose bytes are not an image's", image.name));
            return Ok(None);
        };
        let own = image.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let own = own.rsplit_once('.').map_or(own, |(stem, _)| stem);
        let own = own.strip_prefix(&format!("{model}.")).unwrap_or(own);
        let plain = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        let own: String = own[..own.floor_char_boundary(64)].chars().map(plain).collect();
        let mut own = if own.is_empty() { "texture".into() } else { own };
        while !self.taken.insert(own.to_lowercase()) {
            own = format!("{own}_{index}");
        }
        let wanted = format!("{model}.{own}.{}", measured.extension);
        let name =
            target.side_file(&wanted, self.context, |file| Ok(file.write_all(&image.bytes)?))?;
        self.written.insert(index, name.clone());
        Ok(Some(name))
    }
}
