//! The command line: one file for each command.

mod demo;
mod eval;
mod import;
mod logging;
mod model_flags;
mod probe;
mod serve;
mod transfer;

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Args, Parser, Subcommand};
use flate2::bufread::MultiGzDecoder;

use crate::store::{Location, Store};

/// Gives each reader k articles a day that are relevant, unlike each other and unlike yesterday's
#[derive(Parser)]
#[command(name = "mdpp", version, after_help = "Example:\n  mdpp demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve a bundled sample on a throw-away database
    #[command(after_help = "Example:\n  mdpp demo --listen 127.0.0.1:3000")]
    Demo(serve::ServerFlags),
    /// Run the service
    #[command(
        after_help = "Examples:\n  mdpp serve --import articles.csv\n  mdpp serve --feed https://example.com/rss --max-age 14d --retention 60d"
    )]
    Serve(serve::Flags),
    /// Add articles from JSON, JSON Lines, CSV, TSV or feed files, gzipped or not
    #[command(
        after_help = "Examples:\n  mdpp import --dry-run export.csv --map title=Heading\n  mdpp import articles.jsonl.gz --server http://127.0.0.1:8080"
    )]
    Import(import::Flags),
    /// Measure the model on your own data, or repeat the paper's experiments
    #[command(after_help = "Example:\n  mdpp eval paper articles.jsonl --runs 20 --out plots")]
    Eval(eval::Flags),
    /// Copy the database, even while it serves, into a new SQLite file
    #[command(after_help = "Example:\n  mdpp backup monday.db --database mdpp.db")]
    Backup(transfer::BackupFlags),
    /// Write the whole database as JSON Lines
    #[command(after_help = "Example:\n  mdpp export everything.jsonl --database mdpp.db")]
    Export(transfer::ExportFlags),
    /// Fill an empty database from an export or a backup
    #[command(
        after_help = "Example:\n  mdpp restore everything.jsonl --database postgres://mdpp@localhost/mdpp"
    )]
    Restore(transfer::RestoreFlags),
    /// Print the OpenAPI specification
    #[command(after_help = "Example:\n  mdpp openapi > openapi.json")]
    Openapi,
    /// Exit with 0 if the server on this machine is ready, for a container's health check
    #[command(after_help = "Example:\n  mdpp probe --listen 127.0.0.1:8080")]
    Probe(probe::Flags),
}

#[derive(Args)]
struct DatabaseFlag {
    /// A SQLite file, or a postgres:// URL
    #[arg(
        long,
        env = "MDPP_DATABASE",
        hide_env_values = true,
        default_value = "mdpp.db",
        value_name = "FILE|URL"
    )]
    database: Location,
}

/// Runs the command that the process was given.
pub fn run_command_line() -> ExitCode {
    let command = Cli::parse().command;
    let outcome =
        tokio::runtime::Runtime::new().context("the runtime could not start").and_then(|runtime| {
            let outcome = runtime.block_on(run(command));
            // A refit that is still running has stored nothing, and need not be waited for.
            runtime.shutdown_background();
            outcome
        });
    outcome.map_or_else(
        |error| {
            tell(format_args!("mdpp: {error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

async fn run(command: Command) -> Result<()> {
    match command {
        Command::Demo(flags) => demo::run(flags).await,
        Command::Serve(flags) => serve::run(flags).await,
        Command::Import(flags) => import::run(flags).await,
        Command::Eval(flags) => eval::run(flags).await,
        Command::Backup(flags) => transfer::backup(flags).await,
        Command::Export(flags) => transfer::export(flags).await,
        Command::Restore(flags) => transfer::restore(flags).await,
        Command::Openapi => {
            say(crate::api::specification().trim_end());
            Ok(())
        }
        Command::Probe(flags) => probe::run(flags).await,
    }
}

async fn open(location: &Location) -> Result<Store> {
    Store::open(location).await.with_context(|| format!("{location} could not be opened"))
}

/// A file or standard input, unpacked if it is gzipped.
fn open_input(file: Option<&Path>) -> Result<Box<dyn BufRead>> {
    let mut input: Box<dyn BufRead> = match file {
        None => Box::new(BufReader::new(std::io::stdin())),
        Some(file) => Box::new(BufReader::new(
            File::open(file).with_context(|| format!("{} could not be read", file.display()))?,
        )),
    };
    Ok(if input.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        Box::new(BufReader::new(MultiGzDecoder::new(input)))
    } else {
        input
    })
}

/// Prints a line. Unlike `println!`, it does not panic once the reader has gone.
fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// As [`say`], on standard error.
fn tell(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
