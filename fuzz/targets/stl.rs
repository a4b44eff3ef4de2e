#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| vinea_fuzz::read(&["input.stl"], data));
