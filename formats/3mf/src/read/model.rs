//! One model part: its metadata, its resources and its build.

use super::package::key;
use super::properties::Groups;
use super::xml::{Tag, Tags};
use super::{Reader, mesh};
use crate::{CORE, EXTRAS, MATERIALS, METADATA, PRODUCTION, Unit};
use cellwright_core::glam::DAffine3;
use cellwright_core::scene::{Extras, Object};
use cellwright_core::{Error, Result, bail, ensure, text};
use std::rc::Rc;

/// Names an object in the package.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Reference {
    pub(super) part: Rc<str>,
    pub(super) id: u32,
}

/// A build item or a component.
#[derive(Clone)]
pub(super) struct Placement {
    pub(super) object: Reference,
    pub(super) transform: DAffine3,
}

#[derive(Default)]
pub(super) struct Definition {
    pub(super) name: String,
    /// Its mesh, until the scene takes it.
    pub(super) object: Option<Object>,
    pub(super) components: Vec<Placement>,
}

pub(super) struct Model {
    pub(super) unit: Unit,
    pub(super) metadata: Extras,
    pub(super) objects: Vec<Reference>,
    pub(super) items: Vec<Placement>,
    /// The other parts that it refers to.
    pub(super) parts: Vec<String>,
    name: Rc<str>,
}

impl Model {
    fn placement(&mut self, tag: &Tag) -> Result<Placement> {
        let other = tag.text("path").map(|path| key(&path));
        let part = other.as_deref().map_or(self.name.clone(), Rc::from);
        self.parts.extend(other);
        Ok(Placement {
            object: Reference { part, id: tag.index("objectid")? },
            transform: tag.transform()?,
        })
    }
}

impl Reader<'_> {
    pub(super) fn model(&mut self, part: &str) -> Result<Model> {
        let bytes = self.package.part(part)?;
        let text = text::decode(&bytes);
        let mut tags = Tags::new(&text);
        self.read_model(&mut tags, part).map_err(|error| tags.locate(error, part))
    }

    fn read_model(&mut self, tags: &mut Tags, part: &str) -> Result<Model> {
        let Some(root) = tags.child()?.filter(|tag| tag.name() == "model") else {
            bail!("this is not a 3MF model");
        };
        for prefix in root.text("requiredextensions").unwrap_or_default().split_whitespace() {
            let space = root.text(&format!("xmlns:{prefix}")).unwrap_or(prefix.into());
            let is_read = [CORE, MATERIALS, PRODUCTION].contains(&space.as_str());
            ensure!(is_read, "the file needs the extension `{space}`, which is not read");
        }
        let unit = root.text("unit").unwrap_or(Unit::Mm.name().into());
        let unit =
            Unit::named(&unit).ok_or_else(|| Error::new(format!("3MF has no unit `{unit}`")))?;
        let (metadata, objects, items, parts) = Default::default();
        let mut model = Model { unit, metadata, objects, items, parts, name: key(part).into() };
        let mut groups = Groups::default();
        while let Some(tag) = tags.child()? {
            match tag.name() {
                "metadata" => match (tag.text("name").unwrap_or_default(), tags.content()?) {
                    (name, value) if name == "Application" || value.trim().is_empty() => {}
                    (name, value) if METADATA.contains(&&*name) => {
                        _ = model.metadata.insert(name, value.into())
                    }
                    (name, _) => self.unread.add(format!("metadata `{name}`")),
                },
                "resources" => {
                    while let Some(resource) = tags.child()? {
                        match resource.name() {
                            "object" => self.object(&resource, tags, &groups, &mut model)?,
                            _ => self.group(&resource, tags, &mut groups)?,
                        }
                    }
                }
                "build" => {
                    let items = self.placements(tags, &mut model)?;
                    model.items.extend(items);
                }
                _ => self.pass_over(&tag, tags)?,
            }
        }
        Ok(model)
    }

    /// Names a tag that is not read, and leaves it.
    pub(super) fn pass_over(&mut self, tag: &Tag, tags: &mut Tags) -> Result<()> {
        self.unread.add(format!("`{}`", tag.name()));
        tags.skip()
    }

    fn placements(&mut self, tags: &mut Tags, model: &mut Model) -> Result<Vec<Placement>> {
        let mut all = Vec::new();
        while let Some(tag) = tags.child()? {
            if matches!(tag.name(), "item" | "component") {
                all.push(model.placement(&tag)?);
                tags.skip()?;
            } else {
                self.pass_over(&tag, tags)?;
            }
        }
        Ok(all)
    }

    fn object(
        &mut self,
        tag: &Tag,
        tags: &mut Tags,
        groups: &Groups,
        model: &mut Model,
    ) -> Result<()> {
        let reference = Reference { part: model.name.clone(), id: tag.index("id")? };
        let mut definition =
            Definition { name: tag.text("name").unwrap_or_default(), ..Definition::default() };
        while let Some(child) = tags.child()? {
            match child.name() {
                "mesh" => {
                    let mut object =
                        Object::new(&definition.name, mesh::read(self, tag, tags, groups)?);
                    let given =
                        ["type", "partnumber"].map(|key| Some((key.into(), tag.text(key)?.into())));
                    let mut own: Extras = given.into_iter().flatten().collect();
                    own.retain(|key, value| key != "type" || value != "model");
                    object.extras.extend((!own.is_empty()).then(|| (EXTRAS.into(), own.into())));
                    definition.object = Some(object);
                }
                "components" => definition.components = self.placements(tags, model)?,
                _ => self.pass_over(&child, tags)?,
            }
        }
        let is_new = self.definitions.insert(reference.clone(), definition).is_none();
        ensure!(is_new, "two objects have the id {}", reference.id);
        model.objects.push(reference);
        Ok(())
    }
}
