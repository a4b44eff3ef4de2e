//! The pictures that programs write.

use std::path::Path;

/// A picture's size, and its bytes of red, green and blue.
pub fn read_picture(path: &Path) -> ([u32; 2], Vec<u8>) {
    let file = std::fs::File::open(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    ([info.width, info.height], bytes)
}

pub fn read_frame(folder: &Path, frame: usize) -> ([u32; 2], Vec<u8>) {
    read_picture(&folder.join(format!("frame_{frame:04}.png")))
}

pub fn frame_count(folder: &Path) -> usize {
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    names.filter(|path| path.extension().is_some_and(|extension| extension == "png")).count()
}

/// The share of pixels that are far from grey.
pub fn colourful(bytes: &[u8]) -> f64 {
    let vivid = |pixel: &&[u8]| pixel.iter().max().unwrap() - pixel.iter().min().unwrap() > 40;
    bytes.chunks(3).filter(vivid).count() as f64 / (bytes.len() / 3) as f64
}

/// Asserts that two pictures differ by no more than rounding can make them.
#[track_caller]
pub fn assert_alike(found: &[u8], expected: &[u8], what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    let different = found.iter().zip(expected).filter(|(a, b)| a.abs_diff(**b) > 2).count();
    assert!(different < 100, "{what}: {different} bytes differ");
}
