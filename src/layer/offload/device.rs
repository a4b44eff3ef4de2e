//! Offering work to a device, which gets it when it is insisted on or a drag has proved slow.

use std::time::Duration;

use super::drag::Drag;
use super::work::{Compute, DeviceWork, Offer};
use crate::compute::{ComputeDevice, ComputeError, LevelSet};
use crate::extract::Accuracy;
use crate::gpu::Gpu;
use crate::index::{Indexed, Quantity};
use crate::layer::{Geometry, LayerError};
use crate::mesh::BoxError;

/// So many drags are watched, which serves the cuts and levels of a few layers.
const WATCHED_DRAGS: usize = 8;

/// The device that work is offered to. The default has none, and declines all.
#[derive(Default)]
pub(crate) struct Offload {
    device: Option<ComputeDevice>,
    drags: Vec<WatchedDrag>,
    /// The place among the drags of the work that was last offered, until its time is known.
    running: Option<usize>,
}

/// One kind of work on one state of the data.
struct WatchedDrag {
    is_level: bool,
    /// The stamps of the geometry and of the fields in use.
    stamps: Vec<u64>,
    drag: Drag,
    /// How long the work has taken in this update, if there was any.
    took: Option<Duration>,
}

impl Offload {
    pub fn to(gpu: &Gpu) -> Self {
        Self { device: Some(ComputeDevice::new(gpu.clone())), ..Self::default() }
    }

    /// Says how long the part that was last built has taken, on whichever processor.
    pub fn part_took(&mut self, time: Duration) {
        if let Some(running) = self.running.take() {
            *self.drags[running].took.get_or_insert_default() += time;
        }
    }

    /// Counts the work of one update as one step of each drag that had some.
    pub fn end_update(&mut self) {
        self.running = None;
        for watched in &mut self.drags {
            if let Some(took) = watched.took.take() {
                watched.drag = watched.drag.after(took);
            }
        }
    }

    /// Why [`Compute::Auto`] keeps some work on the CPU without asking the device, if it does.
    fn reason_to_stay(
        &mut self,
        mesh: &Indexed,
        work: DeviceWork,
        colour: Option<&Quantity>,
    ) -> Result<Option<&'static str>, LayerError> {
        let level_of = match work {
            DeviceWork::Cap(_) | DeviceWork::Slice(_) => None,
            DeviceWork::Levels { of, .. } => Some(of),
            DeviceWork::Trails { .. } | DeviceWork::TraceEnds { .. } => {
                return Ok(Some("the GPU traces less exactly"));
            }
        };
        let mut stamps = vec![mesh.cache().geometry_stamp()];
        for quantity in level_of.into_iter().chain(colour) {
            stamps.push(mesh.sampler(quantity)?.stamp());
        }
        let is_level = level_of.is_some();
        let is_same =
            |watched: &WatchedDrag| watched.is_level == is_level && watched.stamps == stamps;
        let place = self.drags.iter().position(is_same).unwrap_or_else(|| {
            if self.drags.len() == WATCHED_DRAGS {
                self.drags.remove(0);
            }
            self.drags.push(WatchedDrag { is_level, stamps, drag: Drag::NEW, took: None });
            self.drags.len() - 1
        });
        self.running = Some(place);
        Ok(self.drags[place].drag.reason_to_stay())
    }

    /// For commands that print figures. Those have more digits than single precision, so a device
    /// is opened only if it is insisted on.
    pub fn for_figures(compute: Compute) -> Result<Self, BoxError> {
        if compute != Compute::Gpu {
            return Ok(Self::default());
        }
        Ok(Self::to(&Gpu::headless(&Default::default())?))
    }

    pub fn offer(
        &mut self,
        mesh: &Indexed,
        work: DeviceWork,
        colour: Option<&Quantity>,
        compute: Compute,
        accuracy: Accuracy,
    ) -> Result<Offer, LayerError> {
        if compute == Compute::Cpu {
            return Offer::declined(compute, "as asked");
        }
        if compute == Compute::Auto
            && let Some(device) = &self.device
        {
            if device.gpu.is_software {
                return Offer::declined(compute, "the adapter is software");
            }
            if let Some(reason) = self.reason_to_stay(mesh, work, colour)? {
                return Offer::declined(compute, reason);
            }
        }
        let Some(device) = &mut self.device else {
            return Offer::declined(compute, "there is no device");
        };
        if let Err(loss) = device.gpu.check() {
            return Offer::declined(compute, &loss.to_string());
        }
        match run_on(device, mesh, work, colour, compute, accuracy) {
            Ok(offer) => Ok(offer),
            Err(ComputeError::Field(error)) => Err(error.into()),
            Err(reason) => Offer::declined(compute, &reason.to_string()),
        }
    }
}

fn run_on(
    device: &mut ComputeDevice,
    mesh: &Indexed,
    work: DeviceWork,
    colour: Option<&Quantity>,
    compute: Compute,
    accuracy: Accuracy,
) -> Result<Offer, ComputeError> {
    let mut shortfall = None;
    // Only a device that is insisted on may give less than the CPU would.
    let mut admit = |device: &mut ComputeDevice, level_set| {
        shortfall = device.shortfall(mesh, level_set, colour, accuracy)?;
        match shortfall {
            Some(reason) if compute == Compute::Auto => Err(ComputeError::Unsuited(reason)),
            Some(_) | None => Ok(()),
        }
    };
    let mut contour = |level_set| -> Result<Geometry, ComputeError> {
        admit(device, Some(level_set))?;
        Ok(Geometry::DeviceSurface(Box::new(device.contour(mesh, level_set, colour)?)))
    };
    let result = match work {
        DeviceWork::Cap(clip) => contour(LevelSet::Cap(clip))?,
        DeviceWork::Slice(cut) => contour(LevelSet::Slice(cut))?,
        DeviceWork::Levels { of, levels } => contour(LevelSet::Field { of, levels })?,
        DeviceWork::Trails { of, seeds, count, duration } => {
            admit(device, None)?;
            let trails = device.trails(mesh, of, colour, seeds, count, duration)?;
            Geometry::DeviceTrails(Box::new(trails))
        }
        DeviceWork::TraceEnds { of, seeds, settings } => {
            admit(device, None)?;
            Geometry::Traces(device.trace_ends(mesh, of, seeds, settings)?)
        }
    };
    device.gpu.check()?;
    let why = if compute == Compute::Gpu { "as asked" } else { "the drag was slow on the CPU" };
    Ok(Offer {
        result: Some(result),
        processor: format!("GPU: {why}"),
        shortfall: shortfall.map(|reason| format!("on the GPU this is less exact: {reason}")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cut::{Clip, Cut};
    use crate::grid::{ArrayField, Structured};

    const CAP: DeviceWork = DeviceWork::Cap(Clip {
        inverted: false,
        enabled: true,
        cut: Cut::Plane { normal: [1.0, 0.0, 0.0], distance: 1.5 },
    });

    fn grid() -> Structured<'static> {
        let product = (0..64).map(|i| f64::from((i % 4) * (i / 4 % 4) * (i / 16)));
        let grid = Structured::uniform([4; 3], [0.0; 3], [1.0; 3]).unwrap();
        grid.with_array(ArrayField::on_vertices("xyz", 1, Vec::from_iter(product))).unwrap()
    }

    fn adapter(is_software: bool) -> Gpu {
        let mut gpu = Gpu::headless(&Default::default()).unwrap();
        gpu.is_software = is_software;
        gpu
    }

    /// Which processor `auto` chooses at each of some steps, which are said to take so long.
    fn drag(offload: &mut Offload, mesh: &Indexed, work: DeviceWork, times: &[u64]) -> Vec<String> {
        let step = |&milliseconds| {
            let offer =
                offload.offer(mesh, work, None, Compute::Auto, Accuracy::default()).unwrap();
            assert_eq!(offer.result.is_some(), offer.processor.starts_with("GPU"));
            offload.part_took(Duration::from_millis(milliseconds));
            offload.end_update();
            offer.processor
        };
        times.iter().map(step).collect()
    }

    fn initials(processors: Vec<String>) -> String {
        processors.iter().map(|processor| &processor[..1]).collect()
    }

    #[test]
    fn a_software_adapter_gets_work_only_if_it_is_insisted_on() {
        let grid = grid();
        let mesh = Indexed::new(&grid);
        let mut offload = Offload::to(&adapter(true));
        assert_eq!(drag(&mut offload, &mesh, CAP, &[900; 5]), ["CPU: the adapter is software"; 5]);
        for (compute, processor) in
            [(Compute::Cpu, "CPU: as asked"), (Compute::Gpu, "GPU: as asked")]
        {
            let offer = offload.offer(&mesh, CAP, None, compute, Accuracy::default()).unwrap();
            assert_eq!(offer.processor, processor);
            assert_eq!(offer.result.is_some(), compute == Compute::Gpu);
        }
    }

    #[test]
    fn hardware_gets_a_drag_once_it_is_slow_and_for_as_long_as_it_is_quicker() {
        let grid = grid();
        let mesh = Indexed::new(&grid);
        let gpu = adapter(false);
        let chosen = |times: &[u64]| initials(drag(&mut Offload::to(&gpu), &mesh, CAP, times));
        assert_eq!(chosen(&[900, 5, 90, 90, 5, 90, 5]), "CCCCCCC");
        assert_eq!(chosen(&[90, 90, 90, 900, 5, 5, 5]), "CCCGGGG");
        assert_eq!(chosen(&[90, 90, 90, 900, 99, 99, 99, 90, 90, 90, 90]), "CCCGGGGCCCC");
    }

    #[test]
    fn changing_data_and_what_would_come_out_otherwise_stay_on_the_cpu() {
        let grid = grid();
        let mut offload = Offload::to(&adapter(false));
        for _ in 0..12 {
            assert_eq!(initials(drag(&mut offload, &Indexed::new(&grid), CAP, &[900])), "C");
        }
        let mesh = Indexed::new(&grid);
        let curved = DeviceWork::Levels { of: &"xyz".into(), levels: &[0.1] };
        let last = drag(&mut offload, &mesh, curved, &[90; 5]).pop().unwrap();
        assert_eq!(last, "CPU: some elements need refinement");
    }

    #[test]
    fn a_device_that_is_short_of_memory_or_lost_leaves_the_work_to_the_cpu() {
        let grid = grid();
        let mesh = Indexed::new(&grid);
        let mut gpu = adapter(false);
        gpu.largest_allocation = 512;
        let mut offload = Offload::to(&gpu);
        assert_eq!(initials(drag(&mut offload, &mesh, CAP, &[90; 5])), "CCCCC");
        assert!(offload.offer(&mesh, CAP, None, Compute::Gpu, Accuracy::default()).is_err());

        let gpu = adapter(false);
        let mut offload = Offload::to(&gpu);
        assert_eq!(initials(drag(&mut offload, &mesh, CAP, &[90, 90, 90, 5])), "CCCG");
        gpu.lose();
        assert!(drag(&mut offload, &mesh, CAP, &[90])[0].contains("lost"));
    }
}
