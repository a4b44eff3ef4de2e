//! What the settings of a scene have in common: the rules for their numbers, and the defaults that
//! scene files leave out.

/// A rule that a setting breaks, and that its type alone does not enforce.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum InvalidSetting {
    #[error("{0} must be a positive number")]
    NotPositive(&'static str),
    #[error("{0} must be finite")]
    NotFinite(&'static str),
    #[error("{0} must not be negative")]
    Negative(&'static str),
    #[error("{0} must lie between 0 and 1")]
    NotAShare(&'static str),
    #[error("there are at most {} {what}", crate::notation::count(*most))]
    TooMany { what: &'static str, most: usize },
    #[error("a plane's normal must not be zero")]
    ZeroNormal,
    #[error("an axis must not be zero")]
    ZeroAxis,
    #[error("a fixed range must run from a lower number to a higher")]
    FallingRange,
    #[error("it names no files")]
    NoFiles,
    #[error("there is no data set {letter:?}; the last is {last:?}")]
    NoDataSet { letter: char, last: char },
    /// A fault in one entry of a list, which is counted from one as users see it.
    #[error("{list} {number}: {cause}")]
    InEntry { list: &'static str, number: usize, cause: Box<Self> },
}

/// The outcome of checking some settings.
pub(crate) type Checked = Result<(), InvalidSetting>;

pub(crate) fn require_positive(what: &'static str, number: f64) -> Checked {
    if number.is_finite() && number > 0.0 { Ok(()) } else { Err(InvalidSetting::NotPositive(what)) }
}

pub(crate) fn require_finite(
    what: &'static str,
    numbers: impl IntoIterator<Item = f64>,
) -> Checked {
    if numbers.into_iter().all(f64::is_finite) {
        Ok(())
    } else {
        Err(InvalidSetting::NotFinite(what))
    }
}

pub(crate) fn require_not_negative(what: &'static str, number: f64) -> Checked {
    if number >= 0.0 { Ok(()) } else { Err(InvalidSetting::Negative(what)) }
}

pub(crate) fn require_share(what: &'static str, number: f64) -> Checked {
    if (0.0..=1.0).contains(&number) { Ok(()) } else { Err(InvalidSetting::NotAShare(what)) }
}

pub(crate) fn require_at_most(what: &'static str, count: usize, most: usize) -> Checked {
    if count <= most { Ok(()) } else { Err(InvalidSetting::TooMany { what, most }) }
}

/// Checks each entry of a list, and says which one is at fault.
pub(crate) fn check_each<T>(
    list: &'static str,
    entries: &[T],
    check: impl Fn(&T) -> Checked,
) -> Checked {
    for (number, entry) in (1..).zip(entries) {
        if let Err(cause) = check(entry) {
            return Err(InvalidSetting::InEntry { list, number, cause: Box::new(cause) });
        }
    }
    Ok(())
}

// Serde names a default, and the test for leaving one out, by a function.

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(crate) fn yes() -> bool {
    true
}

pub(crate) fn is_true(value: &bool) -> bool {
    *value
}

pub(crate) fn one() -> f64 {
    1.0
}

pub(crate) fn is_one(value: &f64) -> bool {
    *value == 1.0
}
