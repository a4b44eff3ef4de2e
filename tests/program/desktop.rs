//! A virtual display with one program on it, worked with xdotool.
//!
//! The program logs its frames and where its controls are, so nothing here depends on the layout
//! or on how fast the machine is.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

pub struct Display {
    server: Child,
    pub name: String,
    pub size: [usize; 2],
    screen: tempfile::TempDir,
    /// Windows take turns, since a software renderer uses every core.
    _turn: MutexGuard<'static, ()>,
}

pub struct Desktop {
    program: Child,
    log: Arc<Mutex<Vec<String>>>,
    pub display: Display,
}

/// Polls until `found` gives something.
#[track_caller]
pub fn eventually<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Polls until a condition holds.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || if holds() { Some(()) } else { None });
}

impl Display {
    pub fn new() -> Self {
        Self::of_size([1280, 800])
    }

    pub fn of_size(size: [usize; 2]) -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let screen = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"]);
        server.args(["-screen", "0", &format!("{}x{}x24", size[0], size[1])]);
        server.arg("-fbdir").arg(screen.path());
        let mut server = server
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb is installed by scripts/test");
        let number =
            BufReader::new(server.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { server, name: format!(":{number}"), size, screen, _turn: turn }
    }

    /// The red, green and blue of a part of the screen.
    pub fn pixels(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Vec<u8> {
        let file = std::fs::read(self.screen.path().join("Xvfb_screen0")).unwrap();
        let row = 4 * self.size[0];
        let rows = file[file.len() - row * self.size[1]..].chunks(row).skip(top).take(height);
        rows.flat_map(|row| row.chunks(4).skip(left).take(width))
            .flat_map(|bgr| [bgr[2], bgr[1], bgr[0]])
            .collect()
    }

    /// Ends the server with a signal, unless it has ended.
    pub fn end(&mut self, signal: &str) {
        if matches!(self.server.try_wait(), Ok(None)) {
            let kill = format!("kill -{signal} {}", self.server.id());
            let _ = Command::new("sh").args(["-c", &kill]).status();
            let _ = self.server.wait();
        }
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let output =
            Command::new("xdotool").env("DISPLAY", &self.name).args(arguments.split(' ')).output();
        String::from_utf8(output.expect("xdotool is installed by scripts/test").stdout).unwrap()
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        // Asked politely, the server removes its socket.
        self.end("TERM");
    }
}

impl Desktop {
    /// Starts a program, without waiting for it.
    pub fn launch(command: Command) -> Self {
        Self::launch_on(Display::new(), command)
    }

    fn launch_on(display: Display, mut command: Command) -> Self {
        // Unless a test says otherwise, the user's desktop and list of recent files are left alone.
        for (name, value) in
            [("XDG_CURRENT_DESKTOP", "".as_ref()), ("XDG_STATE_HOME", display.screen.path())]
        {
            if command.get_envs().all(|(set, _)| set != name) {
                command.env(name, value);
            }
        }
        command
            .env("DISPLAY", &display.name)
            .env("VINEA_LOG", "vinea=debug")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut program = command.spawn().unwrap();
        let log = Arc::<Mutex<Vec<String>>>::default();
        let stderr = program.stderr.take().unwrap();
        let lines = log.clone();
        std::thread::spawn(move || {
            for line in BufReader::new(stderr).lines().map_while(Result::ok) {
                lines.lock().unwrap().push(line);
            }
        });
        Self { program, log, display }
    }

    /// Starts a viewer, waits for its first picture, and gives it the keyboard.
    pub fn new(command: Command) -> Self {
        Self::on(Display::new(), command)
    }

    /// Like [`new`](Self::new), on a display that the window is made to fill.
    pub fn on(display: Display, command: Command) -> Self {
        let [width, height] = display.size;
        let desktop = Self::launch_on(display, command);
        desktop.logged(", current");
        desktop.on_window(&format!("windowsize -- {width} {height}"));
        desktop.on_window("windowfocus --sync");
        desktop.act(&format!("mousemove {} {}", width - 10, height - 10));
        desktop
    }

    /// Runs an xdotool command whose first argument is the window.
    pub fn on_window(&self, command: &str) {
        let window = eventually("the window", || {
            self.display.xdotool("search --name Vinea").lines().next().map(String::from)
        });
        let (verb, rest) = command.rsplit_once(" -- ").unwrap_or((command, ""));
        self.display.xdotool(format!("{verb} {window} {rest}").trim_end());
    }

    pub fn count(&self, text: &str) -> usize {
        self.log.lock().unwrap().iter().filter(|line| line.contains(text)).count()
    }

    /// What follows `text` in the last line of the log that has it.
    #[track_caller]
    pub fn logged(&self, text: &str) -> String {
        eventually(text, || {
            self.log
                .lock()
                .unwrap()
                .iter()
                .rev()
                .find_map(|line| Some(line.split_once(text)?.1.to_owned()))
        })
    }

    /// Does something, and waits for the frames that take it in.
    pub fn act(&self, arguments: &str) {
        let before = self.count("frame in");
        self.display.xdotool(arguments);
        // The first frame may have been under way already. egui always draws two.
        wait_until(arguments, || self.count("frame in") >= before + 2);
    }

    /// Waits until the picture is up to date and nothing is drawn any more.
    pub fn settle(&self) {
        wait_until("the viewer to come to rest", || {
            let before = self.count("frame in");
            std::thread::sleep(Duration::from_millis(700));
            self.count("frame in") == before
                && self.logged("frame in").ends_with("refined, current")
        });
    }

    /// What the log last said of a control after `verb`, or `None` if that is out of sight.
    pub fn state_of(&self, subject: &str, verb: &str) -> Option<String> {
        let present = format!("{subject} {verb} ");
        let gone = format!("{subject} is gone");
        let log = self.log.lock().unwrap();
        let line = log.iter().rfind(|line| line.contains(&present) || line.ends_with(&gone))?;
        Some(line.split_once(&present)?.1.into())
    }

    /// The middle of a control, if it is in sight.
    pub fn place_of(&self, control: &str) -> Option<[i32; 2]> {
        let place = self.state_of(&format!("landmark {control}"), "at")?;
        let (x, y) = place.split_once(' ').unwrap();
        Some([x, y].map(|number| number.parse().unwrap()))
    }

    /// Waits for a control to be in sight.
    #[track_caller]
    pub fn find(&self, control: &str) -> [i32; 2] {
        eventually(control, || self.place_of(control))
    }

    pub fn click(&self, [x, y]: [i32; 2]) {
        self.act(&format!("mousemove {x} {y}"));
        self.act("click 1");
    }

    pub fn drag(&self, button: u8, [x, y]: [i32; 2], [right, down]: [i32; 2]) {
        self.act(&format!("mousemove {x} {y}"));
        self.act(&format!("mousedown {button}"));
        self.act(&format!("mousemove {} {}", x + right / 2, y + down / 2));
        self.act(&format!("mousemove {} {}", x + right, y + down));
        self.act(&format!("mouseup {button}"));
    }

    /// Opens a file dialog by its keys, and gives it a name.
    pub fn dialog(&self, keys: &str, name: &str) {
        self.act(&format!("key {keys}"));
        self.name_file(name);
    }

    pub fn name_file(&self, name: &str) {
        self.find("file name");
        self.act("mousemove_relative 1 0");
        self.act(&format!("type --delay 0 {name}"));
        self.act("key Return");
    }

    /// Waits for the program to succeed, and gives its output.
    pub fn output(&mut self) -> String {
        let status = eventually("the program to end", || self.program.try_wait().unwrap());
        assert!(status.success(), "{status}");
        let mut output = String::new();
        self.program.stdout.take().unwrap().read_to_string(&mut output).unwrap();
        output
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        let _ = self.program.kill();
        let _ = self.program.wait();
        if std::thread::panicking() {
            let log = self.log.lock().unwrap();
            log[log.len().saturating_sub(60)..].iter().for_each(|line| eprintln!("{line}"));
        }
    }
}
