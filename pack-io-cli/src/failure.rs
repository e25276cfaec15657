//! How a run ends when it does not succeed.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

#[derive(Debug)]
pub enum Failure {
    /// A check has found a fault, and its report has said which.
    Fault,
    /// The arguments do not go together.
    Usage(clap::Error),
    /// An argument, a file or a message is bad.
    BadInput(String),
    /// Standard output failed.
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    /// Tells the user, and returns the exit code.
    pub fn report(self) -> ExitCode {
        match self {
            Self::Fault => return ExitCode::from(1),
            Self::Usage(error) => drop(error.print()),
            Self::Output(error) if error.kind() == ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Output(error) => complain(&format!("cannot write the output: {error}")),
            Self::BadInput(message) => complain(&message),
        }
        ExitCode::from(2)
    }
}

/// Prints an error. If standard error is closed too, there is nobody left to tell.
pub fn complain(message: &str) {
    let _ = writeln!(io::stderr(), "error: {}", printable(message));
}

/// Escapes the characters that would control a terminal or reorder its text.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control()
            || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}
