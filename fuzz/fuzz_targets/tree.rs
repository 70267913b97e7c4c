#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| {
    _ = siqqle::__private::fuzz::tree(input);
});
