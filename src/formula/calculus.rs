//! Derivatives of terms, by the chain rule.
//!
//! A term is differentiated along the element's local directions, in which fields and positions
//! are polynomials, and the inverse Jacobian turns that into a gradient. The inverse is itself a
//! term with a derivative, so nested derivatives are exact on curved elements and surfaces too.

use std::cell::RefCell;
use std::sync::Arc;

use super::error::Mistake;
use super::operand::{Operand, transpose};
use super::program::{FormulaInput, Metric, Program, place_in};
use super::term::{Binary, FIRST_ORDERS, Graph, LOG, Leaf, Operation, Order, Term, dot, sum};
use crate::mesh::FieldInfo;

/// The deepest nesting of derivatives. Each level multiplies the work for a point.
const MAX_ORDER: usize = 3;

/// The most operations, which bounds the time and memory of compiling.
const MAX_OPERATIONS: usize = 50_000;

/// The most averages in one formula. Each is a pass over the mesh, and is stored.
const MAX_AVERAGES: usize = 8;

#[derive(Clone, Copy)]
enum DerivativeAxis {
    /// One of the element's local directions.
    Local(usize),
    /// An axis of the world, along which only cell data can be differentiated directly.
    World(usize),
}

/// The terms of one formula, and the sources that they read.
pub(super) struct Calculus<'f> {
    pub graph: Graph,
    fields: &'f [FieldInfo],
    time: f64,
    sources: RefCell<Vec<FormulaInput>>,
}

impl<'f> Calculus<'f> {
    pub fn new(fields: &'f [FieldInfo], time: f64) -> Self {
        Self { graph: Graph::default(), fields, time, sources: RefCell::default() }
    }

    pub fn program(&self, operand: &Operand) -> Program {
        Program::new(&self.graph, &operand.terms, &self.sources.borrow())
    }

    pub fn check_size(&self) -> Result<(), Mistake> {
        if self.graph.len() > MAX_OPERATIONS {
            return Err(Mistake::Limit { most: MAX_OPERATIONS, what: "operations" });
        }
        Ok(())
    }

    fn read(&self, source: &FormulaInput, components: usize) -> Operand<'_> {
        let source = place_in(&mut self.sources.borrow_mut(), source);
        let leaf = Leaf::Source { source, order: [0; 3] };
        Operand::new((0..components).map(|component| self.graph.read(leaf, component)))
    }

    /// One of the mesh's fields, by its place among them.
    pub fn field(&self, number: usize) -> Operand<'_> {
        let info = &self.fields[number];
        let is_named = info.component_names.len() == info.components;
        Operand {
            names: if is_named { info.component_names.clone() } else { Vec::new() },
            unit: info.unit.clone(),
            ..self.read(&FormulaInput::Field(number), info.components)
        }
    }

    pub fn metric(&self, metric: Metric) -> Operand<'_> {
        self.read(&FormulaInput::Metric(metric), 1)
    }

    pub fn time(&self) -> Term<'_> {
        self.graph.constant(self.time)
    }

    pub fn position(&self) -> [Term<'_>; 3] {
        self.vector(Leaf::Position([0; 3]), 0)
    }

    pub fn average(&self, operand: &Operand) -> Result<Operand<'_>, Mistake> {
        let source = FormulaInput::Average(Arc::new(self.program(operand)));
        let average = self.read(&source, operand.terms.len());
        let sources = self.sources.borrow();
        if sources.iter().filter(|s| matches!(s, FormulaInput::Average(_))).count() > MAX_AVERAGES {
            return Err(Mistake::Limit { most: MAX_AVERAGES, what: "averages" });
        }
        Ok(Operand { names: operand.names.clone(), ..average })
    }

    /// The gradient of each of some terms. On a surface or a line it is the tangential one.
    pub fn gradients(&self, terms: &[Term]) -> Result<Vec<[Term<'_>; 3]>, Mistake> {
        let needed = self.graph.needed_for(terms);
        // A function of cell data alone needs no local directions, and its gradient is cell data.
        let is_cell_data = needed.iter().all(|term| match term.operation() {
            Operation::Read { leaf: Leaf::Source { source, .. }, .. } => {
                self.sources.borrow()[source].is_cell_data(self.fields)
            }
            Operation::Read { .. } => false,
            _ => true,
        });
        let mut along = Vec::new();
        for k in 0..3 {
            let direction =
                if is_cell_data { DerivativeAxis::World(k) } else { DerivativeAxis::Local(k) };
            let mut slopes = vec![self.graph.constant(0.0); self.graph.len()];
            for &term in &needed {
                slopes[term.number] = self.slope(term, direction, &slopes)?;
                self.check_size()?;
            }
            along.push(slopes);
        }
        let inverse = self.inverse_jacobian();
        let gradient = |term: &Term| {
            let slopes = [0, 1, 2].map(|k| along[k][term.number]);
            if is_cell_data {
                slopes
            } else {
                transpose(inverse).map(|column| dot(&slopes, &column))
            }
        };
        Ok(terms.iter().map(gradient).collect())
    }

    /// The derivative of a term along a direction, given those of its operands.
    fn slope<'g>(
        &'g self,
        term: Term<'g>,
        direction: DerivativeAxis,
        slopes: &[Term<'g>],
    ) -> Result<Term<'g>, Mistake> {
        let value = |operand| self.graph.term(operand);
        Ok(match term.operation() {
            Operation::Constant(_) => term.constant(0.0),
            Operation::Read { leaf, component } => self.leaf_slope(leaf, component, direction)?,
            Operation::Unary(function, [a]) => {
                (function.slope)(value(a)).combine(Binary::Chain, slopes[a])
            }
            Operation::Binary(operator, operands) => {
                binary_slope(operator, term, operands.map(value), operands.map(|k| slopes[k]))
            }
            Operation::Select([condition, then, otherwise]) => {
                value(condition).select(slopes[then], slopes[otherwise])
            }
            Operation::Eigenvalue(_, matrix) => {
                eigenvalue_slope(term, matrix.map(value), matrix.map(|entry| slopes[entry]))
            }
        })
    }

    fn leaf_slope(
        &self,
        leaf: Leaf,
        component: usize,
        direction: DerivativeAxis,
    ) -> Result<Term<'_>, Mistake> {
        let (DerivativeAxis::Local(k) | DerivativeAxis::World(k)) = direction;
        // The gradients that are fitted to cell data count as derivatives too.
        let within_limit = |order: Order, fitted: usize| {
            if usize::from(order.iter().sum::<u8>()) + fitted >= MAX_ORDER {
                return Err(Mistake::Limit { most: MAX_ORDER, what: "nested derivatives" });
            }
            Ok(raised(order, k))
        };
        match leaf {
            Leaf::Position(order) => {
                Ok(self.graph.read(Leaf::Position(within_limit(order, 0)?), component))
            }
            Leaf::InverseJacobian => Ok(self.inverse_slope(component / 3, component % 3, k)),
            Leaf::Source { source: number, order } => {
                let source = self.sources.borrow()[number].clone();
                let order = within_limit(order, gradients_in(&source))?;
                if !source.is_cell_data(self.fields) {
                    return Ok(self.graph.read(Leaf::Source { source: number, order }, component));
                }
                let fitted = self.read(&FormulaInput::Gradient(source.into()), 3 * (component + 1));
                let gradient = &fitted.terms[3 * component..];
                Ok(match direction {
                    DerivativeAxis::Local(_) => {
                        dot(gradient, &self.vector(Leaf::Position(FIRST_ORDERS[k]), 0))
                    }
                    DerivativeAxis::World(_) => gradient[k],
                })
            }
        }
    }

    /// The derivative of an entry of the pseudo-inverse J⁺ of the Jacobian J, which is
    /// −J⁺ J′ J⁺ + J⁺ J⁺ᵀ J′ᵀ (1 − J J⁺). The second part is a surface's curvature.
    fn inverse_slope(&self, row: usize, axis: usize, direction: usize) -> Term<'_> {
        let inverse = self.inverse_jacobian();
        let tangents = FIRST_ORDERS.map(|order| self.vector(Leaf::Position(order), 0));
        sum((0..3).map(|column| {
            let bend = self.vector(Leaf::Position(raised(FIRST_ORDERS[column], direction)), 0);
            let along = sum((0..3).map(|k| tangents[k][axis] * dot(&inverse[k], &bend)));
            dot(&inverse[row], &inverse[column]) * (bend[axis] - along)
                - dot(&inverse[row], &bend) * inverse[column][axis]
        }))
    }

    fn inverse_jacobian(&self) -> [[Term<'_>; 3]; 3] {
        [0, 1, 2].map(|row| self.vector(Leaf::InverseJacobian, 3 * row))
    }

    fn vector(&self, leaf: Leaf, first: usize) -> [Term<'_>; 3] {
        [0, 1, 2].map(|axis| self.graph.read(leaf, first + axis))
    }
}

fn raised(mut order: Order, direction: usize) -> Order {
    order[direction] += 1;
    order
}

fn gradients_in(source: &FormulaInput) -> usize {
    match source {
        FormulaInput::Gradient(inner) => 1 + gradients_in(inner),
        _ => 0,
    }
}

fn binary_slope<'g>(
    operator: Binary,
    result: Term<'g>,
    [a, b]: [Term<'g>; 2],
    [da, db]: [Term<'g>; 2],
) -> Term<'g> {
    let chain = |outer: Term<'g>, inner| outer.combine(Binary::Chain, inner);
    match operator {
        Binary::Add => da + db,
        Binary::Subtract => da - db,
        Binary::Multiply => da * b + a * db,
        Binary::Chain => chain(da, b) + chain(a, db),
        Binary::Divide => chain(b.recip(), da - result * db),
        Binary::Power => {
            chain(b * a.combine(Binary::Power, b - 1.0), da) + chain(result * a.apply(&LOG), db)
        }
        Binary::Atan2 => chain((a.squared() + b.squared()).recip(), b * da - a * db),
        Binary::Less | Binary::Equal => result.constant(0.0),
    }
}

/// A simple eigenvalue λ of A changes by adj(A − λ) : A′ / tr adj(A − λ).
fn eigenvalue_slope<'g>(value: Term<'g>, matrix: [Term<'g>; 6], slopes: [Term<'g>; 6]) -> Term<'g> {
    let [xx, yy, zz, xy, yz, xz] = matrix;
    let [xx, yy, zz] = [xx, yy, zz].map(|entry| entry - value);
    let diagonal = [yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy];
    let off_diagonal = [xz * yz - xy * zz, xy * xz - xx * yz, xy * yz - xz * yy];
    let change = dot(&diagonal, &slopes[..3]) + dot(&off_diagonal, &slopes[3..]) * 2.0;
    sum(diagonal).recip().combine(Binary::Chain, change)
}
