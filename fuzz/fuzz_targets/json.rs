//! JSON, as a request to validate and as a record to save.

#![no_main]

use lvf::index::Snapshot;
use lvf::quality::SaveRules;
use lvf::record::Record;
use lvf::wire::json::{self, RecordBody};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = lvf::wire::xml::decode(bytes, None) else { return };
    if let Ok(validation) = json::read_validation(&text) {
        lvf_fuzz::answer(&validation.request, validation.as_of);
    }
    let Ok(mut record) = json::parse::<RecordBody>(&text).and_then(Record::try_from) else { return };
    let validator = lvf_fuzz::validator(None);
    if SaveRules::default().apply(&mut record, &validator.policy.required, validator.as_of, "1").is_ok() {
        // A saved record that could not be read back or indexed would stop every later reload.
        let stored: Record = serde_json::from_str(&serde_json::to_string(&record).unwrap()).unwrap();
        assert_eq!(stored.lifetime, record.lifetime);
        drop(Snapshot::from_iter([Record { nguid: record.nguid, ..stored }]));
    }
});
