//! The ZIP archive, by the Open Packaging Conventions.

use crate::{MODEL_PART, MODEL_RELATION};
use cellwright_core::{Error, Result};
use std::io::{BufWriter, Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONVENTIONS: &str = "http://schemas.openxmlformats.org/package/2006";
const TEXTURE_RELATION: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";
const CONTENT_TYPES: [(&str, &str); 4] = [
    ("rels", "application/vnd.openxmlformats-package.relationships+xml"),
    ("model", "application/vnd.ms-package.3dmanufacturing-3dmodel+xml"),
    ("png", "image/png"),
    ("jpg", "image/jpeg"),
];
/// On the text of a mesh, higher levels take several times as long and save a few per cent.
const LEVEL: i64 = 2;

/// What is written to it goes into the model part.
pub(super) struct Package(BufWriter<ZipWriter<Cursor<Vec<u8>>>>);

impl Package {
    pub(super) fn new() -> Result<Self> {
        let mut package =
            Self(BufWriter::new(ZipWriter::new(Cursor::default()).set_auto_large_file()));
        package.start("[Content_Types].xml")?;
        writeln!(package, r#"<Types xmlns="{CONVENTIONS}/content-types">"#)?;
        for (extension, kind) in CONTENT_TYPES {
            writeln!(package, r#"<Default Extension="{extension}" ContentType="{kind}"/>"#)?;
        }
        writeln!(package, "</Types>")?;
        package.relate("_rels/.rels", MODEL_RELATION, [MODEL_PART].into_iter())?;
        package.start(MODEL_PART)?;
        Ok(package)
    }

    /// Starts a part of XML.
    fn start(&mut self, name: &str) -> Result<()> {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        self.open(name, options.compression_level(Some(LEVEL)))?;
        Ok(writeln!(self, "{DECLARATION}")?)
    }

    fn open(&mut self, name: &str, options: SimpleFileOptions) -> Result<()> {
        self.0.flush()?;
        self.0.get_mut().start_file(name, options).map_err(Error::new)
    }

    fn relate<'t>(
        &mut self,
        name: &str,
        kind: &str,
        targets: impl Iterator<Item = &'t str>,
    ) -> Result<()> {
        self.start(name)?;
        writeln!(self, r#"<Relationships xmlns="{CONVENTIONS}/relationships">"#)?;
        for (number, target) in targets.enumerate() {
            writeln!(self, r#"<Relationship Id="rel{number}" Target="/{target}" Type="{kind}"/>"#)?;
        }
        Ok(writeln!(self, "</Relationships>")?)
    }

    /// Adds the textures, each by the name of its part, and returns the archive.
    pub(super) fn finish(mut self, textures: &[(String, &[u8])]) -> Result<Vec<u8>> {
        if !textures.is_empty() {
            let names = textures.iter().map(|(name, _)| name.as_str());
            self.relate("3D/_rels/3dmodel.model.rels", TEXTURE_RELATION, names)?;
        }
        for (name, bytes) in textures {
            self.open(
                name,
                SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
            )?;
            self.write_all(bytes)?;
        }
        let archive = self.0.into_inner().map_err(|error| error.into_error())?;
        Ok(archive.finish().map_err(Error::new)?.into_inner())
    }
}

impl Write for Package {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}
