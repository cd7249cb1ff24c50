//! The command line. All printing and every exit status is decided here.

mod console;
mod filter;
mod import;
mod meter;
mod prove;
mod run;
mod sample;
mod spec;

use crate::diagnostic::Error;
use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Synthesises the strongest first-order formulas that hold in a set of example structures.
#[derive(Parser)]
#[command(name = "force", version)]
#[command(after_help = "Exit status: 0 success, 1 a negative answer, 2 bad input or usage, 3 cut short.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Prints the strongest formulas that hold in a spec's examples
    Run(run::Arguments),
    /// Reports what is wrong with a spec
    Check(spec::SpecArguments),
    /// Prints the clingo program of a spec
    Compile(spec::SpecArguments),
    /// Writes a spec for another tool's problem
    Import(import::Arguments),
    /// Writes reachable states of an Ivy protocol as examples
    Sample(sample::Arguments),
    /// Finds an inductive invariant that proves an Ivy protocol safe
    Prove(prove::Arguments),
    /// Keeps those of another tool's formulas that the satisfied clauses leave possible
    Filter(filter::Arguments),
}

/// How a command ends when its input was good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Success = 0,
    Negative = 1,
    CutShort = 3,
}

const BAD_INPUT: u8 = 2;

/// Runs the `force` program on the process's arguments.
pub fn main() -> ExitCode {
    match execute(Arguments::parse().command) {
        Ok(outcome) => ExitCode::from(outcome as u8),
        Err(error) => {
            console::report(&error.diagnostics);
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn execute(command: Command) -> Result<Outcome, Error> {
    match command {
        Command::Run(arguments) => run::execute(arguments),
        Command::Check(arguments) => spec::check(arguments),
        Command::Compile(arguments) => spec::compile(arguments),
        Command::Import(arguments) => import::execute(arguments),
        Command::Sample(arguments) => sample::execute(arguments),
        Command::Prove(arguments) => prove::execute(arguments),
        Command::Filter(arguments) => filter::execute(arguments),
    }
}
