//! Scalars, vectors and tensors of terms, and the checks on their shapes.

use super::error::Mistake;
use super::term::{Term, sum};

/// The row and column of each component of a symmetric tensor, unless it names them otherwise.
const SYMMETRIC: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]];

const AXES: [&str; 3] = ["X", "Y", "Z"];

/// A tensor, row by row.
pub(super) type Matrix<'g> = [[Term<'g>; 3]; 3];

/// What a part of a formula stands for.
#[derive(Clone)]
pub(super) struct Operand<'g> {
    /// The components, of which there is at least one.
    pub terms: Vec<Term<'g>>,
    /// A name for each term, or none.
    pub names: Vec<String>,
    pub unit: Option<String>,
}

impl<'g> From<Term<'g>> for Operand<'g> {
    fn from(term: Term<'g>) -> Self {
        Self::new([term])
    }
}

impl<'g> Operand<'g> {
    pub fn new(terms: impl IntoIterator<Item = Term<'g>>) -> Self {
        Self { terms: terms.into_iter().collect(), names: Vec::new(), unit: None }
    }

    /// The six components of a matrix's symmetric part.
    pub fn symmetric(matrix: Matrix<'g>) -> Self {
        Self::new(symmetric_part(matrix)).with_default_names()
    }

    /// All nine components of a matrix.
    pub fn full(matrix: Matrix<'g>) -> Self {
        Self::new(matrix.into_iter().flatten()).with_default_names()
    }

    fn with_default_names(self) -> Self {
        Self { names: component_names(self.terms.len(), &[]), ..self }
    }

    /// The same shape, with a function applied to each component.
    pub fn map(&self, function: impl Fn(Term<'g>) -> Term<'g>) -> Self {
        Self { names: self.names.clone(), ..Self::new(self.terms.iter().copied().map(function)) }
    }

    /// A function of the matching components of two operands. Two vectors always match, and so do
    /// two tensors, however they are stored.
    pub fn zip(
        &self,
        other: &Self,
        function: impl Fn(Term<'g>, Term<'g>) -> Term<'g>,
    ) -> Result<Self, Mistake> {
        let zipped = |a: &[Term<'g>], b: &[Term<'g>]| {
            Self::new(a.iter().zip(b).map(|(&a, &b)| function(a, b)))
        };
        if self.terms.len() == other.terms.len() && self.layout() == other.layout() {
            return Ok(Self { names: self.names.clone(), ..zipped(&self.terms, &other.terms) });
        }
        if let (Ok(a), Ok(b)) = (self.tensor(), other.tensor()) {
            if self.is_symmetric() && other.is_symmetric() {
                return Ok(zipped(&symmetric_part(a), &symmetric_part(b)).with_default_names());
            }
            return Ok(zipped(a.as_flattened(), b.as_flattened()).with_default_names());
        }
        if let (Ok(a), Ok(b)) = (self.vector(), other.vector()) {
            return Ok(zipped(&a, &b));
        }
        Err(self.mismatch(other, "two values of one shape"))
    }

    pub fn scalar(&self) -> Result<Term<'g>, Mistake> {
        match self.terms[..] {
            [term] => Ok(term),
            _ => Err(self.unlike("a scalar")),
        }
    }

    /// A vector in the plane gets a third component of zero.
    pub fn vector(&self) -> Result<[Term<'g>; 3], Mistake> {
        match self.terms[..] {
            [x, y] => Ok([x, y, x.constant(0.0)]),
            [x, y, z] if self.layout().is_none() => Ok([x, y, z]),
            _ => Err(self.unlike("a vector")),
        }
    }

    /// An entry that is not stored is that across the diagonal, or else zero.
    pub fn tensor(&self) -> Result<Matrix<'g>, Mistake> {
        let layout = self.layout().ok_or_else(|| self.unlike("a tensor"))?;
        let entry = |row, column| match stored_entry(&layout, [row, column]) {
            Some(component) => self.terms[component],
            None => self.terms[0].constant(0.0),
        };
        Ok([0, 1, 2].map(|row| [0, 1, 2].map(|column| entry(row, column))))
    }

    fn is_symmetric(&self) -> bool {
        let mirrors = |m: Matrix| SYMMETRIC.iter().all(|&[i, j]| m[i][j].number == m[j][i].number);
        self.tensor().is_ok_and(mirrors)
    }

    fn layout(&self) -> Option<Vec<[usize; 2]>> {
        tensor_layout(self.terms.len(), &self.names)
    }

    /// The component with a number or a name. A tensor has all nine, stored or not.
    pub fn component(&self, wanted: &str) -> Result<Self, Mistake> {
        let stored = find_component(self.terms.len(), &self.names, wanted);
        let term = match (stored, self.tensor(), tensor_entry(wanted)) {
            (Some(component), _, _) => self.terms[component],
            (None, Ok(matrix), Some([row, column])) => matrix[row][column],
            _ => {
                let known = component_names(self.terms.len(), &self.names);
                return Err(Mistake::Component { component: wanted.to_owned(), known });
            }
        };
        Ok(Self { unit: self.unit.clone(), ..term.into() })
    }

    /// The mistake that this is not what was `expected`.
    pub fn unlike(&self, expected: &'static str) -> Mistake {
        Mistake::Shape { expected, found: self.describe() }
    }

    pub fn mismatch(&self, other: &Self, expected: &'static str) -> Mistake {
        Mistake::Shape { expected, found: format!("{} and {}", self.describe(), other.describe()) }
    }

    fn describe(&self) -> String {
        match self.terms.len() {
            _ if self.layout().is_some() => "a tensor".into(),
            1 => "a scalar".into(),
            2 | 3 => "a vector".into(),
            count => format!("{count} components"),
        }
    }
}

pub(super) fn trace(matrix: Matrix) -> Term {
    sum([0, 1, 2].map(|k| matrix[k][k]))
}

pub(super) fn transpose(matrix: Matrix) -> Matrix {
    [0, 1, 2].map(|column| matrix.map(|row| row[column]))
}

/// XX YY ZZ XY YZ XZ of the mean of a matrix and its transpose.
pub(super) fn symmetric_part(matrix: Matrix<'_>) -> [Term<'_>; 6] {
    SYMMETRIC.map(|[row, column]| {
        let upper = matrix[row][column];
        let lower = matrix[column][row];
        if upper.number == lower.number { upper } else { (upper + lower) * 0.5 }
    })
}

/// The row and column that a name ends in, as `XY`, `s_xy` and `S12` do.
pub(super) fn tensor_entry(name: &str) -> Option<[usize; 2]> {
    let &[row, column] = name.as_bytes().last_chunk()?;
    [b"xyz", b"123"].into_iter().find_map(|axes| {
        let axis = |letter: u8| axes.iter().position(|&axis| axis == letter.to_ascii_lowercase());
        Some([axis(row)?, axis(column)?])
    })
}

/// The component that holds an entry of a tensor, or else the one across the diagonal.
fn stored_entry(layout: &[[usize; 2]], [row, column]: [usize; 2]) -> Option<usize> {
    let stored = |entry| layout.iter().position(|&known| known == entry);
    stored([row, column]).or_else(|| stored([column, row]))
}

/// The row and column of each component, if they make a tensor.
pub(crate) fn tensor_layout(components: usize, names: &[String]) -> Option<Vec<[usize; 2]>> {
    let named: Vec<_> = names.iter().filter_map(|name| tensor_entry(name)).collect();
    let is_distinct = (0..named.len()).all(|k| !named[..k].contains(&named[k]));
    let has_diagonal = named.contains(&[0, 0]) && named.contains(&[1, 1]);
    let rows_of = |size: usize| (0..size * size).map(|k| [k / size, k % size]).collect();
    match components {
        3.. if named.len() == components && is_distinct && has_diagonal => Some(named),
        4 if names.is_empty() => Some(rows_of(2)),
        6 => Some(SYMMETRIC.to_vec()),
        9 => Some(rows_of(3)),
        _ => None,
    }
}

/// What to call each component: as it is named, by its axes, or else by its number.
pub(crate) fn component_names(components: usize, names: &[String]) -> Vec<String> {
    if names.len() == components {
        return names.to_vec();
    }
    match tensor_layout(components, &[]) {
        Some(layout) => layout.iter().map(|&[i, j]| [AXES[i], AXES[j]].concat()).collect(),
        None if matches!(components, 2 | 3) => {
            AXES[..components].iter().map(|&a| a.into()).collect()
        }
        None => (0..components).map(|component| component.to_string()).collect(),
    }
}

/// The place of the component with a number or a name, in any case.
pub(crate) fn find_component(components: usize, names: &[String], wanted: &str) -> Option<usize> {
    if let Ok(number) = wanted.parse()
        && number < components
    {
        return Some(number);
    }
    let known = component_names(components, names);
    let exact = known.iter().position(|name| name == wanted);
    let named = exact.or_else(|| known.iter().position(|name| name.eq_ignore_ascii_case(wanted)));
    if named.is_some() {
        return named;
    }
    match tensor_layout(components, names) {
        Some(layout) if wanted.len() == 2 => stored_entry(&layout, tensor_entry(wanted)?),
        Some(_) => None,
        None => AXES.iter().take(components).position(|axis| axis.eq_ignore_ascii_case(wanted)),
    }
}
