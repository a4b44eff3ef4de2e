//! The expressions by which a data item is computed from others, such as `JOIN($0, $1, 0 * $0)`.
//!
//! They work on whole arrays as the file has them, before there is any mesh.

use crate::io::error::{Error, Result, ensure};

/// The longest expression. It also bounds how deeply the parser recurses.
const MAX_LENGTH: usize = 256;

type RealFunction = fn(f64) -> f64;

const FUNCTIONS: [(&str, RealFunction); 10] = [
    ("ABS", f64::abs),
    ("SQRT", f64::sqrt),
    ("EXP", f64::exp),
    ("LOG", f64::ln),
    ("SIN", f64::sin),
    ("COS", f64::cos),
    ("TAN", f64::tan),
    ("ASIN", f64::asin),
    ("ACOS", f64::acos),
    ("ATAN", f64::atan),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ItemFunction {
    Constant(f64),
    /// `$0` is the first item within the function's own.
    Argument(usize),
    /// A function, by its position in [`FUNCTIONS`].
    Call(usize, Box<Self>),
    /// One of `+ - * /`.
    Arithmetic(u8, Box<[Self; 2]>),
    /// Commas take one entry from each operand in turn.
    Interlace(Vec<Self>),
    /// Semicolons put the operands one after another.
    Concatenate(Vec<Self>),
}

impl ItemFunction {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let compact: String = text.split_whitespace().collect::<String>().to_ascii_uppercase();
        let mut parser = FunctionParser { rest: &compact };
        let function = if compact.len() <= MAX_LENGTH { parser.concatenation() } else { None };
        match function {
            Some(function) if parser.rest.is_empty() => Ok(function),
            _ => Err(Error::unsupported(format_args!("the function {text:?} is not understood"))),
        }
    }

    /// The length of the result, from those of the arguments.
    pub(super) fn len(&self, arguments: &[usize]) -> Result<usize> {
        let lengths = |operands: &[Self]| -> Result<Vec<usize>> {
            operands.iter().map(|operand| operand.len(arguments)).collect()
        };
        // A single number goes with an array of any length.
        let common = |operands: &[Self]| {
            let lengths = lengths(operands)?;
            let common = lengths.iter().copied().find(|&length| length != 1).unwrap_or(1);
            let agree = lengths.iter().all(|&length| length == common || length == 1);
            ensure!(agree, "a function combines arrays of the lengths {lengths:?}");
            Ok(common)
        };
        match self {
            Self::Constant(_) => Ok(1),
            Self::Argument(index) => arguments.get(*index).copied().ok_or_else(|| {
                Error::malformed(format_args!("a function uses ${index}, which it does not have"))
            }),
            Self::Call(_, operand) => operand.len(arguments),
            Self::Arithmetic(_, operands) => common(&**operands),
            Self::Interlace(operands) => Ok(common(operands)?.saturating_mul(operands.len())),
            Self::Concatenate(operands) => {
                Ok(lengths(operands)?.into_iter().fold(0, usize::saturating_add))
            }
        }
    }

    /// The result, for arguments whose lengths [`len`](Self::len) has accepted.
    pub(super) fn evaluate(&self, arguments: &[Vec<f64>]) -> Vec<f64> {
        let evaluate = |operands: &[Self]| -> Vec<Vec<f64>> {
            operands.iter().map(|operand| operand.evaluate(arguments)).collect()
        };
        let common =
            |operands: &[Vec<f64>]| operands.iter().map(Vec::len).find(|&n| n != 1).unwrap_or(1);
        let entry = |operand: &[f64], index: usize| operand[index.min(operand.len() - 1)];
        match self {
            Self::Constant(value) => vec![*value],
            Self::Argument(index) => arguments[*index].clone(),
            Self::Call(function, operand) => {
                operand.evaluate(arguments).into_iter().map(FUNCTIONS[*function].1).collect()
            }
            Self::Arithmetic(operator, operands) => {
                let operands = evaluate(&**operands);
                let apply = |index| {
                    let [a, b] = [0, 1].map(|side| entry(&operands[side], index));
                    match operator {
                        b'+' => a + b,
                        b'-' => a - b,
                        b'*' => a * b,
                        _ => a / b,
                    }
                };
                (0..common(&operands)).map(apply).collect()
            }
            Self::Interlace(operands) => {
                let operands = evaluate(operands);
                let tuple = |index| operands.iter().map(move |operand| entry(operand, index));
                (0..common(&operands)).flat_map(tuple).collect()
            }
            Self::Concatenate(operands) => evaluate(operands).concat(),
        }
    }
}

/// Has one method for each level of precedence, from the loosest.
struct FunctionParser<'a> {
    rest: &'a str,
}

type Rule<'a> = fn(&mut FunctionParser<'a>) -> Option<ItemFunction>;

impl<'a> FunctionParser<'a> {
    /// Takes the next character if it is one of these.
    fn accept(&mut self, characters: &str) -> Option<u8> {
        let next = self.rest.bytes().next().filter(|next| characters.as_bytes().contains(next))?;
        self.rest = &self.rest[1..];
        Some(next)
    }

    fn list(
        &mut self,
        separators: &str,
        operand: Rule<'a>,
        combine: fn(Vec<ItemFunction>) -> ItemFunction,
    ) -> Option<ItemFunction> {
        let mut operands = vec![operand(self)?];
        while self.accept(separators).is_some() {
            operands.push(operand(self)?);
        }
        if operands.len() == 1 { operands.pop() } else { Some(combine(operands)) }
    }

    fn chain(&mut self, operators: &str, operand: Rule<'a>) -> Option<ItemFunction> {
        let mut left = operand(self)?;
        while let Some(operator) = self.accept(operators) {
            left = ItemFunction::Arithmetic(operator, Box::new([left, operand(self)?]));
        }
        Some(left)
    }

    /// XDMF 3 has `|` and `#` for the semicolon and the comma.
    fn concatenation(&mut self) -> Option<ItemFunction> {
        self.list(";|", Self::interlacing, ItemFunction::Concatenate)
    }

    fn interlacing(&mut self) -> Option<ItemFunction> {
        self.list(",#", Self::sum, ItemFunction::Interlace)
    }

    fn sum(&mut self) -> Option<ItemFunction> {
        self.chain("+-", Self::product)
    }

    fn product(&mut self) -> Option<ItemFunction> {
        self.chain("*/", Self::factor)
    }

    fn factor(&mut self) -> Option<ItemFunction> {
        if self.accept("-").is_some() {
            let operands = [ItemFunction::Constant(0.0), self.factor()?];
            return Some(ItemFunction::Arithmetic(b'-', Box::new(operands)));
        }
        if self.accept("$").is_some() {
            let digits = self.rest.bytes().take_while(u8::is_ascii_digit).count();
            let (index, rest) = self.rest.split_at(digits);
            self.rest = rest;
            return index.parse().ok().map(ItemFunction::Argument);
        }
        if let Ok((value, length)) = fast_float2::parse_partial(self.rest) {
            self.rest = &self.rest[length..];
            return Some(ItemFunction::Constant(value));
        }
        let (name, rest) = self.rest.split_once('(')?;
        self.rest = rest;
        let operand = self.concatenation()?;
        self.accept(")")?;
        if matches!(name, "" | "JOIN") {
            return Some(operand);
        }
        let function = FUNCTIONS.iter().position(|(known, _)| *known == name)?;
        Some(ItemFunction::Call(function, Box::new(operand)))
    }
}
