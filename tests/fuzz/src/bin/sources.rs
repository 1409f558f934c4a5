//! The target for libFuzzer. The first byte of an input is the number of its language, from `0` to
//! `4`.

#![no_main]

use wyec_driver::Language;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [first, source @ ..] = input {
        wyec_fuzz::try_source(
            Language::ALL[usize::from(first.wrapping_sub(b'0')) % Language::ALL.len()],
            source,
        );
    }
});
