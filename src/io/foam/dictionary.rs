//! Dictionaries, with their includes and macros expanded.
//!
//! The files of time zero are typed by hand and use both freely. Whatever would need code to run,
//! or OpenFOAM's own files, becomes a [`ValueItem::Unknown`], which matters only if its value is
//! wanted.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::document::FoamDocument;
use super::lists::NumberList;
use super::scanner::{FoamScanner, FoamToken};
use crate::io::budget::Budget;
use crate::io::error::{Error, Result};
use crate::io::number::NumberType;
use crate::io::reading::Reading;
use crate::io::text::{parse_float, to_str};

/// How deeply dictionaries may nest.
const MAX_DEPTH: usize = 64;
/// What a copied item or entry takes of the budget: about its size in numbers.
const COPY_COST: usize = 4;

/// One token of a value. Brackets and the counts before them are dropped.
#[derive(Clone)]
pub(super) enum ValueItem {
    Word(Arc<str>),
    Number(f64),
    Numbers(Arc<NumberList<f64>>),
    /// Why the value cannot be known.
    Unknown(Arc<str>),
}

#[derive(Clone)]
enum FoamEntry {
    Value(Arc<[ValueItem]>),
    Dictionary(Arc<Dictionary>),
}

#[derive(Clone, Default)]
pub(super) struct Dictionary {
    entries: FxHashMap<Arc<str>, FoamEntry>,
    /// The keys that stood in quotes, and are regular expressions, in their order.
    pub(super) patterns: Vec<Arc<str>>,
    /// How many levels of dictionaries it holds.
    height: usize,
}

impl Dictionary {
    pub(super) fn value(&self, key: &str) -> Option<&[ValueItem]> {
        match self.entries.get(key)? {
            FoamEntry::Value(items) => Some(items),
            FoamEntry::Dictionary(_) => None,
        }
    }

    pub(super) fn dictionary(&self, key: &str) -> Option<&Self> {
        match self.entries.get(key)? {
            FoamEntry::Dictionary(dictionary) => Some(dictionary),
            FoamEntry::Value(_) => None,
        }
    }

    pub(super) fn words(&self, key: &str) -> impl Iterator<Item = &str> {
        self.value(key).unwrap_or_default().iter().filter_map(|item| match item {
            ValueItem::Word(word) => Some(&**word),
            _ => None,
        })
    }

    /// The value of an entry that is one whole number, and not negative.
    pub(super) fn count(&self, key: &str) -> Result<usize> {
        match self.value(key) {
            Some(&[ValueItem::Number(n)]) if n >= 0.0 && n.fract() == 0.0 => Ok(n as usize),
            _ => Err(Error::malformed(format_args!("{key} is missing, or is no count"))),
        }
    }

    fn cost(&self) -> usize {
        COPY_COST * (self.entries.len() + self.patterns.len())
    }

    fn insert(&mut self, key: Arc<str>, entry: FoamEntry) {
        if let FoamEntry::Dictionary(inner) = &entry {
            self.height = self.height.max(inner.height + 1);
        }
        self.entries.insert(key, entry);
    }

    fn merge(&mut self, other: &Self) {
        self.entries.extend(other.entries.clone());
        self.patterns.extend(other.patterns.iter().cloned());
        self.height = self.height.max(other.height);
    }
}

pub(super) struct DictionaryParser<'a> {
    /// The dictionaries that are open, from the outermost.
    scopes: Vec<Dictionary>,
    case: &'a Path,
    budget: Budget,
}

impl<'a> DictionaryParser<'a> {
    /// A parser for one document of the case in the folder `case`.
    pub(super) fn new(document: &FoamDocument, case: &'a Path) -> Self {
        let budget = Budget::new(document.len());
        Self { scopes: vec![Dictionary::default()], case, budget }
    }

    /// Reads a document that is one dictionary.
    pub(super) fn dictionary(
        mut self,
        document: &FoamDocument,
        reading: &mut Reading,
    ) -> Result<Dictionary> {
        self.add_entries(document, reading)?;
        Ok(self.scopes.remove(0))
    }

    fn add_entries(&mut self, document: &FoamDocument, reading: &mut Reading) -> Result<()> {
        reading.in_file(&document.path, |reading| {
            document.parse(|scanner| self.entries(scanner, FoamToken::End, reading))
        })
    }

    /// Reads a document that is a list of named dictionaries, as the patches and the zones are.
    pub(super) fn named_list(
        mut self,
        document: &FoamDocument,
        reading: &mut Reading,
    ) -> Result<Vec<(String, Dictionary)>> {
        document.parse_all(|scanner| {
            let mut list = Vec::new();
            let count = scanner.optional_count()?;
            if count == Some(0) && scanner.peek()? == FoamToken::End {
                return Ok(list);
            }
            scanner.expect(b'(')?;
            while !scanner.accept(b')') {
                let name = to_str(scanner.word("a name")?).into_owned();
                scanner.expect(b'{')?;
                list.push((name, self.nested(scanner, Dictionary::default(), reading)?));
                scanner.accept(b';');
            }
            let found = list.len();
            // These lists are edited by hand, and their brackets show where they end.
            if let Some(count) = count.filter(|&count| count != found) {
                let path = document.path.display();
                reading.warn(format!("{path} has {found} entries, but announces {count}"));
            }
            Ok(list)
        })
    }

    fn innermost(&mut self) -> &mut Dictionary {
        self.scopes.last_mut().expect("the outermost scope stays")
    }

    /// Adds the entries up to the closing brace to `start`.
    fn nested(
        &mut self,
        scanner: &mut FoamScanner,
        start: Dictionary,
        reading: &mut Reading,
    ) -> Result<Dictionary> {
        let too_deep = || Error::unsupported(format!("dictionaries nest deeper than {MAX_DEPTH}"));
        if self.scopes.len() > MAX_DEPTH {
            return Err(too_deep());
        }
        self.scopes.push(start);
        self.entries(scanner, FoamToken::Mark(b'}'), reading)?;
        self.scopes.pop().filter(|dictionary| dictionary.height < MAX_DEPTH).ok_or_else(too_deep)
    }

    fn entries(
        &mut self,
        scanner: &mut FoamScanner,
        end: FoamToken,
        reading: &mut Reading,
    ) -> Result<()> {
        loop {
            let token = scanner.next()?;
            let key: Arc<str> = match token {
                _ if token == end => return Ok(()),
                FoamToken::Mark(b';') => continue,
                FoamToken::Word(word @ [b'#', ..]) => {
                    self.directive(&to_str(word), scanner, reading)?;
                    continue;
                }
                FoamToken::Word([b'$', name @ ..]) if scanner.peek()? != FoamToken::Mark(b'{') => {
                    if let Some(FoamEntry::Dictionary(other)) = self.find(&to_str(name)) {
                        self.budget.spend(other.cost(), "the macros")?;
                        self.innermost().merge(&other);
                    }
                    continue;
                }
                FoamToken::Word(key) | FoamToken::Quoted(key) => to_str(key).into(),
                _ => {
                    return Err(Error::malformed(format_args!("expected an entry, found {token}")));
                }
            };
            let entry = if scanner.accept(b'{') {
                // A second dictionary of one name adds to the first.
                let start = self.innermost().dictionary(&key).cloned().unwrap_or_default();
                self.budget.spend(start.cost(), "repeated dictionaries")?;
                FoamEntry::Dictionary(Arc::new(self.nested(scanner, start, reading)?))
            } else {
                self.value(scanner).map_err(|error| error.within(&key))?
            };
            if matches!(token, FoamToken::Quoted(_)) {
                self.innermost().patterns.push(key.clone());
            }
            self.innermost().insert(key, entry);
        }
    }

    /// Reads up to the semicolon that ends a value.
    fn value(&mut self, scanner: &mut FoamScanner) -> Result<FoamEntry> {
        let mut items = Vec::new();
        let mut depth = 0_usize;
        loop {
            match scanner.next()? {
                FoamToken::Mark(b';') if depth == 0 => return Ok(FoamEntry::Value(items.into())),
                FoamToken::Mark(b'(' | b'[' | b'{') => depth += 1,
                FoamToken::Mark(b';') => {}
                FoamToken::Mark(_) if depth > 0 => depth -= 1,
                found @ (FoamToken::Mark(_) | FoamToken::End) => {
                    return Err(Error::malformed(format_args!("expected \";\", found {found}")));
                }
                FoamToken::Code | FoamToken::Word([b'#', ..]) => {
                    items.push(ValueItem::Unknown(
                        "it is computed by code, which is never run".into(),
                    ));
                }
                FoamToken::Quoted(text) => items.push(ValueItem::Word(to_str(text).into())),
                FoamToken::Word([b'-', b'$', name @ ..]) => {
                    items.push(match self.find(&to_str(name)) {
                        Some(FoamEntry::Value(value)) if let [ValueItem::Number(x)] = *value => {
                            ValueItem::Number(-x)
                        }
                        _ => unknown_macro(name),
                    });
                }
                FoamToken::Word([b'$', name @ ..]) => match self.find(&to_str(name)) {
                    Some(FoamEntry::Value(others)) => {
                        self.budget.spend(COPY_COST * others.len(), "the macros")?;
                        items.extend(others.iter().cloned());
                    }
                    Some(dictionary) if items.is_empty() && scanner.accept(b';') => {
                        return Ok(dictionary);
                    }
                    _ => items.push(unknown_macro(name)),
                },
                FoamToken::Word(word) => {
                    if let Some(list) = typed_list(word, scanner)? {
                        items.push(ValueItem::Numbers(Arc::new(list)));
                    } else if let Some(number) = parse_float(word) {
                        if scanner.peek()? != FoamToken::Mark(b'(') {
                            items.push(ValueItem::Number(number));
                        }
                    } else if !word.starts_with(b"List<") {
                        items.push(ValueItem::Word(to_str(word).into()));
                    }
                }
            }
        }
    }

    /// The entry that a macro names, such as `speed`, `{speed}`, `:inlet.value` or `../speed`.
    fn find(&self, name: &str) -> Option<FoamEntry> {
        let name = name.trim_matches(['{', '}']);
        let from_top = name.starts_with([':', '!', '/']);
        // One dot is the scope itself, and each further pair or dot one scope up.
        let path = name.trim_start_matches([':', '!', '/', '.']);
        let prefix = &name[..name.len() - path.len()];
        let ups = match prefix.matches("../").count() {
            0 => prefix.len().saturating_sub(1),
            ups => ups,
        };
        let visible = if from_top { 1 } else { self.scopes.len().saturating_sub(ups).max(1) };
        let keys: Vec<&str> = path.split(['.', '/']).take(MAX_DEPTH).collect();
        let follow = |scope: &Dictionary, keys: &[&str]| {
            let (last, outer) = keys.split_last()?;
            outer
                .iter()
                .try_fold(scope, |scope, key| scope.dictionary(key))?
                .entries
                .get(*last)
                .cloned()
        };
        let in_scope = |scope: &Dictionary| follow(scope, &[path]).or_else(|| follow(scope, &keys));
        // The first keys of a path may name dictionaries that are still open.
        let in_open = |open: usize| follow(self.scopes.get(open)?, &keys[open..]);
        let closed = self.scopes[..visible].iter().rev().find_map(in_scope);
        closed.or_else(|| (1..keys.len()).find_map(in_open))
    }

    fn directive(
        &mut self,
        name: &str,
        scanner: &mut FoamScanner,
        reading: &mut Reading,
    ) -> Result<()> {
        if matches!(name, "#if" | "#ifeq" | "#ifEq") {
            return Err(Error::unsupported("conditions with #if are not supported"));
        }
        let argument = skip_group(scanner)?;
        // The arguments of a function follow its name.
        if scanner.peek()? == FoamToken::Mark(b'(') {
            skip_group(scanner)?;
        }
        let (FoamToken::Word(argument) | FoamToken::Quoted(argument)) = argument else {
            return Ok(());
        };
        let argument = to_str(argument);
        match name {
            "#remove" => {
                self.innermost().entries.remove(&*argument);
            }
            "#include" | "#includeIfPresent" | "#sinclude" => {
                let path = self.locate(&argument, reading);
                if path.is_file() {
                    let bytes = self.budget.include(&path, reading)?;
                    self.add_entries(&FoamDocument::new(path, bytes)?, reading)?;
                } else if name == "#include" {
                    reading.warn(format!("the included file {argument:?} is missing"));
                }
            }
            // The others choose modes, or bring in defaults from an installation of OpenFOAM.
            _ => {}
        }
        Ok(())
    }

    fn locate(&self, name: &str, reading: &Reading) -> PathBuf {
        let starts = [
            ("$FOAM_CASE/", ""),
            ("${FOAM_CASE}/", ""),
            ("<case>/", ""),
            ("<constant>/", "constant"),
            ("<system>/", "system"),
        ];
        for (start, folder) in starts {
            if let Some(rest) = name.strip_prefix(start) {
                return self.case.join(folder).join(rest);
            }
        }
        reading.beside(name)
    }
}

fn unknown_macro(name: &[u8]) -> ValueItem {
    ValueItem::Unknown(format!("${} is not known", to_str(name)).into())
}

/// Reads the list that follows a word such as `List<vector>`, if that names a type of numbers.
fn typed_list(word: &[u8], scanner: &mut FoamScanner) -> Result<Option<NumberList<f64>>> {
    let Some(entry) = word.strip_prefix(b"List<").and_then(|rest| rest.strip_suffix(b">")) else {
        return Ok(None);
    };
    let reals = scanner.header.reals();
    let (types, width) = match entry {
        b"label" => (scanner.header.labels(), 1),
        b"bool" if scanner.header.is_binary => (&[NumberType::U8][..], 1),
        b"scalar" | b"sphericalTensor" => (reals, 1),
        b"vector" => (reals, 3),
        b"symmTensor" => (reals, 6),
        b"tensor" => (reals, 9),
        _ => return Ok(None),
    };
    scanner.list(types, width).map(Some)
}

/// Takes one token and returns it. If it opens a bracket, takes all up to its partner too.
fn skip_group<'a>(scanner: &mut FoamScanner<'a>) -> Result<FoamToken<'a>> {
    let first = scanner.next()?;
    let mut depth = usize::from(matches!(first, FoamToken::Mark(b'(' | b'{')));
    while depth > 0 {
        match scanner.next()? {
            FoamToken::Mark(b'(' | b'{') => depth += 1,
            FoamToken::Mark(b')' | b'}') => depth -= 1,
            FoamToken::End => return Err(Error::malformed("a bracket is never closed")),
            _ => {}
        }
    }
    Ok(first)
}
