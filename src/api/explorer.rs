//! `/openapi.json`, and its explorer at `/docs`.

use axum::Router;
use axum::http::header;
use axum::middleware::map_response;
use axum::response::Response;
use axum::routing::get;
use bytes::Bytes;
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::specification;

/// A key is typed into this page. Swagger UI needs inline styles, and has its icons as data URLs.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; \
     base-uri 'none'; frame-ancestors 'none'";

pub(super) fn pages() -> Router {
    let document = Bytes::from(specification());
    let config = Config::from("/openapi.json").validator_url("none").use_base_layout();
    let with_policy = async |page: Response| ([(header::CONTENT_SECURITY_POLICY, POLICY)], page);
    Router::from(SwaggerUi::new("/docs").config(config)).layer(map_response(with_policy)).route(
        "/openapi.json",
        get(async move || ([(header::CONTENT_TYPE, "application/json")], document)),
    )
}
