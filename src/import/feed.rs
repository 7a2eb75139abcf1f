//! RSS, Atom and JSON Feed.

use std::io::{BufRead, Read};

use feed_rs::model::{Entry, Feed};
use foldhash::HashMap;

use super::ImportError;
use super::batch::Collector;
use super::fields::{Field, Origin};
use super::row::Cell;
use super::xml_repair::{entry_ranges, nesting, repaired};
use crate::article::{check_id, hash};
use crate::text::plain_text;

/// A feed is parsed in memory.
pub const LARGEST_FEED: u64 = 64 << 20;
const DEEPEST: usize = 200;

/// An entry as a row.
#[derive(Clone, Default)]
struct Row {
    id: String,
    title: String,
    text: String,
    url: String,
    image: String,
    tags: Vec<String>,
    date: String,
}

pub(super) fn read(
    text: &mut dyn BufRead,
    base_url: Option<&str>,
    collector: &mut Collector,
) -> Result<(), ImportError> {
    let mut content = String::new();
    if text.take(LARGEST_FEED + 1).read_to_string(&mut content)? as u64 > LARGEST_FEED {
        return Err(ImportError::TooLarge(format!(
            "the feed is larger than {} MiB; split it, or export JSON Lines",
            LARGEST_FEED >> 20
        )));
    }
    let (source, mut rows) = parse(content.trim_start(), base_url)?;
    keep_apart(&mut rows, &source);
    for (number, row) in (1..).zip(rows) {
        let row = match row {
            Ok(row) => row,
            Err(reason) => {
                collector.reject(number, None, reason)?;
                continue;
            }
        };
        let tags = serde_json::Value::from(row.tags.as_slice()).to_string();
        collector.add(number, Origin::Feed, |field| match field {
            Field::Id => Some(Cell::Text(&row.id)),
            Field::Title => Some(Cell::Text(&row.title)),
            Field::Text => Some(Cell::Text(&row.text)),
            Field::Url => Some(Cell::Text(&row.url)),
            Field::Image => Some(Cell::Text(&row.image)),
            Field::Category => row.tags.first().map(|first| Cell::Text(first)),
            Field::Tags => Some(Cell::Json(&tags)),
            Field::Source => Some(Cell::Text(&source)),
            Field::PublishedAt => Some(Cell::Text(&row.date)),
            _ => None,
        })?;
    }
    Ok(())
}

type Rows = Vec<Result<Row, String>>;

/// The feed's title and entries. If the whole does not parse, each entry is tried alone.
fn parse(content: &str, base_url: Option<&str>) -> Result<(String, Rows), ImportError> {
    let parse = |text: &str| parse_strictly(text, base_url);
    let title = |feed: &Feed| {
        feed.title
            .as_ref()
            .map(|title| plain_text(&title.content).trim().chars().take(120).collect())
            .unwrap_or_default()
    };

    let xml = if content.starts_with('{') { None } else { Some(repaired(content)) };
    let ranges = xml.as_deref().map(entry_ranges).unwrap_or_default();
    let problem = match parse(xml.as_deref().unwrap_or(content)) {
        Ok(feed) if feed.entries.len() >= ranges.len() => {
            return Ok((
                title(&feed),
                feed.entries.into_iter().map(|entry| Ok(row(entry))).collect(),
            ));
        }
        Ok(_) => "some entries are out of place".to_owned(),
        Err(problem) => problem,
    };
    let not_a_feed = || {
        ImportError::Malformed(format!(
            "the input is not an RSS, Atom or JSON feed ({problem}); is it a web page?"
        ))
    };
    let (xml, first) = xml.as_deref().zip(ranges.first()).ok_or_else(not_a_feed)?;
    let (opening, closing) = envelope(&xml[..first.start]).ok_or_else(not_a_feed)?;
    let alone = |range: &std::ops::Range<usize>| {
        let feed = parse(&[&opening, &xml[range.clone()], closing].concat());
        feed.and_then(|mut feed| feed.entries.pop().map(row).ok_or_else(|| "it is empty".into()))
            .map_err(|problem| format!("the entry is not well-formed XML: {problem}"))
    };
    let head = parse(&[&xml[..first.start], closing].concat());
    Ok((head.as_ref().map(title).unwrap_or_default(), ranges.iter().map(alone).collect()))
}

fn parse_strictly(text: &str, base_url: Option<&str>) -> Result<Feed, String> {
    // The parser recurses into nested media elements.
    if !text.starts_with('{') && nesting(text) > DEEPEST {
        return Err(format!("its elements are nested more than {DEEPEST} deep"));
    }
    // It also invents a random id for an entry that has none unless told otherwise, cannot be used
    // again after a failure, and panics on some numbers that are too large.
    let parse = || {
        feed_rs::parser::Builder::new()
            .base_uri(base_url)
            .id_generator(|_, _, _| String::new())
            .build()
            .parse(text.as_bytes())
    };
    std::panic::catch_unwind(parse)
        .map_err(|_| "it holds a value that is out of range".to_owned())?
        .map_err(|error| error.to_string())
}

/// The tags that must surround an entry for it to be a feed.
fn envelope(head: &str) -> Option<(String, &'static str)> {
    let kinds = [
        ("<rss", "<channel>", "</channel></rss>"),
        ("<feed", "", "</feed>"),
        ("<rdf:RDF", "", "</rdf:RDF>"),
    ];
    kinds.into_iter().find_map(|(root, inner, closing)| {
        let tag =
            head[head.find(root)?..].split_inclusive('>').next().filter(|tag| tag.len() < 4096)?;
        Some((format!("{tag}{inner}"), closing))
    })
}

fn row(entry: Entry) -> Row {
    let media = entry.media.iter();
    let texts = [
        entry.content.and_then(|content| content.body),
        entry.summary.map(|summary| summary.content),
        media.clone().find_map(|media| Some(media.description.as_ref()?.content.clone())),
    ];
    let thumbnail = media
        .clone()
        .flat_map(|media| &media.thumbnails)
        .map(|thumbnail| thumbnail.image.uri.clone())
        .next();
    let mut pictures = media.clone().flat_map(|media| &media.content).filter(|content| {
        content.content_type.as_ref().is_some_and(|kind| kind.as_str().starts_with("image/"))
    });
    let page = entry.links.iter().find(|link| {
        link.target.is_none() && link.rel.as_deref().is_none_or(|rel| rel == "alternate")
    });
    let permalink =
        Some(&entry.id).filter(|id| id.starts_with("http://") || id.starts_with("https://"));
    let name = |category: feed_rs::model::Category| {
        plain_text(category.label.as_ref().unwrap_or(&category.term))
            .trim()
            .chars()
            .take(120)
            .collect::<String>()
    };
    Row {
        title: entry
            .title
            .or_else(|| media.clone().find_map(|media| media.title.clone()))
            .map(|title| title.content)
            .unwrap_or_default(),
        text: texts
            .into_iter()
            .flatten()
            .max_by_key(|text| plain_text(text).len())
            .unwrap_or_default(),
        url: page
            .map(|link| &link.href)
            .or(permalink)
            .map(|url| url.trim().to_owned())
            .unwrap_or_default(),
        image: thumbnail
            .or_else(|| Some(pictures.next()?.url.as_ref()?.to_string()))
            .unwrap_or_default(),
        tags: entry
            .categories
            .into_iter()
            .map(name)
            .filter(|name| !name.is_empty())
            .take(50)
            .collect(),
        date: entry.published.or(entry.updated).map(|date| date.to_rfc3339()).unwrap_or_default(),
        id: entry.id.trim().to_owned(),
    }
}

/// Gives each entry the first of its id, its link and its content's hash that no different entry
/// shares.
fn keep_apart(rows: &mut Rows, source: &str) {
    let content = |row: &Row| hash(&(source, &row.title, &row.text, &row.url));
    let mut owners = HashMap::<String, Option<u64>>::default();
    for row in rows.iter().flatten() {
        for name in [&row.id, &row.url] {
            let owner = owners.entry(name.clone()).or_insert(Some(content(row)));
            *owner = owner.filter(|&owner| owner == content(row));
        }
    }
    for row in rows.iter_mut().flatten() {
        let own = [&row.id, &row.url]
            .into_iter()
            .find(|name| owners[*name].is_some() && check_id(name).is_ok());
        row.id = own.cloned().unwrap_or_else(|| format!("entry-{:016x}", content(row)));
    }
}
