//! Data items: where an XDMF file says that the numbers of an array are.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::document::{XdmfElement, XdmfTree};
use super::function::ItemFunction;
use crate::io::container::{DataFile, Hyperslab, SlabAxis};
use crate::io::cursor::Cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{ByteOrder, NumberType, Values};
use crate::io::progress::Progress;
use crate::io::text;
use crate::io::xml::XmlElement;

/// The most dimensions of an array, as in HDF5.
const MAX_RANK: usize = 32;

/// Two items are equal if they are sure to have the same numbers.
#[derive(Clone, PartialEq)]
pub(super) struct DataItem {
    /// The shape that the XML states, which is empty if it states none.
    pub(super) shape: Vec<usize>,
    pub(super) origin: ItemOrigin,
}

#[derive(Clone, PartialEq)]
pub(super) enum ItemOrigin {
    /// Numbers from the XML itself, which are parsed once however often they are referred to.
    Inline(Arc<Values>),
    Hdf5 {
        path: PathBuf,
        dataset: String,
    },
    Binary {
        path: PathBuf,
        offset: u64,
        scalar: NumberType,
        order: ByteOrder,
    },
    Slab(Box<DataItem>, Hyperslab),
    Function(ItemFunction, Vec<DataItem>),
}

/// An attribute that XDMF 2 and 3 name differently, in lower case. Either takes plain `Type`.
pub(super) fn type_of(node: &XmlElement, attribute: &str) -> String {
    node.keyword(if node.get(attribute).is_some() { attribute } else { "Type" })
}

/// The sizes in an attribute, which are none if it is missing.
pub(super) fn sizes(node: &XmlElement, attribute: &str) -> Result<Vec<usize>> {
    parse_sizes(node.get(attribute).unwrap_or(""))
}

fn parse_sizes(text: &str) -> Result<Vec<usize>> {
    let size = |word: &str| {
        let size = text::parse_integer(word.as_bytes()).and_then(|size| size.try_into().ok());
        size.ok_or_else(|| {
            Error::malformed(format_args!("{} is no size", text::quote(word.as_bytes())))
        })
    };
    text.split_whitespace().map(size).collect()
}

/// Turns elements into [`DataItem`]s.
pub(super) struct ItemParser<'a> {
    pub(super) tree: &'a XdmfTree<'a>,
    /// The numbers of each text so far, by its address.
    inline: RefCell<FxHashMap<usize, Arc<Values>>>,
}

impl<'a> ItemParser<'a> {
    pub(super) fn new(tree: &'a XdmfTree<'a>) -> Self {
        Self { tree, inline: RefCell::default() }
    }

    /// The data items among the children of an element.
    pub(super) fn items_in(&self, parent: XdmfElement<'a>) -> Result<Vec<DataItem>> {
        let mut children = self.tree.children(parent)?;
        // The second and third are the names of XDMF 1, which XDMF 2 still takes.
        children.retain(|child| {
            ["DataItem", "DataStructure", "DataTransform"].iter().any(|tag| child.node.is(tag))
        });
        children.into_iter().map(|child| self.tree.blaming(child, || self.item(child))).collect()
    }

    fn item(&self, element: XdmfElement<'a>) -> Result<DataItem> {
        let node = element.node;
        let shape = sizes(node, "Dimensions")?;
        let origin = match type_of(node, "ItemType").as_str() {
            "hyperslab" => {
                let [selection, source] = <[DataItem; 2]>::try_from(self.items_in(element)?)
                    .map_err(|_| Error::malformed("a hyperslab needs two data items"))?;
                let numbers: Vec<usize> = selection.inline()?.iter().map(|&x| x as usize).collect();
                ItemOrigin::Slab(source.into(), hyperslab(&numbers)?)
            }
            "function" => {
                let text = node
                    .get("Function")
                    .map_or_else(|| text::to_str(&node.text()).into(), String::from);
                ItemOrigin::Function(ItemFunction::parse(&text)?, self.items_in(element)?)
            }
            kind @ ("coordinates" | "coordinate" | "collection" | "tree") => {
                return Err(Error::unsupported(format_args!(
                    "data items of the type {kind:?} are not read"
                )));
            }
            _ => match node.keyword("Format").as_str() {
                "" | "xml" => ItemOrigin::Inline(self.inline(element, &shape)?),
                "hdf" | "hdf5" | "h5" => self.in_hdf5(element)?,
                "binary" => self.in_binary(element)?,
                other => {
                    return Err(Error::unsupported(format_args!(
                        "the format {other:?} is not read"
                    )));
                }
            },
        };
        Ok(DataItem { shape, origin })
    }

    fn inline(&self, element: XdmfElement<'a>, shape: &[usize]) -> Result<Arc<Values>> {
        let included = self.tree.included_text(element)?;
        let address = included
            .map_or(std::ptr::from_ref(element.node).addr(), |(_, text)| text.as_ptr().addr());
        if let Some(known) = self.inline.borrow().get(&address) {
            return Ok(known.clone());
        }
        let parse_all = |cursor: &mut Cursor| {
            let mut numbers = Vec::new();
            while !cursor.peek().is_empty() {
                numbers.push(cursor.parse::<f64>()?);
            }
            Ok(numbers)
        };
        let numbers = match included {
            Some((path, text)) => Cursor::new(text.as_bytes(), Progress::NONE)
                .run(parse_all)
                .map_err(|error| error.in_file(path))?,
            None => element.node.with_text(parse_all)?,
        };
        let needed = shape.iter().copied().reduce(usize::saturating_mul).unwrap_or(0);
        ensure!(
            numbers.len() >= needed,
            "there are {} numbers, but Dimensions asks for {needed}",
            numbers.len()
        );
        // The precision is 4 unless stated, but text with more digits than that means them.
        let values = match number_type(element.node)? {
            NumberType::F32 => Values::compact(numbers),
            scalar => Values::narrowed(numbers, scalar),
        };
        let values = Arc::new(values);
        self.inline.borrow_mut().insert(address, values.clone());
        Ok(values)
    }

    /// A file of heavy data lies beside the XML that names it, or else beside the one opened.
    fn heavy_file(&self, element: XdmfElement, name: &str) -> Result<PathBuf> {
        if name.contains("://") {
            return Err(Error::unsupported(format_args!(
                "{name:?} is on a network, and is not fetched"
            )));
        }
        let beside =
            |xml: &Path| DataFile::referred_to(xml.parent().unwrap_or(Path::new("")), name);
        let own = beside(self.tree.path(element));
        Ok(if own.exists() { own } else { beside(self.tree.path(self.tree.root()?)) })
    }

    /// From `file:/dataset`. XDMF 3 may add `|start:stride:count:shape`.
    fn in_hdf5(&self, element: XdmfElement) -> Result<ItemOrigin> {
        let bytes = element.node.text();
        let text = text::to_str(&bytes);
        let (address, selection) = text.split_once('|').unwrap_or((&text, ""));
        let Some((name, dataset)) = address.rsplit_once(":/").or(address.rsplit_once(':')) else {
            let found = text::quote(bytes.trim_ascii());
            return Err(Error::malformed(format_args!("expected file:/dataset, found {found}")));
        };
        let path = self.heavy_file(element, name.trim().trim_start_matches("FILE:"))?;
        let whole = ItemOrigin::Hdf5 { path, dataset: dataset.trim().into() };
        let [starts, strides, counts, shape] = selection.split(':').collect::<Vec<_>>()[..] else {
            ensure!(selection.trim().is_empty(), "expected start:stride:count:shape after the bar");
            return Ok(whole);
        };
        let slab = hyperslab(&parse_sizes(&[starts, strides, counts].join(" "))?)?;
        Ok(ItemOrigin::Slab(DataItem { shape: parse_sizes(shape)?, origin: whole }.into(), slab))
    }

    fn in_binary(&self, element: XdmfElement) -> Result<ItemOrigin> {
        let node = element.node;
        if !matches!(node.keyword("Compression").as_str(), "" | "raw") {
            return Err(Error::unsupported("compressed binary data is not read"));
        }
        Ok(ItemOrigin::Binary {
            path: self.heavy_file(element, text::to_str(&node.text()).trim())?,
            offset: sizes(node, "Seek")?.first().map_or(0, |&offset| offset as u64),
            scalar: number_type(node)?,
            order: if node.keyword("Endian") == "big" { ByteOrder::Big } else { ByteOrder::Little },
        })
    }
}

impl DataItem {
    /// The numbers of an item that steers the reading of others, and so must be in the XML.
    fn inline(&self) -> Result<Vec<f64>> {
        match &self.origin {
            ItemOrigin::Inline(values) => Ok(Values::clone(values).into_f64()),
            _ => Err(Error::unsupported("the selection of a hyperslab must be in the XML")),
        }
    }
}

/// From the starts, then the strides, then the counts.
fn hyperslab(numbers: &[usize]) -> Result<Hyperslab> {
    let rank = numbers.len() / 3;
    ensure!(
        (1..=MAX_RANK).contains(&rank) && numbers.len() == 3 * rank,
        "a hyperslab needs a start, a stride and a count for each dimension"
    );
    let axis = |k: usize| SlabAxis {
        start: numbers[k],
        step: numbers[rank + k],
        count: numbers[2 * rank + k],
    };
    Ok(Hyperslab((0..rank).map(axis).collect()))
}

fn number_type(node: &XmlElement) -> Result<NumberType> {
    let name =
        node.keyword(if node.get("NumberType").is_some() { "NumberType" } else { "DataType" });
    let precision = node.count("Precision")?.unwrap_or(4);
    Ok(match (name.as_str(), precision) {
        ("char", _) | ("int", 1) => NumberType::I8,
        ("uchar", _) | ("uint", 1) => NumberType::U8,
        ("short", _) | ("int", 2) => NumberType::I16,
        ("ushort", _) | ("uint", 2) => NumberType::U16,
        ("int" | "integer", 8) => NumberType::I64,
        ("int" | "integer", _) => NumberType::I32,
        ("uint", 8) => NumberType::U64,
        ("uint", _) => NumberType::U32,
        ("double", _) | (_, 8) => NumberType::F64,
        _ => NumberType::F32,
    })
}
