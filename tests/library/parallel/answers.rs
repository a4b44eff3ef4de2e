//! No answer depends on the partition.

use std::collections::BTreeMap;

use vinea::extract::{Accuracy, Clip, Extraction, Probe, Surface};
use vinea::grid::{ArrayField, Role, Structured, Subset, Unstructured};
use vinea::index::{IndexCache, Indexed};
use vinea::measure::{Measurement, Totals};
use vinea::pipeline::{Pipeline, Snapshot};
use vinea::scene::{self, Content, Layer, Scene};
use vinea::trace::{Direction, Seeds, Settings, Stop, Tracer};
use vinea::{BoxError, Mesh3d, Point};

use super::pieces::{Piece, SeamsBy, elements, owners, random};
use super::threads::on_ranks;
use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};

type Figures = BTreeMap<String, Vec<f64>>;

/// A smooth scalar and a swirl on the vertices, and a rough scalar and the swirl on the cells.
pub fn with_fields(mesh: Unstructured<'static>) -> Unstructured<'static> {
    let heat = |[x, y, z]: Point| x * y + z * z + 0.3 * x;
    let swirl = |[x, y, z]: Point| [0.5 - y + 0.2 * z * x, x - 0.5, 0.1 + 0.1 * x * y];
    let mut points = BTreeMap::new();
    let mut centres = Vec::new();
    for element in elements(&mesh) {
        points.extend(element.vertex_indices().iter().copied().zip(element.points().to_vec()));
        centres.push(element.centre());
    }
    let points = || points.values().copied();
    let rough = (0..).zip(&centres).map(|(i, &p)| heat(p) + (random(5, i) % 100) as f64 / 2e3);
    let arrays = [
        ArrayField::on_vertices("T", 1, Vec::from_iter(points().map(heat))),
        ArrayField::on_vertices("u", 3, Vec::from_iter(points().flat_map(swirl))),
        ArrayField::on_elements("p", 1, Vec::from_iter(rough)),
        ArrayField::on_elements("w", 3, Vec::from_iter(centres.iter().copied().flat_map(swirl))),
    ];
    arrays.into_iter().try_fold(mesh, Unstructured::with_array).unwrap()
}

fn of_surface(surface: &Surface) -> Vec<f64> {
    let mut figures = vec![surface.area(), surface.length()];
    figures.extend([surface.points().len(), surface.cell_count()].map(|count| count as f64));
    figures.extend(
        surface.point_data().chain(surface.cell_data()).map(|data| data.values.iter().sum::<f64>()),
    );
    // Normals have single precision.
    figures.push(1e-5 * surface.normals().iter().map(|normal| f64::from(normal[2])).sum::<f64>());
    figures
}

fn of_totals(totals: Totals) -> Vec<f64> {
    [vec![totals.measure], totals.integral, Vec::from_iter(totals.flux)].concat()
}

fn surfaces(mesh: &Indexed) -> Result<Figures, BoxError> {
    let plain = || Extraction::new(mesh).with_accuracy(Accuracy::new(0.02, 100_000));
    let ball = plain().clipped(Clip::ball([0.4, 0.45, 0.9], 0.5))?;
    let made = [
        ("boundary", plain().with_field("T")?.with_field("p")?.boundary()),
        ("outline", plain().boundary().outline()),
        ("slice on faces", plain().slice(&Clip::plane([0.0, 0.0, 1.0], 0.5))?),
        ("slice on a wall", plain().slice(&Clip::plane([1.0, 0.0, 0.0], 1.0))?),
        ("level", plain().coloured_by("u")?.level("T", &[0.61])?),
        ("level of cell data", plain().level("p", &[0.7])?),
        ("level of a derivative", plain().level("mag(grad(T))", &[1.4])?),
        ("ball's cap", ball.cut()),
        ("trimmed boundary", ball.boundary()),
    ];
    Ok(made.iter().map(|(name, surface)| (name.to_string(), of_surface(surface))).collect())
}

fn numbers(mesh: &Indexed) -> Result<Figures, BoxError> {
    let mut figures = Figures::new();
    let mut note = |name: &str, values: Vec<f64>| figures.insert(name.into(), values);
    note("bounds", [mesh.bounds().min(), mesh.bounds().max()].concat());
    note("size", vec![mesh.element_count() as f64, mesh.dimension() as f64, mesh.measure()]);
    for quantity in ["T", "u", "average(p)", "grad(p)", "average(curl(u))"] {
        note(&format!("range of {quantity}"), mesh.range(quantity)?.unwrap().into());
    }
    for quantity in ["T", "average(p)", "grad(p)"] {
        note(
            &format!("integral of {quantity}"),
            of_totals(Measurement::new(mesh, quantity)?.over_mesh()),
        );
    }
    let totals = Measurement::new(mesh, "T")?.over_mesh();
    note("extremes", vec![totals.min.unwrap(), totals.max.unwrap()]);
    let flow = Measurement::new(mesh, "u")?;
    note("outflow", of_totals(flow.over_boundary()));
    note("flux", of_totals(flow.over_cuts(&[Clip::plane([0.0, 1.0, 0.0], 0.5)])?));
    let values = Probe::new(mesh, "T")?.at_each(&Probe::line([-0.1, 0.2, 0.0], [1.0, 0.9, 0.0], 9));
    note("probe", values.iter().map(|value| value.as_ref().map_or(-1.0, |own| own[0])).collect());
    Ok(figures)
}

fn traces(mesh: &Indexed) -> Result<Figures, BoxError> {
    let seeds = [[0.81, 0.52, 0.0], [0.13, 0.11, 0.0], [0.31, 0.57, 0.0], [2.0, 0.0, 0.0]];
    let height = if mesh.dimension() == 3 { 0.33 } else { 0.0 };
    let mut settings = Settings::default();
    settings.direction = Direction::Both;
    settings.length = Some(0.7);
    settings.tolerance = 1e-3;
    let mut figures = Figures::new();
    for vectors in ["u", "w"] {
        let tracer = Tracer::new(vectors, settings).coloured_by("T");
        for (number, trace) in
            tracer.streamlines(mesh, &seeds.map(|[x, y, _]| [x, y, height]))?.iter().enumerate()
        {
            let mut own = [trace.samples[0].point, trace.end()].concat();
            own.extend([trace.length, trace.duration(), trace.samples.len() as f64]);
            own.push(f64::from(trace.stop == Stop::Boundary));
            figures.insert(format!("trace {number} of {vectors}"), own);
        }
    }
    Ok(figures)
}

fn everything(mesh: &Indexed) -> Result<Figures, BoxError> {
    Ok([surfaces(mesh)?, numbers(mesh)?, traces(mesh)?].into_iter().flatten().collect())
}

type Question = fn(&Indexed) -> Result<Figures, BoxError>;

/// Each rank's figures.
fn split(
    whole: &dyn Mesh3d,
    size: usize,
    seed: u64,
    seams: SeamsBy,
    ask: Question,
) -> Vec<Figures> {
    let owners = owners(whole, size, seed);
    on_ranks(size, |ranks| {
        let piece = Piece::new(whole, &owners, ranks.rank(), seams);
        Indexed::joined(&ranks, &piece, &mut IndexCache::default(), ask).unwrap()
    })
}

fn on_one_rank(whole: &dyn Mesh3d, ask: Question) -> Figures {
    split(whole, 1, 0, SeamsBy::Position, ask).remove(0)
}

#[track_caller]
fn assert_same(found: &Figures, expected: &Figures, case: &str) {
    assert!(found.keys().eq(expected.keys()), "{case}: {:?}", found.keys());
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * b.abs().max(1.0);
    let differences: Vec<_> = found
        .iter()
        .zip(expected.values())
        .filter(|((_, own), other)| own.len() != other.len() || !own.iter().zip(*other).all(agree))
        .map(|((name, own), other)| format!("{name}: {own:?}, not {other:?}"))
        .collect();
    assert!(differences.is_empty(), "{case}:\n{}", differences.join("\n"));
}

const SEAMS: [SeamsBy; 3] = [SeamsBy::Position, SeamsBy::Numbers, SeamsBy::Ghosts];

#[test]
fn random_partitions_of_every_shape_give_the_same_answers() {
    for (number, kind) in KINDS.into_iter().enumerate() {
        let n = if kind == Kind::Hexahedra { 4 } else { 2 };
        let cube = Cube::new(kind, n);
        let whole = with_fields(if number % 2 == 0 { cube } else { cube.warped() }.mesh());
        let expected = on_one_rank(&whole, everything);
        assert_near(expected["boundary"][0], 6.0, 1e-12);
        assert_near(expected["outline"][1], 12.0, 1e-12);
        assert_near(expected["slice on faces"][0], 1.0, 1e-12);
        assert_near(expected["slice on a wall"][0], 1.0, 1e-12);
        for (turn, seams) in SEAMS.into_iter().enumerate() {
            let seed = (3 * number + turn) as u64;
            let size = 2 + random(seed, 0) as usize % 6;
            let found = split(&whole, size, seed, seams, everything);
            assert_same(&found[0], &expected, &format!("{kind:?} on {size} ranks by {seams:?}"));
        }
    }
}

#[test]
fn sixty_four_ranks_agree_with_a_serial_run() {
    let whole = with_fields(Cube::new(Kind::Tetrahedra, 3).mesh());
    let expected = everything(&Indexed::new(&whole)).unwrap();
    for (size, seams) in [(64, SeamsBy::Position), (23, SeamsBy::Ghosts)] {
        let found = split(&whole, size, 1995, seams, everything);
        assert_same(&found[0], &expected, &format!("{size} ranks"));
        for other in &found[1..] {
            assert_eq!(other["outflow"], found[0]["outflow"], "all ranks get the numbers");
            assert_eq!(other["probe"], found[0]["probe"]);
            assert_eq!(other["boundary"][0], 0.0, "only rank 0 gets the geometry");
        }
    }
}

#[test]
fn curved_elements_share_the_nodes_between_their_vertices() {
    let ask: Question = |mesh| {
        let extraction = Extraction::new(mesh).with_accuracy(Accuracy::new(0.05, 1000));
        let boundary =
            extraction.with_field("average(grad(T))")?.with_field("average(p)")?.boundary();
        let mut figures = traces(mesh)?;
        figures.insert("boundary".into(), of_surface(&boundary));
        Ok(figures)
    };

    let bend = |[x, y, z]: Point| [x, y + 0.1 * x * z, z + 0.2 * x * x * z];
    let curved = with_fields(Cube::new(Kind::Prisms, 2).curved(2, bend, |_| [0.0]));
    assert_same(
        &split(&curved, 4, 7, SeamsBy::Position, ask)[0],
        &on_one_rank(&curved, ask),
        "curved",
    );
}

#[test]
fn a_flat_mesh_has_lines_for_seams() {
    let points = (0..36).map(|i| [f64::from(i % 6) / 5.0, f64::from(i / 6) / 5.0, 0.0]);
    let quads = (0..25).map(|i| i + i / 5).flat_map(|i: u32| [i, i + 1, i + 7, i + 6]);
    let flat = Unstructured::uniform(
        Vec::from_iter(points),
        vinea::shape::Quadrilateral,
        Vec::from_iter(quads),
    );
    let whole = with_fields(flat.unwrap());
    let found = split(&whole, 4, 7, SeamsBy::Position, everything);
    assert_same(&found[0], &on_one_rank(&whole, everything), "flat");
}

#[test]
fn views_of_a_grid_that_knows_its_neighbours_are_partitions() {
    let listed = with_fields(Cube::new(Kind::Hexahedra, 4).mesh());
    let fields = listed.fields();
    let grid = Structured::uniform([5; 3], [0.0; 3], [0.25; 3]).unwrap();
    let grid = fields.iter().fold(grid, |grid, field| grid.with_field(&**field));
    let owners = owners(&grid, 3, 4);
    let expected = on_one_rank(&grid, everything);
    for others in [Role::Removed, Role::Ghost] {
        let found = on_ranks(3, |ranks| {
            let role =
                |index: usize| if owners[index] == ranks.rank() { Role::Kept } else { others };
            Indexed::joined(
                &ranks,
                &Subset::new(&grid, role),
                &mut IndexCache::default(),
                everything,
            )
        });
        assert_same(found[0].as_ref().unwrap(), &expected, &format!("{others:?}"));
    }
}

/// Two unit cubes side by side, of `left`³ and `right`³ elements, which share no vertex index.
fn two_cubes(left: u32, right: u32) -> Unstructured<'static> {
    let mut both = Cube::new(Kind::Hexahedra, left);
    let other = Cube::new(Kind::Hexahedra, right).moved(|[x, y, z]| [x + 1.0, y, z]);
    let first = both.points.len() as u32;
    both.points.extend(other.points);
    both.cells.extend(other.cells.iter().map(|cell| cell.iter().map(|v| v + first).collect()));
    both.with(|_| [1.0, 0.1, 0.0])
}

fn area_and_reach(mesh: &Indexed) -> Result<Figures, BoxError> {
    let area = Extraction::new(mesh).boundary().area();
    let traces = Tracer::new("f", Settings::default()).streamlines(mesh, &[[0.1, 0.4, 0.3]])?;
    let reach = traces.first().map_or(0.0, |trace| trace.end()[0]);
    Ok([("area and reach".into(), vec![area, reach])].into())
}

#[test]
fn faces_hang_across_seams() {
    let expected = [("area and reach".into(), vec![10.0, 2.0])].into();
    for (left, right) in [(1, 2), (4, 2)] {
        let whole = two_cubes(left, right);
        for (seed, seams) in (0..6).zip(SEAMS.into_iter().cycle()) {
            let found = split(&whole, 5, seed, seams, area_and_reach);
            assert_same(&found[0], &expected, &format!("{left} and {right}, seed {seed}"));
        }
    }
}

#[test]
fn global_numbers_keep_a_thin_wall_that_positions_cannot_tell() {
    let whole = two_cubes(2, 2);
    let owners = Vec::from_iter((0..16).map(|element| element / 8));
    for (seams, expected) in [(SeamsBy::Numbers, [12.0, 1.0]), (SeamsBy::Position, [10.0, 2.0])] {
        let found = on_ranks(2, |ranks| {
            let piece = Piece::new(&whole, &owners, ranks.rank(), seams);
            Indexed::joined(&ranks, &piece, &mut IndexCache::default(), area_and_reach).unwrap()
        });
        assert_same(&found[0], &[("area and reach".into(), expected.into())].into(), "a wall");
    }
}

#[test]
fn the_budget_is_that_of_the_whole_surface() {
    let ask: Question = |mesh| {
        let extraction = Extraction::new(mesh).with_accuracy(Accuracy::new(1e-4, 2000));
        let ball = extraction.slice(&Clip::ball([0.5; 3], 0.45))?;
        assert_eq!(ball.notes().len(), 1, "the tolerance has grown");
        Ok([("ball".into(), of_surface(&ball))].into())
    };
    let whole = Cube::new(Kind::Tetrahedra, 2).mesh();
    let found = split(&whole, 6, 3, SeamsBy::Position, ask);
    assert_same(&found[0], &ask(&Indexed::new(&whole)).unwrap(), "a coarsened ball");
}

#[test]
fn layers_and_views_of_a_scene_are_those_of_the_whole_mesh() {
    let ask: Question = |mesh| {
        let mut scene = Scene::from_toml(
            r#"
            version = 1
            accuracy = { tolerance = 0.02 }
            warp = { by = { field = "u" }, factor = 0.1 }
            submesh = { threshold = { by = { field = "p" }, max = 1.2 } }
            layers = [
                { content = { kind = "glyphs", of = { field = "w" }, count = 27 } },
                { content = { kind = "glyphs", of = { field = "u" }, count = 20, on_cuts = true } },
                { content = { kind = "volume-rendering", of = { field = "T" }, resolution = 7 } },
            ]"#,
        )?;
        let inlet = Seeds::Boundary { tag: 7, count: 2 };
        let contents = [
            Content::surface(),
            Content::outline(),
            Content::volume("T", Some(0.3), Some(0.8)),
            Content::isosurface("T", [9.0]),
            Content::shrunken(scene::Selection::All),
            Content::streamlines("u", inlet),
            Content::extremes("T"),
            Content::worst_elements("p", 3),
        ];
        scene.layers.extend(contents.map(|content| Layer::new(content).coloured_by("T")));
        scene.clips.push(scene::Clip::plane([0.1, 1.0, 0.2], 0.8));
        let mut pipeline = Pipeline::new();
        pipeline.export(Snapshot::of(mesh), &scene, &Default::default())?;
        scene.clips[0] = scene::Clip::plane([0.1, 1.0, 0.2], 0.7);
        let export = pipeline.export(Snapshot::of(mesh), &scene, &Default::default())?;
        assert_eq!(export.hints().len(), 1, "{:?}", export.hints());
        let layers =
            (0..scene.layers.len()).map(|n| (format!("layer {n:2}"), of_surface(&export.layer(n))));
        Ok(layers.collect())
    };
    let whole = with_fields(Cube::new(Kind::Hexahedra, 3).mesh());
    let expected = on_one_rank(&whole, ask);
    for (size, seams) in [(3, SeamsBy::Ghosts), (9, SeamsBy::Numbers)] {
        assert_same(&split(&whole, size, 11, seams, ask)[0], &expected, &format!("{size} ranks"));
    }
}

#[test]
fn automatic_seeds_are_those_of_a_serial_run() {
    let ask: Question =
        |mesh| Ok([("seeds".into(), Seeds::Auto { count: 12 }.points(mesh, "u")?.concat())].into());
    let whole = with_fields(Cube::new(Kind::Tetrahedra, 1).mesh());
    let expected = ask(&Indexed::new(&whole)).unwrap();
    assert_eq!(expected["seeds"].len(), 36);
    for found in split(&whole, 3, 2, SeamsBy::Position, ask) {
        assert_same(&found, &expected, "seeds");
    }
}
