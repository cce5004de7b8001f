//! An option that takes one of a few names.

use std::fmt::Display;

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub fn one_of<T: Copy + Display + Send + Sync + 'static>(choices: &'static [T]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(T::to_string))
        .try_map(|name| choices.iter().copied().find(|choice| choice.to_string() == name).ok_or("not a choice"))
}
