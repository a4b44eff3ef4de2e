//! Scalar expressions, as a graph in which equal parts are stored once.
//!
//! Vectors and tensors are taken apart when a formula is compiled, so only these few operations
//! need to be evaluated and differentiated.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Sub};

use rustc_hash::FxHashMap;

/// How often something is differentiated along each of an element's local directions.
pub(crate) type Order = [u8; 3];

/// The order of the first derivative along each local direction.
pub(crate) const FIRST_ORDERS: [Order; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/// Numbers that come from the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Leaf {
    /// One of the formula's sources, or a derivative of it.
    Source { source: usize, order: Order },
    /// The world position, or a derivative of it.
    Position(Order),
    /// The world gradient of each local coordinate: the rows of the inverse Jacobian.
    InverseJacobian,
}

/// An operation, whose operands are the numbers of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// The bits of a number.
    Constant(u64),
    Read {
        leaf: Leaf,
        component: usize,
    },
    Unary(&'static Unary, [usize; 1]),
    Binary(Binary, [usize; 2]),
    /// The second operand where the first is not zero, and else the third.
    Select([usize; 3]),
    /// An eigenvalue of the symmetric matrix XX YY ZZ XY YZ XZ, counted from the highest.
    Eigenvalue(usize, [usize; 6]),
}

impl Operation {
    pub fn operands(&self) -> &[usize] {
        match self {
            Self::Constant(_) | Self::Read { .. } => &[],
            Self::Unary(_, operands) => operands,
            Self::Binary(_, operands) => operands,
            Self::Select(operands) => operands,
            Self::Eigenvalue(_, operands) => operands,
        }
    }

    /// The same operation on other operands.
    pub fn renumbered(self, new: impl Fn(usize) -> usize) -> Self {
        match self {
            Self::Constant(_) | Self::Read { .. } => self,
            Self::Unary(function, operands) => Self::Unary(function, operands.map(new)),
            Self::Binary(operator, operands) => Self::Binary(operator, operands.map(new)),
            Self::Select(operands) => Self::Select(operands.map(new)),
            Self::Eigenvalue(rank, operands) => Self::Eigenvalue(rank, operands.map(new)),
        }
    }
}

/// A function of one number, with its derivative. Its name tells it from all others.
#[derive(Debug)]
pub(super) struct Unary {
    pub name: &'static str,
    pub value: fn(f64) -> f64,
    pub slope: fn(Term) -> Term,
}

impl PartialEq for Unary {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Unary {}

impl Hash for Unary {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

// The functions that others are written in.
pub(super) static SQRT: Unary =
    Unary { name: "sqrt", value: f64::sqrt, slope: |a| a.constant(0.5) / a.sqrt() };
pub(super) static EXP: Unary = Unary { name: "exp", value: f64::exp, slope: |a| a.apply(&EXP) };
pub(super) static LOG: Unary = Unary { name: "log", value: f64::ln, slope: |a| a.recip() };
pub(super) static SIN: Unary = Unary { name: "sin", value: f64::sin, slope: |a| a.apply(&COS) };
pub(super) static COS: Unary = Unary { name: "cos", value: f64::cos, slope: |a| -a.apply(&SIN) };
pub(super) static SINH: Unary = Unary { name: "sinh", value: f64::sinh, slope: |a| a.apply(&COSH) };
pub(super) static COSH: Unary = Unary { name: "cosh", value: f64::cosh, slope: |a| a.apply(&SINH) };
pub(super) static FLOOR: Unary = Unary { name: "floor", value: f64::floor, slope: flat };
pub(super) static SIGN: Unary =
    Unary { name: "sign", value: |a| if a == 0.0 { 0.0 } else { a.signum() }, slope: flat };

/// The slope of a function that only jumps.
pub(super) fn flat(argument: Term) -> Term {
    argument.constant(0.0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Less,
    Equal,
    /// An outer slope times an inner one. Where the inner is zero, so is the result, even at a
    /// kink of the outer function: the gradient of `mag(u)` vanishes where all is at rest.
    Chain,
}

impl Binary {
    /// A comparison gives 1 or 0, or NaN for NaN, so that a hole in the data stays one.
    #[inline(always)]
    pub fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b),
            Self::Less => a.partial_cmp(&b).map_or(f64::NAN, |order| order.is_lt().into()),
            Self::Equal => a.partial_cmp(&b).map_or(f64::NAN, |order| order.is_eq().into()),
            Self::Chain if b == 0.0 => 0.0,
            Self::Chain => a * b,
        }
    }
}

/// All terms that were made for one formula.
#[derive(Default)]
pub(super) struct Graph {
    operations: RefCell<Vec<Operation>>,
    numbers: RefCell<FxHashMap<Operation, usize>>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.operations.borrow().len()
    }

    pub fn term(&self, number: usize) -> Term<'_> {
        Term { graph: self, number }
    }

    pub fn insert(&self, operation: Operation) -> Term<'_> {
        let mut operations = self.operations.borrow_mut();
        let number = *self.numbers.borrow_mut().entry(operation).or_insert_with(|| {
            operations.push(operation);
            operations.len() - 1
        });
        self.term(number)
    }

    pub fn constant(&self, value: f64) -> Term<'_> {
        self.insert(Operation::Constant(value.to_bits()))
    }

    pub fn read(&self, leaf: Leaf, component: usize) -> Term<'_> {
        self.insert(Operation::Read { leaf, component })
    }

    /// Some terms and all that they depend on, with operands before their uses.
    pub fn needed_for(&self, terms: &[Term]) -> Vec<Term<'_>> {
        let operations = self.operations.borrow();
        let mut is_needed = vec![false; operations.len()];
        for term in terms {
            is_needed[term.number] = true;
        }
        let mut needed = Vec::new();
        for (number, operation) in operations.iter().enumerate().rev() {
            if is_needed[number] {
                needed.push(self.term(number));
                for &operand in operation.operands() {
                    is_needed[operand] = true;
                }
            }
        }
        needed.reverse();
        needed
    }
}

/// A scalar expression. Arithmetic on terms makes further ones, and folds constants.
#[derive(Clone, Copy)]
pub(super) struct Term<'g> {
    graph: &'g Graph,
    pub number: usize,
}

/// Whole powers up to this one become products, which are quicker and have a known degree.
const MAX_EXPANDED_POWER: f64 = 16.0;

impl Term<'_> {
    pub fn operation(self) -> Operation {
        self.graph.operations.borrow()[self.number]
    }

    /// A number in the same graph.
    pub fn constant(self, value: f64) -> Self {
        self.graph.constant(value)
    }

    pub fn as_constant(self) -> Option<f64> {
        match self.operation() {
            Operation::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn apply(self, function: &'static Unary) -> Self {
        match self.as_constant() {
            Some(value) => self.constant((function.value)(value)),
            None => self.graph.insert(Operation::Unary(function, [self.number])),
        }
    }

    pub fn combine(self, operator: Binary, other: Self) -> Self {
        use Binary::{Add, Chain, Divide, Multiply, Power, Subtract};
        match (self.as_constant(), operator, other.as_constant()) {
            (Some(a), _, Some(b)) => self.constant(operator.of(a, b)),
            (_, Add | Subtract, Some(0.0)) | (_, Multiply | Chain | Divide, Some(1.0)) => self,
            (Some(0.0), Add, _) | (Some(1.0), Multiply | Chain, _) => other,
            (Some(0.0), Multiply | Chain, _) | (_, Multiply | Chain, Some(0.0)) => {
                self.constant(0.0)
            }
            (_, Power, Some(power))
                if power.fract() == 0.0 && (0.0..=MAX_EXPANDED_POWER).contains(&power) =>
            {
                (0..power as u32).fold(self.constant(1.0), |product, _| product * self)
            }
            _ => self.graph.insert(Operation::Binary(operator, [self.number, other.number])),
        }
    }

    /// `then` where this term is not zero, and else `otherwise`.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        self.graph.insert(Operation::Select([self.number, then.number, otherwise.number]))
    }

    pub fn less_than(self, other: Self) -> Self {
        self.combine(Binary::Less, other)
    }

    /// One where this term is zero, and else zero.
    pub fn is_zero(self) -> Self {
        self.combine(Binary::Equal, self.constant(0.0))
    }

    pub fn sqrt(self) -> Self {
        self.apply(&SQRT)
    }

    pub fn squared(self) -> Self {
        self * self
    }

    pub fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    /// The eigenvalues, highest first, of the matrix XX YY ZZ XY YZ XZ.
    pub fn eigenvalues(matrix: [Self; 6]) -> [Self; 3] {
        let entries = matrix.map(|entry| entry.number);
        [0, 1, 2].map(|rank| matrix[0].graph.insert(Operation::Eigenvalue(rank, entries)))
    }
}

/// The sum of at least one term.
pub(super) fn sum<'g>(terms: impl IntoIterator<Item = Term<'g>>) -> Term<'g> {
    terms.into_iter().reduce(Add::add).expect("every value has a component")
}

pub(super) fn dot<'g>(a: &[Term<'g>], b: &[Term<'g>]) -> Term<'g> {
    sum(a.iter().zip(b).map(|(&a, &b)| a * b))
}

macro_rules! operator {
    ($trait:ident, $method:ident, $operator:ident) => {
        impl $trait for Term<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.combine(Binary::$operator, other)
            }
        }

        impl $trait<f64> for Term<'_> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.combine(Binary::$operator, self.constant(other))
            }
        }
    };
}

operator!(Add, add, Add);
operator!(Sub, sub, Subtract);
operator!(Mul, mul, Multiply);
operator!(Div, div, Divide);

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.constant(0.0) - self
    }
}
