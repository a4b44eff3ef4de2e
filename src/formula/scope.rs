//! What the names in a formula mean, and the way from its text to a program.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::calculus::Calculus;
use super::error::{FormulaError, Mistake};
use super::functions::BUILTINS;
use super::groups::component_groups;
use super::operand::Operand;
use super::parser::{Postfix, parse};
use super::program::Compiled;
use crate::mesh::{FieldInfo, Location};

/// The deepest chain of definitions that use each other, which keeps compiling within any stack.
const MAX_DEPTH: usize = 32;

/// Formulas by the names that were given to them. One may use another.
pub type Definitions = BTreeMap<String, String>;

/// The names that a formula can use. It needs no mesh, so an editor can check each keystroke.
///
/// ```
/// use vinea::formula::{Definitions, Scope};
/// use vinea::mesh::FieldInfo;
///
/// let fields = [FieldInfo::on_vertices("u", 3)];
/// let definitions = Definitions::from([("speed".into(), "mag(u)".into())]);
/// let scope = Scope::new(&fields, &definitions);
/// assert_eq!(scope.check("grad(speed)")?.components, 3);
/// assert_eq!(scope.check("2 * curl(speed)").unwrap_err().place, 4..8);
/// # Ok::<(), vinea::formula::FormulaError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    pub(super) fields: &'a [FieldInfo],
    pub(super) definitions: &'a Definitions,
}

impl<'a> Scope<'a> {
    /// A mesh's fields, and some definitions. A field's name wins over any other.
    pub fn new(fields: &'a [FieldInfo], definitions: &'a Definitions) -> Self {
        Self { fields, definitions }
    }

    /// Checks a formula or a field's name, and gives its components, their names and the unit.
    pub fn check(&self, text: &str) -> Result<FieldInfo, FormulaError> {
        Ok(self.compile(text, 0.0)?.info)
    }

    /// Compiles a formula in which `t` is `time`.
    pub(crate) fn compile(&self, text: &str, time: f64) -> Result<Compiled, FormulaError> {
        let calculus = Calculus::new(self.fields, time);
        let mut compiler = Compiler {
            scope: *self,
            calculus: &calculus,
            defined: FxHashMap::default(),
            open: Vec::new(),
        };
        let operand = compiler.formula(text)?;
        let program = calculus.program(&operand);
        let mut info = FieldInfo::on_vertices(text, operand.terms.len());
        info.continuous = !program.has_artificial_jumps(self.fields);
        Ok(Compiled {
            program: Arc::new(program),
            info: FieldInfo { component_names: operand.names, unit: operand.unit, ..info },
        })
    }

    /// The names of fields, of definitions, and of vectors and tensors that are kept apart.
    pub(super) fn names(&self) -> Vec<String> {
        let fields = self.fields.iter().map(|info| info.name.clone());
        let groups = component_groups(self.fields).into_iter().map(|group| group.name);
        let mut names = Vec::new();
        for name in fields.chain(self.definitions.keys().cloned()).chain(groups) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The place of the field with a name; of two, that on the vertices.
    fn field(&self, name: &str) -> Option<usize> {
        let named = self.fields.iter().enumerate();
        let named = named.filter(|(_, info)| info.name == name && info.components > 0);
        let (number, _) = named.min_by_key(|(_, info)| info.location != Location::Vertex)?;
        Some(number)
    }
}

struct Compiler<'g> {
    scope: Scope<'g>,
    calculus: &'g Calculus<'g>,
    /// The definitions that are compiled already.
    defined: FxHashMap<&'g str, Operand<'g>>,
    /// The definitions that are being compiled, outermost first.
    open: Vec<&'g str>,
}

impl<'g> Compiler<'g> {
    fn formula(&mut self, text: &str) -> Result<Operand<'g>, FormulaError> {
        if let Some(named) = self.named(text, text, 0..text.len())? {
            return Ok(named);
        }
        let mut stack: Vec<Operand> = Vec::new();
        for (step, place) in parse(text)? {
            let result = match step {
                Postfix::Number(number) => Ok(self.calculus.graph.constant(number).into()),
                Postfix::Name(name) => match self.named(&name, text, place.clone())? {
                    Some(named) => Ok(named),
                    None => self.built_in_name(&name),
                },
                Postfix::Component(component) => {
                    stack.pop().expect("an operand comes first").component(&component)
                }
                Postfix::Call { name, arguments } => {
                    self.call(&name, &stack.split_off(stack.len() - arguments))
                }
            };
            stack.push(result.map_err(|mistake| mistake.at(text, place))?);
        }
        Ok(stack.pop().expect("a formula leaves one value"))
    }

    /// The field, definition or group with a name, which stands at a `place` in some `text`.
    fn named(
        &mut self,
        name: &str,
        text: &str,
        place: Range<usize>,
    ) -> Result<Option<Operand<'g>>, FormulaError> {
        if let Some(number) = self.scope.field(name) {
            return Ok(Some(self.calculus.field(number)));
        }
        let Some((name, formula)) = self.scope.definitions.get_key_value(name) else {
            return Ok(self.group(name));
        };
        if self.open.contains(&name.as_str()) {
            return Err(Mistake::Circular(name.clone()).at(text, place));
        }
        if self.open.len() == MAX_DEPTH {
            let limit = Mistake::Limit { most: MAX_DEPTH, what: "nested definitions" };
            return Err(limit.at(text, place));
        }
        if !self.defined.contains_key(name.as_str()) {
            self.open.push(name);
            let operand = self.formula(formula)?;
            self.open.pop();
            self.defined.insert(name, operand);
        }
        Ok(self.defined.get(name.as_str()).cloned())
    }

    fn group(&self, name: &str) -> Option<Operand<'g>> {
        // Most names are in no field's, and a mesh may have thousands of fields to group.
        if !self.scope.fields.iter().any(|info| info.name.contains(name)) {
            return None;
        }
        let group =
            component_groups(self.scope.fields).into_iter().find(|group| group.name == name)?;
        let terms = group.members.iter().map(|&member| self.calculus.field(member).terms[0]);
        let unit = self.scope.fields[group.members[0]].unit.clone();
        Some(Operand { terms: terms.collect(), names: group.component_names, unit })
    }

    fn built_in_name(&self, name: &str) -> Result<Operand<'g>, Mistake> {
        if BUILTINS.iter().any(|builtin| builtin.name == name) {
            return self.call(name, &[]);
        }
        let names = self.scope.names();
        let constants = BUILTINS.iter().filter(|builtin| builtin.takes(0));
        let known = names.iter().map(String::as_str).chain(constants.map(|builtin| builtin.name));
        Err(Mistake::UnknownName { name: name.to_owned(), similar: most_similar(name, known) })
    }

    fn call(&self, name: &str, arguments: &[Operand<'g>]) -> Result<Operand<'g>, Mistake> {
        let mut entries = BUILTINS.iter().filter(|builtin| builtin.name == name);
        if let Some(builtin) = entries.clone().find(|builtin| builtin.takes(arguments.len())) {
            return builtin.call(self.calculus, arguments);
        }
        if let Some(builtin) = entries.next() {
            return Err(Mistake::Arguments { usage: builtin.usage(), found: arguments.len() });
        }
        let functions = BUILTINS.iter().filter(|builtin| !builtin.takes(0));
        let similar = most_similar(name, functions.map(|builtin| builtin.name));
        Err(Mistake::UnknownFunction { name: name.to_owned(), similar })
    }
}

/// The known name that `name` is most likely a misspelling of.
fn most_similar<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<String> {
    /// The Jaro similarity above which clap, too, makes a suggestion.
    const SIMILAR: f64 = 0.7;

    let name = name.to_lowercase();
    let rated = known.map(|known| (strsim::jaro(&name, &known.to_lowercase()), known));
    let (similarity, best) = rated.min_by(|(a, _), (b, _)| b.total_cmp(a))?;
    (similarity > SIMILAR).then(|| best.to_owned())
}
