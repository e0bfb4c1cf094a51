//! Reads a request's body within the size limit, and writes JSON replies.

use std::borrow::Cow;
use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, HeaderValue, Uri};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Body;
use serde::Serialize;

use super::app::App;
use super::problem::{Problem, ProblemCode};
use crate::wire;

/// The number of headers on a typical reply, including those that the layers add.
const USUAL_HEADERS: usize = 6;

/// A request whose whole body is in memory. A body larger than `limits.body_bytes` is refused.
pub struct BufferedRequest {
    pub uri: Uri,
    pub headers: HeaderMap,
    pub bytes: Bytes,
}

impl FromRequest<Arc<App>> for BufferedRequest {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let limit = app.settings.limits.body_bytes.get();
        let too_large =
            || Problem::new(ProblemCode::BodyTooLarge, format!("The body is too large: the limit is {limit} bytes."));
        let (parts, body) = request.into_parts();
        if body.size_hint().lower() > limit.into() {
            return Err(too_large());
        }
        match Limited::new(body, limit as usize).collect().await {
            Ok(body) => Ok(Self { uri: parts.uri, headers: parts.headers, bytes: body.to_bytes() }),
            Err(cause) if cause.is::<LengthLimitError>() => Err(too_large()),
            Err(_) => Err(Problem::new(ProblemCode::IncompleteBody, "The body ended early.")),
        }
    }
}

impl BufferedRequest {
    /// Reads the body within `limits.request_seconds`, for a route that the guard does not time.
    pub async fn in_time(app: &Arc<App>, request: Request) -> Result<Self, Problem> {
        let reading = tokio::time::timeout(app.settings.limits.request_time(), Self::from_request(request, app)).await;
        reading.map_err(|_| Problem::new(ProblemCode::RequestTimeout, "The request did not arrive in time."))?
    }

    /// The body as text. JSON is decoded as XML is, since some clients send it as UTF-16 too.
    pub fn text(&self) -> Result<Cow<'_, str>, wire::Error> {
        let parameters =
            content_type(&self.headers).split(';').skip(1).filter_map(|parameter| parameter.split_once('='));
        let charset = parameters.into_iter().find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"));
        wire::xml::decode(&self.bytes, charset.map(|(_, value)| value.trim().trim_matches('"')))
    }
}

fn content_type(headers: &HeaderMap) -> &str {
    headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// The media type without its parameters, in lower case. Empty if none was sent.
pub fn media_type(headers: &HeaderMap) -> compact_str::CompactString {
    crate::address::text::fold(content_type(headers).split(';').next().unwrap_or_default().trim())
}

pub fn json(value: &impl Serialize) -> Response {
    let mut body = Vec::with_capacity(1024);
    match serde_json::to_writer(&mut body, value) {
        Ok(()) => {
            let mut response = Response::new(body.into());
            *response.headers_mut() = HeaderMap::with_capacity(USUAL_HEADERS);
            response.headers_mut().insert(CONTENT_TYPE, const { HeaderValue::from_static("application/json") });
            response
        }
        Err(cause) => Problem::internal(format!("The reply could not be written: {cause}.")).into_response(),
    }
}
