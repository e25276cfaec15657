//! The `pack-io` command.

#![forbid(unsafe_code)]

mod args;
mod batch;
mod carried;
mod check;
mod decode;
mod encode;
#[cfg(feature = "parquet")]
mod export;
mod failure;
mod from_json;
mod generate;
mod hex_input;
mod input;
mod inspect;
mod interrupt;
mod json_stream;
mod messages;
mod neopack;
mod new_file;
mod newest;
mod numeral;
mod output;
mod progress;
mod readable;
mod record_file;
mod to_json;
mod versions;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use args::{Args, Command};
use failure::Failure;
use output::Output;

/// The stack for everything but a message's nesting, and for each level of that, in any build.
const STACK: usize = 64 << 20;
const STACK_PER_LEVEL: usize = 128 << 10;

fn run(command: &Command) -> Result<(), Failure> {
    if command.inputs().iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Failure::BadInput("only one of the two inputs can be standard input".into()));
    }
    let mut out = Output;
    let result = match command {
        Command::Check(args) => check::run(args, &mut out),
        Command::Decode(args) => decode::run(args, &mut out),
        Command::Encode(args) => encode::run(args, &mut out),
        Command::Inspect(args) if args.select.batch => batch::inspect(args, &mut out),
        Command::Inspect(args) => inspect::run(args, &mut out),
        Command::Info(args) => record_file::info(args, &mut out),
        Command::Schema(args) => record_file::schema(args, &mut out),
        Command::Verify(args) => record_file::verify(args, &mut out),
        Command::Repair(args) => record_file::repair(args, &mut out),
        Command::Generate(args) => generate::run(args, &mut out),
        #[cfg(feature = "parquet")]
        Command::Export(args) => export::run(args),
    };
    let flushed = out.flush();
    result.and(flushed.map_err(Failure::Output))
}

fn main() -> ExitCode {
    let Args { command } = Args::parse();
    let stack = STACK + STACK_PER_LEVEL * command.max_depth();
    let worker = std::thread::Builder::new().stack_size(stack).spawn(move || run(&command));
    let ended = worker.map(std::thread::JoinHandle::join);
    interrupt::obey();
    match ended {
        Ok(Ok(Ok(()))) => ExitCode::SUCCESS,
        Ok(Ok(Err(failure))) => failure.report(),
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => Failure::BadInput(format!("cannot start: {error}")).report(),
    }
}
