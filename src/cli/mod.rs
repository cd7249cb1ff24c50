//! The command line. All printing and every exit status is decided here.

mod arrange;
mod audit;
mod check;
mod compile;
mod completions;
mod console;
mod explain;
mod files;
mod filter;
mod fmt;
mod import;
mod init;
mod interrupt;
mod json;
mod list;
mod lsp;
mod meter;
mod outcome;
mod overwrite;
mod prove;
mod report;
mod result;
mod run;
mod sample;
mod selection;
mod separate;
mod sources;
mod spec;
mod states;
mod statistics;
mod subject;
mod test;
mod work;
mod write_back;

use crate::diagnostic::Error;
use crate::solver::clingo;
use clap::{CommandFactory, Parser, Subcommand};
use interrupt::WithTimeout;
use outcome::{BAD_INPUT, Outcome};
use std::process::ExitCode;

/// Synthesises the strongest first-order formulas that hold in a set of example structures.
#[derive(Parser)]
#[command(name = "force", version)]
#[command(
    after_help = "Exit status: 0 success, 1 a negative answer, 2 bad input or usage, 3 cut short."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Prints the strongest formulas that hold in a spec's examples, or in a protocol's states
    Run(run::Arguments),
    /// Prints a few simple formulas that hold in the examples and exclude every counterexample
    Separate(separate::Arguments),
    /// Reports what is wrong with a spec or its examples
    Check(WithTimeout<check::Arguments>),
    /// Prints the clingo program of a spec
    Compile(WithTimeout<compile::Arguments>),
    /// Counts or prints a spec's candidates, and shows what each rule removes
    List(list::Arguments),
    /// Says why a formula is or is not in the result
    Explain(explain::Arguments),
    /// Proves for small structures that the redundant rules lose no formula, or shows one that they lose
    Audit(audit::Arguments),
    /// Runs the tests in specs, and compares their programs, candidates and results with snapshots
    Test(test::Arguments),
    /// Lays out specs in the canonical way
    Fmt(WithTimeout<fmt::Arguments>),
    /// Serves an editor by the Language Server Protocol, on standard input and output
    Lsp(lsp::Arguments),
    /// Writes a small spec to start from
    Init(init::Arguments),
    /// Prints a shell's completion script
    Completions(completions::Arguments),
    /// Writes a spec for another tool's problem
    Import(WithTimeout<import::Arguments>),
    /// Writes reachable states of a protocol as examples
    Sample(sample::Arguments),
    /// Finds an inductive invariant that proves a protocol safe
    Prove(prove::Arguments),
    /// Keeps those of another tool's formulas that the satisfied clauses leave possible
    Filter(WithTimeout<filter::Arguments>),
    /// Does the jobs that `force run` sends it
    #[command(hide = true)]
    Worker,
}

/// Runs the `force` program on the process's arguments.
pub fn main() -> ExitCode {
    let status = match execute(Arguments::parse().command) {
        Ok(outcome) => outcome as u8,
        Err(error) => {
            console::report(&error.diagnostics);
            BAD_INPUT
        }
    };
    // A search that was stopped, or that another has overtaken, may still be grounding.
    clingo::exit(status)
}

fn execute(command: Command) -> Result<Outcome, Error> {
    match command {
        Command::Run(arguments) => run::execute(arguments),
        Command::Separate(arguments) => separate::execute(arguments),
        Command::Check(arguments) => check::execute(arguments.start()),
        Command::Compile(arguments) => compile::execute(arguments.start()),
        Command::List(arguments) => list::execute(arguments),
        Command::Explain(arguments) => explain::execute(arguments),
        Command::Audit(arguments) => audit::execute(arguments),
        Command::Test(arguments) => test::execute(arguments),
        Command::Fmt(arguments) => fmt::execute(arguments.start()),
        Command::Lsp(_) => lsp::execute(),
        Command::Init(arguments) => init::execute(arguments),
        Command::Completions(arguments) => completions::execute(arguments, Arguments::command()),
        Command::Import(arguments) => import::execute(arguments.start()),
        Command::Sample(arguments) => sample::execute(arguments),
        Command::Prove(arguments) => prove::execute(arguments),
        Command::Filter(arguments) => filter::execute(arguments.start()),
        Command::Worker => crate::workers::worker::serve().map(|()| Outcome::Success),
    }
}
