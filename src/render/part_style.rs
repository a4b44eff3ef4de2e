//! How one part of a layer looks: the shaders, the pass and the uniform of its draw calls.

use bytemuck::{Pod, Zeroable};

use super::colour_bar::category_colour;
use super::pipelines::{DrawPrimitive, Features, Pass};
use super::upload::{GeometryBuffers, Upload};
use super::view::{ClipUniform, Frustum};
use super::{ColourBar, FrameState, Quality, overlay};
use crate::layer::{Category, Form, Geometry, Medium, Trimming, lift};
use crate::pipeline::Part;
use crate::scene::{Arrangement, Clip, Colour, Cut, Layer, Scene, Style, Theme};

/// Up to this opacity, blending two fragments in the wrong order changes a pixel by a hundredth.
const FAINT: f64 = 0.1;

/// The share of its layer's opacity that context has. Dozens of its faces lie behind each pixel.
const CONTEXT_OPACITY: f64 = 0.04;

/// The grey of surfaces, which takes light and shadow well on either background.
const LIGHT_GREY: [f32; 3] = [0.78, 0.8, 0.84];

/// The grey of traces and arrows on white, where the light one would be lost.
const DARK_GREY: [f32; 3] = [0.36, 0.4, 0.46];

// The radii of tubes and of the beads on them, as shares of the mesh's radius.
const TUBE_RADIUS: f64 = 0.0036;
const TUBE_BEAD_RADIUS: f64 = 0.0095;

// Half the widths of lines and dots, in points. An outline is thinner than a result, and a trace
// than a beam, since there are many.
const HAIRLINE_RADIUS: f64 = 0.55;
const TRACE_RADIUS: f64 = 1.1;
const LINE_RADIUS: f64 = 1.3;
const DOT_RADIUS: f64 = 4.0;

/// Edges grow fainter on elements of less than about this many points, where the lines would be all
/// that there is to see.
const FINE_ELEMENT: f64 = 12.0;

// The bits of the flags, which `item.wgsl` describes.
const MAPPED: u32 = 1;
const FLAT: u32 = 2;
const EDGES_ONLY: u32 = 4;
const BY_CENTRE: u32 = 8;
const IN_WORLD: u32 = 16;
const EDGES: u32 = 32;
const FADING: u32 = 64;
const LOGARITHMIC: u32 = 128;
const ISOLINES: u32 = 256;
const BALLS: u32 = 512;

/// The uniform of one draw, whose fields `item.wgsl` describes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ItemUniform {
    colour: [f32; 4],
    ink: [f32; 4],
    mapping: [f32; 3],
    shrink: f32,
    radius: f32,
    isolines: f32,
    phase: f32,
    lift: f32,
    box_start: [f32; 3],
    step: f32,
    box_size: [f32; 3],
    thickness: f32,
    clips: [ClipUniform; Scene::MAX_CLIPS],
}

const _: () = assert!(size_of::<ItemUniform>() == 96 + 32 * 16);

pub(super) struct PartStyle<'a> {
    pub frame: &'a FrameState<'a>,
    pub frustum: &'a Frustum,
    pub layer: &'a Layer,
    pub part: &'a Part,
    pub upload: &'a Upload,
    pub bar: Option<&'a ColourBar>,
    /// The clips that are left to the shaders.
    pub clips: &'a [Clip],
}

/// The opacity with which a part is drawn.
fn opacity(layer: &Layer, part: &Part) -> f64 {
    layer.opacity * if part.category == Category::Context { CONTEXT_OPACITY } else { 1.0 }
}

/// Whether a part is drawn after the opaque ones are finished, and laid over them.
pub(super) fn is_see_through(layer: &Layer, part: &Part) -> bool {
    let opacity = opacity(layer, part);
    part.form == Form::Medium || (FAINT < opacity && opacity < 1.0)
}

impl PartStyle<'_> {
    fn opacity(&self) -> f64 {
        opacity(self.layer, self.part)
    }

    /// The pass that draws the part. `has_see_through` says whether the frame has a part that
    /// [is so](is_see_through), which is laid over all that has left no depth.
    pub fn pass(&self, has_see_through: bool) -> Pass {
        let is_wire = self.layer.style == Style::Edges && self.has_edges() && self.bar.is_none();
        let is_thin = is_wire || self.part.form == Form::Hairlines;
        let is_trail = self.part.form == Form::Trails;
        if self.opacity() <= FAINT {
            Pass::Blended
        } else if self.opacity() < 1.0 || (is_trail && has_see_through) {
            Pass::Peel
        } else if (is_thin || is_trail) && !has_see_through {
            // Lines that leave no depth cast no shadow.
            Pass::Blended
        } else {
            Pass::Opaque
        }
    }

    pub fn features(&self, primitive: Option<DrawPrimitive>) -> Features {
        let is_ball = |clip: &Clip| matches!(clip.cut, Cut::Ball { .. });
        let is_logarithmic = self.bar.is_some_and(|bar| bar.logarithmic && !bar.is_constant());
        let flags = flag(MAPPED, self.bar.is_some())
            | flag(LOGARITHMIC, is_logarithmic)
            | flag(BALLS, self.clips.iter().any(is_ball))
            | primitive.map_or(0, |primitive| self.flags(primitive));
        let is_triangles = primitive.is_some_and(DrawPrimitive::is_triangles);
        Features {
            flags,
            clip_count: self.clips.len() as u32,
            culls_back_faces: is_triangles && (self.hides_its_back() || self.is_draft_shell()),
        }
    }

    /// Whether the part is the opaque skin of a solid, whose inside no clip lays open.
    fn hides_its_back(&self) -> bool {
        let is_skin = self.part.category.is_skin();
        let is_own_cap = |(layer, part): (&Layer, &Part)| {
            std::ptr::eq(layer, self.layer) && matches!(part.trimming, Trimming::AsCap(_))
        };
        // A ball's cap is made of chords, and through the gaps one would see the background.
        let is_capped = self.clips.iter().all(|clip| matches!(clip.cut, Cut::Plane { .. }))
            && self.frame.drawing.parts(self.frame.scene).any(is_own_cap);
        self.upload.encloses_volume
            && !self.frustum.reaches_into_mesh
            && self.opacity() == 1.0
            && self.layer.style != Style::Edges
            && (self.is_shrunken() || (is_skin && (self.clips.is_empty() || is_capped)))
    }

    /// Whether the part is a faint, closed shell of which a draft draws the front alone, twice as
    /// strongly.
    fn is_draft_shell(&self) -> bool {
        self.frame.quality == Quality::Draft
            && self.upload.encloses_volume
            && !self.frustum.reaches_into_mesh
            && self.opacity() <= FAINT
            && self.clips.is_empty()
    }

    /// Each primitive that the part may have, with the buffers to draw it from.
    pub fn primitives(&self) -> [(DrawPrimitive, &[GeometryBuffers]); 5] {
        let upload = self.upload;
        let triangles = if self.has_edges() {
            DrawPrimitive::TrianglesWithEdges
        } else {
            DrawPrimitive::Triangles
        };
        let has_particles =
            self.layer.particles && matches!(*self.part.geometry, Geometry::Traces(_));
        [
            (triangles, &upload.triangles),
            (DrawPrimitive::DeviceSurface, &upload.emitted),
            (DrawPrimitive::Lines, &upload.segments),
            (DrawPrimitive::Beads, if has_particles { &upload.segments } else { &upload.dots }),
            (DrawPrimitive::Arrows, &upload.arrows),
        ]
    }

    pub fn uniform(&self, primitive: DrawPrimitive) -> ItemUniform {
        let Self { frame, layer, part, upload, .. } = *self;
        let [red, green, blue] = self.colour(primitive);
        let opacity = self.opacity() * if self.is_draft_shell() { 2.0 } else { 1.0 };
        let [ink_red, ink_green, ink_blue] = self.ink();
        let point = frame.projection.unit();
        let edge_strength = (upload.element_width / point / FINE_ELEMENT).clamp(0.25, 0.75);
        let moves_by_itself = matches!(*part.geometry, Geometry::DeviceTrails(_));
        let mut uniform = ItemUniform {
            colour: [red, green, blue, opacity as f32],
            ink: [ink_red, ink_green, ink_blue, edge_strength as f32],
            mapping: self.bar.map_or([0.0; 3], |bar| bar.mapping(upload.scaling)),
            shrink: layer.shrink as f32,
            radius: (self.radius(primitive) * layer.width) as f32,
            isolines: layer.isolines as f32,
            phase: if moves_by_itself { 0.0 } else { frame.phase.fract() as f32 },
            lift: self.lift(primitive) - lift::BETWEEN_DATA_SETS * part.data_set as f32,
            ..ItemUniform::zeroed()
        };
        for (entry, clip) in uniform.clips.iter_mut().zip(self.clips) {
            *entry = self.frustum.clip_uniform(clip);
        }
        uniform
    }

    /// `bar` is the one whose palette has the medium's opacities.
    pub fn medium_uniform(&self, medium: &Medium, bar: &ColourBar) -> ItemUniform {
        let voxels = &medium.voxels;
        let Frustum { model, scale, .. } = *self.frustum;
        let stretch = self.frame.projection.stretch;
        let step = (voxels.spacing() * stretch).max_element() * self.frame.quality.step_in_voxels();
        ItemUniform {
            mapping: bar.mapping(self.upload.scaling),
            box_start: model.point(voxels.bounds.min()),
            step: (step / scale) as f32,
            box_size: (voxels.bounds.extent() / model.radius).as_vec3().into(),
            thickness: (medium.unit_thickness() * stretch.min_element() / scale) as f32,
            // In one colour, a medium has the grey of arrows, which shows on either background.
            ..self.uniform(DrawPrimitive::Arrows)
        }
    }

    /// Whether the part is of a compared data set that shares its space with the first.
    fn is_overlaid(&self) -> bool {
        self.part.data_set > 0 && self.frame.scene.arrangement == Arrangement::Overlaid
    }

    fn is_context(&self) -> bool {
        self.part.category == Category::Context
    }

    fn has_edges(&self) -> bool {
        self.layer.style != Style::Patches && !self.is_context()
    }

    fn is_trace(&self) -> bool {
        matches!(
            *self.part.geometry,
            Geometry::Traces(_) | Geometry::Trails(_) | Geometry::DeviceTrails(_)
        )
    }

    fn is_tube(&self) -> bool {
        self.is_trace() && self.layer.tubes
    }

    fn is_shrunken(&self) -> bool {
        matches!(&*self.part.geometry, Geometry::Surface(surface) if !surface.centres.is_empty())
    }

    fn flags(&self, primitive: DrawPrimitive) -> u32 {
        let is_flat = match (&*self.part.geometry, primitive) {
            (_, DrawPrimitive::Beads) => false,
            (Geometry::Surface(_), DrawPrimitive::Lines) => true,
            (Geometry::Surface(surface), _) => surface.normals().is_empty(),
            _ => false,
        };
        if !primitive.is_triangles() {
            return flag(FLAT, is_flat)
                | flag(FADING, self.part.form == Form::Trails)
                | flag(IN_WORLD, self.is_tube());
        }
        flag(FLAT, is_flat)
            | flag(EDGES, self.has_edges())
            | flag(EDGES_ONLY, self.has_edges() && self.layer.style == Style::Edges)
            | flag(ISOLINES, self.bar.is_some() && self.layer.isolines > 0)
            | flag(BY_CENTRE, self.is_shrunken())
    }

    fn ink(&self) -> [f32; 3] {
        let [red, green, blue, _] = overlay::ink(self.frame.scene.theme).to_array();
        [red, green, blue].map(|channel| f32::from(channel) / 255.0)
    }

    /// The colour of the part where no scale colours it.
    fn colour(&self, primitive: DrawPrimitive) -> [f32; 3] {
        if let Colour::Solid { rgb } = self.layer.colour
            && !self.is_context()
        {
            rgb.map(|channel| f32::from(channel) / 255.0)
        } else if self.is_overlaid() && self.opacity() > FAINT {
            // In one grey, overlaid data sets could not be told apart.
            category_colour(self.part.data_set).map(|channel| f32::from(channel) / 255.0)
        } else if primitive == DrawPrimitive::Lines && !self.is_trace() {
            self.ink()
        } else if !primitive.is_triangles() && self.frame.scene.theme == Theme::Light {
            DARK_GREY
        } else {
            LIGHT_GREY
        }
    }

    /// The size of lines, beads and arrows at a width of one. Triangles have none.
    fn radius(&self, primitive: DrawPrimitive) -> f64 {
        match primitive {
            DrawPrimitive::Lines if self.is_tube() => TUBE_RADIUS,
            DrawPrimitive::Lines if self.is_trace() => TRACE_RADIUS,
            DrawPrimitive::Lines if self.part.form == Form::Hairlines => HAIRLINE_RADIUS,
            DrawPrimitive::Lines => LINE_RADIUS,
            DrawPrimitive::Beads if self.is_tube() => TUBE_BEAD_RADIUS,
            DrawPrimitive::Beads => DOT_RADIUS,
            DrawPrimitive::Arrows => 1.0,
            DrawPrimitive::Triangles
            | DrawPrimitive::TrianglesWithEdges
            | DrawPrimitive::DeviceSurface => 0.0,
        }
    }

    /// Of things in one place, lines are on top, then bare edges, and then surfaces as their kinds
    /// say. Translucent ones give way.
    fn lift(&self, primitive: DrawPrimitive) -> f32 {
        if !primitive.is_triangles() {
            lift::LINES
        } else if self.layer.style == Style::Edges {
            lift::BARE_EDGES
        } else if self.opacity() < 1.0 {
            lift::TRANSLUCENT
        } else {
            self.part.lift
        }
    }
}

fn flag(flag: u32, holds: bool) -> u32 {
    if holds { flag } else { 0 }
}
