//! The options that name formulas and components.

use super::Result;
use crate::formula::Definitions;
use crate::index::{Indexed, Quantity};

#[derive(clap::Args)]
pub(super) struct DefineArgs {
    /// Name a formula, as in speed=mag(u), to use it as a field; may be repeated
    #[arg(long, value_name = "NAME=FORMULA", value_parser = definition)]
    define: Vec<(String, String)>,
}

impl DefineArgs {
    pub fn definitions(&self) -> Definitions {
        self.define.iter().cloned().collect()
    }

    /// The mesh with these definitions, and those that a scene has `saved`.
    ///
    /// Each of these must be sound even if it is not used, and must not be hidden by a field.
    pub fn apply<'m>(&self, mesh: &Indexed<'m>, saved: &Definitions) -> Result<Indexed<'m>> {
        let mesh = mesh.also_defining(saved).also_defining(&self.definitions());
        for (name, _) in &self.define {
            if mesh.fields().iter().any(|field| field.name == *name) {
                return Err(format!("{name:?} is a field already; define another name").into());
            }
            mesh.describe(name)?;
        }
        Ok(mesh)
    }
}

fn definition(text: &str) -> std::result::Result<(String, String), String> {
    match text.split_once('=').map(|(name, formula)| (name.trim(), formula.trim())) {
        Some((name, formula)) if !name.is_empty() && !formula.is_empty() => {
            Ok((name.to_owned(), formula.to_owned()))
        }
        _ => Err("it takes a name and a formula, as in speed=mag(u)".into()),
    }
}

/// A quantity with the component that the user has named or numbered, if any.
pub(super) fn with_component(
    mesh: &Indexed,
    quantity: Quantity,
    component: Option<&str>,
) -> Result<Quantity> {
    let Some(component) = component else { return Ok(quantity) };
    let number = mesh.component(&quantity, component)?;
    Ok(quantity.component(number))
}
