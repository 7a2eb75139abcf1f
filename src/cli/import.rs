//! `mdpp import`.

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;

use super::{DatabaseFlag, open, say};
use crate::import::{self, Batch, Format, Options, Report, http_client};
use crate::recommender::write_batch;
use crate::store::{Location, OnDeleted, Store};
use crate::time::Clock;

#[derive(Args)]
pub struct Flags {
    /// The files, or - for standard input. Each is imported whole, less its refused rows, or not at all
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    database: DatabaseFlag,
    /// Send the files to a running server, and not to --database
    #[arg(long, env = "MDPP_SERVER", value_name = "URL")]
    server: Option<url::Url>,
    /// The server's admin key
    #[arg(long, env = "MDPP_API_KEY", hide_env_values = true, value_name = "KEY")]
    api_key: Option<String>,
    /// Print each file's report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Options,
}

pub async fn run(flags: Flags) -> Result<()> {
    // A dry run must not leave a new database behind.
    let scratch = tempfile::tempdir()?;
    let location = match &flags.database.database {
        Location::File(path) if flags.options.dry_run && !path.exists() => {
            Location::File(scratch.path().join("dry.db"))
        }
        location => location.clone(),
    };
    let store = if flags.server.is_none() { Some(open(&location).await?) } else { None };
    let mut failures = 0;
    for file in &flags.files {
        let outcome = match (&store, &flags.server) {
            (Some(store), _) => write(store, file, &flags.options).await,
            (None, server) => {
                upload(
                    server.as_ref().context("no server is named")?,
                    flags.api_key.as_deref(),
                    file,
                    &flags.options,
                )
                .await
            }
        };
        match outcome {
            Ok(report) => {
                say(if flags.json {
                    serde_json::to_string(&report)?
                } else {
                    describe(file, &report)
                });
                failures += usize::from(is_all_refused(&report));
            }
            Err(error) => {
                super::tell(format_args!("{}: {error:#}", file.display()));
                failures += 1;
            }
        }
    }
    if let Some(store) = store {
        store.close().await;
    }
    ensure!(failures == 0, "nothing was imported from {failures} of {} files", flags.files.len());
    Ok(())
}

/// Imports a file with no options, and prints the report.
pub(super) async fn import_file(store: &Store, file: &Path) -> Result<()> {
    let report = write(store, file, &Options::default()).await.with_context(|| {
        format!("{} could not be imported (`mdpp import` has more options)", file.display())
    })?;
    say(describe(file, &report));
    ensure!(!is_all_refused(&report), "every row of {} was refused", file.display());
    Ok(())
}

/// Reads a file of articles, showing progress on a terminal.
pub(super) fn read(file: &Path, options: &Options) -> Result<Batch> {
    let input = open_file(file)?;
    let bar = progress_bar("reading", input.metadata()?.len());
    let batch = import::read(
        &mut bar.wrap_read(input),
        &for_file(options, file),
        u64::MAX,
        Clock::System.now(),
    );
    bar.finish_and_clear();
    Ok(batch?)
}

pub(super) fn progress_bar(verb: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent}% {eta}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_prefix(verb)
}

async fn write(store: &Store, file: &Path, options: &Options) -> Result<Report> {
    let batch = tokio::task::block_in_place(|| read(file, options))?;
    let bar = progress_bar("storing", batch.row_count());
    let report =
        write_batch(store, batch, Clock::System.now(), OnDeleted::Restore, None, |count| {
            bar.inc(count as u64)
        })
        .await;
    bar.finish_and_clear();
    Ok(report?)
}

async fn upload(
    server: &url::Url,
    key: Option<&str>,
    file: &Path,
    options: &Options,
) -> Result<Report> {
    let mut url =
        url::Url::parse(&format!("{}/v1/articles", server.as_str().trim_end_matches('/')))?;
    for (name, value) in
        serde_json::to_value(for_file(options, file))?.as_object().into_iter().flatten()
    {
        for value in value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
            .iter()
            .filter(|value| !value.is_null())
        {
            url.query_pairs_mut().append_pair(
                name,
                &value.as_str().map_or_else(|| value.to_string(), str::to_owned),
            );
        }
    }
    let input = open_file(file)?;
    let length = input.metadata()?.len();
    let bar = progress_bar("sending", length);
    let counted = tokio_util::io::InspectReader::new(tokio::fs::File::from_std(input), {
        let bar = bar.clone();
        move |bytes: &[u8]| bar.inc(bytes.len() as u64)
    });
    let body =
        reqwest::Body::wrap_stream(tokio_util::io::ReaderStream::with_capacity(counted, 1 << 16));
    let request = http_client(|client| client)?
        .post(url)
        .header(reqwest::header::CONTENT_LENGTH, length)
        .body(body);
    let response = key.into_iter().fold(request, reqwest::RequestBuilder::bearer_auth).send().await;
    bar.finish_and_clear();
    let response = response
        .map_err(reqwest::Error::without_url)
        .context("the server could not be reached, or refused the key or the file's size")?;
    let status = response.status();
    if !status.is_success() {
        let problem: Value = response.json().await.unwrap_or_default();
        bail!(
            "the server answered {status}: {}",
            problem["detail"].as_str().unwrap_or("is it an mdpp server?")
        );
    }
    Ok(response.json().await?)
}

/// The importer reads its input more than once, so a pipe is copied to a file first.
fn open_file(file: &Path) -> Result<File> {
    ensure!(
        !file.to_string_lossy().contains("://"),
        "this is an address; poll it with `mdpp serve --feed`, or download it first"
    );
    let mut source: Box<dyn std::io::Read> = match File::open(file) {
        _ if file == Path::new("-") => Box::new(std::io::stdin()),
        Ok(opened) if opened.metadata()?.is_file() => return Ok(opened),
        opened => Box::new(opened?),
    };
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut source, &mut copy)?;
    copy.rewind()?;
    Ok(copy)
}

fn for_file(options: &Options, file: &Path) -> Options {
    Options {
        format: options.format.or(Format::suggested_by(&file.to_string_lossy())),
        ..options.clone()
    }
}

fn is_all_refused(report: &Report) -> bool {
    report.created + report.updated + report.unchanged == 0 && !report.rejected.is_empty()
}

fn describe(file: &Path, report: &Report) -> String {
    let Report { created, updated, unchanged, rejected, repaired, ignored_columns, notes, dry_run } =
        report;
    let mut lines = Vec::new();
    for (verb, rows) in [("repaired", repaired), ("refused", rejected)] {
        let id =
            |id: &Option<String>| id.as_ref().map_or_else(String::new, |id| format!(" ({id:?})"));
        lines.extend(
            rows.iter()
                .map(|note| format!("  row {}{} {verb}: {}", note.row, id(&note.id), note.reason)),
        );
    }
    lines.extend(notes.iter().map(|note| format!("  note: {note}")));
    if !ignored_columns.is_empty() {
        lines.push(format!(
            "  ignored columns: {ignored_columns:?}; read one with --map FIELD=COLUMN"
        ));
    }
    let ending = if *dry_run { " (dry run: nothing was changed)" } else { "" };
    lines.push(format!(
        "{}: {created} created, {updated} updated, {unchanged} unchanged, {} rejected{ending}",
        file.display(),
        rejected.len()
    ));
    lines.join("\n")
}
