//! Another language's arrays, read in place.
//!
//! A view knows its number type only at run time. It is read many rows at a time, so that the type
//! is looked at once for all of them.

use std::ops::Range;

use super::number::StoredNumber;
use super::{GridError, Primitive, as_run, check_length};
use crate::mesh::NumberType;
use crate::simd::widest;

/// A table of numbers in borrowed bytes, of any type and with any strides. It needs no alignment.
///
/// A row is a point, a cell or a field's tuple, and the columns are its components or nodes.
///
/// ```
/// use vinea::grid::{ArrayView, NumberType};
///
/// // Four points as Fortran's `real(4) :: x(4, 2)`: first all x, then all y.
/// let bytes = [0f32, 1., 1., 0., 0., 0., 1., 1.].map(f32::to_ne_bytes).concat();
/// let points = ArrayView::new(&bytes, NumberType::F32, 0, &[4, 2], &[4, 16])?;
/// assert_eq!([points.rows(), points.columns()], [4, 2]);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Clone)]
pub struct ArrayView<'a> {
    rows: usize,
    columns: usize,
    first: Strip<'a>,
    /// The strips to the right of the first. Most views have none, and so allocate nothing.
    further: Vec<Strip<'a>>,
}

crate::debug::debug_by!(ArrayView<'a> { rows, columns });

/// Adjacent columns that lie in one array.
#[derive(Clone, Copy)]
struct Strip<'a> {
    bytes: &'a [u8],
    number: NumberType,
    /// Where in the bytes the first row starts.
    start: usize,
    columns: usize,
    column_stride: isize,
    rows: RowLayout,
}

#[derive(Clone, Copy)]
enum RowLayout {
    /// One stride leads from each row to the next.
    Even(isize),
    /// The rows are a box, numbered with its first axis fastest, that is stored in another way.
    Boxed { lengths: [usize; 2], strides: [isize; 3] },
}

/// What a view's numbers are read as: values or indices.
pub(super) trait ReadAs: Copy {
    fn from_stored(number: impl StoredNumber) -> Self;
}

impl ReadAs for f64 {
    #[inline(always)]
    fn from_stored(number: impl StoredNumber) -> Self {
        number.value()
    }
}

impl ReadAs for usize {
    #[inline(always)]
    fn from_stored(number: impl StoredNumber) -> Self {
        number.index()
    }
}

impl<'a> ArrayView<'a> {
    /// An array as NumPy describes it: a length and a stride in bytes for each axis, and the place
    /// in `bytes` of its `first` entry. Strides may be negative or zero.
    ///
    /// The last axis is the columns, so a scalar's has length one. The one to three axes before it
    /// are the rows. Those are numbered with the first axis fastest, as a [`Structured`] grid's
    /// points and cells are, in whatever order they are stored.
    ///
    /// [`Structured`]: super::Structured
    pub fn new(
        bytes: &'a [u8],
        number: NumberType,
        first: usize,
        shape: &[usize],
        strides: &[isize],
    ) -> Result<Self, GridError> {
        let span = Self::span(number, shape, strides)?;
        let start = first.checked_add_signed(span.start);
        let end = first.checked_add_signed(span.end);
        if !span.is_empty() && (start.is_none() || end.is_none_or(|end| end > bytes.len())) {
            return Err(GridError::BeyondBytes { first, span, bytes: bytes.len() });
        }
        let last = shape.len() - 1;
        let columns = shape[last];
        let strip = Strip {
            bytes,
            number,
            start: first,
            columns,
            column_stride: strides[last],
            rows: RowLayout::new(&shape[..last], &strides[..last]),
        };
        Ok(Self {
            rows: shape[..last].iter().product(),
            columns,
            first: strip,
            further: Vec::new(),
        })
    }

    /// The bytes that such an array touches, counted from its first entry.
    pub fn span(
        number: NumberType,
        shape: &[usize],
        strides: &[isize],
    ) -> Result<Range<isize>, GridError> {
        let unfit = || GridError::ArrayShape { shape: shape.into(), strides: strides.into() };
        let count = shape.iter().try_fold(1usize, |count, &n| count.checked_mul(n.max(1)));
        if !(2..=4).contains(&shape.len()) || strides.len() != shape.len() || count.is_none() {
            return Err(unfit());
        }
        if shape.contains(&0) {
            return Ok(0..0);
        }
        let mut span = 0..number.size() as isize;
        for (&length, &stride) in shape.iter().zip(strides) {
            let end = if stride < 0 { &mut span.start } else { &mut span.end };
            let reach = isize::try_from(length - 1).ok().and_then(|n| n.checked_mul(stride));
            *end = reach.and_then(|reach| end.checked_add(reach)).ok_or_else(unfit)?;
        }
        span.end.checked_sub(span.start).ok_or_else(unfit)?;
        Ok(span)
    }

    /// A slice that holds one row after another.
    pub fn from_slice<T: Primitive>(values: &'a [T], columns: usize) -> Result<Self, GridError> {
        let rows = values.len().checked_div(columns).unwrap_or(0);
        check_length("the array", values.len(), rows * columns)?;
        let size = size_of::<T>() as isize;
        let strides = [size.wrapping_mul(columns as isize), size];
        Self::new(bytemuck::cast_slice(values), T::TYPE, 0, &[rows, columns], &strides)
    }

    /// The columns of several views side by side, as for a solver with one array for each component.
    pub fn from_columns(views: impl IntoIterator<Item = Self>) -> Result<Self, GridError> {
        let mut views = views.into_iter();
        let Some(mut all) = views.next() else { return Self::from_slice::<f64>(&[], 0) };
        for view in views {
            check_length("one component's array", view.rows, all.rows)?;
            all.columns = all.columns.saturating_add(view.columns);
            all.further.push(view.first);
            all.further.extend(view.further);
        }
        Ok(all)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    pub(super) fn holds(&self, number: NumberType) -> bool {
        self.strips().any(|strip| strip.number == number)
    }

    pub(super) fn check_integers(&self, what: &'static str) -> Result<(), GridError> {
        if self.holds(NumberType::F32) || self.holds(NumberType::F64) {
            return Err(GridError::NotIntegers { what });
        }
        Ok(())
    }

    /// Checks that there is one column.
    pub(super) fn check_is_list(&self, what: &'static str) -> Result<(), GridError> {
        if self.columns != 1 || !self.further.is_empty() {
            return Err(GridError::Columns { what, found: self.columns, needed: "one" });
        }
        Ok(())
    }

    fn strips(&self) -> impl Iterator<Item = &Strip<'a>> {
        std::iter::once(&self.first).chain(&self.further)
    }

    /// The numbers as a slice, if they are stored as just that.
    pub(super) fn as_slice<T: Primitive>(&self) -> Option<&'a [T]> {
        let Strip { bytes, number, start, columns, column_stride, rows } = self.first;
        let size = size_of::<T>();
        let row_size = size.checked_mul(columns)?;
        let is_packed = (columns == 1 || column_stride == size as isize)
            && matches!(rows, RowLayout::Even(stride) if stride == row_size as isize);
        if number != T::TYPE || !is_packed || !self.further.is_empty() {
            return None;
        }
        bytemuck::try_cast_slice(bytes.get(start..)?.get(..self.rows * row_size)?).ok()
    }

    /// A view of one column as a table, whose rows start at entry `start` and are `step` apart.
    /// The caller has seen that they all lie within the column.
    pub(crate) fn folded(&self, start: usize, step: usize, shape: [usize; 2]) -> Option<Self> {
        let RowLayout::Even(stride) = self.first.rows else { return None };
        let [rows, columns] = shape;
        let first = Strip {
            start: self.first.row_start(start),
            columns,
            column_stride: stride,
            rows: RowLayout::Even(stride.wrapping_mul(step as isize)),
            ..self.first
        };
        Some(Self { rows, columns, first, further: Vec::new() })
    }

    /// The first number of a row.
    #[inline]
    pub(super) fn get<E: ReadAs + Default>(&self, row: usize) -> E {
        let mut entry = [E::default()];
        Strip { columns: 1, ..self.first }.gather(&[row], 1, &mut entry);
        entry[0]
    }

    /// The first number of a row, as a value.
    #[inline]
    pub(crate) fn number(&self, row: usize) -> f64 {
        self.get(row)
    }

    /// Writes some rows to `out`, `width` entries apart. Entries beyond the columns stay as they are.
    ///
    /// A row that does not exist gives other numbers of the array, or a panic.
    #[inline]
    pub(super) fn gather<E: ReadAs>(&self, rows: &[usize], width: usize, out: &mut [E]) {
        let mut column = 0;
        for strip in self.strips() {
            if let Some(out) = out.get_mut(column..) {
                strip.gather(rows, width, out);
            }
            column += strip.columns;
        }
    }
}

impl RowLayout {
    fn new(shape: &[usize], strides: &[isize]) -> Self {
        let mut lengths = [1; 3];
        let mut steps = [0; 3];
        let axes = shape.iter().zip(strides).filter(|(length, _)| **length > 1);
        for (axis, (&length, &stride)) in axes.enumerate() {
            lengths[axis] = length;
            steps[axis] = stride;
        }
        let continues = |axis: usize| {
            let expected = steps[axis - 1].checked_mul(lengths[axis - 1] as isize);
            lengths[axis] == 1 || expected == Some(steps[axis])
        };
        if continues(1) && continues(2) {
            Self::Even(steps[0])
        } else {
            Self::Boxed { lengths: [lengths[0], lengths[1]], strides: steps }
        }
    }
}

impl Strip<'_> {
    #[inline(always)]
    fn row_start(&self, row: usize) -> usize {
        let along = |steps: usize, stride: isize| stride.wrapping_mul(steps as isize);
        self.start.wrapping_add_signed(match self.rows {
            RowLayout::Even(stride) => along(row, stride),
            RowLayout::Boxed { lengths: [ni, nj], strides: [i, j, k] } => {
                along(row % ni, i) + along(row / ni % nj, j) + along(row / ni / nj, k)
            }
        })
    }

    fn gather<E: ReadAs>(&self, rows: &[usize], width: usize, out: &mut [E]) {
        match self.number {
            NumberType::I8 => self.gather_as::<i8, E>(rows, width, out),
            NumberType::U8 => self.gather_as::<u8, E>(rows, width, out),
            NumberType::I16 => self.gather_as::<i16, E>(rows, width, out),
            NumberType::U16 => self.gather_as::<u16, E>(rows, width, out),
            NumberType::I32 => self.gather_as::<i32, E>(rows, width, out),
            NumberType::U32 => self.gather_as::<u32, E>(rows, width, out),
            NumberType::I64 => self.gather_as::<i64, E>(rows, width, out),
            NumberType::U64 => self.gather_as::<u64, E>(rows, width, out),
            NumberType::F32 => self.gather_as::<f32, E>(rows, width, out),
            NumberType::F64 => self.gather_as::<f64, E>(rows, width, out),
        }
    }

    fn gather_as<T: StoredNumber, E: ReadAs>(&self, rows: &[usize], width: usize, out: &mut [E]) {
        let is_packed = self.column_stride == size_of::<T>() as isize && self.columns == width;
        let row_size = (width * size_of::<T>()) as isize;
        match self.rows {
            RowLayout::Even(stride)
                if (is_packed || width == 1)
                    && stride == row_size
                    && let Some(run) = as_run(rows) =>
            {
                let bytes =
                    &self.bytes[self.row_start(run.start)..][..run.len() * row_size as usize];
                widest(
                    #[inline(always)]
                    || convert::<T, E>(bytes, out),
                );
            }
            RowLayout::Even(stride) => {
                let rows = rows.iter().map(move |&row| stride.wrapping_mul(row as isize));
                match self.columns {
                    3 if is_packed => self.gather_packed::<T, E, 3>(rows, out),
                    4 if is_packed => self.gather_packed::<T, E, 4>(rows, out),
                    8 if is_packed => self.gather_packed::<T, E, 8>(rows, out),
                    _ => self.gather_columns::<T, E>(rows, width, out),
                }
            }
            RowLayout::Boxed { lengths: [ni, _], strides: [stride, ..] } => {
                // Most rows lie on the same line of the box as the one before, and need no division.
                let mut line = 0..0;
                let mut line_start = 0;
                let rows = rows.iter().map(move |&row| {
                    if !line.contains(&row) {
                        line = row - row % ni..row - row % ni + ni;
                        line_start = self.row_start(line.start).wrapping_sub(self.start) as isize;
                    }
                    line_start + stride.wrapping_mul((row - line.start) as isize)
                });
                self.gather_columns::<T, E>(rows, width, out);
            }
        }
    }

    /// Rows whose `N` numbers follow one another, by their distances from the first row.
    #[inline(always)]
    fn gather_packed<T: StoredNumber, E: ReadAs, const N: usize>(
        &self,
        rows: impl Iterator<Item = isize>,
        out: &mut [E],
    ) {
        for (out, row) in out.as_chunks_mut::<N>().0.iter_mut().zip(rows) {
            let bytes = &self.bytes[self.start.wrapping_add_signed(row)..][..N * size_of::<T>()];
            convert::<T, E>(bytes, out);
        }
    }

    /// Column by column, since a long loop with fixed strides is the quickest.
    #[inline(always)]
    fn gather_columns<T: StoredNumber, E: ReadAs>(
        &self,
        rows: impl Iterator<Item = isize> + Clone,
        width: usize,
        out: &mut [E],
    ) {
        let bytes = self.bytes;
        let Some(last) = bytes.len().checked_sub(size_of::<T>()) else { return };
        for column in 0..self.columns {
            let first =
                self.start.wrapping_add_signed(self.column_stride.wrapping_mul(column as isize));
            let mut place = column;
            for row in rows.clone() {
                let start = first.wrapping_add_signed(row);
                assert!(start <= last, "a row lies beyond its array");
                let number = bytemuck::pod_read_unaligned::<T>(&bytes[start..][..size_of::<T>()]);
                out[place] = E::from_stored(number);
                place += width;
            }
        }
    }
}

/// Converts numbers that follow one another.
#[inline(always)]
fn convert<T: StoredNumber, E: ReadAs>(bytes: &[u8], out: &mut [E]) {
    for (out, bytes) in out.iter_mut().zip(bytes.chunks_exact(size_of::<T>())) {
        *out = E::from_stored(bytemuck::pod_read_unaligned::<T>(bytes));
    }
}
