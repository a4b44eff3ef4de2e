//! The case file, which lists the other files and their times.
//!
//! Each entry is a key, a colon and some words, which may go on over the lines that follow.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::files::{Bundle, FileSeries, TimeSet};
use crate::io::cursor::{self, Cursor};
use crate::io::error::{Error, Result, ensure};
use crate::io::lines::{self, split_at_first};
use crate::io::number::{Number, Values};
use crate::io::piece::{Array, Site};
use crate::io::reading::Reading;
use crate::io::step_cache::StepCache;
use crate::io::text::{quote, to_str};

const SECTIONS: [&str; 8] =
    ["format", "geometry", "variable", "time", "file", "material", "block_continuation", "scripts"];
const KINDS: [(&str, usize); 4] =
    [("scalar", 1), ("vector", 3), ("tensor symm", 6), ("tensor asym", 9)];

pub(super) struct EnsightCase {
    pub(super) geometry: FileSeries,
    /// The step that has the elements, if the others have only coordinates.
    pub(super) connectivity_step: Option<usize>,
    pub(super) variables: Vec<Arc<DeclaredVariable>>,
    pub(super) constants: Vec<CaseConstant>,
}

/// A variable on nodes or elements.
pub(super) struct DeclaredVariable {
    pub(super) name: String,
    pub(super) site: Site,
    pub(super) components: usize,
    pub(super) files: FileSeries,
}

/// A variable with one value for each step.
pub(super) struct CaseConstant {
    name: String,
    time_set: Option<Arc<TimeSet>>,
    values: Vec<f64>,
}

impl CaseConstant {
    pub(super) fn at(&self, time: f64) -> Array {
        let step = self.time_set.as_ref().map_or(0, |set| set.step_at(time));
        let value = self.values.get(step).copied().unwrap_or(f64::NAN);
        Array::new(&self.name, Site::Whole, 1, Values::F64(vec![value]))
    }
}

struct CaseEntry {
    section: &'static str,
    /// In lower case, with single blanks.
    key: String,
    words: Vec<String>,
    /// Where in the file its first line ends.
    position: usize,
}

#[derive(Default)]
struct CaseSets {
    times: BTreeMap<i64, Arc<TimeSet>>,
    files: BTreeMap<i64, Arc<[Bundle]>>,
}

impl EnsightCase {
    pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Self> {
        let entries = reading.cursor(bytes).run(read_entries)?;
        let locate = |entry: &CaseEntry, error: Error| {
            error
                .at(lines::ending_at(bytes, entry.position))
                .within(&entry.section.to_ascii_uppercase())
        };
        let of =
            |section: &'static str| entries.iter().filter(move |entry| entry.section == section);
        let format = of("format").next().map(|entry| entry.words.join(" ").to_ascii_lowercase());
        match format.as_deref() {
            Some("ensight gold") => {}
            Some("ensight") => {
                return Err(Error::unsupported("this is EnSight 6; only EnSight Gold is read"));
            }
            Some(other) if other.starts_with("master_server") => {
                return Err(Error::unsupported(
                    "this lists the cases of servers; open one of those",
                ));
            }
            _ => return Err(Error::malformed("expected FORMAT, and then \"type: ensight gold\"")),
        }

        let mut sets = CaseSets::default();
        for section in ["time", "file"] {
            let all: Vec<_> = of(section).collect();
            for set in all.chunk_by(|_, next| !next.key.ends_with(" set")) {
                sets.add(set, reading).map_err(|error| locate(set[0], error))?;
            }
        }
        let mut case = None;
        for entry in of("geometry") {
            if entry.key == "model" {
                case = Some(Self::of_model(entry, &sets, reading).map_err(|e| locate(entry, e))?);
            } else {
                reading.warn(format!("the geometry's {:?} entry is left out", entry.key));
            }
        }
        let mut case = case.ok_or_else(|| Error::malformed("the GEOMETRY names no model"))?;
        for entry in of("variable") {
            case.add_variable(entry, &sets, reading).map_err(|error| locate(entry, error))?;
        }
        if of("material").next().is_some() {
            reading.warn("the materials are left out");
        }
        Ok(case)
    }

    fn of_model(entry: &CaseEntry, sets: &CaseSets, reading: &Reading) -> Result<Self> {
        let is_option = |word: &String| {
            let options = ["change_coords_only", "changing_geometry_per_part"];
            options.iter().any(|option| word.eq_ignore_ascii_case(option))
        };
        let options = entry.words.iter().position(is_option);
        let (words, options) = entry.words.split_at(options.unwrap_or(entry.words.len()));
        let (numbers, names) = split_numbers(words, 1)?;
        let mut connectivity_step = None;
        if options.first().is_some_and(|word| word.eq_ignore_ascii_case("change_coords_only")) {
            connectivity_step = Some(options.get(1).map_or(Ok(0), |step| number(step))?);
        }
        let geometry = sets.series(&numbers, &names.join(" "), reading)?;
        Ok(Self { geometry, connectivity_step, variables: Vec::new(), constants: Vec::new() })
    }

    fn add_variable(
        &mut self,
        entry: &CaseEntry,
        sets: &CaseSets,
        reading: &mut Reading,
    ) -> Result<()> {
        if let Some(rest) = entry.key.strip_prefix("constant per case") {
            let (numbers, words) = split_numbers(&entry.words, 2)?;
            let values = if rest.is_empty() {
                words[1..].iter().map(|word| number(word)).collect::<Result<_>>()?
            } else {
                numbers_in_file(&words[1], reading)?
            };
            let time_set = sets.time_set(numbers.first(), values.len() > 1)?;
            self.constants.push(CaseConstant { name: words[0].clone(), time_set, values });
            return Ok(());
        }
        let key = entry.key.strip_prefix("complex ").unwrap_or(&entry.key);
        let (kind, place) = key.split_once(" per ").unwrap_or_default();
        let components = KINDS.iter().find(|(known, _)| *known == kind).map(|&(_, count)| count);
        let (Some(components), "node" | "element") = (components, place) else {
            reading.tally(format!("variables of the kind {:?}, left out", entry.key), 1);
            return Ok(());
        };
        let site = if place == "node" { Site::Point } else { Site::Cell };
        let is_complex = key != entry.key;
        let (numbers, words) = split_numbers(&entry.words, if is_complex { 3 } else { 2 })?;
        let mut add = |name: String, file: &str| -> Result<()> {
            let files = sets.series(&numbers, file, reading)?;
            self.variables.push(Arc::new(DeclaredVariable { name, site, components, files }));
            Ok(())
        };
        if is_complex {
            add(format!("{}_r", words[0]), &words[1])?;
            add(format!("{}_i", words[0]), &words[2])
        } else {
            add(words[0].clone(), &words[1..].join(" "))
        }
    }

    /// The times at which anything changes, ascending.
    pub(super) fn times(&self) -> Vec<f64> {
        let files = self.variables.iter().map(|variable| &variable.files).chain([&self.geometry]);
        let of_constants = self.constants.iter().map(|constant| &constant.time_set);
        let mut sets: Vec<_> = files.map(|f| &f.time_set).chain(of_constants).flatten().collect();
        sets.sort_by_key(|set| Arc::as_ptr(set));
        sets.dedup_by_key(|set| Arc::as_ptr(set));
        // A set of one step says that something never changes, and not that it has a time.
        if sets.iter().any(|set| set.times.len() > 1) {
            sets.retain(|set| set.times.len() > 1);
        }
        let mut times: Vec<f64> = sets.iter().flat_map(|set| &set.times).copied().collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }
}

impl CaseSets {
    /// Adds the time set or the file set that these entries describe.
    fn add(&mut self, entries: &[&CaseEntry], reading: &mut Reading) -> Result<()> {
        let first =
            |entry: &CaseEntry| number::<i64>(entry.words.first().map_or("", String::as_str));
        let set_number = if entries[0].key.ends_with(" set") { first(entries[0])? } else { 1 };
        if entries[0].section == "file" {
            let mut bundles = Vec::new();
            let mut number = None;
            for entry in entries {
                match entry.key.as_str() {
                    "filename index" => number = Some(first(entry)?),
                    "number of steps" => {
                        bundles.push(Bundle { number, steps: cursor::count(first(entry)?)? });
                    }
                    _ => {}
                }
            }
            self.files.insert(set_number, bundles.into());
            return Ok(());
        }
        let mut set = TimeSet::default();
        let mut count = 0;
        let mut start = 0;
        let mut increment = 1;
        for entry in entries {
            let words = entry.words.iter();
            match entry.key.as_str() {
                "number of steps" => count = cursor::count(first(entry)?)?,
                "filename start number" => start = first(entry)?,
                "filename increment" => increment = first(entry)?,
                "filename numbers" => {
                    set.numbers = words.map(|w| number(w)).collect::<Result<_>>()?
                }
                "time values" => set.times = words.map(|w| number(w)).collect::<Result<_>>()?,
                "filename numbers file" => {
                    set.numbers = numbers_in_file(&entry.words.join(" "), reading)?;
                }
                "time values file" => set.times = numbers_in_file(&entry.words.join(" "), reading)?,
                _ => {}
            }
        }
        let found = set.times.len();
        ensure!(count > 0 && found >= count, "{count} steps are announced, with {found} times");
        set.times.truncate(count);
        if set.numbers.is_empty() {
            let number = |step: i64| start.wrapping_add(increment.wrapping_mul(step));
            set.numbers = (0..count as i64).map(number).collect();
        }
        let found = set.numbers.len();
        ensure!(found >= count, "{count} steps are announced, with {found} numbers of files");
        ensure!(set.times.iter().all(|time| time.is_finite()), "a time is not finite");
        if !set.times.is_sorted_by(|a, b| a < b) {
            reading.warn("the times do not ascend, so the steps are counted");
            set.times = (0..count).map(|step| step as f64).collect();
        }
        self.times.insert(set_number, Arc::new(set));
        Ok(())
    }

    /// The time set of this number. What `changes` but names none has the first.
    fn time_set(&self, number: Option<&i64>, changes: bool) -> Result<Option<Arc<TimeSet>>> {
        let set = match number {
            Some(number) => self.times.get(number),
            None if changes => self.times.values().next(),
            None => None,
        };
        // Some writers name a time set for a steady case, and do not define it.
        ensure!(set.is_some() || !changes, "the time set is not defined");
        Ok(set.cloned())
    }

    /// `numbers` are those of the time set and the file set, as far as they are given.
    fn series(&self, numbers: &[i64], name: &str, reading: &Reading) -> Result<FileSeries> {
        let mut bundles = Arc::default();
        if let Some(number) = numbers.get(1) {
            let missing = || Error::malformed(format_args!("file set {number} is not defined"));
            bundles = self.files.get(number).ok_or_else(missing)?.clone();
        }
        Ok(FileSeries {
            folder: reading.beside(""),
            name: name.into(),
            time_set: self.time_set(numbers.first(), name.contains('*'))?,
            bundles,
            open_bundle: StepCache::default(),
        })
    }
}

fn read_entries(cursor: &mut Cursor) -> Result<Vec<CaseEntry>> {
    let mut entries: Vec<CaseEntry> = Vec::new();
    let mut section = "";
    while let Some(line) = cursor.next_line()? {
        let position = cursor.position();
        let line = split_at_first(line, b'#').0.trim_ascii();
        if let Some(name) = SECTIONS.iter().find(|name| line.eq_ignore_ascii_case(name.as_bytes()))
        {
            section = name;
        } else if line.contains(&b':') {
            let (key, value) = split_at_first(line, b':');
            let key = lines::words(key).map(to_str).collect::<Vec<_>>().join(" ").to_lowercase();
            entries.push(CaseEntry { section, key, words: split_words(value), position });
        } else if !line.is_empty() {
            let stray = || Error::malformed(format_args!("expected FORMAT, found {}", quote(line)));
            entries.last_mut().ok_or_else(stray)?.words.extend(split_words(line));
        }
    }
    Ok(entries)
}

/// The words of a line. Double quotes enclose a name with blanks.
fn split_words(line: &[u8]) -> Vec<String> {
    let mut words = Vec::new();
    for (index, part) in line.split(|&byte| byte == b'"').enumerate() {
        if index % 2 == 1 {
            words.push(to_str(part).into_owned());
        } else {
            words.extend(lines::words(part).map(|word| to_str(word).into_owned()));
        }
    }
    words
}

fn number<T: Number>(word: &str) -> Result<T> {
    lines::number(word.as_bytes())
}

/// Parts the optional numbers of sets from the words after them, of which `needed` must be left.
fn split_numbers(words: &[String], needed: usize) -> Result<(Vec<i64>, &[String])> {
    ensure!(words.len() >= needed, "a name is missing");
    let candidates = words.iter().take(2.min(words.len() - needed));
    let numbers: Vec<i64> = candidates.map_while(|word| word.parse().ok()).collect();
    let rest = &words[numbers.len()..];
    Ok((numbers, rest))
}

fn numbers_in_file<T: Number>(name: &str, reading: &mut Reading) -> Result<Vec<T>> {
    let path = reading.beside(name);
    let bytes = reading.bytes(&path)?;
    let numbers: Result<_> = lines::words(&bytes).map(lines::number).collect();
    numbers.map_err(|error| error.in_file(&path))
}
