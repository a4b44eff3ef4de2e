//! What to show, and from where, when nobody has said.

use glam::{DVec2, DVec3};

use super::projection::Panes;
use super::{Camera, Colour, Content, Cut, Layer, Scene, Style};
use crate::formula::luminance_of;
use crate::index::{Indexed, Quantity};
use crate::io::NODE_SET_PREFIX;
use crate::layer::Backdrop;
use crate::mesh::{Bounds, FieldInfo, Location};

/// The things that files number, in names such as `nodeid` where nothing marks the suffix.
const NUMBERED_THINGS: [&str; 16] = [
    "block", "cell", "domain", "elem", "element", "face", "global", "mat", "material", "node",
    "object", "part", "point", "proc", "region", "zone",
];

/// A mesh that is this many times as long as wide is first seen from its broad side.
const ELONGATED: f64 = 1.5;

/// The oblique views that a first picture chooses from. Of equally good ones it takes the first.
const AZIMUTHS: [f64; 8] = [35.0, -55.0, 55.0, -35.0, 125.0, -125.0, 145.0, -145.0];
const ELEVATIONS: [f64; 3] = [25.0, 45.0, -25.0];

/// A fitted mesh takes this share of the picture's width and of its height, which leaves a margin.
const FILLED: DVec2 = DVec2::new(0.92, 0.9);

/// It takes less where the labels of ticks must fit in the margin.
const FILLED_WITH_TICKS: DVec2 = DVec2::new(0.88, 0.78);

/// In one of several panes, a mesh takes this share of what it would.
const PANE_FILLED: f64 = 0.94;

/// The width that is kept free for colour bars, in points. The mesh is centred, so half of it lies
/// on the right, where it holds a bar and its labels.
const BAR_ROOM: f64 = 200.0;

/// A picture of under so many points in width cannot hold a mesh clear of a bar's labels.
const THUMBNAIL_WIDTH: f64 = 2.0 * BAR_ROOM;

/// A thumbnail keeps only this much free, in heights of the picture, and the labels may overlap the
/// mesh.
const THUMBNAIL_BAR_ROOM: f64 = 0.25;

/// In a narrow picture the bars give way, and the mesh keeps at least this share of the width.
const LEAST_WIDTH: f64 = 0.5;

/// Whether a name ends in the word "id" or "ids", as `CellId` and `node_ids` do and `fluid` does
/// not.
fn is_identifier(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    let Some(stem) = lower.strip_suffix("id").or_else(|| lower.strip_suffix("ids")) else {
        return false;
    };
    let (before, suffix) = name.split_at(stem.len());
    let follows_a_break = !before.ends_with(char::is_alphabetic);
    let is_camel_case = before.ends_with(char::is_lowercase) && suffix.starts_with('I');
    follows_a_break || is_camel_case || NUMBERED_THINGS.iter().any(|thing| stem.ends_with(thing))
}

/// Whether a field holds normals or texture coordinates, whose magnitudes tell nothing.
fn is_for_shading(info: &FieldInfo) -> bool {
    ["normals", "tcoords"].iter().any(|name| info.name.eq_ignore_ascii_case(name))
}

/// Whether a field describes the mesh, its looks or its partition, and is no result.
fn is_bookkeeping(info: &FieldInfo) -> bool {
    let name = info.name.to_lowercase();
    name.starts_with("vtk")
        || is_identifier(&info.name)
        || is_for_shading(info)
        || luminance_of(info).is_some()
}

/// The field that a user most likely came to see. Of stored colours it is the luminance.
pub(crate) fn first_scalar(fields: &[FieldInfo]) -> Option<Quantity> {
    let rank = |info: &&FieldInfo| {
        (
            info.is_compared,
            is_bookkeeping(info),
            info.location != Location::Vertex,
            info.components > 3,
        )
    };
    // A deck's mesh says more by its edges than by one of its sets.
    let results = fields.iter().filter(|info| !info.name.starts_with(NODE_SET_PREFIX));
    let first = results.filter(|info| !is_for_shading(info)).min_by_key(rank)?;
    Some(luminance_of(first).map_or_else(|| first.into(), Quantity::new))
}

/// The vector field that is most likely a flow.
pub(crate) fn first_vector(fields: &[FieldInfo]) -> Option<Quantity> {
    let rank = |info: &&FieldInfo| {
        let name = info.name.to_lowercase();
        let is_velocity = name.contains("veloc") || ["u", "v"].contains(&name.as_str());
        (info.is_compared, is_bookkeeping(info), !is_velocity, info.location != Location::Vertex)
    };
    let vectors = fields.iter().filter(|info| matches!(info.components, 2 | 3));
    vectors.min_by_key(rank).map(Quantity::from)
}

impl Scene {
    /// The mesh's surface, coloured by its first field; or with its edges, if it has none. A flat
    /// mesh gets axes with ticks.
    pub fn suggested(mesh: &Indexed) -> Self {
        let colour = first_scalar(mesh.fields()).map_or(Colour::Plain, Colour::Field);
        let style = if colour == Colour::Plain { Style::Both } else { Style::Patches };
        let layer = |content| Layer { colour: colour.clone(), style, ..Layer::new(content) };
        let mut layers = vec![layer(Content::surface())];
        if has_lower_elements(mesh) {
            layers.push(layer(Content::lower_elements()));
        }
        Self { layers, ticks: is_flat(mesh), ..Self::default() }
    }

    /// The layers that show the mesh's shape around some others: a faint shell, an outline, or none.
    #[doc(hidden)]
    pub fn backdrop(layers: &[Layer], mesh: &Indexed) -> Vec<Layer> {
        let wishes = layers.iter().map(|layer| layer.content.kind().backdrop());
        let mut backdrop = wishes.min().unwrap_or(Backdrop::Nothing);
        // Nothing floats within a flat mesh, and its surface would lie on top of the layers.
        if mesh.dimension() < 3 {
            backdrop = backdrop.min(Backdrop::Outline);
        }
        Layer::backdrop(backdrop)
    }

    /// Whether a user who sees nothing of one of the layers should be told why.
    pub(crate) fn expects_to_see(&self, layer: &Layer) -> bool {
        !layer.content.kind().is_supplement() || self.visible_layers().count() == 1
    }

    /// The scene with suitable layers, if it has none: the demo's, if it has no files either.
    pub(crate) fn or_suggested(self, mesh: &Indexed) -> Self {
        if !self.layers.is_empty() {
            return self;
        }
        if !self.input.files.is_empty() {
            let Self { layers, ticks, .. } = Self::suggested(mesh);
            return Self { layers, ticks: ticks || self.ticks, ..self };
        }
        let demo = super::demo::scene();
        let clips = if self.clips.is_empty() { demo.clips } else { self.clips };
        Self { layers: demo.layers, clips, camera: self.camera.or(demo.camera), ..self }
    }

    /// The scene's camera for a picture of `size` pixels, made to fit if it has no height.
    pub(crate) fn camera_for(&self, bounds: Bounds, size: [u32; 2]) -> Camera {
        let camera = self.camera.unwrap_or_else(|| self.suggested_view(bounds));
        if camera.height > 0.0 { camera } else { self.fit(camera, bounds, size) }
    }

    /// A camera moved so that a box fills a picture of `size` pixels, with room at the sides for
    /// the colour bars.
    pub(crate) fn fit(&self, camera: Camera, bounds: Bounds, size: [u32; 2]) -> Camera {
        let filled = if self.axes && self.ticks { FILLED_WITH_TICKS } else { FILLED };
        let panes = Panes::new(self, self.points(size));
        let room = if panes.count == 1 {
            let is_thumbnail = panes.size.x < THUMBNAIL_WIDTH;
            let bars = if is_thumbnail { THUMBNAIL_BAR_ROOM * panes.size.y } else { BAR_ROOM };
            let room = filled * panes.size;
            room.with_x((room.x - bars).max(LEAST_WIDTH * panes.size.x))
        } else {
            // The bars stand beside all panes. A pane is small, so its title and ticks take more of it.
            filled.y * PANE_FILLED * panes.size
        };
        camera.fitted(bounds, self.stretch.into(), room / panes.size.y)
    }

    /// Looks straight onto a flat mesh, and else obliquely onto the cuts.
    pub(crate) fn suggested_view(&self, bounds: Bounds) -> Camera {
        let default = Camera::default();
        let stretch = DVec3::from(self.stretch);
        let seen = Bounds { min: bounds.min * stretch, max: bounds.max * stretch };
        if let Some(axis) = [2, 1, 0].into_iter().find(|&axis| seen.flat_axes().test(axis)) {
            let side = [DVec3::X, DVec3::NEG_Y, DVec3::Z][axis];
            return Camera { orthographic: true, ..default }.seen_from(side);
        }
        let extent = seen.extent();
        let broad_side = if extent.x > ELONGATED * extent.y { DVec3::NEG_Y } else { DVec3::X };
        let facing = self.side_of_cuts(bounds).unwrap_or(broad_side);
        let views = ELEVATIONS
            .into_iter()
            .flat_map(|elevation| AZIMUTHS.map(|azimuth| Camera { azimuth, elevation, ..default }));
        // Rounded, so that views which are equally good tie whatever their last digits.
        let score =
            |camera: &Camera| (1e3 * camera.world_from_view().z_axis.dot(facing)).round() as i64;
        views.min_by_key(|camera| -score(camera)).unwrap_or(default)
    }

    /// The mean direction in which the caps and slices face, if they have one.
    fn side_of_cuts(&self, bounds: Bounds) -> Option<DVec3> {
        let outwards = |cut: Cut| match cut {
            Cut::Plane { normal, .. } => DVec3::from(normal),
            Cut::Ball { centre, .. } => DVec3::from(centre) - bounds.centre(),
        };
        let of_clips = self.active_clips().into_iter().map(|clip| clip.sign() * outwards(clip.cut));
        let of_layers = self.layers.iter().filter_map(|layer| layer.content.kind().facing());
        let sides = of_clips.chain(of_layers.map(outwards));
        sides.map(DVec3::normalize_or_zero).sum::<DVec3>().try_normalize()
    }
}

/// Whether the mesh lies in a plane of the axes, as a 2D result does.
pub(crate) fn is_flat(mesh: &Indexed) -> bool {
    mesh.bounds().dimension() == 2
}

/// Whether the mesh has shells, beams or patches beside the elements of its own dimension.
pub(crate) fn has_lower_elements(mesh: &Indexed) -> bool {
    mesh.summary().counts.iter().sum::<usize>() > mesh.element_count()
}

#[test]
fn only_the_word_id_makes_a_field_an_identifier() {
    for name in ["id", "CellId", "GlobalNodeIDs", "node_id", "Block ID", "elementid", "PROCID"] {
        assert!(is_identifier(name), "{name}");
    }
    for name in ["T_fluid", "T_FLUID", "alpha.liquid", "Solid", "void", "solids", "pyramid", "é"] {
        assert!(!is_identifier(name), "{name}");
    }
}

#[test]
fn a_result_comes_before_colours_and_normals_are_never_shown_unasked() {
    let fields = [("Normals", 3), ("RGBA", 4), ("T", 1)]
        .map(|(name, components)| FieldInfo::on_vertices(name, components));
    let first = |count: usize| first_scalar(&fields[..count]).map(|quantity| quantity.field);
    assert_eq!(first(1), None);
    assert_eq!(first(2).unwrap(), "luminance(RGBA)");
    assert_eq!(first(3).unwrap(), "T");
}
