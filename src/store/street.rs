//! Finds a street's records with an SQL pattern, so that not every record has to be decoded.

use futures_util::TryStreamExt;

use super::{Error, Store, row};
use crate::record::Record;

impl Store {
    /// Visits each record outside the dataset `own` whose `RD` is `name`, with its dataset's name. A few with a similar
    /// name may come too.
    pub(crate) async fn for_each_on_street_elsewhere(
        &self,
        own: &str,
        name: &str,
        mut visit: impl FnMut(String, Record),
    ) -> Result<(), Error> {
        const FIND: &str = "SELECT name, nguid, body FROM records JOIN datasets ON id = dataset_id
            WHERE name <> $1 AND lower(body) LIKE $2";
        // JSON escapes some characters, and the two databases differ on the lower case of others.
        let name = name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric() && c != ' ', "%");
        let (mut transaction, pattern) = (self.pool.read().await?, format!("%\"rd\":\"{name}\"%"));
        let mut rows = transaction.stream::<(String, String, String)>(FIND, &[own.into(), (&pattern).into()]);
        while let Some((dataset, nguid, body)) = rows.try_next().await? {
            visit(dataset, row::decode_body(nguid, &body)?);
        }
        Ok(())
    }
}
