//! Puts the middleware that all routes share around each route: logging and metrics, CORS, and recovery from a panic.

use std::convert::Infallible;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::header::ORIGIN;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, Route};
use futures_util::FutureExt;
use tower::layer::layer_fn;
use tower::{Layer, ServiceExt, service_fn};
use tower_http::cors::CorsLayer;

use super::cors::{cors, cors_for_search_keys};
use super::observe::Observation;
use super::search_keys;
use crate::server::Error;
use crate::server::app::App;
use crate::server::metrics::RouteMetrics;
use crate::server::problem::Problem;

/// The router, with the middleware in place.
pub struct Stack(Router);

impl Stack {
    /// Each route comes with its path pattern, which names it in logs and metrics. `fallback` answers any other path.
    pub fn new(
        app: &Arc<App>,
        routes: impl IntoIterator<Item = (&'static str, MethodRouter<Arc<App>>)>,
        fallback: MethodRouter<Arc<App>>,
    ) -> Result<Self, Error> {
        let (cors, search_cors) = (cors(&app.settings.access.cors_origins)?, cors_for_search_keys());
        let wrap = |pattern: &'static str, handlers: MethodRouter<Arc<App>>| -> MethodRouter<Arc<App>> {
            let middleware = Arc::new(Middleware {
                app: app.clone(),
                metrics: RouteMetrics::new(pattern),
                cors: cors.clone(),
                search_cors: search_cors.clone(),
            });
            handlers.layer(layer_fn(move |route: Route| {
                // The router clones a service for every request, so this one is a single `Arc`.
                let wrapped = Arc::new((middleware.clone(), route));
                service_fn(move |request: Request| {
                    let wrapped = wrapped.clone();
                    async move {
                        let (middleware, route) = &*wrapped;
                        Ok::<_, Infallible>(middleware.respond(route, request).await)
                    }
                })
            }))
        };
        let mut router = Router::new().fallback_service(wrap("unknown", fallback).with_state::<()>(app.clone()));
        for (pattern, handlers) in routes {
            router = router.route(pattern, wrap(pattern, handlers));
        }
        Ok(Self(router.with_state(app.clone())))
    }

    pub async fn respond(&self, request: Request) -> Response {
        let Ok(response) = self.0.clone().oneshot(request).await;
        response
    }
}

/// The middleware of one path pattern.
struct Middleware {
    app: Arc<App>,
    metrics: RouteMetrics,
    /// For the origins in `access.cors_origins`, if there are any.
    cors: Option<CorsLayer>,
    /// For the origins of search keys.
    search_cors: CorsLayer,
}

impl Middleware {
    async fn respond(&self, route: &Route, request: Request) -> Response {
        let observation = Observation::start(&self.app, &self.metrics, &request);
        let is_from_search_page = request.headers().contains_key(ORIGIN)
            && search_keys::is_from_their_page(
                &self.app.data.database_state(),
                request.uri().path(),
                request.headers(),
            );
        let cors = if is_from_search_page { Some(&self.search_cors) } else { self.cors.as_ref() };
        let Ok(mut response) = match cors {
            None => observation.around(catching_panics(route, request)).await,
            Some(cors) => {
                let allowing = cors.layer(service_fn(|request| catching_panics(route, request)));
                observation.around(allowing.oneshot(request).boxed()).await
            }
        };
        observation.finish(&mut response);
        response
    }
}

/// Calls a route, and turns a panic in it into a 500 reply.
fn catching_panics(
    route: &Route,
    request: Request,
) -> impl Future<Output = Result<Response, Infallible>> + Send + use<> {
    let failed = || Problem::internal("The server failed on this request.");
    let handling = AssertUnwindSafe(route.clone().oneshot(request)).catch_unwind();
    handling.map(move |handled| handled.unwrap_or_else(|_| Ok(failed().into_response())))
}

#[cfg(test)]
mod tests {
    use axum::http::StatusCode;
    use axum::routing::{any, get};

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
        let stack = Stack::new(&app, [("/{any}", get(failing))], any(StatusCode::NOT_FOUND)).unwrap();

        let request = Request::get("/12-elm").header("origin", "https://maps.example");
        let response = stack.respond(request.body(axum::body::Body::empty()).unwrap()).await;
        assert_eq!(response.status(), StatusCode::INTERNAL_SERVER_ERROR);
        assert_eq!(response.headers()["access-control-allow-origin"], "https://maps.example");
        assert!(response.headers().contains_key("x-request-id"));
        assert!(app.metrics.render(&app.data, &app.logging).unwrap().contains(r#"{route="/{any}",status="500"} 1"#));
    }
}
