//! A carrier's server on loopback, which takes call-backs and webhooks.

use std::collections::VecDeque;
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri};
use serde_json::Value;

use super::eventually;

/// Every reply has a `Location` of `/elsewhere`, so a redirect that is followed would be seen.
#[derive(Clone)]
pub struct Receiver {
    pub url: String,
    statuses: Arc<Mutex<VecDeque<u16>>>,
    requests: Arc<Mutex<Vec<Received>>>,
}

#[derive(Debug, Clone)]
pub struct Received {
    pub path: String,
    pub headers: HeaderMap,
    pub body: String,
}

impl Receiver {
    /// In place of a status: the request is read and never answered.
    pub const HANG: u16 = 0;

    /// It answers with these statuses in turn, and then with 204.
    pub fn start(statuses: &[u16]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let statuses = Arc::new(Mutex::new(statuses.iter().copied().collect()));
        let receiver = Self { url, statuses, requests: Arc::default() };
        let take = async |State(receiver): State<Self>, uri: Uri, headers: HeaderMap, body: String| {
            let status = receiver.statuses.lock().unwrap().pop_front().unwrap_or(204);
            receiver.requests.lock().unwrap().push(Received { path: uri.to_string(), headers, body });
            if status == Self::HANG {
                std::future::pending::<()>().await;
            }
            (StatusCode::from_u16(status).unwrap(), [("Location", "/elsewhere")])
        };
        let routes = axum::Router::new().fallback(take).with_state(receiver.clone());
        listener.set_nonblocking(true).unwrap();
        std::thread::spawn(|| {
            let serving = async { axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), routes).await };
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(serving)
        });
        receiver
    }

    /// Settings that let a server post to these receivers, and retry after a second.
    pub fn listing(receivers: &[&Self]) -> String {
        let hosts: Vec<&str> = receivers.iter().map(|receiver| receiver.url.as_str()).collect();
        format!("[reports]\nretry_seconds = 1\ncallback_hosts = {hosts:?}")
    }

    pub fn requests(&self) -> Vec<Received> {
        self.requests.lock().unwrap().clone()
    }

    pub fn paths(&self) -> Vec<String> {
        self.requests().into_iter().map(|request| request.path).collect()
    }

    /// Waits for the request with this number, counting from 1.
    #[track_caller]
    pub fn wait_for(&self, number: usize) -> Received {
        eventually(&format!("request {number} arrives"), || self.requests().len() >= number);
        self.requests().swap_remove(number - 1)
    }
}

impl Received {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    pub fn message_id(&self) -> &str {
        self.headers["webhook-id"].to_str().unwrap()
    }

    /// Whether the Standard Webhooks project's own library accepts it.
    pub fn is_signed_with(&self, secret: &str) -> bool {
        standardwebhooks::Webhook::new(secret).unwrap().verify(self.body.as_bytes(), &self.headers).is_ok()
    }
}
