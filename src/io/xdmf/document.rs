//! The XML of an XDMF file and of those that it includes, seen as one tree.
//!
//! An include is resolved when its parent's children are asked for. Every element that is handed
//! out counts against a budget, so includes can neither loop nor multiply.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{entities, xpath};
use crate::io::error::{Error, Result, ensure};
use crate::io::reading::{Reading, real_path};
use crate::io::text;
use crate::io::xml::{self, XmlElement};

/// How deeply elements may nest, counting includes and references.
const MAX_DEPTH: usize = 48;

/// How many elements may be handed out for each byte of XML. An include of some 80 bytes can
/// rightly stand for a grid with dozens of attributes.
const VISITS_PER_BYTE: usize = 4;

/// How many more may be handed out, since a short file may list many steps by a hyperslab.
const FREE_VISITS: usize = 1 << 14;

/// The text of one file, with its entities replaced.
pub(super) struct XdmfText<'a> {
    path: PathBuf,
    text: Cow<'a, str>,
}

/// The texts of the file being read and of all that it includes, and their positions by the
/// paths under which they are included.
pub(super) struct XdmfTexts<'a> {
    texts: Vec<XdmfText<'a>>,
    positions: FxHashMap<PathBuf, usize>,
}

fn is_include(node: &XmlElement) -> bool {
    node.tag.rsplit(':').next().is_some_and(|name| name.eq_ignore_ascii_case("include"))
}

/// The file that an include in `from` names, unless it is that file itself.
fn included_path(include: &XmlElement, from: &Path) -> Result<Option<PathBuf>> {
    let name = include.get("href").unwrap_or("").trim().replace('\\', "/");
    let name = name.strip_prefix("file://").unwrap_or(&name);
    if name.contains("://") || name.starts_with("//") {
        let cause = format!("{name:?} is on a network, and is not fetched");
        return include.run(|| Err(Error::unsupported(cause)));
    }
    Ok((!name.is_empty()).then(|| from.parent().unwrap_or(Path::new("")).join(name)))
}

impl<'a> XdmfTexts<'a> {
    pub(super) fn load(bytes: &'a [u8], reading: &mut Reading) -> Result<Self> {
        let first =
            XdmfText { path: reading.path().into(), text: entities::expand(text::to_str(bytes))? };

        let mut by_real_path = FxHashMap::from_iter([(real_path(&first.path), 0)]);
        let mut all = Self { texts: vec![first], positions: FxHashMap::default() };
        let mut scanned = 0;
        while let Some(next) = all.texts.get(scanned) {
            scanned += 1;
            for path in next.included_paths().map_err(|error| error.in_file(&next.path))? {
                let position = *by_real_path.entry(real_path(&path)).or_insert(all.texts.len());
                if position == all.texts.len() {
                    let text = text::to_str(&reading.bytes(&path)?).into_owned();
                    let text =
                        entities::expand(text.into()).map_err(|error| error.in_file(&path))?;
                    all.texts.push(XdmfText { path: path.clone(), text });
                }
                all.positions.insert(path, position);
            }
        }
        Ok(all)
    }

    /// The root element of each text. One that is included as plain text has none.
    pub(super) fn parse(&self) -> Result<Vec<Option<XmlElement<'_>>>> {
        let parse = |(position, text): (usize, &'_ XdmfText)| {
            if position > 0 && !text.is_xml() {
                return Ok(None);
            }
            let root = xml::parse(&self.texts[position].text, false);
            root.map(Some).map_err(|error| error.in_file(&text.path))
        };
        self.texts.iter().enumerate().map(parse).collect()
    }
}

impl XdmfText<'_> {
    fn is_xml(&self) -> bool {
        self.text.trim_start().starts_with('<')
    }

    fn included_paths(&self) -> Result<Vec<PathBuf>> {
        // Most files include no other, and need not be parsed twice.
        if !self.is_xml() || !["href", "HREF"].iter().any(|word| self.text.contains(word)) {
            return Ok(Vec::new());
        }
        let root = xml::parse(&self.text, false)?;
        let includes = root.descendants().into_iter().filter(|node| is_include(node));
        includes.filter_map(|include| included_path(include, &self.path).transpose()).collect()
    }
}

type XmlSelection<'a> = Rc<[&'a XmlElement<'a>]>;

pub(super) struct XdmfTree<'a> {
    texts: &'a XdmfTexts<'a>,
    roots: &'a [Option<XmlElement<'a>>],
    /// What each pointer selects in each file. Every step of a series tends to use the same.
    selections: RefCell<FxHashMap<(usize, String), XmlSelection<'a>>>,
    visits_left: Cell<usize>,
}

/// An element, with the file that it is in and how deeply it was reached.
#[derive(Clone, Copy)]
pub(super) struct XdmfElement<'a> {
    pub(super) node: &'a XmlElement<'a>,
    file: usize,
    depth: usize,
}

impl<'a> XdmfTree<'a> {
    pub(super) fn new(texts: &'a XdmfTexts<'a>, roots: &'a [Option<XmlElement<'a>>]) -> Self {
        let size: usize = texts.texts.iter().map(|text| text.text.len()).sum();
        let visits_left = Cell::new(VISITS_PER_BYTE * size + FREE_VISITS);
        Self { texts, roots, selections: RefCell::default(), visits_left }
    }

    fn root_of(&self, file: usize) -> Result<&'a XmlElement<'a>> {
        let not_xml = || Error::malformed("this is no XML").in_file(&self.texts.texts[file].path);
        self.roots[file].as_ref().ok_or_else(not_xml)
    }

    pub(super) fn root(&self) -> Result<XdmfElement<'a>> {
        Ok(XdmfElement { node: self.root_of(0)?, file: 0, depth: 0 })
    }

    /// The file that an element is in.
    pub(super) fn path(&self, element: XdmfElement) -> &'a Path {
        &self.texts.texts[element.file].path
    }

    /// Runs `read`, and blames this element for an error that has no place yet.
    pub(super) fn blaming<T>(
        &self,
        element: XdmfElement,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        read().map_err(|error| match error.path() {
            Some(_) => error,
            None => error
                .at(element.node.place())
                .within(&format!("<{}>", element.node.tag))
                .in_file(self.path(element)),
        })
    }

    /// Counts elements, or other things that includes can multiply, against the budget.
    pub(super) fn visit(&self, count: usize) -> Result<()> {
        let left = self.visits_left.get();
        ensure!(count <= left, "includes and references make far more elements than the file has");
        self.visits_left.set(left - count);
        Ok(())
    }

    fn reach(
        &self,
        from: XdmfElement,
        file: usize,
        node: &'a XmlElement<'a>,
    ) -> Result<XdmfElement<'a>> {
        self.visit(1)?;
        ensure!(from.depth < MAX_DEPTH, "includes or references lead in a circle");
        Ok(XdmfElement { node, file, depth: from.depth + 1 })
    }

    fn select(&self, file: usize, pointer: &str) -> Result<XmlSelection<'a>> {
        let key = (file, pointer.to_owned());
        if let Some(known) = self.selections.borrow().get(&key) {
            return Ok(known.clone());
        }
        let selected: XmlSelection = xpath::select(self.root_of(file)?, pointer)?.into();
        ensure!(!selected.is_empty(), "the path {pointer:?} leads to no element");
        self.visit(selected.len())?;
        self.selections.borrow_mut().insert(key, selected.clone());
        Ok(selected)
    }

    fn included_file(&self, include: XdmfElement) -> Result<usize> {
        let path = included_path(include.node, self.path(include))?;
        let position = path.map_or(Some(&include.file), |path| self.texts.positions.get(&path));
        position.copied().ok_or_else(|| Error::malformed("the included file is not known"))
    }

    /// The children of an element, with whatever they include or refer to in their place.
    pub(super) fn children(&self, parent: XdmfElement<'a>) -> Result<Vec<XdmfElement<'a>>> {
        let mut children = Vec::new();
        for node in &parent.node.children {
            self.resolve(self.reach(parent, parent.file, node)?, &mut children)?;
        }
        Ok(children)
    }

    fn resolve(&self, element: XdmfElement<'a>, resolved: &mut Vec<XdmfElement<'a>>) -> Result<()> {
        let node = element.node;
        self.blaming(element, || {
            let mut file = element.file;
            let targets = match node.get("Reference").map(str::trim) {
                _ if is_include(node) && node.keyword("parse") == "text" => return Ok(()),
                _ if is_include(node) => {
                    file = self.included_file(element)?;
                    self.select(file, node.get("xpointer").unwrap_or("/*"))?
                }
                Some(path) if path.starts_with('/') => self.select(file, path)?[..1].into(),
                Some(kind) if kind.eq_ignore_ascii_case("XML") => {
                    self.select(file, text::to_str(&node.text()).trim())?[..1].into()
                }
                _ => {
                    resolved.push(element);
                    return Ok(());
                }
            };
            targets
                .iter()
                .try_for_each(|target| self.resolve(self.reach(element, file, target)?, resolved))
        })
    }

    /// The text that an element includes from another file in place of its own, with its path.
    pub(super) fn included_text(
        &self,
        element: XdmfElement<'a>,
    ) -> Result<Option<(&'a Path, &'a str)>> {
        let Some(node) = element.node.children.iter().find(|node| is_include(node)) else {
            return Ok(None);
        };
        let included = &self.texts.texts[self.included_file(XdmfElement { node, ..element })?];
        Ok(Some((&included.path, &included.text)))
    }
}
