//! The installed prefix, and programs that are built against it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

pub const C_FLAGS: &str = "-std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror";
pub const CXX_FLAGS: &str = "-std=c++17 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror";
pub const FORTRAN_FLAGS: &str =
    "-std=f2018 -Wall -Wextra -Wpedantic -Werror -ffpe-trap=invalid,zero,overflow";

/// Its name has a space, as a user's may.
pub static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    let prefix = Path::new(env!("CARGO_TARGET_TMPDIR")).join("vinea prefix");
    if prefix.exists() {
        std::fs::remove_dir_all(&prefix).unwrap();
    }
    let built = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    let mut install = Command::new(source("../../scripts/install-c"));
    succeed(
        install.env("FC", "gfortran").env_remove("DESTDIR").arg("--built").args([&built, &prefix]),
    );
    prefix
});

/// A file of this package.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The output of a command that must succeed, with nothing on its standard error stream.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(
        output.status.success() && stderr.is_empty(),
        "{command:?}: {}\n{stdout}\n{stderr}",
        output.status
    );
    stdout.into_owned()
}

/// A command that finds the library by itself, and has no display.
pub fn isolated(program: impl AsRef<Path>, folder: &Path) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(folder).env_remove("XDG_RUNTIME_DIR");
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "LD_LIBRARY_PATH", "VINEA_LOG"] {
        command.env_remove(name);
    }
    command
}

/// A program in a folder of its own.
pub struct Program {
    pub folder: TempDir,
}

impl Program {
    /// Compiles some files of one language with pkg-config's flags, as a makefile would.
    #[track_caller]
    pub fn build(sources: &[PathBuf], extra_flags: &str) -> Self {
        let compiler = match sources[0].extension().unwrap().to_str().unwrap() {
            "c" => format!("gcc {C_FLAGS}"),
            "cpp" => format!("g++ {CXX_FLAGS}"),
            _ => format!("gfortran {FORTRAN_FLAGS}"),
        };
        Self::build_with(&format!("{compiler} {extra_flags}"), sources)
    }

    /// The same with some compiler and its flags.
    #[track_caller]
    pub fn build_with(compiler: &str, sources: &[PathBuf]) -> Self {
        let mut query = Command::new("pkg-config");
        query.env("PKG_CONFIG_PATH", PREFIX.join("lib/pkgconfig"));
        let found = succeed(query.args(["--cflags", "--libs", "vinea"]));
        Self::compile(&format!("{compiler} \"$@\" {} -lm", found.trim()), sources)
    }

    /// Runs a line of the shell's, which has the files as its arguments.
    #[track_caller]
    pub fn compile(line: &str, sources: &[PathBuf]) -> Self {
        let line = format!("{line} -o program");
        let folder = tempfile::tempdir().unwrap();
        succeed(isolated("sh", folder.path()).args(["-c", &line, "sh"]).args(sources));
        Self { folder }
    }

    /// A C program under the sanitizers for addresses, leaks and undefined behaviour.
    #[track_caller]
    pub fn sanitized(file: &str) -> Self {
        let sources = [file, "tests/installed/programs/driver_leaks.c"].map(source);
        Self::build(&sources, "-g -fsanitize=address,undefined -fno-sanitize-recover=all")
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = isolated(self.path("program"), self.folder.path());
        command.args(arguments.split_whitespace());
        command
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}
