//! The one table of operators, functions and built-in names.
//!
//! An entry says how its result is made from terms. Evaluation, derivatives, completion and the
//! check of the number of arguments all follow from that.

use std::f64::consts::{LN_2, LN_10, PI};

use super::calculus::Calculus;
use super::error::Mistake;
use super::operand::{Matrix, Operand, symmetric_part, trace, transpose};
use super::program::Metric;
use super::term::{
    Binary, COS, COSH, EXP, FLOOR, LOG, SIGN, SIN, SINH, SQRT, Term, Unary, dot, flat, sum,
};

type Outcome<'g> = Result<Operand<'g>, Mistake>;

pub(super) struct Builtin {
    pub name: &'static str,
    /// The parameters, with commas between them; `…` stands for any number more.
    parameters: &'static str,
    pub about: &'static str,
    body: Body,
    /// Whether the result has the unit that the arguments have in common.
    keeps_unit: bool,
}

enum Body {
    /// A function that is applied to each component.
    Each(&'static Unary),
    /// A function of two scalars.
    Scalars(for<'g> fn(Term<'g>, Term<'g>) -> Term<'g>),
    General(for<'g> fn(&'g Calculus, &[Operand<'g>]) -> Outcome<'g>),
}

const fn each(function: &'static Unary, about: &'static str) -> Builtin {
    let body = Body::Each(function);
    Builtin { name: function.name, parameters: "a", about, body, keeps_unit: false }
}

const fn scalars(
    name: &'static str,
    about: &'static str,
    body: for<'g> fn(Term<'g>, Term<'g>) -> Term<'g>,
) -> Builtin {
    Builtin { name, parameters: "a, b", about, body: Body::Scalars(body), keeps_unit: false }
}

const fn general(
    name: &'static str,
    parameters: &'static str,
    about: &'static str,
    body: for<'g> fn(&'g Calculus, &[Operand<'g>]) -> Outcome<'g>,
) -> Builtin {
    Builtin { name, parameters, about, body: Body::General(body), keeps_unit: false }
}

/// A name may have several entries, which differ in the number of their parameters.
#[rustfmt::skip]
pub(super) static BUILTINS: &[Builtin] = &[
    general("+", "a", "", |_, a| Ok(a[0].clone())).keeping_unit(),
    general("-", "a", "", |_, a| Ok(a[0].map(|a| -a))).keeping_unit(),
    general("+", "a, b", "", |_, a| a[0].zip(&a[1], |a, b| a + b)).keeping_unit(),
    general("-", "a, b", "", |_, a| a[0].zip(&a[1], |a, b| a - b)).keeping_unit(),
    general("*", "a, b", "", |_, a| scale(&a[0], &a[1])),
    general("/", "a, b", "", |_, a| a[1].scalar().map(|divisor| a[0].map(|a| a / divisor))),
    scalars("%", "", |a, b| a - b * (a / b).apply(&FLOOR)),
    scalars("^", "", |a, b| a.combine(Binary::Power, b)),
    scalars("<", "", |a, b| a.less_than(b)),
    scalars(">", "", |a, b| b.less_than(a)),
    scalars("<=", "", |a, b| b.less_than(a).is_zero()),
    scalars(">=", "", |a, b| a.less_than(b).is_zero()),
    scalars("==", "", |a, b| a.combine(Binary::Equal, b)),
    scalars("!=", "", |a, b| a.combine(Binary::Equal, b).is_zero()),
    scalars("&&", "", |a, b| (a.is_zero() + b.is_zero()).is_zero()),
    scalars("||", "", |a, b| (a.is_zero() * b.is_zero()).is_zero()),
    general("!", "a", "", |_, a| Ok(a[0].scalar()?.is_zero().into())),

    general("if", "c, a, b", "a where c is not 0, else b", |_, a| {
        let condition = a[0].scalar()?;
        a[1].zip(&a[2], |then, otherwise| condition.select(then, otherwise))
    }),
    general("min", "a, …", "the least of all components", |_, a| Ok(extreme(a, lesser))).keeping_unit(),
    general("max", "a, …", "the greatest of all components", |_, a| Ok(extreme(a, greater))).keeping_unit(),
    general("clamp", "a, low, high", "a, kept between two bounds", |_, a| {
        let low = a[1].scalar()?;
        let high = a[2].scalar()?;
        Ok(a[0].map(|a| lesser(greater(a, low), high)))
    }),
    each(&Unary { name: "abs", value: f64::abs, slope: |a| a.apply(&SIGN) }, "absolute value").keeping_unit(),
    each(&SIGN, "-1, 0 or 1"),
    each(&FLOOR, "rounded down"),
    each(&Unary { name: "ceil", value: f64::ceil, slope: flat }, "rounded up"),
    each(&Unary { name: "round", value: f64::round, slope: flat }, "the nearest whole number"),
    each(&Unary { name: "isnan", value: |a| a.is_nan().into(), slope: flat }, "1 where there is no value"),
    each(&SQRT, "square root"),
    each(&Unary { name: "cbrt", value: f64::cbrt, slope: |a| a.squared().combine(Binary::Power, a.constant(-1.0 / 3.0)) / 3.0 }, "cube root"),
    scalars("pow", "a^b", |a, b| a.combine(Binary::Power, b)),
    scalars("hypot", "sqrt(a^2 + b^2)", |a, b| (a.squared() + b.squared()).sqrt()),
    each(&EXP, "exponential"),
    each(&LOG, "natural logarithm"),
    each(&Unary { name: "ln", value: f64::ln, slope: |a| a.recip() }, "natural logarithm"),
    each(&Unary { name: "log2", value: f64::log2, slope: |a| (a * LN_2).recip() }, "logarithm to base 2"),
    each(&Unary { name: "log10", value: f64::log10, slope: |a| (a * LN_10).recip() }, "logarithm to base 10"),
    each(&SIN, "sine"),
    each(&COS, "cosine"),
    each(&Unary { name: "tan", value: f64::tan, slope: |a| a.apply(&COS).squared().recip() }, "tangent"),
    each(&Unary { name: "asin", value: f64::asin, slope: |a| (-a.squared() + 1.0).sqrt().recip() }, "inverse sine"),
    each(&Unary { name: "acos", value: f64::acos, slope: |a| -(-a.squared() + 1.0).sqrt().recip() }, "inverse cosine"),
    each(&Unary { name: "atan", value: f64::atan, slope: |a| (a.squared() + 1.0).recip() }, "inverse tangent"),
    scalars("atan2", "the angle of the point (b, a)", |a, b| a.combine(Binary::Atan2, b)),
    each(&SINH, "hyperbolic sine"),
    each(&COSH, "hyperbolic cosine"),
    each(&Unary { name: "tanh", value: f64::tanh, slope: |a| a.apply(&COSH).squared().recip() }, "hyperbolic tangent"),

    general("x", "", "position", |c, _| Ok(c.position()[0].into())),
    general("y", "", "position", |c, _| Ok(c.position()[1].into())),
    general("z", "", "position", |c, _| Ok(c.position()[2].into())),
    general("t", "", "time", |c, _| Ok(c.time().into())),
    general("pi", "", "3.14159…", |c, _| Ok(c.graph.constant(PI).into())),
    general("nan", "", "no value", |c, _| Ok(c.graph.constant(f64::NAN).into())),

    general("vec", "a, b, …", "a vector; of six or nine, a tensor", |_, a| {
        Ok(Operand::new(a.iter().map(Operand::scalar).collect::<Result<Vec<_>, _>>()?))
    }).keeping_unit(),
    general("mag", "u", "magnitude", |_, a| Ok(magnitude(&a[0]).into())).keeping_unit(),
    general("normalize", "u", "the unit vector", |_, a| {
        a[0].vector()?;
        Ok(a[0].map(|component| component / magnitude(&a[0])))
    }),
    general("dot", "a, b", "inner product of vectors or tensors", |_, a| inner_product(&a[0], &a[1])),
    general("cross", "u, v", "cross product", |_, a| Ok(Operand::new(cross(a[0].vector()?, a[1].vector()?)))),
    general("luminance", "colour", "the brightness of red, green and blue", |_, a| luminance(&a[0])),

    general("grad", "f", "gradient", gradient),
    general("div", "u", "divergence", divergence),
    general("curl", "u", "curl, or vorticity", |c, a| {
        let [u, v, w] = jacobian(c, a[0].vector()?)?;
        Ok(Operand::new([w[1] - v[2], u[2] - w[0], v[0] - u[1]]))
    }),
    general("laplacian", "f", "div(grad(f))", |c, a| divergence(c, &[gradient(c, a)?])),
    general("q_criterion", "u", "positive where rotation outweighs strain", |c, a| {
        let gradient = jacobian(c, a[0].vector()?)?;
        Ok((trace(product(gradient, gradient)) * -0.5).into())
    }),
    general("lambda2", "u", "negative within a vortex", |c, a| {
        // S² + Ω² is the symmetric part of the gradient's square.
        let gradient = jacobian(c, a[0].vector()?)?;
        Ok(Term::eigenvalues(symmetric_part(product(gradient, gradient)))[1].into())
    }),
    general("strain", "u", "the symmetric part of the gradient", |c, a| {
        Ok(Operand::symmetric(jacobian(c, a[0].vector()?)?))
    }),

    general("mises", "S", "von Mises stress", |_, a| {
        let [xx, yy, zz, xy, yz, xz] = symmetric_part(a[0].tensor()?);
        let normal = [xx - yy, yy - zz, zz - xx];
        let shear = [xy, yz, xz];
        Ok((dot(&normal, &normal) * 0.5 + dot(&shear, &shear) * 3.0).sqrt().into())
    }).keeping_unit(),
    general("principal", "S", "three principal values, highest first", |_, a| {
        let names = ["max", "mid", "min"].map(String::from).into();
        Ok(Operand { names, ..Operand::new(Term::eigenvalues(symmetric_part(a[0].tensor()?))) })
    }).keeping_unit(),
    general("trace", "S", "the sum of the diagonal", |_, a| Ok(trace(a[0].tensor()?).into())).keeping_unit(),
    general("det", "S", "determinant", |_, a| {
        let [first, second, third] = a[0].tensor()?;
        Ok(dot(&first, &cross(second, third)).into())
    }),
    general("transpose", "S", "rows for columns", |_, a| Ok(Operand::full(transpose(a[0].tensor()?)))).keeping_unit(),
    general("ddot", "A, B", "double contraction", |_, a| {
        Ok(dot(a[0].tensor()?.as_flattened(), a[1].tensor()?.as_flattened()).into())
    }),

    general("average", "f", "averaged to the vertices", |c, a| c.average(&a[0])).keeping_unit(),
    general("element_size", "", "the edge of a cube of the same volume", |c, _| Ok(c.metric(Metric::Size))),
    general("scaled_jacobian", "", "1 at best, negative if inverted", |c, _| Ok(c.metric(Metric::ScaledJacobian))),
    general("aspect_ratio", "", "1 at best", |c, _| Ok(c.metric(Metric::AspectRatio))),
];

impl Builtin {
    const fn keeping_unit(self) -> Self {
        Self { keeps_unit: true, ..self }
    }

    pub fn is_operator(&self) -> bool {
        !self.name.starts_with(char::is_alphabetic)
    }

    pub fn takes(&self, arguments: usize) -> bool {
        let named = self.parameters.split(", ").filter(|name| !matches!(*name, "" | "…")).count();
        arguments == named || (arguments > named && self.parameters.ends_with('…'))
    }

    /// How it is written, such as `cross(u, v)`.
    pub fn usage(&self) -> String {
        match self.parameters {
            "" => self.name.to_owned(),
            parameters => format!("{}({parameters})", self.name),
        }
    }

    /// The result for as many arguments as it [`takes`](Self::takes).
    pub fn call<'g>(&self, calculus: &'g Calculus, arguments: &[Operand<'g>]) -> Outcome<'g> {
        let mut result = match self.body {
            Body::Each(function) => arguments[0].map(|term| term.apply(function)),
            Body::Scalars(body) => body(arguments[0].scalar()?, arguments[1].scalar()?).into(),
            Body::General(body) => body(calculus, arguments)?,
        };
        if self.keeps_unit && arguments.iter().all(|other| other.unit == arguments[0].unit) {
            result.unit = arguments[0].unit.clone();
        }
        calculus.check_size()?;
        Ok(result)
    }
}

fn scale<'g>(a: &Operand<'g>, b: &Operand<'g>) -> Outcome<'g> {
    match (a.scalar(), b.scalar()) {
        (Ok(factor), _) => Ok(b.map(|b| factor * b)),
        (_, Ok(factor)) => Ok(a.map(|a| a * factor)),
        _ => Err(a.mismatch(b, "a scalar factor (or dot or cross in place of *)")),
    }
}

fn lesser<'g>(a: Term<'g>, b: Term<'g>) -> Term<'g> {
    b.less_than(a).select(b, a)
}

fn greater<'g>(a: Term<'g>, b: Term<'g>) -> Term<'g> {
    a.less_than(b).select(b, a)
}

fn extreme<'g>(arguments: &[Operand<'g>], pick: fn(Term<'g>, Term<'g>) -> Term<'g>) -> Operand<'g> {
    Operand::new(arguments.iter().flat_map(|operand| &operand.terms).copied().reduce(pick))
}

fn magnitude<'g>(operand: &Operand<'g>) -> Term<'g> {
    dot(&operand.terms, &operand.terms).sqrt()
}

/// The weights are those of ITU-R BT.709. A fourth component is an opacity, and does not count.
fn luminance<'g>(colour: &Operand<'g>) -> Outcome<'g> {
    let ([red, green, blue] | [red, green, blue, _]) = colour.terms[..] else {
        return Err(colour.unlike("a colour of 3 or 4 components"));
    };
    Ok((red * 0.2126 + green * 0.7152 + blue * 0.0722).into())
}

fn cross<'g>(u: [Term<'g>; 3], v: [Term<'g>; 3]) -> [Term<'g>; 3] {
    [[1, 2], [2, 0], [0, 1]].map(|[i, j]| u[i] * v[j] - u[j] * v[i])
}

fn product<'g>(a: Matrix<'g>, b: Matrix<'g>) -> Matrix<'g> {
    a.map(|row| transpose(b).map(|column| dot(&row, &column)))
}

/// Contracts the last index of `a` with the first of `b`.
fn inner_product<'g>(a: &Operand<'g>, b: &Operand<'g>) -> Outcome<'g> {
    let times =
        |matrix: Matrix<'g>, u: [Term<'g>; 3]| Operand::new(matrix.map(|row| dot(&row, &u)));
    Ok(match (a.tensor(), b.tensor()) {
        (Ok(a), Ok(b)) => Operand::full(product(a, b)),
        (Ok(a), Err(_)) => times(a, b.vector()?),
        (Err(_), Ok(b)) => times(transpose(b), a.vector()?),
        (Err(_), Err(_)) => dot(&a.vector()?, &b.vector()?).into(),
    })
}

/// Row `i` is the gradient of component `i`.
fn jacobian<'g>(calculus: &'g Calculus, vector: [Term<'g>; 3]) -> Result<Matrix<'g>, Mistake> {
    let rows = calculus.gradients(&vector)?;
    Ok([rows[0], rows[1], rows[2]])
}

fn gradient<'g>(calculus: &'g Calculus, arguments: &[Operand<'g>]) -> Outcome<'g> {
    let operand = &arguments[0];
    if operand.scalar().is_ok() {
        return Ok(Operand::new(calculus.gradients(&operand.terms)?[0]));
    }
    let vector = operand.vector().map_err(|_| operand.unlike("a scalar or a vector"))?;
    Ok(Operand::full(jacobian(calculus, vector)?))
}

/// The divergence of a vector, or of each row of a tensor.
fn divergence<'g>(calculus: &'g Calculus, arguments: &[Operand<'g>]) -> Outcome<'g> {
    let operand = &arguments[0];
    let rows = match (operand.tensor(), operand.vector()) {
        (Ok(matrix), _) => matrix.to_vec(),
        (_, Ok(vector)) => vec![vector],
        _ => return Err(operand.unlike("a vector or a tensor")),
    };
    let gradients = calculus.gradients(rows.as_flattened())?;
    Ok(Operand::new(gradients.chunks(3).map(|row| sum((0..3).map(|k| row[k][k])))))
}
