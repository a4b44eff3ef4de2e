//! The geometry that is on a device.
//!
//! The thread that makes a drawing also uploads it, so the window's thread finds it there.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::layouts::Layouts;
use super::upload::{Upload, Uploader};
use crate::gpu::{Gpu, ModelSpace, RenderError};
use crate::layer::Geometry;
use crate::pipeline::Drawing;

pub(crate) struct Uploads {
    pub gpu: Gpu,
    pub(super) layouts: Arc<Layouts>,
    kept: Mutex<Vec<KeptUpload>>,
}

/// An upload lives as long as its geometry does.
struct KeptUpload {
    geometry: Weak<Geometry>,
    model: ModelSpace,
    upload: Arc<Upload>,
}

impl Uploads {
    pub fn new(gpu: Gpu) -> Arc<Self> {
        Arc::new(Self { layouts: Arc::new(Layouts::new(&gpu)), gpu, kept: Mutex::default() })
    }

    /// Uploads what is new in a drawing. A failure is left to show when the drawing is rendered.
    pub fn prepare(&self, drawing: &Drawing) {
        let model = ModelSpace::of(drawing.mesh_bounds);
        for part in drawing.layers.iter().flat_map(|layer| &layer.parts) {
            if self.of(&part.geometry, model).is_err() {
                return;
            }
        }
    }

    /// The upload of some geometry, which is made unless it is there already.
    pub(super) fn of(
        &self,
        geometry: &Arc<Geometry>,
        model: ModelSpace,
    ) -> Result<Arc<Upload>, RenderError> {
        let is_of_geometry = |kept: &KeptUpload| kept.geometry.as_ptr() == Arc::as_ptr(geometry);
        let is_wanted = |kept: &&KeptUpload| is_of_geometry(kept) && kept.model == model;
        if let Some(kept) = self.living().iter().find(is_wanted) {
            return Ok(kept.upload.clone());
        }
        if geometry.device().is_some_and(|gpu| !gpu.is(&self.gpu)) {
            return Err(RenderError::Device("the geometry was made on one that is lost".into()));
        }
        let uploader = Uploader { gpu: &self.gpu, layouts: &self.layouts, model };
        let upload = Arc::new(self.gpu.guarded(|| Ok(uploader.upload(geometry)))?);
        self.gpu.check()?;
        let mut kept = self.living();
        kept.retain(|kept| !is_of_geometry(kept));
        kept.push(KeptUpload { geometry: Arc::downgrade(geometry), model, upload: upload.clone() });
        Ok(upload)
    }

    /// The uploads whose geometry is still in use.
    fn living(&self) -> MutexGuard<'_, Vec<KeptUpload>> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|kept| kept.geometry.strong_count() > 0);
        kept
    }

    #[cfg(test)]
    pub(super) fn count(&self) -> usize {
        self.living().len()
    }
}
