//! Reads a pseudo-random sample of the records, which an import uses to notice that it repeats another dataset.

use futures_util::TryStreamExt;

use super::{Error, Store, row};
use crate::record::Record;

impl Store {
    /// Visits about one in `one_in` of the records of every other dataset, without their attributes.
    pub(crate) async fn sample_others(
        &self,
        dataset: &str,
        one_in: i64,
        mut visit: impl FnMut(&str, Record),
    ) -> Result<(), Error> {
        // A digest is a hash, so it picks records without regard to where they are.
        const SAMPLE: &str = "SELECT name, nguid, body FROM records JOIN datasets ON id = dataset_id WHERE name <> $1 AND digest % $2 = 0";
        let mut transaction = self.pool.read().await?;
        let mut rows = transaction.stream::<(String, String, String)>(SAMPLE, &[dataset.into(), one_in.into()]);
        while let Some((name, nguid, body)) = rows.try_next().await? {
            visit(&name, row::decode_body(nguid, &body)?);
        }
        Ok(())
    }
}
