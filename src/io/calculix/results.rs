//! The blocks that hold one field at one step.

use super::records::{self, BlockForm};
use crate::io::cursor::{self, Cursor};
use crate::io::error::{Error, Result, ensure};
use crate::io::lines::{self, next_number, words};
use crate::io::number::{NumberType, Values};
use crate::io::numbered::NumberIndex;
use crate::io::reading::Reading;
use crate::io::text::to_str;

/// The kinds of component that have indices in space.
const VECTOR: i64 = 2;
const TENSOR: i64 = 4;

#[derive(Clone)]
pub(super) struct ResultBlock {
    pub(super) name: String,
    /// The time, the frequency or the buckling factor.
    pub(super) value: f64,
    pub(super) components: Vec<String>,
    is_vector: bool,
    step: i64,
    node_count: usize,
    form: BlockForm,
    /// Where the records begin in the file.
    start: usize,
}

impl ResultBlock {
    /// Reads what describes a block, and passes over its values. `header` follows the key `100C`.
    pub(super) fn skim(
        header: &[u8],
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<Option<Self>> {
        let mut block = Self::from_columns(header).or_else(|_| Self::from_words(header))?;
        ensure!(block.value.is_finite(), "the time of a step is {}", block.value);
        let mut words = words(records::expect_line(cursor, "-4")?);
        let mut from_end = || lines::number::<i64>(words.next_back().unwrap_or_default());
        let is_nodal = from_end()? == 1;
        let listed = cursor::count(from_end()?)?;
        block.name = words.map(to_str).collect::<Vec<_>>().join(" ");
        cursor.section = format!("the result {:?}", block.name);
        for _ in 0..listed {
            block.add_component(records::expect_line(cursor, "-5")?)?;
        }
        block.start = cursor.position();
        match block.form {
            BlockForm::Binary(real) => records::in_binary(cursor, |cursor| {
                let record = 4 + real.size() * block.components.len();
                cursor.take(record.saturating_mul(block.node_count)).map(drop)
            })?,
            BlockForm::Text { .. } => {
                while cursor.expect_line("the -3 that ends a block")?.trim_ascii() != b"-3" {}
            }
        }
        if !is_nodal || block.components.is_empty() {
            reading.warn(format!("{:?} is left out: it has no plain values at nodes", block.name));
            return Ok(None);
        }
        Ok(Some(block))
    }

    fn new(value: f64, node_count: i64, step: i64, flag: i64) -> Result<Self> {
        Ok(Self {
            name: String::new(),
            value,
            components: Vec::new(),
            is_vector: false,
            step,
            node_count: cursor::count(node_count)?,
            form: BlockForm::numbered(flag)?,
            start: 0,
        })
    }

    /// Reads the header as the manual lays it out.
    fn from_columns(header: &[u8]) -> Result<Self> {
        let column = |start: usize, end: usize| {
            header.get(start..end.min(header.len())).unwrap_or_default().trim_ascii()
        };
        let flag = column(67, 69);
        Self::new(
            lines::number(column(6, 18))?,
            lines::number(column(18, 30))?,
            lines::number(column(52, 57))?,
            if flag.is_empty() { 0 } else { lines::number(flag)? },
        )
    }

    /// Reads a header whose columns have shifted, which only happens to text.
    fn from_words(header: &[u8]) -> Result<Self> {
        let mut words = words(header).skip_while(|word| !word.contains(&b'.'));
        let value = next_number(&mut words)?;
        let node_count = words.next().map_or(Ok(0), lines::number)?;
        // After the kind of analysis comes the step's number, which a word such as MODAL may touch.
        let step = words.filter(|word| word[0].is_ascii_digit()).nth(1).unwrap_or(b"0");
        let digits = step.iter().take_while(|byte| byte.is_ascii_digit()).count();
        Self::new(value, node_count, lines::number(&step[..digits])?, 1)
    }

    fn add_component(&mut self, line: &[u8]) -> Result<()> {
        let words: Vec<&[u8]> = words(line).collect();
        let name = words.first().ok_or_else(|| Error::malformed("a component has no name"))?;
        // Such a component, as the length of a vector, is left for the viewer to work out.
        if words.get(5).is_some_and(|exists| exists.starts_with(b"1")) {
            return Ok(());
        }
        let field = |k: usize| words.get(k).and_then(|word| lines::number::<i64>(word).ok());
        self.is_vector = field(2) == Some(VECTOR);
        self.components.push(match (field(2), field(3), field(4)) {
            (Some(TENSOR), Some(i @ 1..=3), Some(j @ 1..=3)) => {
                let axis = |index: i64| ['X', 'Y', 'Z'][index as usize - 1];
                String::from_iter([axis(i.min(j)), axis(i.max(j))])
            }
            _ => to_str(name).into_owned(),
        });
        Ok(())
    }

    /// Scalars and vectors in space need none.
    pub(super) fn has_component_names(&self) -> bool {
        let count = self.components.len();
        count > 1 && !(self.is_vector && count == 3)
    }

    pub(super) fn is_simultaneous(&self, other: &Self) -> bool {
        self.step == other.step && self.value == other.value
    }

    /// The values at all nodes, with NaN at those that the block does not list.
    pub(super) fn read_values(&self, cursor: &mut Cursor, nodes: &NumberIndex) -> Result<Values> {
        cursor.section = format!("the result {:?}", self.name);
        cursor.seek(self.start);
        let width = self.components.len();
        let mut all = vec![f64::NAN; width * nodes.numbers.len()];
        // Results may be given for nodes that the mesh does not list, such as reference nodes.
        let mut store = |node: i64, values: &[f64]| {
            if let Some(position) = nodes.position(node) {
                all[position * width..][..width].copy_from_slice(values);
            }
        };
        let mut values = vec![0.0; width];
        match self.form {
            BlockForm::Binary(real) => records::in_binary(cursor, |cursor| {
                for _ in 0..self.node_count {
                    let node = cursor.number(NumberType::I32)?;
                    cursor.fill(real, &mut values)?;
                    store(node, &values);
                }
                Ok(())
            })?,
            BlockForm::Text { .. } => {
                while let Some(node) = records::next_record(cursor, width, &mut values)? {
                    store(node, &values);
                }
            }
        }
        Ok(Values::compact(all))
    }
}
