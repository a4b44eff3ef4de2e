//! One-to-one connections between structured zones: the matched connections of ISO 10303-52.
//!
//! Zones are joined to one another, and to themselves as in an O-grid, where their points coincide.
//! A connection makes sure that they do, even if its two sides were rounded differently.

use glam::DVec3;

use super::boundaries::is_periodic;
use super::indices::read_range;
use super::tree::CgnsNode;
use super::zone::CgnsZone;
use crate::grid::{IndexRange, MATCHED_GAP, Transform};
use crate::io::error::{Result, ensure};
use crate::io::piece::flatten;
use crate::io::reading::Reading;
use crate::mesh::Point;

/// Moves matched vertices onto one another.
pub(super) fn connect(
    zones: &[&CgnsZone],
    points: &mut [Vec<Point>],
    reading: &mut Reading,
) -> Result<()> {
    for (own, zone) in zones.iter().enumerate().filter(|(_, zone)| zone.is_structured) {
        let Some(connections) = zone.node.first("ZoneGridConnectivity_t")? else { continue };
        for connection in connections.all("GridConnectivity1to1_t")? {
            let donor_name = connection.text()?;
            let (base, name) = donor_name.split_once('/').unwrap_or((&zone.base, &donor_name));
            let is_donor = |other: &&CgnsZone| {
                other.is_structured && other.base == base && other.node.name() == name
            };
            let Some(donor) = zones.iter().position(is_donor) else { continue };
            if is_periodic(connection)? {
                continue;
            }
            let pairs = connection.blaming(|| vertex_pairs(connection, zone, zones[donor]))?;
            let coincide = |&[a, b]: &[usize; 2]| {
                let gap = DVec3::from(points[own][a]).distance(points[donor][b].into());
                gap == 0.0
                    || gap <= MATCHED_GAP * shortest_edge(zone, &points[own], a)
                        && gap <= MATCHED_GAP * shortest_edge(zones[donor], &points[donor], b)
            };
            let Some(pairs) = pairs.filter(|pairs| pairs.iter().all(coincide)) else {
                reading.tally("connections whose two sides do not coincide, left out".into(), 1);
                continue;
            };
            for [a, b] in pairs {
                // The earlier of the two stays, so that the donor's own record of the connection agrees.
                if (own, a) < (donor, b) {
                    points[donor][b] = points[own][a];
                } else {
                    points[own][a] = points[donor][b];
                }
            }
        }
    }
    Ok(())
}

/// Each vertex of a connection with that of the donor, unless one lies outside its zone.
fn vertex_pairs(
    connection: &CgnsNode,
    zone: &CgnsZone,
    donor: &CgnsZone,
) -> Result<Option<Vec<[usize; 2]>>> {
    let range = read_range(connection.child("PointRange")?, zone)?;
    let donor_start = read_range(connection.child("PointRangeDonor")?, donor)?.start;
    let mut entries = [1, 2, 3];
    if let Some(node) = connection.find("Transform")? {
        let given: Vec<i8> = node.numbers()?;
        ensure!(given.len() <= 3, "the transform has {} entries", given.len());
        entries[..given.len()].copy_from_slice(&given);
    }
    // The entry for the direction across the face may be left zero.
    let unused = (1..=3).find(|&axis| entries.iter().all(|entry| entry.unsigned_abs() != axis));
    if let (Some(zero), Some(axis)) = (entries.iter().position(|&entry| entry == 0), unused) {
        entries[zero] = axis as i8;
    }
    let Ok(transform) = Transform::new(entries) else { return Ok(None) };
    if vertex(zone, range.start).is_none() || vertex(zone, range.finish).is_none() {
        return Ok(None);
    }
    let pair = |[here, there]: [[i64; 3]; 2]| Some([vertex(zone, here)?, vertex(donor, there)?]);
    let range = IndexRange::new(range.start, range.finish);
    Ok(transform.pairs(range, donor_start).map(pair).collect())
}

fn vertex(zone: &CgnsZone, indices: [i64; 3]) -> Option<usize> {
    let size = zone.size();
    let is_within = (0..3).all(|axis| (1..=size[axis] as i64).contains(&indices[axis]));
    is_within.then(|| flatten(indices.map(|index| index as usize - 1), size))
}

/// The length of the shortest edge at a vertex that is not collapsed.
fn shortest_edge(zone: &CgnsZone, points: &[Point], vertex: usize) -> f64 {
    let size = zone.size();
    let mut shortest = f64::INFINITY;
    let mut stride = 1;
    for count in size.into_iter().filter(|&count| count > 1) {
        let is_last = vertex / stride % count == count - 1;
        let neighbour = if is_last { vertex - stride } else { vertex + stride };
        let length = DVec3::from(points[vertex]).distance(points[neighbour].into());
        if length > 0.0 {
            shortest = shortest.min(length);
        }
        stride *= count;
    }
    shortest
}
