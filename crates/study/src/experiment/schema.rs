//! The JSON Schema of experiment files. It takes what the parser takes.

use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use super::spec;

/// Keys that may have nothing after them, besides lists and mappings with names of the user's choice.
const MAY_BE_EMPTY: [&str; 8] =
    ["x_label", "y_label", "title", "name", "note", "solver", "units", "figure_style"];

pub fn schema() -> String {
    let mut schema =
        SchemaSettings::draft07().into_generator().into_root_schema_for::<spec::File>().to_value();
    align(&mut schema);
    format!("{schema:#}\n")
}

/// The generator lets every optional key be null, and knows one spelling of each word.
fn align(schema: &mut Value) {
    match schema {
        Value::Array(items) => {
            items.retain(|item| *item != "null" && item["type"] != "null");
            items.iter_mut().for_each(align);
        }
        Value::Object(keywords) => {
            keywords.values_mut().for_each(align);
            if let Some(Value::Object(properties)) = keywords.get_mut("properties") {
                properties.iter_mut().for_each(|(key, property)| allow_empty(key, property));
            }
            allow_any_case(keywords);
        }
        _ => {}
    }
}

fn is_of(schema: &Value, kind: &str) -> bool {
    schema["type"] == kind || schema["type"][0] == kind
}

fn allow_empty(key: &str, property: &mut Value) {
    let is_open_list = is_of(property, "array") && property["minItems"].is_null();
    if is_open_list || property["additionalProperties"].is_object() || MAY_BE_EMPTY.contains(&key) {
        let description =
            property.as_object_mut().and_then(|keywords| keywords.remove("description"));
        *property = json!({"anyOf": [property, {"type": "null"}]});
        if let Some(description) = description {
            property["description"] = description;
        }
    }
}

fn allow_any_case(keywords: &mut Map<String, Value>) {
    let pattern = |words: &[&str]| {
        let letters = |word: &&str| {
            word.chars().map(|c| format!("[{c}{}]", c.to_ascii_uppercase())).collect::<String>()
        };
        json!({"type": "string", "pattern": format!("^({})$", words.iter().map(letters).collect::<Vec<_>>().join("|"))})
    };
    let own = Value::Object(keywords.clone());
    let described = own["oneOf"].as_array().into_iter().flatten().flat_map(|choice| {
        [&choice["const"]].into_iter().chain(choice["enum"].as_array().into_iter().flatten())
    });
    let listed = own["enum"].as_array().into_iter().flatten();
    let words: Vec<&str> = listed.chain(described).filter_map(Value::as_str).collect();
    let words = if is_of(&own, "boolean") { vec!["true", "false", "yes", "no"] } else { words };
    if !words.is_empty() {
        let exact = ["type", "enum", "oneOf"].map(|key| keywords.remove_entry(key));
        let exact: Map<String, Value> = exact.into_iter().flatten().collect();
        keywords.insert("anyOf".into(), json!([exact, pattern(&words)]));
    }
}
