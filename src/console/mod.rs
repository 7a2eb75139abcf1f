//! The console: static pages inside the binary, which use nothing but the public API.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// No inline code, and nothing from another host.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
     base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
const SCRIPT: &str = "text/javascript; charset=utf-8";

const FILES: [(&str, &str, &str); 11] = [
    ("/", "text/html; charset=utf-8", include_str!("assets/index.html")),
    ("/console/icon.svg", "image/svg+xml", include_str!("assets/icon.svg")),
    ("/console/style.css", "text/css; charset=utf-8", include_str!("assets/style.css")),
    ("/console/main.js", SCRIPT, include_str!("assets/main.js")),
    ("/console/api.js", SCRIPT, include_str!("assets/api.js")),
    ("/console/dom.js", SCRIPT, include_str!("assets/dom.js")),
    ("/console/reader.js", SCRIPT, include_str!("assets/reader.js")),
    ("/console/compare.js", SCRIPT, include_str!("assets/compare.js")),
    ("/console/map.js", SCRIPT, include_str!("assets/map.js")),
    ("/console/operate.js", SCRIPT, include_str!("assets/operate.js")),
    ("/console/upload.js", SCRIPT, include_str!("assets/upload.js")),
];

pub fn pages() -> Router {
    FILES.into_iter().fold(Router::new(), |router, (path, media_type, content)| {
        let headers = [
            (header::CONTENT_TYPE, media_type),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::REFERRER_POLICY, "no-referrer"),
        ];
        router.route(path, get(async move || (headers, content)))
    })
}
