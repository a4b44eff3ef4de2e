//! Several meshes as one, with their elements and vertices numbered one block after another.

use rustc_hash::FxHashMap;

use crate::grid::submesh::ElementCorner;
use crate::grid::{GridError, stamp, vertex_bound, whole_layout};
use crate::mesh::{
    Across, BoxError, Element, Field, FieldInfo, Location, Mesh3d, Neighbour, Region,
};

pub(super) struct Stack<'a> {
    pub blocks: Vec<StackedBlock<'a>>,
    /// For a vertex that blocks have in common, the lowest index that it has in any.
    welds: FxHashMap<usize, usize>,
    /// The names of the fields on which blocks disagree at such a vertex.
    jumping: Vec<String>,
    /// Whether every block knows its own neighbours.
    knows_neighbours: bool,
}

pub(super) struct StackedBlock<'a> {
    pub mesh: &'a dyn Mesh3d,
    pub region: Region,
    first_vertex: usize,
}

impl<'a> Stack<'a> {
    /// Takes no pass over the blocks. Until it is [`numbered`](Self::numbered), their vertex indices
    /// overlap.
    pub fn new(meshes: &[(String, &'a dyn Mesh3d)]) -> Result<Self, GridError> {
        let mut blocks = Vec::new();
        let mut start = 0;
        for &(ref name, mesh) in meshes {
            let end = start + mesh.element_bound().ok_or(GridError::NoAccess)?;
            let layout = whole_layout(mesh).map(|(_, layout)| layout);
            let region = Region::block(name, start..end, layout);
            blocks.push(StackedBlock { mesh, region, first_vertex: 0 });
            start = end;
        }
        Ok(Self {
            blocks,
            welds: FxHashMap::default(),
            jumping: Vec::new(),
            knows_neighbours: true,
        })
    }

    /// Numbers the vertices of each block after those of the one before.
    pub fn numbered(mut self) -> Self {
        let mut first_vertex = 0;
        let mut first = Element::new();
        for block in &mut self.blocks {
            self.knows_neighbours &= !block.mesh.first_element(&mut first)
                || (first.reference().face_count() > 0
                    && block.mesh.boundary(&first, 0) != Across::Unknown);
            block.first_vertex = first_vertex;
            first_vertex += vertex_bound(block.mesh);
        }
        self
    }

    /// Gives both vertices of each pair one index.
    pub fn weld(&mut self, pairs: &[[ElementCorner; 2]]) {
        let mut welds = self.welds.clone();
        let root = |welds: &FxHashMap<usize, usize>, vertex: usize| {
            std::iter::successors(Some(vertex), |v| welds.get(v).copied()).last().unwrap_or(vertex)
        };
        let mut fields = self.fields();
        let mut jumping = self.jumping.clone();
        fields.retain(|field| field.info().continuous);
        let infos: Vec<_> = fields.iter().map(|field| field.info()).collect();
        let mut elements = [Element::new(), Element::new()];
        let mut values = [vec![], vec![]];
        for pair in pairs {
            let [Some(a), Some(b)] = [0, 1].map(|side| {
                self.element(pair[side].element, &mut elements[side]);
                elements[side].vertex_indices().get(pair[side].vertex).map(|&v| root(&welds, v))
            }) else {
                continue;
            };
            if a != b {
                welds.insert(a.max(b), a.min(b));
            }
            for (field, info) in fields.iter().zip(&infos) {
                for (side, value) in values.iter_mut().enumerate() {
                    value.resize(info.components, 0.0);
                    field.at_vertex(&elements[side], pair[side].vertex, value);
                }
                if !agree(&values[0], &values[1]) && !jumping.contains(&info.name) {
                    jumping.push(info.name.clone());
                }
            }
        }
        drop((fields, elements));
        self.welds = welds.keys().map(|&vertex| (vertex, root(&welds, vertex))).collect();
        self.jumping = jumping;
    }

    /// The number of the block that holds the element of this index.
    pub fn block_of(&self, index: usize) -> usize {
        self.blocks.partition_point(|block| block.region.start() <= index).saturating_sub(1)
    }

    /// The element of this index as its block knows it, and that block's number.
    fn original<'m>(&'m self, index: usize) -> (usize, Element<'m>) {
        let number = self.block_of(index);
        let mut original = Element::new();
        let block = &self.blocks[number];
        block.mesh.element(index - block.region.start(), &mut original);
        (number, original)
    }

    fn renumber(&self, block: &StackedBlock, element: &mut Element) {
        element.resume(element.index() + block.region.start(), element.position);
        for vertex in element.vertex_indices_mut() {
            *vertex += block.first_vertex;
            *vertex = self.welds.get(vertex).copied().unwrap_or(*vertex);
        }
    }
}

/// Whether two tuples are the same but for the rounding of an interpolation.
fn agree(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs() + 1e-12)
}

impl Mesh3d for Stack<'_> {
    crate::grid::traverse_by_index!();

    /// Fields of one name, location and size are one field, which is NaN in a block without it.
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let mut merged: Vec<StackedField> = Vec::new();
        for (number, block) in self.blocks.iter().enumerate() {
            for field in block.mesh.fields() {
                let info = field.info();
                let known = merged.iter().position(|whole| {
                    whole.info.name == info.name
                        && whole.info.location == info.location
                        && whole.info.components == info.components
                });
                let place = known.unwrap_or(merged.len());
                if known.is_none() {
                    let parts = self.blocks.iter().map(|_| None).collect();
                    let info = info.clone();
                    merged.push(StackedField { stack: self, info, parts });
                }
                let whole = &mut merged[place];
                whole.info.revision =
                    whole.info.revision.zip(info.revision).map(|both| stamp::of((both, number)));
                whole.info.degree = whole.info.degree.max(info.degree);
                whole.info.continuous &= info.continuous
                    && !(info.location == Location::Vertex && self.jumping.contains(&info.name));
                whole.parts[number].get_or_insert(field);
            }
        }
        merged.into_iter().map(|field| Box::new(field) as Box<dyn Field>).collect()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.blocks.last().map_or(0, |block| block.region.runs[0].end))
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let block = self.blocks.get(self.block_of(index)).filter(|b| b.region.contains(index));
        let Some(block) = block else { return false };
        let found = block.mesh.element(index - block.region.start(), element);
        if found {
            self.renumber(block, element);
        }
        found
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        if !self.knows_neighbours {
            return Across::Unknown;
        }
        if which == Neighbour::Next {
            (_, *neighbour) = self.original(neighbour.index());
        }
        let (number, original) = self.original(element.index());
        let across = self.blocks[number].mesh.neighbour(&original, face, which, neighbour);
        if across == Across::Element {
            self.renumber(&self.blocks[number], neighbour);
        }
        across
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let (number, original) = self.original(element.index());
        self.blocks[number].mesh.boundary_tag(&original, face)
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        let mut names: Vec<_> = self.blocks.iter().flat_map(|b| b.mesh.boundary_names()).collect();
        names.sort_by_key(|&(tag, _)| tag);
        names.dedup_by_key(|&mut (tag, _)| tag);
        names
    }

    fn element_number(&self, index: usize) -> Option<i64> {
        let block = self.blocks.get(self.block_of(index))?;
        block.mesh.element_number(index - block.region.start())
    }

    fn node_number(&self, vertex: usize) -> Option<i64> {
        let block = self.blocks.iter().rfind(|block| block.first_vertex <= vertex)?;
        block.mesh.node_number(vertex - block.first_vertex)
    }

    fn time(&self) -> Option<f64> {
        self.blocks.iter().find_map(|block| block.mesh.time())
    }

    fn precision(&self) -> Option<f64> {
        self.blocks.iter().filter_map(|block| block.mesh.precision()).reduce(f64::max)
    }

    fn error(&self) -> Option<BoxError> {
        self.blocks.iter().find_map(|block| block.mesh.error())
    }

    /// The blocks, and then the regions within those that are not structured.
    fn regions(&self) -> Vec<Region> {
        let within = |block: &StackedBlock| {
            let start = block.region.start();
            block.mesh.regions().into_iter().map(move |region| region.after(start))
        };
        let inner = self.blocks.iter().filter(|block| block.region.layout.is_none());
        self.blocks.iter().map(|b| b.region.clone()).chain(inner.flat_map(within)).collect()
    }
}

/// A field with a part in each block.
struct StackedField<'m> {
    stack: &'m Stack<'m>,
    info: FieldInfo,
    parts: Vec<Option<Box<dyn Field + 'm>>>,
}

impl StackedField<'_> {
    fn read(
        &self,
        element: &Element,
        values: &mut [f64],
        read: impl FnOnce(&dyn Field, &Element, &mut [f64]),
    ) {
        let (number, original) = self.stack.original(element.index());
        match &self.parts[number] {
            Some(part) => read(&**part, &original, values),
            None => values.fill(f64::NAN),
        }
    }
}

impl Field for StackedField<'_> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.read(element, value, |part, own, value| part.at_vertex(own, vertex, value));
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        self.read(element, value, |part, own, value| part.at(own, coord, value));
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        self.read(element, values, |part, own, values| part.at_vertices(own, components, values));
    }
}
