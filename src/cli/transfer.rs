//! `mdpp backup`, `export` and `restore`.

use std::fs::File;
use std::io::{BufRead, BufWriter};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::{DatabaseFlag, open, open_input, tell};
use crate::store::{Location, Store};

#[derive(Args)]
pub struct BackupFlags {
    /// The new file. It is itself a database that `mdpp serve` opens
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseFlag,
}

#[derive(Args)]
pub struct ExportFlags {
    /// The new file [default: standard output]
    file: Option<PathBuf>,
    #[command(flatten)]
    database: DatabaseFlag,
}

#[derive(Args)]
pub struct RestoreFlags {
    /// An export, gzipped or not, or a backup [default: standard input]
    file: Option<PathBuf>,
    #[command(flatten)]
    database: DatabaseFlag,
}

pub async fn backup(flags: BackupFlags) -> Result<()> {
    let source = open_existing(&flags.database.database).await?;
    let (_folder, partial) = beside(&flags.file)?;
    let target = open(&Location::File(partial.clone())).await?;
    let rows = source.copy_into(&target).await?;
    target.close().await;
    source.close().await;
    std::fs::rename(partial, &flags.file)?;
    tell(format_args!("Backed up {rows} rows to {}", flags.file.display()));
    Ok(())
}

pub async fn export(flags: ExportFlags) -> Result<()> {
    let source = open_existing(&flags.database.database).await?;
    let rows = match named(flags.file) {
        None => source.export(&mut BufWriter::new(std::io::stdout())).await?,
        Some(file) => {
            let (_folder, partial) = beside(&file)?;
            let mut output = BufWriter::new(File::create(&partial)?);
            let rows = source.export(&mut output).await?;
            output.get_ref().sync_all()?;
            std::fs::rename(partial, file)?;
            rows
        }
    };
    source.close().await;
    tell(format_args!("Exported {rows} rows"));
    Ok(())
}

pub async fn restore(flags: RestoreFlags) -> Result<()> {
    let file = named(flags.file);
    let mut input = open_input(file.as_deref())?;
    let target = open(&flags.database.database).await?;
    let rows = if input.fill_buf()?.starts_with(b"SQLite format 3") {
        let source = open(&Location::File(std::path::absolute(
            file.context("a backup must be named, not piped")?,
        )?))
        .await?;
        let rows = source.copy_into(&target).await;
        source.close().await;
        rows
    } else {
        target.restore(input).await
    };
    target.close().await;
    tell(format_args!("Restored {} rows into {}", rows?, flags.database.database));
    Ok(())
}

fn named(file: Option<PathBuf>) -> Option<PathBuf> {
    file.filter(|file| file != Path::new("-"))
}

/// A mistyped name must not give a copy of a new, empty database.
async fn open_existing(location: &Location) -> Result<Store> {
    if let Location::File(path) = location {
        ensure!(path.is_file(), "there is no database {location}; name it with --database");
    }
    open(location).await
}

/// A path to write to until the file is whole, so that a partial one never bears the real name.
fn beside(file: &Path) -> Result<(tempfile::TempDir, PathBuf)> {
    ensure!(!file.exists(), "{} exists already; choose a new name", file.display());
    let file = std::path::absolute(file)?;
    let folder = tempfile::tempdir_in(file.parent().unwrap_or(&file))
        .with_context(|| format!("{} could not be written", file.display()))?;
    let partial = folder.path().join("partial");
    Ok((folder, partial))
}
