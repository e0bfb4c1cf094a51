//! A memory budget that jobs share.
//!
//! A draft's review learns its size only as it reads its file, so its reservation grows. Two such jobs could each
//! hold half of the budget and wait for the other for ever. The banker's algorithm prevents that: each job states
//! the most that it may need, and memory is granted only if all jobs could still finish in some order.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often a waiting job asks whether it should give up.
const RECHECK_EVERY: Duration = Duration::from_millis(100);

/// The memory that all jobs together may reserve. Clones share one budget.
#[derive(Clone)]
pub(crate) struct MemoryBudget(Arc<BudgetState>);

struct BudgetState {
    ledger: Mutex<Ledger>,
    released: Condvar,
}

/// What each job holds and may still need. All amounts are bytes.
#[derive(Default)]
struct Ledger {
    total: u64,
    claims: BTreeMap<u64, Claim>,
    next_account: u64,
}

/// The bytes that one job holds, and the most that it has said it may need.
#[derive(Clone, Copy)]
struct Claim {
    held: u64,
    most: u64,
}

/// One job's part of the budget.
pub(super) struct Account {
    budget: MemoryBudget,
    number: u64,
}

impl MemoryBudget {
    pub fn new(total: u64) -> Self {
        Self(Arc::new(BudgetState {
            ledger: Mutex::new(Ledger { total, ..Ledger::default() }),
            released: Condvar::new(),
        }))
    }

    pub(super) fn open_account(&self) -> Account {
        let mut ledger = self.ledger();
        ledger.next_account += 1;
        Account { budget: self.clone(), number: ledger.next_account }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ledger {
    /// Records the most that a job may need. Only its first statement counts. A job that may need more than the whole
    /// budget gets all of it, and so runs alone.
    fn plan(&mut self, account: u64, most: u64) -> Claim {
        *self.claims.entry(account).or_insert(Claim { held: 0, most: most.min(self.total) })
    }

    fn try_reserve(&mut self, account: u64, bytes: u64) -> bool {
        let before = self.plan(account, bytes);
        self.claims.insert(account, Claim { held: bytes.clamp(before.held, before.most), ..before });
        let is_granted = self.can_all_finish();
        if !is_granted {
            self.claims.insert(account, before);
        }
        is_granted
    }

    fn can_all_finish(&self) -> bool {
        let mut claims: Vec<Claim> = self.claims.values().copied().collect();
        let Some(mut free) = claims.iter().try_fold(self.total, |free, claim| free.checked_sub(claim.held)) else {
            return false;
        };
        claims.sort_unstable_by_key(|claim| claim.most - claim.held);
        for claim in claims {
            if claim.most - claim.held > free {
                return false;
            }
            free += claim.held;
        }
        true
    }
}

impl Account {
    pub fn plan(&self, most: u64) {
        self.budget.ledger().plan(self.number, most);
    }

    /// Calls `keep_waiting` before each wait, and gives up with its error.
    pub fn reserve<E>(&self, bytes: u64, keep_waiting: impl Fn() -> Result<(), E>) -> Result<(), E> {
        let mut ledger = self.budget.ledger();
        while !ledger.try_reserve(self.number, bytes) {
            keep_waiting()?;
            let woken = self.budget.0.released.wait_timeout(ledger, RECHECK_EVERY);
            ledger = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        Ok(())
    }

    pub fn close(&self) {
        self.budget.ledger().claims.remove(&self.number);
        self.budget.0.released.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_jobs_run_side_by_side_and_a_large_one_waits() {
        let mut ledger = Ledger { total: 100, ..Ledger::default() };
        for account in 0..3 {
            ledger.plan(account, 60);
            assert!(ledger.try_reserve(account, 10));
        }
        assert!(!ledger.try_reserve(3, 500));
        ledger.claims.retain(|&account, _| account == 3);
        assert!(ledger.try_reserve(3, 500));
    }

    #[test]
    fn growing_jobs_never_pass_the_budget_and_never_all_wait() {
        let mut random = fastrand::Rng::with_seed(25);
        for _ in 0..500 {
            let mut ledger = Ledger { total: 100, ..Ledger::default() };
            for account in 0..6 {
                ledger.plan(account, random.u64(1..150));
            }
            while !ledger.claims.is_empty() {
                let mut jobs: Vec<_> = ledger.claims.clone().into_iter().collect();
                random.shuffle(&mut jobs);
                let mut advance = |&(account, claim): &(u64, Claim)| {
                    if claim.held == claim.most {
                        return ledger.claims.remove(&account).is_some();
                    }
                    ledger.try_reserve(account, claim.held + random.u64(1..40))
                };
                assert!(jobs.iter().any(&mut advance), "every job is waiting");
                assert!(ledger.claims.values().map(|claim| claim.held).sum::<u64>() <= 100);
            }
        }
    }
}
