//! From the text of a quantity to a field: one of the mesh's own, or a formula over them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use super::cache::FieldIndices;
use super::categories::RegionNumbers;
use super::least_squares::FittedGradient;
use super::{AtRest, FieldError, Indexed, Quantity};
use crate::formula::{
    Compiled, Definitions, Formula, FormulaError, FormulaInput, MeshDegree, Metric, Mistake,
    Program, Scope, component_names, find_component,
};
use crate::mesh::{Field, FieldInfo};

/// A mesh of at most this many elements is coarse: sampling each of them densely costs little.
const COARSE: usize = 4096;

impl<'m> Indexed<'m> {
    /// Gives a name to a formula, which then stands wherever a field's name may.
    pub fn defining(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.definitions).insert(name.into(), formula.into());
        self
    }

    /// Replaces all definitions.
    pub fn with_definitions(self, definitions: impl Into<Arc<Definitions>>) -> Self {
        Self { definitions: definitions.into(), ..self }
    }

    /// Sets the value of `t` in formulas. Without this it is the mesh's own
    /// [time](crate::Mesh3d::time), or else zero.
    pub fn at_time(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Another handle on the same mesh and indices, which can be given other definitions or another
    /// time. It is collective if the mesh is [joined](Self::joined).
    #[doc(hidden)]
    pub fn duplicate(&self) -> Self {
        Self::unchanged(self.mesh, &self.cache).inheriting(self)
    }

    /// Takes the definitions, the time and the ranks of the mesh that this one is a view of.
    pub(crate) fn inheriting(self, parent: &Indexed) -> Self {
        self.with_definitions(parent.definitions.clone()).at_time(parent.time).among(&parent.ranks)
    }

    /// Says that this is a view of `parent` with its points moved. Formulas are still evaluated on
    /// `parent`, or a strain would change with the factor by which it is shown.
    pub(crate) fn moved_from(self, parent: &'m Indexed<'m>) -> Self {
        Self { at_rest: Some(parent), ..self.inheriting(parent) }
    }

    /// The same mesh with the same indices, and some more definitions.
    pub(crate) fn also_defining(&self, definitions: &Definitions) -> Self {
        let mut all = Definitions::clone(&self.definitions);
        all.extend(definitions.clone());
        let again = Self::unchanged(self.mesh, &self.cache).inheriting(self).with_definitions(all);
        Self { at_rest: self.at_rest, is_transient: self.is_transient, ..again }
    }

    pub(crate) fn definitions(&self) -> &Arc<Definitions> {
        &self.definitions
    }

    /// Numbers that are the same only if every field and every formula has the same values.
    pub(crate) fn stamps(&self) -> Vec<u64> {
        let mut stamps = self.cache.stamps();
        stamps.push(self.time.to_bits());
        stamps.push(BuildHasherDefault::<DefaultHasher>::new().hash_one(&self.definitions));
        stamps
    }

    /// The names that formulas on this mesh can use.
    #[doc(hidden)]
    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.infos, &self.definitions)
    }

    /// The components, their names and the unit of a quantity's field or formula. This evaluates
    /// nothing, so it does not tell a formula's location or degree.
    pub fn describe(&self, quantity: impl Into<Quantity>) -> Result<FieldInfo, FieldError> {
        let quantity = quantity.into();
        match quantity.find(&self.infos) {
            Some(number) => Ok(self.infos[number].clone()),
            None => Ok(self.compile(&quantity)?.info),
        }
    }

    /// What to call a quantity as one number: `T`, `|u|`, `S XY`.
    pub(crate) fn title(&self, quantity: &Quantity) -> String {
        match self.describe(quantity) {
            Ok(info) if info.components > 1 && !info.component_names.is_empty() => {
                match quantity.component.and_then(|k| info.component_names.get(k)) {
                    Some(name) => format!("{} {name}", quantity.field),
                    None => quantity.title(info.components),
                }
            }
            described => quantity.title(described.map_or(1, |info| info.components)),
        }
    }

    /// The number of the component of a field or formula that has some name or number.
    pub fn component(&self, of: impl Into<Quantity>, component: &str) -> Result<usize, FieldError> {
        let FieldInfo { name, components, component_names: names, .. } = self.describe(of)?;
        if let Some(number) = find_component(components, &names, component) {
            return Ok(number);
        }
        Err(match component.parse() {
            Ok(component) => FieldError::Component { name, component, components },
            Err(_) => {
                let known = component_names(components, &names);
                FieldError::ComponentName { name, component: component.to_owned(), known }
            }
        })
    }

    /// A quantity's field or formula, as a program with all its components.
    pub(super) fn compile(&self, quantity: &Quantity) -> Result<Compiled, FieldError> {
        let copy = |source, info| Ok(Compiled::copy_of(source, info));
        let built_in = FieldInfo::on_elements(&quantity.field, 1);
        match (self.field_number(quantity), quantity.field.as_str()) {
            (Ok(number), _) => copy(FormulaInput::Field(number), self.infos[number].clone()),
            (_, Quantity::ELEMENT_SIZE) => copy(FormulaInput::Metric(Metric::Size), built_in),
            (_, Quantity::BOUNDARY_TAG) => {
                copy(FormulaInput::Metric(Metric::BoundaryTag), built_in)
            }
            (_, Quantity::REGION) if !self.definitions.contains_key(Quantity::REGION) => {
                copy(FormulaInput::Region, built_in)
            }
            (Err(unknown), _) if quantity.location.is_some() => Err(unknown),
            (Err(unknown), text) => self.scope().compile(text, self.time).map_err(|error| {
                if is_meant_as_name(text, &error) { unknown } else { FieldError::Formula(error) }
            }),
        }
    }

    /// A quantity as a formula, which can be evaluated on many elements at once.
    pub(crate) fn formula(&self, quantity: &Quantity) -> Result<Formula<'_>, FieldError> {
        let mut compiled = self.compile(quantity)?;
        quantity.check_component(compiled.info.components)?;
        if quantity.averaged {
            compiled = compiled.averaged();
        }
        if let Some(component) = quantity.component {
            compiled = compiled.component(component);
        }
        Ok(self.bind(compiled))
    }

    /// A program as a field: the source that it copies, or else a formula.
    pub(super) fn field_of(&self, compiled: Compiled) -> Box<dyn Field + '_> {
        let program = compiled.program.clone();
        match (self.copied_source(&program), self.at_rest) {
            (Some(source @ (FormulaInput::Field(_) | FormulaInput::Metric(Metric::Size))), _)
            | (Some(source), None) => self.source(source),
            (_, Some(mesh)) => Box::new(AtRest { mesh, field: mesh.field_of(compiled) }),
            (None, None) => Box::new(self.bind(compiled)),
        }
    }

    fn bind(&self, compiled: Compiled) -> Formula<'_> {
        let summary = self.summary();
        let mesh = MeshDegree {
            degree: summary.degree,
            is_affine: summary.degree <= 1 && !summary.has_diagonals,
            is_coarse: self.element_count() <= COARSE,
        };
        let sources = compiled.program.sources.iter().map(|source| self.source(source)).collect();
        Formula::new(compiled, sources, self.bulk, mesh)
    }

    fn source(&self, source: &FormulaInput) -> Box<dyn Field + '_> {
        match source {
            FormulaInput::Field(number) => Box::new(&*self.fields[*number]),
            FormulaInput::Metric(metric) => Box::new(*metric),
            FormulaInput::Region => Box::new(RegionNumbers::new(self)),
            FormulaInput::Gradient(inner) => {
                Box::new(FittedGradient::new(self, self.source(inner)))
            }
            FormulaInput::Average(program) => {
                let formula = self.bind(Compiled::unnamed(program.clone()));
                if formula.info().continuous && !self.summary().unshared {
                    return Box::new(formula);
                }
                let indices = self.indices_of(program);
                let average = || Arc::new(self.average(&formula));
                Box::new(self.built_together(&indices.averages, average).clone())
            }
        }
    }

    /// Whether a program reads only data of degree one on a fine mesh. Its values at the vertices
    /// then tell its range about as well as the data's own tell that of the solution.
    pub(super) fn is_finely_sampled(&self, program: &Program) -> bool {
        // Linear data of another mesh states one degree more, for its kinks.
        let is_linear = |number: usize| {
            let FieldInfo { degree, is_compared, .. } = self.infos[number];
            degree.is_none_or(|degree| degree <= 1 + u32::from(is_compared))
        };
        self.element_count() > COARSE
            && self.summary().degree <= 1
            && program.fields().into_iter().all(is_linear)
    }

    /// The source that a program only copies, if it does no more.
    fn copied_source<'p>(&self, program: &'p Program) -> Option<&'p FormulaInput> {
        program.as_source(|source| match source {
            FormulaInput::Field(number) => Some(self.infos[*number].components),
            FormulaInput::Metric(_) | FormulaInput::Region => Some(1),
            FormulaInput::Average(inner) => Some(inner.components()),
            FormulaInput::Gradient(_) => None,
        })
    }

    /// The ranges and other indices of what a program computes.
    pub(super) fn indices_of(&self, program: &Arc<Program>) -> Arc<FieldIndices> {
        let geometry = &self.cache.geometry;
        let of_field = |number: usize| &self.cache.fields[number].1;
        match self.copied_source(program) {
            Some(FormulaInput::Field(number)) => return of_field(*number).clone(),
            Some(FormulaInput::Metric(Metric::Size)) => return geometry.element_size.clone(),
            Some(FormulaInput::Region) => return geometry.region.clone(),
            Some(FormulaInput::Metric(Metric::BoundaryTag)) => {
                return geometry.boundary_tag.clone();
            }
            _ => {}
        }
        // Filed with the first field that they depend on, they go when its values do.
        let fields = program.fields();
        let owner = fields.first().map_or(&geometry.element_size, |&number| of_field(number));
        let stamps = fields.iter().map(|&number| of_field(number).stamp.0).collect();
        owner.formulas.get_or((program.clone(), stamps), FieldIndices::default)
    }
}

/// Whether some text that is no formula was rather a field's name, mistyped.
fn is_meant_as_name(text: &str, error: &FormulaError) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "_ .:".contains(c);
    let is_unknown = matches!(error.mistake, Mistake::UnknownName { .. } | Mistake::Expected(_));
    let is_one_word = !text.contains(|c| "+-*/^()[]<>=!&|,'\"` ".contains(c));
    error.formula == text && (is_one_word || is_unknown && text.chars().all(is_plain))
}
