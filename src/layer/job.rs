//! What a part has at hand while it is built: extractions and tracers that are already set up as
//! the scene says, the device, and a memory that lasts as long as the layer.

use std::any::Any;

use super::annotation::Annotation;
use super::colour::Colour;
use super::error::LayerError;
use super::geometry::Geometry;
use super::offload::{Compute, DeviceWork, Offer, Offload};
use super::snapshot::Snapshot;
use crate::cut::Clip;
use crate::extract::{Accuracy, Extraction};
use crate::index::{FieldError, Indexed, Quantity};
use crate::mesh::Location;
use crate::trace::{Settings, Tracer};

pub(crate) struct PartJob<'a, 't> {
    pub snapshot: Snapshot<'a, 't>,
    pub colour: &'a Colour,
    pub carried: &'a Carried,
    pub accuracy: Accuracy,
    pub compute: Compute,
    pub offload: &'a mut Offload,
    pub memory: &'a mut LayerMemory,
    pub remarks: &'a mut Remarks,
}

/// The values that a surface is to carry.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Carried {
    /// For a picture: the layer's colour, as one number at each point.
    ColourToDraw,
    /// For an export: the layer's colour, as cell data if it lives on elements.
    ColourToExport,
    /// For an export: these fields, with all their components.
    Fields(Vec<Quantity>),
}

/// What the user is to be told about a part or a layer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    /// A line for the picture itself.
    pub caption: Option<String>,
    /// Marks and rulers. They stay with their part, and are not gathered for the layer.
    pub annotations: Vec<Annotation>,
    /// Which processor did the work and why, if there was a choice.
    pub processor: Option<String>,
    /// Whether the part has no values for the layer's colour, and is to be drawn plain.
    pub is_uncoloured: bool,
}

impl Remarks {
    /// Adds a note, unless it is there already.
    pub fn note(&mut self, note: impl ToString) {
        let note = note.to_string();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Takes in the remarks on one more part.
    pub fn include(&mut self, other: &Self) {
        for note in &other.notes {
            self.note(note);
        }
        if self.caption.is_none() {
            self.caption.clone_from(&other.caption);
        }
        if self.processor.is_none() {
            self.processor.clone_from(&other.processor);
        }
    }
}

/// What a layer keeps between updates besides its parts, such as particles in flight.
#[derive(Default)]
pub(crate) struct LayerMemory(Option<Box<dyn Any + Send + Sync>>);

impl LayerMemory {
    /// The memory as the type that the layer's kind keeps. It starts from that type's default.
    pub fn get<T: Any + Default + Send + Sync>(&mut self) -> &mut T {
        // The layer may have been of another kind at the last update.
        self.0.take_if(|kept| !kept.is::<T>());
        let kept = self.0.get_or_insert_with(|| Box::new(T::default()));
        kept.downcast_mut().expect("a memory of any other type was just dropped")
    }
}

impl<'a, 't> PartJob<'a, 't> {
    pub fn mesh(&self) -> &'a Indexed<'a> {
        self.snapshot.mesh
    }

    /// The same job on a view of the mesh.
    pub fn on<'b>(&'b mut self, mesh: &'b Indexed<'b>) -> PartJob<'b, 't> {
        PartJob {
            snapshot: Snapshot { mesh, ..self.snapshot },
            colour: self.colour,
            carried: self.carried,
            accuracy: self.accuracy,
            compute: self.compute,
            offload: self.offload,
            memory: self.memory,
            remarks: self.remarks,
        }
    }

    /// An extraction that carries no values. It leaves planes, balls and shrinking for later.
    pub fn bare_extraction(&self) -> Extraction<'a> {
        let extraction = Extraction::new(self.mesh()).with_accuracy(self.accuracy);
        extraction.for_display(self.snapshot.cancelled)
    }

    /// An extraction that carries the values which the picture or the export needs.
    pub fn extraction(&self) -> Result<Extraction<'a>, FieldError> {
        self.extraction_carrying(Quantity::clone)
    }

    /// Like [`extraction`](Self::extraction), for the levels of a quantity. Those of a derivative
    /// are found from its average, so that is what they carry of it.
    pub fn extraction_for_levels(&self, of: &Quantity) -> Result<Extraction<'a>, FieldError> {
        let sampler = self.mesh().scalar(of)?;
        let is_derivative = sampler.has_artificial_jumps && sampler.location == Location::Vertex;
        self.extraction_carrying(|quantity| {
            if is_derivative && quantity == of { of.clone().averaged() } else { quantity.clone() }
        })
    }

    /// `stand_in` gives the quantity that is carried for each that is needed.
    fn extraction_carrying(
        &self,
        stand_in: impl Fn(&Quantity) -> Quantity,
    ) -> Result<Extraction<'a>, FieldError> {
        let bare = self.bare_extraction();
        match (self.carried, &self.colour.quantity().map(&stand_in)) {
            (Carried::Fields(fields), _) => {
                fields.iter().map(stand_in).try_fold(bare, Extraction::with_field)
            }
            (_, None) => Ok(bare),
            (Carried::ColourToDraw, Some(quantity)) => bare.coloured_by(quantity),
            (Carried::ColourToExport, Some(quantity)) => {
                let sampler = self.mesh().scalar(quantity)?;
                if sampler.is_tag || sampler.location == Location::Element {
                    bare.with_field(quantity)
                } else {
                    bare.coloured_by(quantity)
                }
            }
        }
    }

    /// A tracer that samples the layer's colour along the way.
    pub fn tracer(&self, vectors: &Quantity, settings: Settings) -> Tracer<'a> {
        let tracer = Tracer::new(vectors, settings).until(self.snapshot.cancelled);
        match self.colour.quantity() {
            Some(quantity) => tracer.coloured_by(quantity),
            None => tracer,
        }
    }

    /// The cap that closes the mesh at a clip.
    pub fn cap(&mut self, clip: Clip) -> Result<Geometry, LayerError> {
        if let Some(cap) = self.on_device(DeviceWork::Cap(clip))? {
            return Ok(cap);
        }
        Ok(self.extraction()?.clipped(clip.into())?.cut().into())
    }

    /// Offers work to the compute shaders. `None` means that it is left to the CPU.
    pub fn on_device(&mut self, work: DeviceWork) -> Result<Option<Geometry>, LayerError> {
        let mesh = self.mesh();
        if mesh.ranks().is_parallel() {
            let offer = Offer::declined(self.compute, "the mesh is partitioned")?;
            self.remarks.processor = Some(offer.processor);
            return Ok(None);
        }
        let mut colour = match self.carried {
            Carried::ColourToDraw | Carried::ColourToExport => self.colour.quantity(),
            Carried::Fields(fields) if fields.len() == 1 => fields.first(),
            Carried::Fields(_) => None,
        };
        // The shaders make only what is inside the mesh, where there are no boundary tags.
        colour.take_if(|quantity| mesh.scalar(quantity).is_ok_and(|sampler| sampler.is_tag));
        let offer = self.offload.offer(mesh, work, colour, self.compute, self.accuracy)?;
        self.remarks.processor = Some(offer.processor);
        if let Some(shortfall) = offer.shortfall {
            self.remarks.note(shortfall);
        }
        if offer.result.is_some() && colour.is_none() {
            self.remarks.is_uncoloured = true;
        }
        let drops_fields = matches!(self.carried, Carried::Fields(fields) if fields.len() > 1);
        if offer.result.is_some() && drops_fields {
            self.remarks.note("the GPU carries one field at most, so name the one that you need");
        }
        Ok(offer.result)
    }
}
