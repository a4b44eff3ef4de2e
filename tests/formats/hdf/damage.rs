//! Damaged files are read or refused with their name, and never cause a panic.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use vinea::io::Source;

use super::*;
use crate::damage::with_huge_counts;

/// A file to damage, with the one to open and the others that it needs.
struct Sample {
    name: String,
    bytes: Vec<u8>,
    opened: String,
    companions: &'static [&'static str],
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let sample = |name: &str, opened: &str, companions| Sample {
        name: name.into(),
        bytes: std::fs::read(stored(name)).unwrap(),
        opened: opened.into(),
        companions,
    };
    let alone = "bar-classic.exo bar-offset.exo bar-data.exo bar-hdf5.exo sides.exo polyhedra.exo \
        blocks-a.cgns blocks-b.cgns ring.cgns mixed-b.cgns mixed-hdf5.cgns polyhedra-counted.cgns \
        polyhedra-offsets.cgns polyhedra-parents.cgns quadratic.xdmf image.xmf bar.vtkhdf \
        partitions.vtkhdf surface.vtkhdf image.vtkhdf curvilinear.vtkhdf blocks.vtkhdf";
    let mut samples: Vec<_> =
        alone.split_whitespace().map(|name| sample(name, name, &[])).collect();
    samples.extend([
        sample("split.e.3.2", "split.e.3.0", &["split.e.3.0", "split.e.3.1"]),
        sample("moving-b.cgns", "moving-b.cgns", &["mixed-b.cgns"]),
        sample("meshio.h5", "meshio.xdmf", &["meshio.xdmf"]),
        Sample {
            name: "a.xmf".into(),
            bytes: xdmf::SERIES.into(),
            opened: "a.xmf".into(),
            companions: &["arrays.h5"],
        },
    ]);
    samples
});

impl Sample {
    /// Reads these bytes in place of its own, and uses all that comes of them. Returns the
    /// description of the last step and the warnings.
    fn survive(&self, bytes: &[u8]) -> Option<(Vec<String>, Vec<String>)> {
        let folder = folder_with(self.companions);
        folder.file(&self.name, bytes);
        let use_all = |source: Source| {
            let description = describe(&*source.mesh(source.times().len() - 1)?);
            source.check_fields()?;
            Ok((description, source.take_warnings()))
        };
        let outcome = io::open(folder.path(&self.opened), &Options::default()).and_then(use_all);
        outcome.inspect_err(|error| assert!(error.path().is_some(), "{error}")).ok()
    }
}

#[test]
fn a_file_that_is_cut_off_is_never_read_in_silence() {
    for sample in &*SAMPLES {
        let Sample { name, bytes, .. } = sample;
        let (whole, _) = sample.survive(bytes).expect(name);
        for length in (0..bytes.len()).rev().step_by(bytes.len() / 25) {
            let Some((found, warnings)) = sample.survive(&bytes[..length]) else { continue };
            let is_warned = warnings.iter().any(|warning| warning.contains("cut off"));
            assert!(found == whole || is_warned, "{name} cut to {length}");
        }
    }
}

#[test]
fn a_huge_count_anywhere_takes_no_large_allocation() {
    for sample in &*SAMPLES {
        let copies = with_huge_counts(&sample.bytes);
        let refused = copies.iter().filter(|copy| sample.survive(copy).is_none()).count();
        assert!(refused > 0, "no place in {} was a count", sample.name);
    }
}

/// Bytes that make a number negative, huge or zero, in binary and in text.
static EXTREMES: [&[u8]; 5] = [&[0xff; 8], &[0xff, 0xff, 0xff, 0x7f], b"9", b"-1", b"0"];

proptest! {
    #![proptest_config(seeded(1500))]

    /// Bytes are overwritten in place, since a binary file with any inserted fails at once.
    #[test]
    fn mutated_files_are_read_or_refused(
        sample: Index,
        edits in prop::collection::vec((any::<Index>(), prop_oneof![
            prop::collection::vec(any::<u8>(), 1..3),
            (0..16_u8).prop_map(|small| vec![small]),
            prop::sample::select(&EXTREMES).prop_map(Vec::from),
        ]), 1..4),
    ) {
        let sample = sample.get(&SAMPLES);
        let mut bytes = sample.bytes.clone();
        // Most bytes of an HDF5 file are zeros that nothing reads.
        let used: Vec<usize> = (0..bytes.len() - 8).filter(|&index| bytes[index] != 0).collect();
        for (place, written) in edits {
            bytes[*place.get(&used)..][..written.len()].copy_from_slice(&written);
        }
        sample.survive(&bytes);
    }
}
