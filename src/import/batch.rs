//! Rows gathered in a temporary file, and then handed out as articles.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, Write};

use foldhash::HashMap;
use tempfile::SpooledTempFile;
use xxhash_rust::xxh3::xxh3_128;

use super::fields::{Columns, Field, Mapping, Origin};
use super::reading::{Convention, Readings};
use super::row::{Cell, Draft, RowReader};
use super::{ImportError, Options, Report, RowNote};
use crate::article::{Article, quoted};
use crate::time::{Span, Time};

/// Past this many, the file is surely not what the operator meant to import.
const MOST_NOTES: usize = 100_000;
const MOST_IGNORED_COLUMNS: usize = 100;
/// A date further ahead than any time zone explains is a mistake, and would stay fresh for ever.
const FURTHEST_AHEAD: Span = Span::days(1);

/// About the year 1000. Some programs write the year 1 for "no date".
const EARLIEST: Time = Time(-Span::days(970 * 365).0);

/// Takes the rows of one source.
pub(super) struct Collector {
    pub mapping: Mapping,
    pub report: Report,
    spool: BufWriter<SpooledTempFile>,
    settled: Settled,
    ignored: BTreeSet<String>,
    fields_found: Vec<Field>,
}

/// What only the whole file can tell.
struct Settled {
    now: Time,
    rows: u64,
    is_feed: bool,
    dates: Convention,
    numbers: Convention,
    /// How many rows have an embedding, and features, of each width.
    widths: [BTreeMap<usize, u64>; 2],
}

/// The accepted rows of one source.
pub struct Batch {
    /// The counts are left for the caller to fill in.
    pub report: Report,
    spool: BufReader<SpooledTempFile>,
    settled: Settled,
    widths: [Option<usize>; 2],
    /// The row and content hash of each id so far, by the id's hash.
    seen: HashMap<[u8; 16], (u64, i64)>,
}

impl Collector {
    pub fn new(options: &Options, now: Time) -> Result<Self, ImportError> {
        Ok(Self {
            mapping: Mapping::parse(&options.map)?,
            report: Report { dry_run: options.dry_run, ..Report::default() },
            spool: BufWriter::new(SpooledTempFile::new(8 << 20)),
            settled: Settled {
                now,
                rows: 0,
                is_feed: false,
                dates: Convention::named(options.date_order.map(|order| order as usize)),
                numbers: Convention::named(options.decimal.map(|mark| mark as usize)),
                widths: Default::default(),
            },
            ignored: BTreeSet::new(),
            fields_found: Vec::new(),
        })
    }

    /// Notes which of `names` are read and which are not.
    pub fn use_columns(&mut self, columns: &Columns, names: &[String]) {
        for (position, name) in names.iter().enumerate() {
            if !columns.reads(position)
                && !name.trim().is_empty()
                && self.ignored.len() < MOST_IGNORED_COLUMNS
            {
                self.ignored.insert(name.trim().chars().take(100).collect());
            }
        }
        for &(field, _) in self.mapping.fields() {
            if columns.of(field).is_some() && !self.fields_found.contains(&field) {
                self.fields_found.push(field);
            }
        }
    }

    pub fn add<'a>(
        &mut self,
        row: u64,
        origin: Origin,
        cells: impl Fn(Field) -> Option<Cell<'a>>,
    ) -> Result<(), ImportError> {
        self.settled.is_feed = origin == Origin::Feed;
        let reader = RowReader::new(origin, cells);
        let draft = match reader.id().map(|id| (id.clone(), reader.draft(id))) {
            Ok((_, Ok(draft))) => draft,
            Ok((id, Err(reason))) => return self.reject(row, Some(id), reason),
            Err(reason) => return self.reject(row, None, reason),
        };
        self.settled.observe(&draft);
        let bytes = postcard::to_stdvec(&(row, draft)).map_err(ImportError::scratch)?;
        self.spool
            .write_all(&bytes.len().to_le_bytes())
            .and_then(|()| self.spool.write_all(&bytes))
            .map_err(ImportError::scratch)
    }

    pub fn reject(
        &mut self,
        row: u64,
        id: Option<String>,
        reason: String,
    ) -> Result<(), ImportError> {
        reject(&mut self.report, RowNote { row, id, reason })
    }

    pub fn finish(mut self) -> Result<Batch, ImportError> {
        if let Some((field, column)) =
            self.mapping.fields().find(|mapped| !self.fields_found.contains(&mapped.0))
        {
            return Err(ImportError::Malformed(format!(
                "the map reads {} from {}, but there is no such column",
                field.name(),
                quoted(column)
            )));
        }
        self.report.ignored_columns = self.ignored.into_iter().collect();
        let mut spool = self.spool.into_inner().map_err(ImportError::scratch)?;
        spool.rewind().map_err(ImportError::scratch)?;
        let commonest = |counts: &BTreeMap<usize, u64>| {
            counts.iter().max_by_key(|count| count.1).map(|count| *count.0)
        };
        let widths = self.settled.widths.each_ref().map(commonest);
        Ok(Batch {
            report: self.report,
            spool: BufReader::new(spool),
            settled: self.settled,
            widths,
            seen: HashMap::default(),
        })
    }
}

impl Settled {
    fn observe(&mut self, draft: &Draft) {
        self.rows += 1;
        draft
            .published_at
            .iter()
            .chain(&draft.expires_at)
            .for_each(|date| self.dates.observe(date));
        draft.quality.iter().for_each(|quality| self.numbers.observe(quality));
        for (counts, vector) in
            self.widths.iter_mut().zip([&draft.article.embedding, &draft.article.features])
        {
            if let Some(vector) = vector {
                // Earlier rows count a little more, so that a tie goes to the first.
                let is_first = counts.is_empty();
                *counts.entry(vector.len()).or_default() += 2 + u64::from(is_first);
            }
        }
    }
}

impl Batch {
    /// The rows that [`next_articles`](Self::next_articles) has to go through in all.
    pub fn row_count(&self) -> u64 {
        self.settled.rows
    }

    pub fn is_feed(&self) -> bool {
        self.settled.is_feed
    }

    /// Sets the widths that the catalog already has. Otherwise the commonest in the file hold.
    pub fn require_widths(&mut self, embedding: Option<usize>, features: Option<usize>) {
        self.widths = [embedding.or(self.widths[0]), features.or(self.widths[1])];
    }

    /// Up to `count` more articles, each with a new id; none at the end.
    pub fn next_articles(&mut self, count: usize) -> Result<Vec<Article>, ImportError> {
        let (mut articles, mut bytes_read) = (Vec::new(), 0);
        while articles.len() < count
            && (articles.is_empty() || bytes_read < 16 << 20)
            && !self.spool.fill_buf().map_err(ImportError::scratch)?.is_empty()
        {
            let mut length = [0; size_of::<usize>()];
            self.spool.read_exact(&mut length).map_err(ImportError::scratch)?;
            let mut bytes = vec![0; usize::from_le_bytes(length)];
            self.spool.read_exact(&mut bytes).map_err(ImportError::scratch)?;
            bytes_read += bytes.len();
            let (row, draft): (u64, Draft) =
                postcard::from_bytes(&bytes).map_err(ImportError::scratch)?;
            let id = Some(draft.article.id.clone());
            match self.complete(row, draft) {
                Ok(article) => articles.extend(article),
                Err(reason) => reject(&mut self.report, RowNote { row, id, reason })?,
            }
        }
        if articles.is_empty() {
            self.report.rejected.sort_by_key(|note| note.row);
        }
        Ok(articles)
    }

    /// All the articles at once, for work that needs them in memory.
    pub fn into_articles(mut self) -> Result<Vec<Article>, ImportError> {
        let mut articles = Vec::new();
        loop {
            let more = self.next_articles(usize::MAX)?;
            if more.is_empty() {
                return Ok(articles);
            }
            articles.extend(more);
        }
    }

    /// `None` for an exact copy of an earlier row.
    fn complete(&mut self, row: u64, draft: Draft) -> Result<Option<Article>, String> {
        let Draft { mut article, published_at, expires_at, quality, mut repairs } = draft;
        let date_cure = "could have the day or the month first; say which with --date-order dmy or mdy (over HTTP, ?date_order=)";
        article.published_at =
            settle(&self.settled.dates, Field::PublishedAt, published_at, date_cure)?;
        article.expires_at = settle(&self.settled.dates, Field::ExpiresAt, expires_at, date_cure)?;
        let number_cure = "could have a decimal point or comma; say which with --decimal point or comma (over HTTP, ?decimal=)";
        article.quality = settle(&self.settled.numbers, Field::Quality, quality, number_cure)?;
        if let Some(date) = article
            .published_at
            .take_if(|date| *date > self.settled.now + FURTHEST_AHEAD || *date < EARLIEST)
        {
            repairs.push(format!(
                "its published_at {date} cannot be right; the time when it was first seen is used"
            ));
        }
        for ((field, vector), width) in
            [(Field::Embedding, &article.embedding), (Field::Features, &article.features)]
                .into_iter()
                .zip(self.widths)
        {
            if let Some((vector, width)) =
                vector.as_ref().zip(width).filter(|(vector, width)| vector.len() != *width)
            {
                return Err(format!(
                    "its {} has {} numbers where the other articles have {width} (an expired one counts until it is deleted)",
                    field.name(),
                    vector.len()
                ));
            }
        }

        let content = article.content_hash();
        match *self
            .seen
            .entry(xxh3_128(article.id.as_bytes()).to_le_bytes())
            .or_insert((row, content))
        {
            (first, _) if first == row => {}
            (_, same) if same == content => {
                self.report.unchanged += 1;
                return Ok(None);
            }
            (first, _) => {
                return Err(format!(
                    "row {first} has the same id and different content; give each article its own id"
                ));
            }
        }
        if !repairs.is_empty() && self.report.repaired.len() < MOST_NOTES {
            self.report.repaired.push(RowNote {
                row,
                id: Some(article.id.clone()),
                reason: repairs.join("; "),
            });
        }
        Ok(Some(article))
    }
}

fn settle<T: Copy + PartialEq + std::fmt::Display>(
    convention: &Convention,
    field: Field,
    readings: Option<Readings<T>>,
    cure: &str,
) -> Result<Option<T>, String> {
    let settle = |readings: Readings<T>| {
        convention.settle(&readings).ok_or_else(|| match readings.values {
            [Some(a), Some(b)] => {
                format!("its {} is ambiguous ({a} or {b}): it {cure}", field.name())
            }
            _ => format!(
                "its {} does not fit the --date-order or --decimal that was given",
                field.name()
            ),
        })
    };
    readings.map(settle).transpose()
}

fn reject(report: &mut Report, note: RowNote) -> Result<(), ImportError> {
    if report.rejected.len() == MOST_NOTES {
        let first = &report.rejected[0];
        return Err(ImportError::Malformed(format!(
            "more than {MOST_NOTES} rows were refused, starting with row {}: {}",
            first.row, first.reason
        )));
    }
    report.rejected.push(note);
    Ok(())
}
