//! Finds where a JSON value does not fit a type, as data: serde_json says so only in words.

use std::fmt;

use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, Unexpected,
    Visitor,
    value::{MapAccessDeserializer, SeqDeserializer},
};
use serde_json::Value;

#[derive(Debug)]
pub struct Mismatch {
    pub message: String,
    /// The keys that lead to the wrong key or value, and then that itself.
    pub key: Vec<String>,
    /// The words that could stand in its place.
    pub choices: Vec<String>,
}

impl Mismatch {
    /// Nothing if the value fits.
    pub fn find<T: DeserializeOwned>(value: &Value) -> Option<Self> {
        T::deserialize(Reader(value)).err()
    }

    fn unknown(what: &str, word: &str, choices: &[&str]) -> Self {
        let choices = choices.iter().map(|&choice| choice.to_owned()).collect();
        Self { message: format!("unknown {what} `{word}`"), key: vec![word.to_owned()], choices }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), key: Vec::new(), choices: Vec::new() }
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Self::unknown("key", field, expected)
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        Self::unknown("variant", variant, expected)
    }
}

struct Reader<'a>(&'a Value);

impl<'de> IntoDeserializer<'de, Mismatch> for Reader<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Reader<'de> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(number) => match (number.as_u64(), number.as_i64()) {
                (Some(number), _) => visitor.visit_u64(number),
                (_, Some(number)) => visitor.visit_i64(number),
                _ => visitor.visit_f64(number.as_f64().unwrap_or(f64::NAN)),
            },
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Array(items) => {
                SeqDeserializer::new(items.iter().map(Reader)).deserialize_any(visitor)
            }
            Value::Object(table) => {
                visitor.visit_map(Entries { rest: table.iter(), current: None })
            }
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::String(name) => visitor.visit_enum(name.as_str().into_deserializer()),
            Value::Object(table) => visitor.visit_enum(MapAccessDeserializer::new(Entries {
                rest: table.iter(),
                current: None,
            })),
            _ => Err(de::Error::invalid_type(Unexpected::Other("value"), &"a word")),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

struct Entries<'a> {
    rest: serde_json::map::Iter<'a>,
    current: Option<(&'a String, &'a Value)>,
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = Mismatch;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Mismatch> {
        self.current = self.rest.next();
        self.current.map(|(key, _)| seed.deserialize(key.as_str().into_deserializer())).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Mismatch> {
        let (key, value) = self.current.ok_or_else(|| de::Error::custom("a value has no key"))?;
        seed.deserialize(Reader(value)).map_err(|mismatch| below(mismatch, key, value))
    }
}

/// Adds the key of the entry in which a mismatch was found.
fn below(mut mismatch: Mismatch, key: &str, value: &Value) -> Mismatch {
    if mismatch.key.is_empty() {
        match value {
            Value::String(text) => mismatch.key.push(text.clone()),
            Value::Bool(_) | Value::Number(_) => mismatch.key.push(value.to_string()),
            Value::Null | Value::Array(_) | Value::Object(_) => {}
        }
    }
    mismatch.key.insert(0, key.to_owned());
    mismatch
}
