#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| {
    siqqle_build::fuzz_lock(input);
});
