//! The queue of HTTP messages for other servers: call-backs about discrepancy reports, and watch lists' webhooks.
//!
//! A server claims a message by moving its due time into the future, like a lease. If that server stops before it
//! records the result, the message becomes due again and any server may send it.

use chrono::{TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use super::database::{Transaction, Value};
use super::{Error, Store, read_time, row, write_time};
use crate::concurrency::keyed_semaphore::KeyedPermit;
use crate::record::Timestamp;

/// The key under which the queue's writers wait in `Pool::writers`. No dataset can have this name.
const WRITERS_KEY: &str = "/deliveries";

/// What a message is for: a resolved report, or a watch list that has changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DeliveryKind {
    Callback,
    Webhook,
}

/// How far a message has got. `NotAllowed` means that the operator's settings forbid its URL.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum DeliveryState {
    Waiting,
    Delivered,
    Failed,
    NotAllowed,
}

/// A message in the queue.
pub(crate) struct Delivery {
    pub kind: DeliveryKind,
    /// The id of the report or the webhook.
    pub subject: String,
    /// The same in every attempt, so that a receiver can tell a repeat.
    pub message_id: String,
    pub url: String,
    pub body: String,
    /// In a claimed message, this includes the attempt that is about to be made.
    pub attempts: i64,
}

/// The result of one attempt to post a message.
pub(crate) struct DeliveryAttempt {
    pub state: DeliveryState,
    pub status: Option<u16>,
    /// Why there was no HTTP status.
    pub error: Option<String>,
    /// `None` if there is to be no other attempt.
    pub retry_after: Option<TimeDelta>,
}

/// A resolved report whose call-back is not in the queue yet.
pub(crate) struct OwedCallback {
    pub report_id: String,
    pub due: Timestamp,
}

impl DeliveryKind {
    const fn name(self) -> &'static str {
        match self {
            Self::Callback => "callback",
            Self::Webhook => "webhook",
        }
    }

    fn named(name: &str) -> Result<Self, Error> {
        let kind = [Self::Callback, Self::Webhook].into_iter().find(|kind| kind.name() == name);
        kind.ok_or_else(|| Error::Damaged(format!("{name:?} is not a kind of delivery")))
    }
}

impl Store {
    /// Begins a transaction on the queue. One runs at a time in this process, so waiting writers do not use up the
    /// pool.
    pub(super) async fn write_to_queue(&self) -> Result<(Transaction, KeyedPermit), Error> {
        let turn = self.pool.writers.wait(WRITERS_KEY.to_owned()).await;
        Ok((self.pool.write().await?, turn))
    }

    /// The call-backs that have yet to be queued. Resolving a report sets its `callback_due` in the same transaction,
    /// so none can be missed.
    pub(crate) async fn owed_callbacks(&self) -> Result<Vec<OwedCallback>, Error> {
        const OWED: &str = "SELECT id, callback_due FROM reports WHERE callback_due IS NOT NULL ORDER BY callback_due";
        let owed = self.pool.read().await?.all::<(String, String)>(OWED, &[]).await?;
        owed.into_iter().map(|(report_id, due)| Ok(OwedCallback { report_id, due: read_time(&due)? })).collect()
    }

    /// Moves a report's call-back into the queue, unless another server has done so.
    pub(crate) async fn queue_callback(&self, delivery: &Delivery, due: Timestamp) -> Result<(), Error> {
        const TAKE: &str = "UPDATE reports SET callback_due = NULL WHERE id = $1 AND callback_due IS NOT NULL";
        let (mut transaction, _turn) = self.write_to_queue().await?;
        if transaction.execute(TAKE, &[(&delivery.subject).into()]).await? == 1 {
            transaction.queue_delivery(delivery, due).await?;
        }
        transaction.commit().await
    }

    /// Marks as failed a call-back for which no message can be written.
    pub(crate) async fn abandon_callback(&self, report_id: &str) -> Result<(), Error> {
        const ABANDON: &str = "UPDATE reports SET callback = $2, callback_due = NULL WHERE id = $1";
        let (mut transaction, _turn) = self.write_to_queue().await?;
        transaction.execute(ABANDON, &[report_id.into(), (&row::to_json(&DeliveryState::Failed)).into()]).await?;
        transaction.commit().await
    }

    /// Each origin that has messages due, and how many.
    pub(crate) async fn origins_due(&self) -> Result<Vec<(String, i64)>, Error> {
        const DUE: &str = "SELECT origin, COUNT(*) FROM deliveries WHERE due_at <= $1 GROUP BY origin";
        self.pool.read().await?.all(DUE, &[(&write_time(Utc::now())).into()]).await
    }

    /// Claims the most overdue message for this origin (scheme, host and port). Other servers leave it alone for
    /// `lease`.
    pub(crate) async fn claim_delivery(&self, origin: &str, lease: TimeDelta) -> Result<Option<Delivery>, Error> {
        macro_rules! claim {
            ($locking:literal) => {
                concat!(
                    "UPDATE deliveries SET attempts = attempts + 1, due_at = $3 WHERE (kind, subject) = (
                        SELECT kind, subject FROM deliveries WHERE origin = $1 AND due_at <= $2 ORDER BY due_at LIMIT 1 ",
                    $locking,
                    ") RETURNING kind, subject, message_id, url, body, attempts"
                )
            };
        }
        let (mut transaction, _turn) = self.write_to_queue().await?;
        let claim = match transaction {
            Transaction::Postgres(_) => claim!("FOR UPDATE SKIP LOCKED"),
            Transaction::Sqlite(_) => claim!(""),
        };
        let now = Utc::now();
        let [now, until] = [now, now + lease].map(write_time);
        let claimed = transaction.optional(claim, &[origin.into(), (&now).into(), (&until).into()]).await?;
        transaction.commit().await?;
        let decode = |(kind, subject, message_id, url, body, attempts): (String, _, _, _, _, _)| {
            Ok(Delivery { kind: DeliveryKind::named(&kind)?, subject, message_id, url, body, attempts })
        };
        claimed.map(decode).transpose()
    }

    /// Stores an attempt's result. It does nothing if the message has been replaced, or claimed again, since `delivery`
    /// was claimed.
    pub(crate) async fn record_attempt(&self, delivery: &Delivery, attempt: &DeliveryAttempt) -> Result<(), Error> {
        const RECORD: &str = "UPDATE deliveries SET state = $5, attempted_at = $6, status = $7, error = $8, due_at = $9
            WHERE kind = $1 AND subject = $2 AND message_id = $3 AND attempts = $4";
        const SHOW_IN_REPORT: &str = "UPDATE reports SET callback = $2, callback_attempts = $3 WHERE id = $1";
        const DELETE_IF_ENDED: &str = "DELETE FROM deliveries WHERE kind = $1 AND subject = $2 AND due_at IS NULL";
        let now = Utc::now();
        let (state, attempted) = (row::to_json(&attempt.state), write_time(now));
        let due = attempt.retry_after.map(|pause| write_time(now + pause));
        let (kind, subject) = (Value::from(delivery.kind.name()), Value::from(&delivery.subject));
        let values = [
            kind,
            subject,
            (&delivery.message_id).into(),
            delivery.attempts.into(),
            (&state).into(),
            (&attempted).into(),
            Value::Integer(attempt.status.map(i64::from)),
            attempt.error.as_ref().map_or(Value::Text(None), Value::from),
            Value::Text(due.as_deref()),
        ];
        let (mut transaction, _turn) = self.write_to_queue().await?;
        if transaction.execute(RECORD, &values).await? == 1 && delivery.kind == DeliveryKind::Callback {
            transaction.execute(SHOW_IN_REPORT, &[subject, (&state).into(), delivery.attempts.into()]).await?;
            transaction.execute(DELETE_IF_ENDED, &[kind, subject]).await?;
        }
        transaction.commit().await
    }
}

impl Transaction {
    /// Adds a message, in place of any earlier one for the same report or webhook.
    pub(super) async fn queue_delivery(&mut self, delivery: &Delivery, due: Timestamp) -> Result<(), Error> {
        const DELETE: &str = "DELETE FROM deliveries WHERE kind = $1 AND subject = $2";
        const INSERT: &str =
            "INSERT INTO deliveries (kind, subject, message_id, url, origin, body, queued_at, due_at, state, attempts)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)";
        let Delivery { kind, subject, message_id, url, body, attempts } = delivery;
        // A URL that cannot be parsed is refused when its turn comes, as an unlisted one is.
        let origin = reqwest::Url::parse(url).map(|url| url.origin().ascii_serialization()).unwrap_or_default();
        let (queued, due, state) = (write_time(Utc::now()), write_time(due), row::to_json(&DeliveryState::Waiting));
        let texts: [&str; 9] = [kind.name(), subject, message_id, url, &origin, body, &queued, &due, &state];
        let mut values = Vec::from(texts.map(Value::from));
        values.push((*attempts).into());
        self.execute(DELETE, &values[..2]).await?;
        self.execute(INSERT, &values).await.map(drop)
    }
}
