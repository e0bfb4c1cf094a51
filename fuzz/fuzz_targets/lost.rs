//! LoST: a client's query, and another server's reply. What is written from either must be XML.

#![no_main]

use lvf::wire::lost::{self, Location, Replier, ServerName};
use lvf::wire::xml::{self, Document};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = xml::decode(bytes, None) else { return };
    let name = ServerName::new("lvf.example").unwrap();
    let written = match lost::read(&text) {
        Ok(query) => {
            if let Some(Location::Civic { request, .. }) = query.located().map(|located| &located.location) {
                lvf_fuzz::answer(request, query.as_of);
            }
            lost::onward_query(&text, Replier { name: &name, path: &query.path }).ok()
        }
        Err(exception) => Some(Replier { name: &name, path: &[] }.error(&exception)),
    };
    for document in written.into_iter().chain(lost::relayed_reply(&text, "findServiceResponse")) {
        Document::parse(&document).unwrap();
    }
});
