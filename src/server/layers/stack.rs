//! What every request passes on the way to its route.
//!
//! These are plain calls around the whole router. As layers on each route, they would be copied
//! and boxed for every request.

use std::convert::Infallible;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::header::ORIGIN;
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use tower::{Layer, ServiceExt, service_fn};
use tower_http::cors::CorsLayer;

use super::cors::{cors, cors_for_search_keys};
use super::observe::Observation;
use super::search_keys;
use crate::server::Error;
use crate::server::app::App;
use crate::server::metrics::RouteMetrics;
use crate::server::problem::Problem;

pub struct Stack {
    app: Arc<App>,
    router: Router,
    /// Leads from a path to its route's pattern, which the router tells only to the route.
    patterns: matchit::Router<RouteMetrics>,
    unknown: RouteMetrics,
    cors: Option<CorsLayer>,
    search_cors: CorsLayer,
}

impl Stack {
    /// `patterns` are those of the router's routes.
    pub fn new(app: &Arc<App>, router: Router, patterns: &[&'static str]) -> Result<Self, Error> {
        let (cors, unknown) = (cors(&app.settings.access.cors_origins)?, RouteMetrics::new("unknown"));
        let mut stack = Self {
            app: app.clone(),
            router,
            patterns: matchit::Router::new(),
            unknown,
            cors,
            search_cors: cors_for_search_keys(),
        };
        for &pattern in patterns {
            stack.patterns.insert(pattern, RouteMetrics::new(pattern)).expect("the router has taken the same pattern");
        }
        Ok(stack)
    }

    pub async fn respond(&self, request: Request) -> Response {
        let route = self.patterns.at(request.uri().path()).map_or(&self.unknown, |found| found.value);
        let observation = Observation::start(&self.app, route, &request);
        let is_from_search_page = request.headers().contains_key(ORIGIN)
            && search_keys::is_from_their_page(&self.app.data.standing(), request.uri().path(), request.headers());
        let Ok(mut response) = match if is_from_search_page { Some(&self.search_cors) } else { self.cors.as_ref() } {
            None => observation.around(self.route(request)).await,
            Some(cors) => {
                let allowing = cors.layer(service_fn(|request| self.route(request)));
                observation.around(allowing.oneshot(request).boxed()).await
            }
        };
        observation.finish(&mut response);
        response
    }

    fn route(&self, request: Request) -> impl Future<Output = Result<Response, Infallible>> + Send + use<> {
        let failed = || Problem::internal("The server failed on this request.");
        let routing = AssertUnwindSafe(self.router.clone().oneshot(request)).catch_unwind();
        routing.map(move |routed| routed.unwrap_or_else(|_| Ok(failed().into_response())))
    }
}

#[cfg(test)]
mod tests {
    use axum::http::StatusCode;
    use axum::routing::get;

    use super::*;
    use crate::server::Settings;
    use crate::store::Store;

    #[tokio::test]
    async fn a_panic_is_a_problem_that_an_allowed_page_can_read() {
        let mut settings = Settings::default();
        settings.access.cors_origins = vec!["https://maps.example".into()];
        let store = Store::unopened("sqlite://unused.db").unwrap();
        let app = Arc::new(App::new(settings, store).unwrap());
        let failing = async || -> Response { panic!("on purpose") };
        let stack = Stack::new(&app, Router::new().route("/{any}", get(failing)), &["/{any}"]).unwrap();

        let request = Request::get("/12-elm").header("origin", "https://maps.example");
        let response = stack.respond(request.body(axum::body::Body::empty()).unwrap()).await;
        assert_eq!(response.status(), StatusCode::INTERNAL_SERVER_ERROR);
        assert_eq!(response.headers()["access-control-allow-origin"], "https://maps.example");
        assert!(response.headers().contains_key("x-request-id"));
        assert!(app.metrics.render(&app.data, &app.logging).unwrap().contains(r#"{route="/{any}",status="500"} 1"#));
    }
}
