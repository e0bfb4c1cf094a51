//! Sends one NOTIFY: chooses its transport, and says what the response means for the subscription.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use rsipstack::sip::{Header, HeadersExt, Request, Response, SipMessage, StatusCodeKind, Transport};
use rsipstack::transaction::key::{TransactionKey, TransactionRole};
use rsipstack::transaction::transaction::Transaction;
use rsipstack::transport::{SipAddr, SipConnection};
use tokio::time::{Instant, timeout};

use super::dialog::Dialog;
use super::outgoing::SharedConnection;
use super::{NotifierState, transport};

/// A larger request must go over TCP (RFC 3261 §18.1.1).
const MAX_UDP_BYTES: usize = 1_300;

/// How long large NOTIFYs go by UDP after the subscriber has failed to accept a TCP connection.
const UDP_FALLBACK: Duration = Duration::from_secs(60);

/// RFC 3261's Timer F. `rsipstack` has one too, but starts it only once the request has been written.
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(32);

/// What became of a NOTIFY (RFC 6665 §4.2.2).
pub enum NotifyResult {
    /// The subscriber answered 2xx. The response's Event header, if it has one, asks for new rates.
    Accepted { event: Option<String> },
    /// The subscription goes on, and the state must be sent again.
    Failed { cause: String, retry_after: Option<Duration> },
    /// No final response came in time.
    TimedOut,
    /// The subscriber answered with a status that ends the subscription.
    Rejected(u16),
}

/// Sends the NOTIFYs of one subscription.
#[derive(Default)]
pub struct NotifySender {
    /// How many it has sent, which is also the CSeq number of the latest.
    pub sent: u32,
    connection: Option<Arc<SharedConnection>>,
    udp_only_until: Option<Instant>,
}

impl NotifySender {
    pub async fn send(
        &mut self,
        shared: &NotifierState,
        dialog: &Dialog,
        headers: &[Header],
        body: &str,
    ) -> NotifyResult {
        match timeout(RESPONSE_TIMEOUT, self.exchange(shared, dialog, headers, body)).await {
            Ok(Ok(response)) => NotifyResult::of(&response),
            Ok(Err(cause)) => NotifyResult::Failed { cause: cause.to_string(), retry_after: None },
            Err(_) => NotifyResult::TimedOut,
        }
    }

    async fn exchange(
        &mut self,
        shared: &NotifierState,
        dialog: &Dialog,
        headers: &[Header],
        body: &str,
    ) -> io::Result<Response> {
        let sequence = self.sent + 1;
        let request_over = |transport: Transport| -> io::Result<Request> {
            let local = SipAddr { r#type: Some(transport), addr: dialog.local.addr.clone() };
            let via = shared.endpoint.get_via(Some(local), None).map_err(transport::io_error)?;
            Ok(dialog.notify_request(Header::Via(via.into()), sequence, headers, body))
        };
        let size = request_over(dialog.connection.transport())?.to_bytes().len();
        let connection = self.choose_connection(shared, dialog, size).await?;
        let request = request_over(connection.transport())?;
        self.sent = sequence;

        let key = TransactionKey::from_request(&request, TransactionRole::Client).map_err(transport::io_error)?;
        let closed = connection.cancel_token().unwrap_or_default();
        let datagram = SipAddr { r#type: Some(Transport::Udp), addr: dialog.datagram_address().into() };
        let destination = (!connection.is_reliable()).then_some(datagram);
        let mut transaction = Transaction::new_client(key, request, shared.endpoint.clone(), Some(connection));
        transaction.destination = destination;
        transaction.send().await.map_err(transport::io_error)?;
        loop {
            // A response that arrived just before the connection closed still counts.
            let message = tokio::select! {
                biased;
                message = transaction.receive() => message,
                () = closed.cancelled() => None,
            };
            match message {
                Some(SipMessage::Response(response)) if response.status_code.kind() != StatusCodeKind::Provisional => {
                    return Ok(response);
                }
                Some(_) => {}
                None => return Err(io::Error::other("the connection closed before the response came")),
            }
        }
    }

    async fn choose_connection(
        &mut self,
        shared: &NotifierState,
        dialog: &Dialog,
        size: usize,
    ) -> io::Result<SipConnection> {
        let is_udp = !dialog.connection.is_reliable();
        let is_usable = if is_udp {
            size <= MAX_UDP_BYTES || self.udp_only_until.is_some_and(|until| Instant::now() < until)
        } else {
            transport::is_open(&dialog.connection)
        };
        if is_usable {
            return Ok(dialog.connection.clone());
        }
        let opened = shared.connector.connect(dialog.destination(), &dialog.local, &mut self.connection).await;
        if opened.is_err() && is_udp {
            // RFC 3261 §18.1.1 falls back to UDP for a subscriber that does not take TCP.
            self.udp_only_until = Some(Instant::now() + UDP_FALLBACK);
            return Ok(dialog.connection.clone());
        }
        opened
    }
}

impl NotifyResult {
    fn of(response: &Response) -> Self {
        match response.status_code.code() {
            200..300 => Self::Accepted { event: response.header_value("Event") },
            408 => Self::TimedOut,
            status @ (404 | 405 | 410 | 416 | 480..=485 | 489 | 501 | 604) => Self::Rejected(status),
            status => {
                // A comment or parameters may follow the number of seconds.
                let header = response.header_value("Retry-After").unwrap_or_default();
                let seconds = header.split([' ', '(', ';']).next().and_then(|digits| digits.parse::<u32>().ok());
                let retry_after = seconds.map(|seconds| Duration::from_secs(seconds.into()));
                Self::Failed { cause: format!("the subscriber answered {status}"), retry_after }
            }
        }
    }
}
