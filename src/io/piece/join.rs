//! Joins pieces and blocks into one domain with no inner walls.
//!
//! Welding must not lose data. Where two pieces disagree on a value at a common point, that
//! array moves from the points to the nodes of each cell, and keeps its jump.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Array, Cells, Geometry, Piece, Site, check_growth, key, lattice, weld};
use crate::grid::Role;
use crate::io::error::Result;
use crate::io::number::{Scalar, Values};
use crate::io::reading::Reading;

pub(in crate::io) fn join(mut pieces: Vec<Piece>, reading: &mut Reading) -> Result<Piece> {
    pieces.retain(|piece| piece.geometry.count(Site::Point) > 0);
    if pieces.len() == 1 {
        return Ok(pieces.remove(0));
    }
    check_size(&pieces)?;
    if pieces.iter().all(|piece| piece.blocks.is_empty())
        && let Some(whole) = lattice::tile(&pieces)
    {
        return Ok(whole);
    }
    let (mut points, mut cells, mut ranges) = (Vec::new(), Cells::default(), Vec::new());
    let (mut roles, mut borrowed, mut tags, mut names) = (vec![], vec![], vec![], vec![]);
    let (mut parts, mut blocks, mut regions) = (vec![], vec![], vec![]);
    for piece in pieces {
        blocks.extend(piece.blocks.into_iter().map(|block| block.after(cells.len())));
        regions.extend(piece.regions.into_iter().map(|region| region.after(cells.len())));
        let (own_points, own) = match piece.geometry {
            Geometry::Lattice(lattice) => lattice.unfold()?,
            Geometry::Cells(points, cells) => (points, cells),
        };
        let kinds: Vec<u32> = own.shapes.iter().map(|shape| cells.kind(shape)).collect();
        for cell in 0..own.len() {
            let nodes = own.get(cell).iter().map(|v| v.wrapping_add(points.len() as u32));
            cells.push(kinds[own.kinds[cell] as usize], nodes);
        }
        ranges.push(points.len()..points.len() + own_points.len());
        parts.push(Part { points: own_points.len(), cells: own, arrays: piece.arrays });
        points.extend(own_points);
        append(&mut roles, piece.roles, cells.len(), Role::Kept);
        append(&mut tags, piece.tags, cells.len(), 0);
        append(&mut borrowed, piece.borrowed, points.len(), false);
        names.extend(piece.names);
    }
    cells.check(points.len())?;
    let mut arrays = concatenate(&parts, reading);

    // Cells that share no points at all are matched by position later, across pieces too.
    let loose = parts.iter().all(Part::is_loose) && parts.iter().any(|part| part.cells.len() > 1);
    if !loose {
        let partners = weld::partners(&points, &cells, &ranges);
        let (mut sources, mut numbers) = (Vec::new(), Vec::new());
        for (index, &partner) in partners.iter().enumerate() {
            if partner as usize == index {
                numbers.push(sources.len() as u32);
                sources.push(partner);
            } else {
                numbers.push(numbers[partner as usize]);
                let source = &mut sources[numbers[index] as usize];
                if borrowed[*source as usize] && !borrowed[index] {
                    *source = index as u32;
                }
            }
        }
        let source = |index: usize| sources[numbers[index] as usize] as usize;
        let twins = (0..points.len()).filter(|&i| source(i) != i && !borrowed[i]);
        let twins: Vec<_> = twins.map(|index| [index, source(index)]).collect();
        for array in arrays.iter_mut().filter(|array| array.site == Site::Point) {
            if jumps(array, &twins) {
                let own =
                    |&v: &u32| if borrowed[v as usize] { source(v as usize) as u32 } else { v };
                array.gather(&cells.nodes.iter().map(own).collect::<Vec<_>>());
                array.site = Site::Node;
            } else {
                array.gather(&sources);
            }
        }
        points = sources.iter().map(|&source| points[source as usize]).collect();
        borrowed = sources.iter().map(|&source| borrowed[source as usize]).collect();
        cells.nodes.iter_mut().for_each(|node| *node = numbers[*node as usize]);
        remove_needless_ghosts(&cells, &mut roles);
    }
    let geometry = Geometry::Cells(points, cells);
    Ok(Piece { geometry, arrays, roles, borrowed, tags, names, blocks, regions })
}

/// Refuses pieces that are small in their files and would be huge as one.
fn check_size(pieces: &[Piece]) -> Result<()> {
    let arrays = || pieces.iter().flat_map(|piece| &piece.arrays);
    let listed = |piece: &Piece| match &piece.geometry {
        Geometry::Lattice(lattice)
            if !matches!(lattice.spacing, lattice::Spacing::Curvilinear(_)) =>
        {
            0
        }
        geometry => geometry.count(Site::Point) + geometry.count(Site::Node),
    };
    let held: usize =
        arrays().map(|array| array.values.len()).chain(pieces.iter().map(listed)).sum();
    let total = |site| pieces.iter().map(|piece| piece.geometry.count(site)).sum::<usize>();
    let distinct: FxHashSet<_> = arrays().map(|a| (&a.name, a.site, a.components)).collect();
    let (points, cells) = (total(Site::Point), total(Site::Cell));
    let size = |&(_, site, n): &(_, Site, usize)| {
        n.saturating_mul(if site == Site::Cell { cells } else { points })
    };
    check_growth(distinct.iter().map(size).fold(points, usize::saturating_add), held)
}

fn append<T: Clone>(whole: &mut Vec<T>, part: Vec<T>, length: usize, default: T) {
    whole.extend(part);
    whole.resize(length, default);
}

struct Part {
    points: usize,
    cells: Cells,
    arrays: Vec<Array>,
}

impl Part {
    fn is_loose(&self) -> bool {
        let mut used = vec![false; self.points];
        self.cells.nodes.iter().all(|&v| !std::mem::replace(&mut used[v as usize], true))
    }
}

/// Each array over all parts, with NaN in those that lack it.
fn concatenate(parts: &[Part], reading: &mut Reading) -> Vec<Array> {
    let mut numbers = FxHashMap::default();
    let mut groups: Vec<FxHashMap<usize, &Array>> = Vec::new();
    for (p, part) in parts.iter().enumerate() {
        let mut twins = FxHashMap::default();
        for array in &part.arrays {
            let identity = (&array.name, array.site == Site::Cell, array.components);
            let twin = *twins.entry(identity).and_modify(|n| *n += 1).or_insert(0);
            let number = *numbers.entry((identity, twin)).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Default::default);
            groups[number].insert(p, array);
        }
    }
    let merge = |group: &FxHashMap<usize, &Array>| {
        let first = group.values().max_by_key(|array| array.site == Site::Node)?;
        let mut numbers = Vec::new();
        for (p, part) in parts.iter().enumerate() {
            let tuples = match first.site {
                Site::Point => part.points,
                Site::Cell => part.cells.len(),
                Site::Node => part.cells.nodes.len(),
            };
            match group.get(&p) {
                Some(array) if array.site == first.site => {
                    numbers.extend((0..array.values.len()).map(|i| array.values.get(i)));
                }
                Some(array) => {
                    numbers.extend(
                        array.values.gather(array.components, &part.cells.nodes).into_f64(),
                    );
                }
                None => {
                    numbers.resize(numbers.len() + tuples * first.components, f64::NAN);
                    reading.tally(format!("pieces without {:?}, where it is NaN", first.name), 1);
                }
            }
        }
        let alike = group.values().all(|array| array.values.scalar() == first.values.scalar());
        let values =
            Values::narrowed(numbers, if alike { first.values.scalar() } else { Scalar::F64 });
        Some(Array::new(&first.name, first.site, first.components, values))
    };
    groups.iter().filter_map(merge).collect()
}

/// Whether any two points that are welded differ by more than rounding.
fn jumps(Array { values, components, .. }: &Array, twins: &[[usize; 2]]) -> bool {
    let finite = (0..values.len()).map(|i| values.get(i)).filter(|x| x.is_finite());
    let (low, high) = finite.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    let agree = |pair: &[usize; 2], k: usize| {
        let [a, b] = pair.map(|point| values.get(point * components + k));
        a == b || (a - b).abs() <= 1e-6 * (high - low) || (a.is_nan() && b.is_nan())
    };
    !twins.iter().all(|pair| (0..*components).all(|k| agree(pair, k)))
}

/// A ghost stands in for a cell of another piece. Once that piece is here, it is a double.
fn remove_needless_ghosts(cells: &Cells, roles: &mut [Role]) {
    let key = |cell: usize| key(cells.vertices(cell).iter().copied());
    let mut ghosts = FxHashMap::default();
    for (cell, role) in roles.iter_mut().enumerate() {
        if *role == Role::Ghost && *ghosts.entry(key(cell)).or_insert(cell) != cell {
            *role = Role::Removed;
        }
    }
    for cell in 0..cells.len() {
        if !ghosts.is_empty()
            && roles[cell] == Role::Kept
            && let Some(ghost) = ghosts.remove(&key(cell))
        {
            roles[ghost] = Role::Removed;
        }
    }
}
