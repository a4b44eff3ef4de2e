//! A tree of Conduit's nodes, whose numbers stay in the solver's memory.

use std::fmt::Display;

use crate::grid::ArrayView;
use crate::io::error::{Error, Result};

/// A node and all below it.
#[derive(Debug)]
pub struct Node<'a> {
    name: String,
    /// The names from the root on, for messages.
    path: String,
    content: Content<'a>,
}

/// What a [`Node`] holds.
#[derive(Debug)]
pub enum Content<'a> {
    /// The members of an object or a list. An empty node has none.
    Children(Vec<Node<'a>>),
    /// One column of numbers.
    Numbers(ArrayView<'a>),
    /// A string.
    Text(String),
}

impl<'a> Node<'a> {
    /// A node that is the root until it becomes another's child.
    pub fn new(name: impl Into<String>, content: Content<'a>) -> Self {
        let name = name.into();
        let mut node = Self { name: name.clone(), path: String::new(), content };
        node.set_path(name);
        node
    }

    fn set_path(&mut self, path: String) {
        if let Content::Children(children) = &mut self.content {
            for child in children {
                child.set_path(format!("{path}/{}", child.name));
            }
        }
        self.path = path;
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn content(&self) -> &Content<'a> {
        &self.content
    }

    /// The members of an object or a list.
    pub fn children(&self) -> &[Self] {
        match &self.content {
            Content::Children(children) => children,
            Content::Numbers(_) | Content::Text(_) => &[],
        }
    }

    /// The child of this name, which may have a slash in it.
    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children().iter().find(|child| child.name == name)
    }

    /// The node at a path such as `dims/i`.
    pub fn get(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, Self::child)
    }

    /// The same, for a node that must be there.
    pub fn need(&self, path: &str) -> Result<&Self> {
        self.get(path).ok_or_else(|| self.fault(format_args!("`{path}` is missing")))
    }

    /// The string that it must be.
    pub fn text(&self) -> Result<&str> {
        match &self.content {
            Content::Text(text) => Ok(text),
            _ => Err(self.fault("this must be a string")),
        }
    }

    /// The list of numbers that it must be. A node that was never set has none.
    pub(super) fn numbers(&self) -> Result<ArrayView<'a>> {
        match &self.content {
            Content::Numbers(numbers) => Ok(numbers.clone()),
            Content::Children(children) if children.is_empty() => {
                Ok(ArrayView::from_slice::<i32>(&[], 1)?)
            }
            _ => Err(self.fault("this must be an array of numbers")),
        }
    }

    /// The one number that it must be.
    pub fn number(&self) -> Result<f64> {
        match &self.content {
            Content::Numbers(numbers) if numbers.rows() == 1 => Ok(numbers.number(0)),
            _ => Err(self.fault("this must be one number")),
        }
    }

    /// The one whole number that it must be, which is not negative.
    pub(super) fn count(&self) -> Result<usize> {
        self.as_count(self.number()?)
    }

    /// The list of such numbers that it must be.
    pub(super) fn counts(&self) -> Result<Vec<usize>> {
        let numbers = self.numbers()?;
        (0..numbers.rows()).map(|row| self.as_count(numbers.number(row))).collect()
    }

    fn as_count(&self, number: f64) -> Result<usize> {
        let count = number as usize;
        if count as f64 != number || count > isize::MAX as usize {
            return Err(self.fault(format_args!("{number} is no count or index")));
        }
        Ok(count)
    }

    /// An error that names this node.
    pub(super) fn fault(&self, cause: impl Display) -> Error {
        Error::malformed(cause).within(&self.path)
    }

    /// Likewise for what Blueprint allows and Vinea does not read.
    pub(super) fn refusal(&self, cause: impl Display) -> Error {
        Error::unsupported(cause).within(&self.path)
    }
}
