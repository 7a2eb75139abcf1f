//! Mending the faults that real feeds have, which a strict XML parser would stop at.

use std::fmt::Write;
use std::ops::Range;

use quick_xml::events::Event;

use crate::text::plain_text;

/// Drops the declaration, whose encoding no longer holds, and control characters; turns HTML's
/// entities into XML's and escapes a bare `&` or `<`.
pub(super) fn repaired(xml: &str) -> String {
    let xml = xml.replace(
        |c: char| {
            (c.is_ascii_control() && !matches!(c, '\n' | '\r' | '\t' | '\u{7f}')) || c == '\u{feff}'
        },
        "",
    );
    let mut rest = xml.trim_start();
    if rest.starts_with("<?xml ") {
        rest = rest.split_once("?>").map_or(rest, |parts| parts.1);
    }
    let mut mended = String::with_capacity(rest.len());
    while let Some(at) = rest.find(['&', '<']) {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = if rest.starts_with('&') {
            push_entity(rest, &mut mended)
        } else if let Some(length) = verbatim_length(rest) {
            mended.push_str(&rest[..length]);
            length
        } else {
            let opens_tag =
                rest[1..].starts_with(|c: char| c.is_alphabetic() || "/!?_".contains(c));
            mended.push_str(if opens_tag { "<" } else { "&lt;" });
            1
        };
        rest = &rest[length..];
    }
    // No duration is read, and a huge one would make the parser panic.
    in_known_dialect((mended + rest).replace("itunes:duration>", "itunes:unread>"))
}

/// Where each `<item>` or `<entry>` lies. One that is not closed runs to the next.
pub(super) fn entry_ranges(xml: &str) -> Vec<Range<usize>> {
    let (mut ranges, mut is_open, mut at) = (Vec::<Range<usize>>::new(), false, 0);
    while let Some(found) = xml[at..].find('<') {
        at += found;
        let rest = &xml[at..];
        let names = |prefix: &str| {
            ["item", "entry"].into_iter().find(|name| {
                rest.strip_prefix(prefix)
                    .and_then(|rest| rest.strip_prefix(name))
                    .is_some_and(|after| after.starts_with([' ', '>', '\n', '\r', '\t']))
            })
        };
        if let Some(open) = ranges.last_mut().filter(|_| is_open) {
            if names("</").is_some() {
                (open.end, is_open) =
                    (at + rest.find('>').map_or(rest.len(), |end| end + 1), false);
            } else if names("<").is_some() {
                open.end = at;
            }
        }
        if names("<").is_some() {
            ranges.push(at..xml.len());
            is_open = true;
        }
        at += verbatim_length(rest).unwrap_or(1);
    }
    ranges
}

/// How deep the elements are nested.
pub(super) fn nesting(xml: &str) -> usize {
    let (mut reader, mut depth, mut deepest) = (quick_xml::Reader::from_str(xml), 0_usize, 0);
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) | Err(_) => return deepest,
            Ok(_) => {}
        }
        deepest = deepest.max(depth);
    }
}

/// The length of the CDATA section or comment that the text starts with.
fn verbatim_length(text: &str) -> Option<usize> {
    let end = [("<![CDATA[", "]]>"), ("<!--", "-->")]
        .into_iter()
        .find(|(start, _)| text.starts_with(start))?
        .1;
    Some(text.find(end).map_or(text.len(), |at| at + end.len()))
}

/// Mends the entity that the text starts with, and gives the length that it had.
fn push_entity(text: &str, mended: &mut String) -> usize {
    let entity = text.bytes().take(34).position(|byte| byte == b';').map(|end| &text[..=end]);
    let decoded = entity
        .filter(|entity| !entity[1..].contains(['&', '<', ' ']))
        .map(plain_text)
        .filter(|decoded| Some(&**decoded) != entity);
    let (Some(entity), Some(decoded)) = (entity, decoded) else {
        mended.push_str("&amp;");
        return 1;
    };
    for character in decoded.chars().filter(|c| !c.is_control() || c.is_whitespace()) {
        // Writing to a string cannot fail.
        let _ = write!(mended, "&#{};", u32::from(character));
    }
    entity.len()
}

/// The parser refuses RSS without a channel or of a version that it has not heard of, and ignores
/// the elements of older namespaces, though all are read alike.
fn in_known_dialect(mut xml: String) -> String {
    const NAMESPACES: [(&str, &str); 3] = [
        ("http://purl.org/atom/ns#", "http://www.w3.org/2005/Atom"),
        ("http://my.netscape.com/rdf/simple/0.9/", "http://purl.org/rss/1.0/"),
        ("http://backend.userland.com/rss2", "http://purl.org/rss/1.0/"),
    ];
    for (old, known) in NAMESPACES {
        xml = xml.replacen(&format!("xmlns=\"{old}\""), &format!("xmlns=\"{known}\""), 1);
    }
    let is_root =
        |start: &usize| !xml[..*start].contains("<feed") && !xml[..*start].contains("RDF");
    let Some(start) = xml.find("<rss").filter(is_root) else { return xml };
    let end = xml[start..].find('>').map_or(xml.len(), |end| start + end + 1);
    let tag = xml[start + 4..end].replacen("version", "stated-version", 1);
    let (before, rest) = (&xml[..start], &xml[end..]);
    if rest.contains("<channel") {
        format!("{before}<rss version=\"2.0\"{tag}{rest}")
    } else {
        format!(
            "{before}<rss version=\"2.0\"{tag}<channel>{}",
            rest.replace("</rss>", "</channel></rss>")
        )
    }
}
