//! The tree of labelled nodes that a CGNS file is, whether it is stored in HDF5 or in ADF.
//!
//! Children are read when they are first asked for, and links are followed on the way.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::io::container::adf::{self, AdfNode};
use crate::io::container::hdf5::{self, Hdf5Group};
use crate::io::container::{DataFile, StoredArray};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::Number;

/// How many links may lead to one another.
const MAX_LINK_DEPTH: usize = 16;

/// One node may be visited for so many bytes of the file. A node takes hundreds of bytes, so this
/// leaves room for links, but not for nodes that share their children over and over.
const BYTES_PER_VISIT: u64 = 16;

/// So many more may be visited, since a small file may link to the many nodes of a large one.
const FREE_VISITS: u64 = 1 << 18;

#[derive(Clone)]
enum StoredNode {
    Hdf5(Hdf5Group),
    Adf(AdfNode),
}

/// One of the files that make up a tree.
struct TreeFile {
    path: PathBuf,
    root: StoredNode,
    /// How many more nodes may be visited, in this and all linked files.
    visits: Arc<AtomicU64>,
}

#[derive(Clone)]
pub(super) struct CgnsNode(Arc<NodeState>);

struct NodeState {
    name: String,
    label: String,
    /// The way to it from the root.
    path: String,
    stored: StoredNode,
    file: Arc<TreeFile>,
    children: OnceLock<Vec<CgnsNode>>,
}

/// A child as its parent lists it, which may be a link.
struct ChildEntry {
    name: String,
    label: String,
    is_link: bool,
    stored: StoredNode,
}

impl StoredNode {
    fn entry(self) -> Result<ChildEntry> {
        Ok(match &self {
            Self::Adf(node) => ChildEntry {
                name: node.name(),
                label: node.label(),
                is_link: node.is_link(),
                stored: self,
            },
            Self::Hdf5(group) => {
                let attributes = group.attributes()?;
                ChildEntry {
                    name: group.name().into(),
                    label: attributes.text("label").unwrap_or_default(),
                    is_link: attributes.text("type").as_deref() == Some("LK"),
                    stored: self,
                }
            }
        })
    }

    fn children(&self) -> Result<Vec<Self>> {
        Ok(match self {
            Self::Adf(node) => node.children()?.into_iter().map(Self::Adf).collect(),
            Self::Hdf5(group) => group.groups()?.into_iter().map(Self::Hdf5).collect(),
        })
    }

    fn child(&self, name: &str) -> Result<Option<Self>> {
        Ok(match self {
            Self::Adf(node) => {
                node.children()?.into_iter().find(|c| c.name() == name).map(Self::Adf)
            }
            Self::Hdf5(group) => group.group(name)?.map(Self::Hdf5),
        })
    }

    /// The file, which is empty for this one, and the path that a link leads to.
    fn link_target(&self) -> Result<(String, String)> {
        let text = |array: Option<StoredArray>| -> Result<String> {
            Ok(array.map(|array| array.strings()).transpose()?.unwrap_or_default().concat())
        };
        match self {
            Self::Hdf5(group) => Ok((text(group.find(" file")?)?, text(group.find(" path")?)?)),
            Self::Adf(node) => {
                let target = text(node.array("a link")?)?;
                let (file, path) = target.split_once('>').unwrap_or(("", &target));
                Ok((file.into(), path.into()))
            }
        }
    }
}

impl TreeFile {
    fn open(file: Arc<DataFile>, visits: Arc<AtomicU64>) -> Result<Arc<Self>> {
        let path = file.path().to_owned();
        let head = file.head(hdf5::SIGNATURE_REACH)?;
        let root = if adf::has_signature(&head) {
            StoredNode::Adf(AdfNode::root(file)?)
        } else if hdf5::has_signature(&head) {
            StoredNode::Hdf5(Hdf5Group::root(file)?)
        } else {
            return Err(Error::malformed("the file is neither ADF nor HDF5").in_file(&path));
        };
        Ok(Arc::new(Self { path, root, visits }))
    }

    fn visit(&self, count: usize) -> Result<()> {
        let spend = |left: u64| left.checked_sub(count as u64);
        let spent = self.visits.try_update(Ordering::Relaxed, Ordering::Relaxed, spend);
        ensure!(spent.is_ok(), "links make far more nodes than the file has");
        Ok(())
    }

    /// The node that an entry of this file stands for, and the file that it is in.
    fn follow(
        self: &Arc<Self>,
        entry: ChildEntry,
        depth: usize,
    ) -> Result<(ChildEntry, Arc<Self>)> {
        if !entry.is_link {
            return Ok((entry, self.clone()));
        }
        ensure!(depth < MAX_LINK_DEPTH, "links lead in a circle, or over {MAX_LINK_DEPTH} others");
        let (name, path) = entry.stored.link_target()?;
        let mut file = self.clone();
        if !name.is_empty() {
            let folder = self.path.parent().unwrap_or(Path::new(""));
            let linked = DataFile::open_unwatched(&DataFile::referred_to(folder, &name))?;
            file = Self::open(linked, self.visits.clone())?;
        }
        let mut entry = file.root.clone().entry()?;
        for name in path.split('/').filter(|name| !name.is_empty()) {
            self.visit(1)?;
            let child = entry.stored.child(name)?.ok_or_else(|| {
                Error::malformed(format_args!("a link leads to {path}, which does not exist"))
                    .in_file(&file.path)
            })?;
            (entry, file) = file.follow(child.entry()?, depth + 1)?;
        }
        Ok((entry, file))
    }
}

impl CgnsNode {
    pub(super) fn root(file: Arc<DataFile>) -> Result<Self> {
        let visits = file.length() / BYTES_PER_VISIT + FREE_VISITS;
        let file = TreeFile::open(file, Arc::new(visits.into()))?;
        let entry = file.root.clone().entry()?;
        Ok(Self::new(String::new(), String::new(), entry, file))
    }

    fn new(name: String, path: String, entry: ChildEntry, file: Arc<TreeFile>) -> Self {
        let ChildEntry { label, stored, .. } = entry;
        Self(Arc::new(NodeState { name, label, path, stored, file, children: OnceLock::new() }))
    }

    pub(super) fn name(&self) -> &str {
        &self.0.name
    }

    pub(super) fn label(&self) -> &str {
        &self.0.label
    }

    /// The file that it is in, which may be a linked one.
    pub(super) fn file(&self) -> &Path {
        &self.0.file.path
    }

    /// Runs `read`, and blames this node for an error that names no other.
    pub(super) fn blaming<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().map_err(|error| error.within(&self.0.path).in_file(self.file()))
    }

    pub(super) fn children(&self) -> Result<&[Self]> {
        if let Some(children) = self.0.children.get() {
            return Ok(children);
        }
        let child = |stored: StoredNode| {
            let entry = stored.entry()?;
            let name = entry.name.clone();
            let path = format!("{}/{name}", self.0.path);
            let (entry, file) =
                self.0.file.follow(entry, 0).map_err(|error| error.within(&path))?;
            Ok(Self::new(name, path, entry, file))
        };
        let children = self.blaming(|| {
            let stored = self.0.stored.children()?;
            self.0.file.visit(stored.len())?;
            stored.into_iter().map(child).collect()
        })?;
        Ok(self.0.children.get_or_init(|| children))
    }

    /// The children with a label, which is their type, such as `Zone_t`.
    pub(super) fn all(&self, label: &str) -> Result<Vec<&Self>> {
        Ok(self.children()?.iter().filter(|child| child.label() == label).collect())
    }

    pub(super) fn first(&self, label: &str) -> Result<Option<&Self>> {
        Ok(self.children()?.iter().find(|child| child.label() == label))
    }

    pub(super) fn find(&self, name: &str) -> Result<Option<&Self>> {
        Ok(self.children()?.iter().find(|child| child.name() == name))
    }

    pub(super) fn child(&self, name: &str) -> Result<&Self> {
        let missing = || Error::malformed(format_args!("{name} is missing"));
        self.blaming(|| self.find(name)?.ok_or_else(missing))
    }

    /// Its array, if it has one. The first index of the standard is the last axis.
    pub(super) fn optional_data(&self) -> Result<Option<StoredArray>> {
        self.blaming(|| match &self.0.stored {
            StoredNode::Adf(node) => node.array(&self.0.path),
            StoredNode::Hdf5(group) => {
                Ok(group.find(" data")?.map(|data| data.named(&self.0.path)))
            }
        })
    }

    pub(super) fn data(&self) -> Result<StoredArray> {
        self.blaming(|| self.optional_data()?.ok_or_else(|| Error::malformed("it has no data")))
    }

    pub(super) fn numbers<T: Number>(&self) -> Result<Vec<T>> {
        self.data()?.all()
    }

    pub(super) fn text(&self) -> Result<String> {
        let rows = self.optional_data()?.map(|data| data.strings()).transpose()?;
        Ok(rows.unwrap_or_default().concat())
    }

    /// The text of the first child with a label, if there is one.
    pub(super) fn text_of(&self, label: &str) -> Result<Option<String>> {
        self.first(label)?.map(Self::text).transpose()
    }

    /// Where its values or its indices lie. The default is at vertices.
    pub(super) fn location(&self) -> Result<String> {
        Ok(self.text_of("GridLocation_t")?.unwrap_or_else(|| "Vertex".into()))
    }
}
