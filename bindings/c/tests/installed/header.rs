//! The header and the Fortran module say what the library is.
//!
//! The Rust source's functions, structs and constants are restated in C, after the header. The
//! compiler then objects to any difference.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use regex_lite::Regex;

use crate::prefix::{PREFIX, source, succeed};

/// The groups of each match.
fn matches<const N: usize>(pattern: &str, text: &str) -> Vec<[String; N]> {
    let pattern = Regex::new(pattern).unwrap();
    pattern.captures_iter(text).map(|found| found.extract().1.map(String::from)).collect()
}

/// All Rust files in a folder as one line, without comments. Those for Catalyst follow its headers.
fn rust_in(folder: &Path) -> String {
    let mut code = String::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.ends_with("catalyst") {
            continue;
        }
        if path.is_dir() {
            code += &rust_in(&path);
        } else {
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
            code.extend(lines.map(|line| format!("{line} ")));
        }
    }
    code
}

fn installed(name: &str) -> String {
    std::fs::read_to_string(PREFIX.join("include").join(name)).unwrap()
}

/// Splits a list at the commas that are not within parentheses.
fn items(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    };
    list.split(is_separator).map(str::trim).filter(|item| !item.is_empty()).collect()
}

struct Translator {
    aliases: BTreeMap<String, String>,
}

impl Translator {
    /// A Rust type as an expression that can stand before a name in C.
    fn c_type(&self, rust: &str) -> String {
        let rust = rust.trim();
        let within = |start: &str, end: &str| rust.strip_prefix(start)?.strip_suffix(end);
        let c = if let Some(inner) = within("Given<", ">").or(within("*const ", "")) {
            format!("const {} *", self.c_type(inner))
        } else if let Some(inner) =
            within("Out<", ">").or(within("Handle<", ">")).or(within("*mut ", ""))
        {
            format!("{} *", self.c_type(inner))
        } else if let Some(inner) = within("Option<", ">") {
            format!("{} *", self.c_type(inner))
        } else if let Some(signature) = within("extern \"C\" fn(", "") {
            let (parameters, result) = signature.rsplit_once(')').unwrap();
            self.signature("", &items(parameters), result)
        } else if let Some((item, length)) =
            within("[", "]").and_then(|array| array.split_once(';'))
        {
            format!("{}[{length}]", self.c_type(item))
        } else if let Some(meaning) = self.aliases.get(rust) {
            self.c_type(meaning)
        } else {
            match rust {
                "" | "c_void" => "void".into(),
                "c_char" => "char".into(),
                "c_int" => "int".into(),
                "f64" => "double".into(),
                "isize" => "ptrdiff_t".into(),
                "u32" => "uint32_t".into(),
                "usize" => "size_t".into(),
                "Context" => "void *".into(),
                "Point" => "double[3]".into(),
                "Text" => "const char *".into(),
                own => format!("vinea_{}", own.to_lowercase()),
            }
        };
        format!("__typeof__({c})")
    }

    fn signature(&self, name: &str, parameters: &[&str], result: &str) -> String {
        let parameters: Vec<_> = parameters.iter().map(|rust| self.c_type(rust)).collect();
        let parameters = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
        format!("{} {name}({parameters})", self.c_type(result.trim().trim_start_matches("->")))
    }
}

fn constants_of_header() -> BTreeSet<[String; 2]> {
    matches(r"VINEA_(\w+) = (-?\d+)", &installed("vinea.h")).into_iter().collect()
}

fn functions_of_header() -> BTreeSet<[String; 1]> {
    matches(r"(?m)^(?:int |const char \*)(vinea_\w+)\(", &installed("vinea.h"))
        .into_iter()
        .collect()
}

#[test]
fn the_header_has_the_library_s_functions_structs_and_constants() {
    let library = PREFIX.join("lib/libvinea.so");
    let symbols = succeed(Command::new("nm").args(["--dynamic", "--defined-only"]).arg(library));
    let mut symbols = BTreeSet::from_iter(matches(r" [A-Z] (\w+)", &symbols));
    assert!(symbols.remove(&["catalyst_api_impl".into()]));
    assert_eq!(symbols, functions_of_header());

    let rust = rust_in(&source("src"));
    let constants = matches(r"const (\w+): c_int = (-?\d+);", &rust).into_iter();
    let undeclared: Vec<_> =
        constants_of_header().difference(&constants.collect()).cloned().collect();
    assert!(undeclared.is_empty(), "{undeclared:?}");

    let aliases = matches(r#"type (\w+) = (extern "C"[^;]*);"#, &rust).into_iter();
    let translator =
        Translator { aliases: aliases.map(|[name, meaning]| (name, meaning)).collect() };
    let mut c = String::from("#include <vinea.h>\n");
    let functions = matches(r#"extern "C" fn (vinea_\w+)\((.*?)\) (-> [^{)]*)\{"#, &rust);
    assert_eq!(functions.len(), functions_of_header().len());
    for [name, parameters, result] in functions {
        let named = items(&parameters).into_iter();
        let types: Vec<_> = named.map(|parameter| parameter.split_once(':').unwrap().1).collect();
        writeln!(c, "{};", translator.signature(&name, &types, &result)).unwrap();
    }

    let structs = matches(r"#\[repr\(C\)\] (?:pub )?struct (\w+) \{(.*?)\}", &rust);
    assert_eq!(structs.len(), installed("vinea.h").matches("    size_t size;").count());
    for [name, fields] in structs {
        let theirs = translator.c_type(&name);
        let mut members = String::new();
        let mut same = format!("sizeof(struct {name}) == sizeof({theirs})");
        for field in items(&fields) {
            let (field, rust) = field.split_once(':').unwrap();
            let field = field.trim_start_matches("pub ").trim_start_matches("r#");
            let own = translator.c_type(rust);
            write!(members, "{own} {field};").unwrap();
            write!(
                same,
                "\n&& offsetof(struct {name}, {field}) == offsetof({theirs}, {field})\n\
                 && __builtin_types_compatible_p({own}, __typeof__((({theirs} *)0)->{field}))"
            )
            .unwrap();
        }
        writeln!(c, "struct {name} {{{members}}};\n_Static_assert({same}, \"{name}\");").unwrap();
    }

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("library.c");
    std::fs::write(&file, c).unwrap();
    let mut compile = Command::new("gcc");
    compile.args(["-fsyntax-only", "-Wno-array-parameter", "-I"]).arg(PREFIX.join("include"));
    succeed(compile.arg(file));
}

#[test]
fn the_fortran_module_has_the_header_s_functions_and_constants() {
    let module = installed("vinea.f90");
    let mut bound = matches(r#"name="(vinea_\w+)""#, &module);
    // Only the launcher has a use for this one.
    bound.push(["vinea_command".into()]);
    assert_eq!(BTreeSet::from_iter(bound), functions_of_header());

    let own = BTreeSet::from_iter(matches(r":: VINEA_(\w+) = (-?\d+)", &module.to_uppercase()));
    let header = constants_of_header();
    let different: Vec<_> = header.symmetric_difference(&own).map(|[name, _]| name).collect();
    assert_eq!(
        different,
        ["I16", "U16", "U32", "U64", "U8"],
        "the number types that it leaves out"
    );
}
