//! Checks a real reply against `openapi.yaml`.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use jsonschema::Validator;
use serde_json::{Value, json};

use super::Reply;

pub static DOCUMENT: LazyLock<Value> =
    LazyLock::new(|| serde_yaml_ng::from_str(include_str!("../../../openapi.yaml")).unwrap());

/// Panics unless the document describes the reply. Paths and methods that it lacks are let be.
#[track_caller]
pub fn check(method: &str, path: &str, reply: &Reply) {
    let segments: Vec<&str> = path.split('?').next().unwrap().split('/').collect();
    let fits = |pattern: &str| {
        pattern.split('/').count() == segments.len()
            && pattern.split('/').zip(&segments).all(|(part, segment)| part == *segment || part.starts_with('{'))
    };
    let item = DOCUMENT["paths"].as_object().unwrap().iter().find(|(pattern, _)| fits(pattern));
    let Some(responses) = item.and_then(|(_, item)| item[method.to_lowercase()].get("responses")) else { return };

    let response = responses.get(reply.status.to_string()).or(responses.get(format!("{}XX", reply.status / 100)));
    let mut response = response
        .unwrap_or_else(|| panic!("{method} {path}: status {} is not documented: {}", reply.status, reply.text));
    if let Some(reference) = response["$ref"].as_str() {
        response = DOCUMENT.pointer(&reference[1..]).unwrap();
    }
    if reply.status == 204 {
        return;
    }
    let documented = ["content", "x-content-on-request"].iter().find_map(|key| response[key].get(reply.media_type()));
    let Some(content) = documented else { panic!("{method} {path}: {} is not documented", reply.media_type()) };
    if !reply.json.is_null() {
        let errors: Vec<String> =
            validator(&content["schema"]).iter_errors(&reply.json).map(|error| error.to_string()).collect();
        assert!(errors.is_empty(), "{method} {path} breaks openapi.yaml: {errors:?} in {}", reply.text);
    }
}

fn validator(schema: &Value) -> Arc<Validator> {
    static COMPILED: LazyLock<Mutex<HashMap<String, Arc<Validator>>>> = LazyLock::new(Mutex::default);
    let compile = || {
        // A field that the document does not mention is a fault too.
        let whole = json!({"allOf": [schema], "unevaluatedProperties": false, "components": DOCUMENT["components"]});
        Arc::new(jsonschema::draft202012::options().should_validate_formats(true).build(&whole).unwrap())
    };
    COMPILED.lock().unwrap().entry(schema.to_string()).or_insert_with(compile).clone()
}
