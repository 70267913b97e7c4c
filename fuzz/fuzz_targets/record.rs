#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    siqqle::__private::fuzz::record(input);
});
