//! Stores watch lists' webhooks, and finds those whose list has changes that have not been announced yet.

use chrono::Utc;
use serde::Serialize;

use super::database::{Transaction, Value};
use super::{AuditAction, AuditEntry, Delivery, DeliveryState, Error, Store, read_time, row, write_time};
use crate::record::Timestamp;

/// The condition that the key which owns a webhook has not been revoked.
macro_rules! key_is_in_use {
    () => {
        "NOT EXISTS (SELECT 1 FROM api_keys WHERE api_keys.name = webhooks.owner AND revoked_at IS NOT NULL)"
    };
}

/// The webhooks that are to be told of changes, each with its list and its latest message.
/// `$1` is the failed state, in which a receiver has asked for no more messages.
macro_rules! from_active_webhooks {
    () => {
        concat!(
            " FROM webhooks JOIN watchlists ON watchlists.owner = webhooks.owner AND watchlists.name = webhooks.name
            LEFT JOIN deliveries ON deliveries.kind = 'webhook' AND deliveries.subject = webhooks.id
            WHERE COALESCE(deliveries.state, '') <> $1 AND ",
            key_is_in_use!()
        )
    };
}

/// A webhook as its owner sees it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Webhook {
    pub url: String,
    pub updated: Timestamp,
    pub last_delivery: Option<LastDelivery>,
}

/// The latest message to a webhook, and the result of the last attempt to send it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct LastDelivery {
    id: String,
    state: DeliveryState,
    queued: Timestamp,
    attempts: i64,
    attempted: Option<Timestamp>,
    status: Option<i64>,
    error: Option<String>,
    next_attempt: Option<Timestamp>,
}

/// A webhook to create or replace.
pub(crate) struct NewWebhook<'a> {
    pub owner: &'a str,
    pub list_name: &'a str,
    pub id: &'a str,
    pub url: &'a str,
    pub secret: &'a str,
    /// Whether a webhook that the list already has keeps its own secret, in place of `secret`.
    pub keeps_secret: bool,
}

/// A webhook that has just been saved, with its signing secret.
pub(crate) struct SavedWebhook {
    pub webhook: Webhook,
    pub secret: String,
    pub is_new: bool,
}

/// A webhook whose list has changes that it has not been told of.
pub(crate) struct OwedWebhook {
    pub id: String,
    pub url: String,
    pub list_name: String,
    pub changes: i64,
    pub revision: i64,
    /// Markers for the list's last change when the previous message was queued, and for its last change now.
    announced: String,
    reached: String,
}

type DeliveryColumns = (String, String, String, i64, Option<String>, Option<i64>, Option<String>, Option<String>);

fn decode_delivery(columns: DeliveryColumns) -> Result<LastDelivery, Error> {
    let (id, state, queued, attempts, attempted, status, error, due) = columns;
    Ok(LastDelivery {
        id,
        state: row::from_json("a delivery's state", &state)?,
        queued: read_time(&queued)?,
        attempts,
        attempted: attempted.as_deref().map(read_time).transpose()?,
        status,
        error,
        next_attempt: due.as_deref().map(read_time).transpose()?,
    })
}

impl Store {
    pub(crate) async fn webhook(&self, owner: &str, list_name: &str) -> Result<Option<Webhook>, Error> {
        const WEBHOOK: &str = "SELECT id, url, set_at FROM webhooks WHERE owner = $1 AND name = $2";
        const DELIVERY: &str = "SELECT message_id, state, queued_at, attempts, attempted_at, status, error, due_at
            FROM deliveries WHERE kind = 'webhook' AND subject = $1";
        let mut transaction = self.pool.read().await?;
        let found: Option<(String, String, String)> =
            transaction.optional(WEBHOOK, &[owner.into(), list_name.into()]).await?;
        let Some((id, url, updated)) = found else { return Ok(None) };
        let last_delivery = transaction.optional(DELIVERY, &[(&id).into()]).await?.map(decode_delivery).transpose()?;
        Ok(Some(Webhook { url, updated: read_time(&updated)?, last_delivery }))
    }

    /// Starts the webhook afresh: a message that is waiting is dropped, and the list's changes are owed again.
    pub(crate) async fn save_webhook(&self, new: NewWebhook<'_>) -> Result<SavedWebhook, Error> {
        const INSERT: &str =
            "INSERT INTO webhooks (owner, name, id, url, set_at, secret) VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT (owner, name) DO NOTHING";
        const UPDATE: &str = "UPDATE webhooks SET id = $3, url = $4, set_at = $5, secret = COALESCE($6, secret),
            announced = '' WHERE owner = $1 AND name = $2 RETURNING secret";
        let now = write_time(Utc::now());
        let mut values = [new.owner, new.list_name, new.id, new.url, &now, new.secret].map(Value::from);
        let mut transaction = self.pool.write().await?;
        let is_new = transaction.execute(INSERT, &values).await? == 1;
        let mut secret = new.secret.to_owned();
        if !is_new {
            if new.keeps_secret {
                values[5] = Value::Text(None);
            }
            // With no row, another request deleted the webhook between the two statements.
            (secret,) = transaction.optional(UPDATE, &values).await?.ok_or(Error::Busy)?;
            transaction.delete_orphaned_messages().await?;
        }
        transaction.audit(AuditEntry::new(AuditAction::WebhookSet).subject(new.list_name)).await?;
        transaction.commit().await?;
        let webhook = Webhook { url: new.url.to_owned(), updated: read_time(&now)?, last_delivery: None };
        Ok(SavedWebhook { webhook, secret, is_new })
    }

    /// False if the list had none.
    pub(crate) async fn delete_webhook(&self, owner: &str, list_name: &str) -> Result<bool, Error> {
        let mut transaction = self.pool.write().await?;
        let was_there = transaction.delete_webhook(owner, list_name).await?;
        if was_there {
            transaction.audit(AuditEntry::new(AuditAction::WebhookDeleted).subject(list_name)).await?;
        }
        transaction.commit().await.map(|()| was_there)
    }

    /// `None` if the webhook is gone, or its key has been revoked.
    pub(crate) async fn webhook_secret(&self, id: &str) -> Result<Option<String>, Error> {
        const SECRET: &str = concat!("SELECT secret FROM webhooks WHERE id = $1 AND ", key_is_in_use!());
        Ok(self.pool.read().await?.optional(SECRET, &[id.into()]).await?.map(|(secret,)| secret))
    }

    /// The id and owner of each list that has an active webhook.
    pub(crate) async fn lists_with_webhooks(&self) -> Result<Vec<(i64, String)>, Error> {
        const LISTS: &str = concat!("SELECT watchlists.id, webhooks.owner", from_active_webhooks!());
        self.pool.read().await?.all(LISTS, &[(&row::to_json(&DeliveryState::Failed)).into()]).await
    }

    /// The webhooks that need a message. One that already has a message waiting gets no other until that is delivered.
    pub(crate) async fn owed_webhooks(&self) -> Result<Vec<OwedWebhook>, Error> {
        // While a list is being checked, its newest changes come from the revision that the check has reached.
        const OWED: &str = concat!(
            "SELECT * FROM (SELECT webhooks.id, webhooks.url, webhooks.name, last_change,
                CASE WHEN watchlists.reached > revision THEN watchlists.reached ELSE revision END AS revision, announced,
                made_at || ' ' || last_change AS reached",
            from_active_webhooks!(),
            " AND deliveries.due_at IS NULL) AS idle WHERE last_change > 0 AND announced <> reached"
        );
        let owed = self.pool.read().await?.all(OWED, &[(&row::to_json(&DeliveryState::Failed)).into()]).await?;
        let decode = |(id, url, list_name, changes, revision, announced, reached)| OwedWebhook {
            id,
            url,
            list_name,
            changes,
            revision,
            announced,
            reached,
        };
        Ok(owed.into_iter().map(decode).collect())
    }

    /// Queues the message, unless another server has queued one or the webhook has been set again.
    pub(crate) async fn queue_webhook(&self, owed: &OwedWebhook, delivery: &Delivery) -> Result<(), Error> {
        const ANNOUNCE: &str = "UPDATE webhooks SET announced = $3 WHERE id = $1 AND announced = $2";
        let (mut transaction, _turn) = self.write_to_queue().await?;
        if transaction.execute(ANNOUNCE, &[&owed.id, &owed.announced, &owed.reached].map(Value::from)).await? == 1 {
            transaction.queue_delivery(delivery, Utc::now()).await?;
        }
        transaction.commit().await
    }
}

impl Transaction {
    pub(super) async fn delete_webhook(&mut self, owner: &str, list_name: &str) -> Result<bool, Error> {
        const DELETE: &str = "DELETE FROM webhooks WHERE owner = $1 AND name = $2";
        let was_there = self.execute(DELETE, &[owner.into(), list_name.into()]).await? == 1;
        self.delete_orphaned_messages().await.map(|()| was_there)
    }

    /// Gives one list's webhook, or those of all, to another key. Call this before moving the lists.
    pub(super) async fn move_webhooks(&mut self, from: &str, to: &str, list_name: Option<&str>) -> Result<(), Error> {
        // Restoring a backup can leave a webhook with no list, which would be in the way.
        const DELETE_ORPHANS: &str = "DELETE FROM webhooks WHERE owner IN ($1, $2) AND NOT EXISTS (
            SELECT 1 FROM watchlists WHERE watchlists.owner = webhooks.owner AND watchlists.name = webhooks.name)";
        const MOVE: &str = "UPDATE webhooks SET owner = $2 WHERE owner = $1 AND name = COALESCE($3, name)";
        self.execute(DELETE_ORPHANS, &[from.into(), to.into()]).await?;
        self.execute(MOVE, &[from.into(), to.into(), Value::Text(list_name)]).await?;
        self.delete_orphaned_messages().await
    }

    async fn delete_orphaned_messages(&mut self) -> Result<(), Error> {
        const DELETE: &str =
            "DELETE FROM deliveries WHERE kind = 'webhook' AND subject NOT IN (SELECT id FROM webhooks)";
        self.execute(DELETE, &[]).await.map(drop)
    }
}
