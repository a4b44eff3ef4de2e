//! The grammar of formulas, by precedence climbing.
//!
//! The result is in postfix order and not a tree, so nothing after the parser recurses over a
//! long sum.

use std::borrow::Cow;
use std::ops::Range;

use super::error::{FormulaError, Mistake};
use super::token::{self, Token};

/// The longest formula, in bytes.
const MAX_LENGTH: usize = 4096;

/// The deepest nesting of brackets and operators, which keeps the parser within any stack.
const MAX_NESTING: usize = 64;

/// One step of a stack machine.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Postfix<'t> {
    Number(f64),
    Name(Cow<'t, str>),
    /// Replaces the last value with its component of this number or name.
    Component(Cow<'t, str>),
    /// Replaces the last values with a function of them. An operator is named by its sign.
    Call {
        name: Cow<'t, str>,
        arguments: usize,
    },
}

/// The steps of a formula, each with the place that an error in it points to.
pub(super) fn parse(text: &str) -> Result<Vec<(Postfix<'_>, Range<usize>)>, FormulaError> {
    if text.len() > MAX_LENGTH {
        let end = text.floor_char_boundary(MAX_LENGTH);
        return Err(Mistake::Limit { most: MAX_LENGTH, what: "bytes" }.at(text, end..text.len()));
    }
    let (token, place) = token::next(text, 0)?;
    let mut parser = Parser { text, token, place, nesting: 0, output: Vec::new() };
    parser.expression(Precedence::Any)?;
    if parser.token != Token::End {
        return Err(parser.expected("an operator"));
    }
    Ok(parser.output)
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Any,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Power,
}

impl Precedence {
    fn of_infix(sign: &str) -> Option<Self> {
        match sign {
            "||" => Some(Self::Or),
            "&&" => Some(Self::And),
            "<" | "<=" | ">" | ">=" | "==" | "!=" => Some(Self::Comparison),
            "+" | "-" => Some(Self::Sum),
            "*" | "/" | "%" => Some(Self::Product),
            "^" => Some(Self::Power),
            _ => None,
        }
    }
}

struct Parser<'t> {
    text: &'t str,
    token: Token<'t>,
    place: Range<usize>,
    nesting: usize,
    output: Vec<(Postfix<'t>, Range<usize>)>,
}

impl<'t> Parser<'t> {
    /// Reads an operand and all operators that bind more tightly than `outer`.
    fn expression(&mut self, outer: Precedence) -> Result<(), FormulaError> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let limit = Mistake::Limit { most: MAX_NESTING, what: "levels of nesting" };
            return Err(limit.at(self.text, self.place.clone()));
        }
        self.operand()?;
        let mut has_compared = false;
        while let Token::Sign(sign) = self.token
            && let Some(precedence) = Precedence::of_infix(sign)
            && precedence > outer
        {
            // `0 < T < 1` would compare a truth value with 1, which nobody means.
            if precedence == Precedence::Comparison && has_compared {
                return Err(self.expected("&& between two comparisons"));
            }
            has_compared = precedence == Precedence::Comparison;
            let place = self.advance()?;
            // Powers group from the right.
            self.expression(if sign == "^" { Precedence::Prefix } else { precedence })?;
            self.output.push((Postfix::Call { name: sign.into(), arguments: 2 }, place));
        }
        self.nesting -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<(), FormulaError> {
        match self.token.clone() {
            Token::Number(number) => {
                let place = self.advance()?;
                self.output.push((Postfix::Number(number), place));
            }
            Token::Name(name) => {
                let place = self.advance()?;
                let step = if self.accept("(")? {
                    Postfix::Call { name, arguments: self.arguments()? }
                } else {
                    Postfix::Name(name)
                };
                self.output.push((step, place));
            }
            Token::Sign("(") => {
                self.advance()?;
                self.expression(Precedence::Any)?;
                self.require(")", "an operator or )")?;
            }
            Token::Sign(sign @ ("-" | "+" | "!")) => {
                let place = self.advance()?;
                self.expression(Precedence::Prefix)?;
                self.output.push((Postfix::Call { name: sign.into(), arguments: 1 }, place));
            }
            _ => return Err(self.expected("a number, a name or (")),
        }
        while self.accept("[")? {
            let component = match &self.token {
                Token::Number(_) => self.text[self.place.clone()].into(),
                Token::Name(name) => name.clone(),
                _ => return Err(self.expected("a component's number or name")),
            };
            let place = self.advance()?;
            self.output.push((Postfix::Component(component), place));
            self.require("]", "]")?;
        }
        Ok(())
    }

    /// Reads what follows a call's opening bracket, and returns the number of arguments.
    fn arguments(&mut self) -> Result<usize, FormulaError> {
        let mut count = 0;
        while !self.accept(")")? {
            if count > 0 {
                self.require(",", "an operator, a comma or )")?;
            }
            self.expression(Precedence::Any)?;
            count += 1;
        }
        Ok(count)
    }

    /// Moves on to the next token, and returns the place of the one that was passed.
    fn advance(&mut self) -> Result<Range<usize>, FormulaError> {
        let passed = self.place.clone();
        (self.token, self.place) = token::next(self.text, passed.end)?;
        Ok(passed)
    }

    fn accept(&mut self, sign: &'static str) -> Result<bool, FormulaError> {
        let is_next = self.token == Token::Sign(sign);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn require(&mut self, sign: &'static str, what: &'static str) -> Result<(), FormulaError> {
        if self.accept(sign)? { Ok(()) } else { Err(self.expected(what)) }
    }

    fn expected(&self, what: &'static str) -> FormulaError {
        Mistake::Expected(what).at(self.text, self.place.clone())
    }
}
