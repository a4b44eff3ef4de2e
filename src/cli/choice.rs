//! Options that choose among an enum's variants, by the names that scene files have for them.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeOwned, Error};

/// The error for an unknown name. Serde hands it all known names, which is how they are learnt.
#[derive(Debug, thiserror::Error)]
#[error("it is one of {0:?}")]
struct Expected(&'static [&'static str]);

impl Error for Expected {
    fn custom<T>(_: T) -> Self {
        Self(&[])
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self(expected)
    }
}

pub(super) fn choice<T>() -> impl TypedValueParser<Value = T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    let named = |name: String| T::deserialize(StrDeserializer::<Expected>::new(&name));
    let names = named(String::new()).map_or_else(|Expected(names)| names, |_| &[]);
    PossibleValuesParser::new(names).try_map(named)
}
