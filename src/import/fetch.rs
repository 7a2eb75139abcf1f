//! Getting a feed over HTTP, within limits of time and size.

use std::fmt;
use std::time::Duration;

use quick_xml::events::Event;
use reqwest::header::{
    ETAG, HeaderName, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED, RETRY_AFTER,
};
use reqwest::{Client, ClientBuilder, StatusCode, redirect};
use serde::{Deserialize, Serialize};
use url::{Host, Url};

use super::decode::Source;
use super::feed::LARGEST_FEED;
use super::xml_repair::repaired;
use super::{ImportError, Options};
use crate::article::quoted;
use crate::time::Span;

const TIME_LIMIT: Duration = Duration::from_secs(30);

/// An http or https address from the operator's configuration.
#[derive(Clone, Debug, PartialEq)]
pub struct FeedAddress(Url);

/// What lets a server answer that nothing has changed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

pub enum Fetched {
    Unchanged,
    Body(Vec<u8>, Validators),
    /// With how long the server asked us to wait, if it did.
    Failed(String, Option<Span>),
}

#[derive(Clone)]
pub struct Fetcher(Client);

/// On a machine without certificate authorities, the client still speaks plain HTTP.
pub fn http_client(
    configure: impl Fn(ClientBuilder) -> ClientBuilder,
) -> Result<Client, reqwest::Error> {
    #[allow(
        deprecated,
        reason = "sqlx uses ring too, and the other provider doubles the C to compile"
    )]
    let provider = rustls::crypto::ring::default_provider();
    // Fails only if a provider is installed already, which is as good.
    let _ = provider.install_default();
    let builder =
        || configure(Client::builder().user_agent(concat!("mdpp/", env!("CARGO_PKG_VERSION"))));
    builder().build().or_else(|_| builder().tls_certs_only([]).build())
}

impl FeedAddress {
    /// One address, or all those in the OPML file at this path.
    pub fn expand(argument: &str) -> Result<Vec<Self>, ImportError> {
        if argument.contains("://") {
            return Ok(vec![Self::parse(argument)?]);
        }
        let unreadable = |error: &dyn fmt::Display| {
            ImportError::Malformed(format!(
                "the feed {} is neither an http(s) address nor a readable OPML file: {error}",
                quoted(argument)
            ))
        };
        let mut file = std::fs::File::open(argument).map_err(|error| unreadable(&error))?;
        let opml = repaired(&std::io::read_to_string(
            Source::inspect(&mut file, &Options::default(), LARGEST_FEED)?.open()?,
        )?);
        let (mut reader, mut addresses) = (quick_xml::Reader::from_str(&opml), Vec::new());
        loop {
            match reader.read_event().map_err(|error| unreadable(&error))? {
                Event::Start(tag) | Event::Empty(tag) => {
                    for attribute in tag
                        .attributes()
                        .flatten()
                        .filter(|attribute| attribute.key.0.eq_ignore_ascii_case("xmlUrl"))
                    {
                        let address = attribute
                            .normalized_value(quick_xml::XmlVersion::Implicit1_0)
                            .map_err(|error| unreadable(&error))?;
                        addresses.extend(
                            Some(address.trim())
                                .filter(|address| !address.is_empty())
                                .map(Self::parse)
                                .transpose()?,
                        );
                    }
                }
                Event::Eof if addresses.is_empty() => {
                    return Err(unreadable(
                        &"it lists no xmlUrl; to load a saved feed, use --import",
                    ));
                }
                Event::Eof => return Ok(addresses),
                _ => {}
            }
        }
    }

    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    fn parse(text: &str) -> Result<Self, ImportError> {
        let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        url.map(Self).ok_or_else(|| {
            ImportError::Malformed(format!(
                "the feed {} is not an http or https address",
                quoted(text)
            ))
        })
    }
}

/// Without a password, or the value of a parameter that looks like one.
impl fmt::Display for FeedAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = self.0.clone();
        // Both fail only for an address without a host.
        let _ = (shown.set_username(""), shown.set_password(None));
        let is_secret = |name: &str| {
            ["key", "token", "secret", "pass", "auth", "sig"]
                .iter()
                .any(|word| name.to_lowercase().contains(word))
        };
        if self.0.query_pairs().any(|pair| is_secret(&pair.0)) {
            let pairs = self.0.query_pairs().map(|(name, value)| {
                if is_secret(&name) { (name, "hidden".into()) } else { (name, value) }
            });
            shown.query_pairs_mut().clear().extend_pairs(pairs);
        }
        shown.fmt(formatter)
    }
}

impl Fetcher {
    pub fn new() -> Result<Self, reqwest::Error> {
        // A feed may move to another site, but may not point us at an address that only we can reach.
        let policy = |attempt: redirect::Attempt<'_>| {
            let is_named = matches!(attempt.url().host(), Some(Host::Domain(name)) if name.contains('.') && !name.ends_with(".localhost") && !name.ends_with(".internal"));
            if attempt.previous().len() > 5 {
                attempt.error("it redirects more than five times")
            } else if is_named
                || attempt
                    .previous()
                    .first()
                    .is_some_and(|first| first.host() == attempt.url().host())
            {
                attempt.follow()
            } else {
                attempt.error("it redirects to a local name or a bare IP address")
            }
        };
        http_client(|client| {
            client.redirect(redirect::Policy::custom(policy)).referer(false).timeout(TIME_LIMIT)
        })
        .map(Self)
    }

    pub async fn fetch(&self, address: &FeedAddress, validators: &Validators) -> Fetched {
        self.try_fetch(address, validators).await.unwrap_or_else(|error| {
            let error = error.without_url();
            let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| {
                error.source()
            });
            Fetched::Failed(causes.map(ToString::to_string).collect::<Vec<_>>().join(": "), None)
        })
    }

    async fn try_fetch(
        &self,
        address: &FeedAddress,
        validators: &Validators,
    ) -> Result<Fetched, reqwest::Error> {
        let mut request = self.0.get(address.0.clone());
        for (header, value) in
            [(IF_NONE_MATCH, &validators.etag), (IF_MODIFIED_SINCE, &validators.last_modified)]
        {
            if let Some(value) = value {
                request = request.header(header, value);
            }
        }
        let mut response = request.send().await?;
        let header =
            |name: HeaderName| Some(response.headers().get(name)?.to_str().ok()?.to_owned());
        match response.status() {
            StatusCode::NOT_MODIFIED => return Ok(Fetched::Unchanged),
            status if !status.is_success() => {
                return Ok(Fetched::Failed(
                    format!("the server answered {status}"),
                    header(RETRY_AFTER).and_then(|wait| wait.parse().ok()),
                ));
            }
            _ => {}
        }
        let validators = Validators { etag: header(ETAG), last_modified: header(LAST_MODIFIED) };
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            body.extend_from_slice(&chunk);
            if body.len() as u64 > LARGEST_FEED {
                return Ok(Fetched::Failed(
                    format!("the feed is larger than {} MiB", LARGEST_FEED >> 20),
                    None,
                ));
            }
        }
        Ok(Fetched::Body(body, validators))
    }
}
