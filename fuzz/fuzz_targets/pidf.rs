//! PIDF-LO, in any encoding.

#![no_main]

use lvf::wire::{pidf, xml};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(request) = xml::decode(bytes, None).and_then(|text| pidf::read(&text)) {
        lvf_fuzz::answer(&request, None);
    }
});
