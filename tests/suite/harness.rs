//! Runs the program as a user would.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use std::{env, fs, thread};

/// The program under test, with these arguments.
pub fn votetag(args: &[impl AsRef<OsStr>]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_votetag"));
    command.args(args);
    command
}

/// How a process ended.
#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The standard error of a run that must be refused, without a panic.
    #[track_caller]
    pub fn failure(self) -> String {
        assert!(matches!(self.code, Some(1 | 2)), "{self:?}");
        self.stderr
    }
}

fn spawn(command: &mut Command) -> Child {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"))
}

/// Runs any command, votetag or a peer, to its end on this standard input.
pub fn run_command(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let mut child = spawn(command);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = thread::scope(|scope| {
        // A program that refuses its input may close the pipe first.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

/// Runs votetag to its end on this standard input.
pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    run_command(&mut votetag(args), input)
}

/// A running process that must answer while its input is still open.
pub struct Dialogue {
    child: Child,
    stdin: ChildStdin,
    answers: Receiver<Vec<u8>>,
}

impl Dialogue {
    /// Each answer ends with the byte `end`.
    pub fn start(command: &mut Command, end: u8) -> Self {
        let mut child = spawn(command);
        let (stdin, stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let (sender, answers) = channel();
        thread::spawn(move || stdout.split(end).map_while(Result::ok).try_for_each(|answer| sender.send(answer)));
        Self { child, stdin, answers }
    }

    /// The next answer, without its end. `None` if the process closed its output instead.
    #[track_caller]
    pub fn ask(&mut self, question: &str) -> Option<String> {
        self.stdin.write_all(question.as_bytes()).unwrap();
        let answer = self.answers.recv_timeout(Duration::from_secs(60));
        assert_ne!(answer, Err(std::sync::mpsc::RecvTimeoutError::Timeout), "no answer to {question:?}");
        answer.ok().map(|answer| String::from_utf8(answer).unwrap())
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A temporary folder to run in.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs votetag in this folder.
    pub fn run(&self, args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        run_command(votetag(args).current_dir(self.0.path()), input)
    }
}

/// The path of something under the shared folder, such as `data/wsj/dev.txt`. It must be there.
#[track_caller]
pub fn shared(relative: &str) -> String {
    let root =
        env::var_os("VOTETAG_SHARED").expect("set VOTETAG_SHARED to the folder that holds data/; see docs/data.md");
    let path = Path::new(&root).join(relative);
    let path = path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    path.display().to_string()
}

/// What the scorer in `eval/`, which shares no code with votetag, makes of a disambiguated Apertium stream.
#[track_caller]
pub fn stream_score(analysed: &str, gold: &str, output: impl AsRef<OsStr>) -> serde_json::Value {
    let mut scorer = Command::new("python3");
    scorer.args([concat!(env!("CARGO_MANIFEST_DIR"), "/eval/scorers.py"), analysed, gold]).arg(output);
    serde_json::from_str(&run_command(&mut scorer, "").success()).unwrap()
}
