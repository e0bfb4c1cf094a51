//! Statements that read or write many records at once. They need different SQL on PostgreSQL and on SQLite.

use sqlx::QueryBuilder;

use super::database::{Transaction, Value};
use super::postgres::BinaryCopy;
use super::row::to_json;
use super::{EncodedRecord, Error};

/// Writes one statement for each database. `$1` is a JSON array of the NGUIDs that it applies to.
macro_rules! for_nguids {
    ($transaction:expr, $sql:literal) => {
        match $transaction {
            Transaction::Postgres(_) => {
                concat!($sql, " nguid = ANY (ARRAY(SELECT json_array_elements_text($1::json)))")
            }
            Transaction::Sqlite(_) => concat!($sql, " nguid IN (SELECT value FROM json_each($1))"),
        }
    };
}

impl Transaction {
    pub(super) async fn insert_records(
        &mut self,
        dataset_id: i64,
        version: i64,
        rows: &[EncodedRecord],
    ) -> Result<(), Error> {
        match self {
            Self::Postgres(connection) => {
                const COPY: &str = "COPY records (dataset_id, added_in, digest, edited, nguid, layer, body, attributes) FROM STDIN (FORMAT binary)";
                let mut copy = connection.copy_in_raw(COPY).await?;
                copy.send(binary_copy(dataset_id, version, rows)).await?;
                copy.finish().await?;
            }
            Self::Sqlite(connection) => {
                for rows in rows.chunks(250) {
                    let mut insert = QueryBuilder::new(
                        "INSERT INTO records (dataset_id, added_in, digest, edited, nguid, layer, body, attributes) ",
                    );
                    insert.push_values(rows, |mut values, row| {
                        values.push_bind(dataset_id).push_bind(version).push_bind(row.digest).push_bind(row.edited);
                        values
                            .push_bind(&row.nguid)
                            .push_bind(row.layer.name())
                            .push_bind(&row.body)
                            .push_bind(&row.attributes);
                    });
                    insert.build().execute(&mut **connection).await?;
                }
            }
        }
        Ok(())
    }

    /// Moves current records to `past_records`.
    pub(super) async fn supersede_records(&mut self, version: i64, nguids: &[&str]) -> Result<(), Error> {
        let nguids = to_json(&nguids);
        let keep = for_nguids!(
            self,
            "INSERT INTO past_records (dataset_id, added_in, removed_in, digest, edited, nguid, layer, body, attributes)
             SELECT dataset_id, added_in, $2, digest, edited, nguid, layer, body, attributes FROM records WHERE"
        );
        self.execute(keep, &[(&nguids).into(), version.into()]).await?;
        self.execute(for_nguids!(self, "DELETE FROM records WHERE"), &[(&nguids).into()]).await?;
        Ok(())
    }

    /// `changes` is a JSON array of date and location pairs. The caller must hold the revision lock, so that ids follow
    /// commit order.
    pub(super) async fn insert_planned_changes(&mut self, changes: &str) -> Result<(), Error> {
        let insert = match self {
            Self::Postgres(_) => {
                "INSERT INTO planned_changes (id, effective, location)
                 SELECT (SELECT COALESCE(MAX(id), 0) FROM planned_changes) + place, change ->> 0, change ->> 1
                 FROM json_array_elements($1::json) WITH ORDINALITY AS changes (change, place)"
            }
            Self::Sqlite(_) => {
                "INSERT INTO planned_changes (id, effective, location)
                 SELECT (SELECT COALESCE(MAX(id), 0) FROM planned_changes) + key + 1, value ->> 0, value ->> 1
                 FROM json_each($1)"
            }
        };
        self.execute(insert, &[changes.into()]).await.map(drop)
    }

    /// The NGUID and JSON body of each current record that has one of these NGUIDs.
    pub(super) async fn bodies(&mut self, nguids: &[String]) -> Result<Vec<(String, String)>, Error> {
        self.all(for_nguids!(self, "SELECT nguid, body FROM records WHERE"), &[(&to_json(&nguids)).into()]).await
    }

    /// Finds one of these NGUIDs that is already stored, and returns it with its dataset's name.
    pub(super) async fn owner_of_any(&mut self, nguids: &[&str]) -> Result<Option<(String, String)>, Error> {
        let find = for_nguids!(self, "SELECT nguid, name FROM records JOIN datasets ON id = dataset_id WHERE");
        self.optional(find, &[(&to_json(&nguids)).into()]).await
    }
}

fn binary_copy(dataset_id: i64, version: i64, rows: &[EncodedRecord]) -> Vec<u8> {
    let mut data = BinaryCopy::with_capacity(rows.len() * 400);
    for row in rows {
        data.push(&[
            dataset_id.into(),
            version.into(),
            row.digest.into(),
            Value::Bytes(&[row.edited.into()]),
            Value::Text(Some(&row.nguid)),
            Value::Text(Some(row.layer.name())),
            Value::Text(Some(&row.body)),
            Value::Text(Some(&row.attributes)),
        ]);
    }
    data.finish()
}
