//! A line of text: validated, parsed and completed.

#![no_main]

use lvf::suggest::{self, Input, Request};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if lvf::wire::check_length("text", text).is_ok() {
        lvf_fuzz::answer(&Request::new(Input::Text(text.to_owned())), None);
        suggest::parse_with_data(&lvf_fuzz::validator(None), text);
        suggest::autocomplete(&lvf_fuzz::validator(None), text, None, 10);
    }
});
