//! The JSON Schemas in `schemas/`, generated from the file types.

use std::borrow::Cow;
use std::{env, fs};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::instance::InstanceJson;
use super::solution::SolutionJson;
use crate::formats::draft::End;
use crate::formats::draft::values::{ByName, Keyed, List, Tuple, Whole};

macro_rules! inline_schema {
    ([$($generics:tt)*] $type:ty, |$generator:pat_param| $schema:tt) => {
        impl<$($generics)*> JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

inline_schema!([] Whole, |_| {"type": "integer", "minimum": 0});

inline_schema!([T: JsonSchema, const N: usize] Tuple<T, N>, |generator| {
    "type": "array", "items": generator.subschema_for::<T>(), "minItems": N, "maxItems": N
});

inline_schema!([T: JsonSchema, const MOST: usize] List<T, MOST>, |generator| {
    "type": "array", "items": generator.subschema_for::<T>(), "maxItems": MOST
});

inline_schema!([T: JsonSchema] Keyed<T>, |generator| {"allOf": [generator.subschema_for::<T>()]});

inline_schema!([T: JsonSchema] ByName<T>, |generator| {
    "type": "object", "additionalProperties": generator.subschema_for::<T>()
});

inline_schema!([] End, |generator| {
    "anyOf": [generator.subschema_for::<Tuple<f64, 2>>(), generator.subschema_for::<Whole>(), {"type": "string"}]
});

#[test]
fn the_schema_files_match_the_types() {
    let schemas = [
        ("instance", schemars::schema_for!(InstanceJson)),
        ("solution", schemars::schema_for!(SolutionJson)),
    ];
    for (name, schema) in schemas {
        let path = format!("schemas/{name}.schema.json");
        let text = serde_json::to_string_pretty(&schema).unwrap() + "\n";
        if env::var_os("UPDATE_SCHEMAS").is_some() {
            fs::write(&path, &text).unwrap();
        }
        let saved = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        assert!(saved == text, "{path} is stale: run UPDATE_SCHEMAS=1 cargo test --lib schema");
    }
}
