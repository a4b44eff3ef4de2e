#![no_main]

const FILES: [&str; 10] = [
    "input.foam",
    "constant/polyMesh/points",
    "constant/polyMesh/faces",
    "constant/polyMesh/owner",
    "constant/polyMesh/neighbour",
    "constant/polyMesh/boundary",
    "0/U",
    "0/included",
    "constant/polyMesh/cellZones",
    "constant/polyMesh/faceZones",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| vinea_fuzz::read(&FILES, data));
