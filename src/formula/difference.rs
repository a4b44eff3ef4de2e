//! The formula for how much two compared data sets differ in some quantity.

use super::Scope;
use super::error::FormulaError;
use super::token::{self, Token, quoted};

impl Scope<'_> {
    /// A field or formula on one data set less the same on another: `mises(A.S) - mises(B.S)`.
    /// It fails if either lacks a field.
    pub(crate) fn difference(
        &self,
        text: &str,
        letters: [char; 2],
    ) -> Result<String, FormulaError> {
        // This also finds a definition that uses itself, which could not be written out.
        self.check(text)?;
        let [first, second] = letters.map(|letter| self.on_data_set(text, letter));
        let difference = format!("{} - {}", first?, second?);
        self.check(&difference)?;
        Ok(difference)
    }

    /// A formula with each field taken from one data set, in brackets if it needs them as a term.
    fn on_data_set(&self, text: &str, letter: char) -> Result<String, FormulaError> {
        if let Some(named) = self.name_on_data_set(text, letter)? {
            return Ok(named);
        }
        let mut written = String::new();
        let mut end = 0;
        loop {
            let (token, place) = token::next(text, end)?;
            let is_call = text[place.end..].trim_start().starts_with('(');
            let is_component = text[..place.start].trim_end().ends_with('[');
            let replaced = match token {
                Token::End => break,
                Token::Name(name) if !is_call && !is_component => {
                    self.name_on_data_set(&name, letter)?
                }
                Token::Name(_) | Token::Number(_) | Token::Sign(_) => None,
            };
            written += &text[end..place.start];
            written += replaced.as_deref().unwrap_or(&text[place.clone()]);
            end = place.end;
        }
        let is_one_term = !written.contains(|c| "+-\u{2212}<>=!&|".contains(c));
        Ok(if is_one_term { written } else { format!("({written})") })
    }

    /// What stands for a field or a definition. `None` for any other name.
    fn name_on_data_set(&self, name: &str, letter: char) -> Result<Option<String>, FormulaError> {
        let field = self.fields.iter().find(|info| info.name == name);
        match (field, self.definitions.get(name)) {
            (Some(info), _) if info.is_compared => Ok(Some(quoted(name).into())),
            (None, Some(formula)) => Ok(Some(format!("({})", self.on_data_set(formula, letter)?))),
            _ if self.names().iter().any(|known| known == name) => {
                Ok(Some(quoted(&format!("{letter}.{name}")).into()))
            }
            _ => Ok(None),
        }
    }
}

#[test]
fn a_difference_takes_each_field_from_its_data_set() {
    use crate::mesh::FieldInfo;

    let mut fields = Vec::new();
    for prefix in ["", "A.", "B."] {
        for (name, components) in [("wall T", 1), ("S", 6), ("X", 3)] {
            let info = FieldInfo::on_vertices(format!("{prefix}{name}"), components);
            fields.push(FieldInfo { is_compared: !prefix.is_empty(), ..info });
        }
    }
    let definitions = super::Definitions::from([("speed".into(), "mag(X)".into())]);
    let difference = |text, other| Scope::new(&fields, &definitions).difference(text, ['A', other]);
    for (text, expected) in [
        ("wall T", r#""A.wall T" - "B.wall T""#),
        ("mises(S)", "mises(A.S) - mises(B.S)"),
        ("X[X] + x", "(A.X[X] + x) - (B.X[X] + x)"),
        ("speed^2", "(mag(A.X))^2 - (mag(B.X))^2"),
    ] {
        assert_eq!(difference(text, 'B').unwrap(), expected);
    }
    assert!(difference("S", 'C').is_err());
}
