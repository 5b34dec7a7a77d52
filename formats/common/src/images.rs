//! Texture files, which are recognised by their headers and carried as bytes.

use crate::files::{is_remote, locate, stem_of};
use cellwright_core::plugin::open_file;
use cellwright_core::scene::Image;
use cellwright_core::{Context, Result, Target, bail, ensure};
use imagesize::ImageType;
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The media type and the extension of an image file that starts with these bytes.
pub fn kind_of(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    Some(match imagesize::image_type(bytes).ok()? {
        ImageType::Png if bytes.starts_with(b"\x89PNG\r\n\x1a\n") => ("image/png", "png"),
        ImageType::Jpeg => ("image/jpeg", "jpg"),
        ImageType::Webp => ("image/webp", "webp"),
        ImageType::Ktx2 => ("image/ktx2", "ktx2"),
        ImageType::Gif => ("image/gif", "gif"),
        // Two letters would let any text through; the header's size follows them.
        ImageType::Bmp if matches!(bytes.get(14..18)?, [12..=124, 0, 0, 0]) => ("image/bmp", "bmp"),
        ImageType::Tga => ("image/x-tga", "tga"),
        ImageType::Tiff => ("image/tiff", "tif"),
        ImageType::Dds(_) => ("image/vnd-ms.dds", "dds"),
        ImageType::Exr => ("image/x-exr", "exr"),
        ImageType::Hdr => ("image/vnd.radiance", "hdr"),
        ImageType::Psd => ("image/vnd.adobe.photoshop", "psd"),
        ImageType::Pnm => ("image/x-portable-anymap", "pnm"),
        ImageType::Heif(imagesize::Compression::Av1) => ("image/avif", "avif"),
        _ => return None,
    })
}

/// An image from bytes, if they really are one.
pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Image> {
    let sized = || imagesize::blob_size(&bytes).is_ok_and(|size| size.width > 0 && size.height > 0);
    match kind_of(&bytes) {
        Some((media_type, _)) if sized() => Ok(Image::new(name, media_type, bytes)),
        _ => bail!("it is not an image"),
    }
}

/// The images of a scene that is being read, each file loaded once.
#[derive(Default)]
pub struct Album {
    /// What has been loaded.
    pub images: Vec<Image>,
    by_path: FxHashMap<PathBuf, usize>,
    failed: FxHashSet<String>,
}

impl Album {
    /// The number of the image that a model in `folder` names, or a warning that says why not.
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
        let (file, mut bytes) = (open_file(&path)?, Vec::new());
        let mut file = (&file).take(file.metadata()?.len());
        file.by_ref().take(1 << 20).read_to_end(&mut bytes)?;
        let is_targa = path.extension().is_some_and(|e| e.eq_ignore_ascii_case("tga"));
        ensure!(is_targa || kind_of(&bytes).is_some(), "it is not an image");
        file.read_to_end(&mut bytes)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.images.push(from_bytes(&name, bytes)?);
        self.by_path.insert(real, self.images.len() - 1);
        Ok(self.images.len() - 1)
    }
}

/// The images that have been written beside a model.
#[derive(Default)]
pub struct ImageFiles {
    written: FxHashMap<usize, String>,
    taken: FxHashSet<String>,
}

impl ImageFiles {
    /// Writes an image, unless that is done, and returns its file's name. That starts with the
    /// model's own, so that two models in one folder never share a file.
    pub fn write(&mut self, images: &[Image], index: usize, target: &mut Target) -> Result<String> {
        if let Some(name) = self.written.get(&index) {
            return Ok(name.clone());
        }
        let (image, model) = (&images[index], stem_of(target));
        let own = image.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let own = own.rsplit_once('.').map_or(own, |(stem, _)| stem);
        let own = own.strip_prefix(&format!("{model}.")).unwrap_or(own);
        let plain = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        let own: String = own[..own.floor_char_boundary(64)].chars().map(plain).collect();
        let mut own = if own.is_empty() { "texture".into() } else { own };
        while !self.taken.insert(own.to_lowercase()) {
            own = format!("{own}_{index}");
        }
        let extension = kind_of(&image.bytes).map_or("image", |(_, extension)| extension);
        let name = format!("{model}.{own}.{extension}");
        target.sibling(&name, |file| Ok(file.write_all(&image.bytes)?))?;
        self.written.insert(index, name.clone());
        Ok(name)
    }
}
