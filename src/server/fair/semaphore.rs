//! A semaphore whose permits are shared fairly between clients.
//!
//! A client gets another permit only while the number that it holds is less than twice the number still free. (A
//! network switch shares its buffers by the same rule.) So one client alone can hold two thirds of the permits, and
//! each share shrinks as other clients arrive. A quarter of the permits are reserved for callers with a key.

use std::num::NonZeroU32;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::Client;

/// Never waits: a client that is over its share gets no permit. Clones share the same permits.
#[derive(Clone)]
pub struct FairSemaphore(Arc<Mutex<PermitCounts>>);

/// How many permits are free, and how many each client holds.
#[derive(Default)]
struct PermitCounts {
    free: u32,
    free_without_key: u32,
    held: HashMap<Client, u32>,
}

/// One or more permits of a [`FairSemaphore`], released on drop.
pub struct FairPermit {
    semaphore: FairSemaphore,
    client: Client,
    count: u32,
}

impl FairSemaphore {
    pub fn new(limit: NonZeroU32) -> Self {
        let free = limit.get();
        Self(Arc::new(Mutex::new(PermitCounts { free, free_without_key: free - free / 4, ..PermitCounts::default() })))
    }

    pub fn try_acquire(&self, client: &Client) -> Option<FairPermit> {
        let is_granted = self.counts().grant(client);
        is_granted.then(|| FairPermit { semaphore: self.clone(), client: client.clone(), count: 1 })
    }

    fn counts(&self) -> MutexGuard<'_, PermitCounts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PermitCounts {
    fn grant(&mut self, client: &Client) -> bool {
        let free = if client.has_key() { self.free } else { self.free.min(self.free_without_key) };
        let held = self.held.get(client).copied().unwrap_or(0);
        if held >= free.saturating_mul(2) {
            return false;
        }
        self.held.insert(client.clone(), held + 1);
        self.free -= 1;
        self.free_without_key -= u32::from(!client.has_key());
        true
    }
}

impl FairPermit {
    /// Acquires more permits until this holds `count`. Returns false if the client may not have so many.
    pub fn grow_to(&mut self, count: u64) -> bool {
        while u64::from(self.count) < count && self.semaphore.counts().grant(&self.client) {
            self.count += 1;
        }
        u64::from(self.count) >= count
    }
}

impl Drop for FairPermit {
    fn drop(&mut self) {
        let mut counts = self.semaphore.counts();
        counts.free += self.count;
        counts.free_without_key += if self.client.has_key() { 0 } else { self.count };
        match counts.held.get_mut(&self.client) {
            Some(held) if *held > self.count => *held -= self.count,
            _ => drop(counts.held.remove(&self.client)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(last: u8) -> Client {
        Client::at([192, 0, 2, last].into())
    }

    #[test]
    fn one_client_leaves_room_for_another_and_any_number_without_keys_for_one_with() {
        for limit in [4, 5, 16, 512] {
            let semaphore = FairSemaphore::new(NonZeroU32::new(limit).unwrap());
            let all = |client: Client| std::iter::from_fn(|| semaphore.try_acquire(&client)).collect::<Vec<_>>();
            for greedy in [address(1), Client::Key("greedy".into())] {
                let held = all(greedy);
                assert!(held.len() as u32 >= limit / 2 && semaphore.try_acquire(&address(2)).is_some(), "{limit}");
            }
            let crowd: Vec<_> = (0..=255).flat_map(|last| all(address(last))).collect();
            assert_eq!(crowd.len() as u32, limit - limit / 4);
            assert!(semaphore.try_acquire(&Client::Key("carrier".into())).is_some());
        }
    }

    #[test]
    fn the_limit_holds_and_every_permit_comes_back() {
        let (semaphore, mut random, mut held) =
            (FairSemaphore::new(NonZeroU32::new(40).unwrap()), fastrand::Rng::with_seed(4), Vec::new());
        for _ in 0..5_000 {
            let client =
                if random.bool() { address(random.u8(..4)) } else { Client::Key(random.u8(..4).to_string().into()) };
            held.extend(semaphore.try_acquire(&client));
            let chosen = random.usize(..held.len());
            match random.u8(..4) {
                0 => drop(held[chosen].grow_to(random.u64(..9))),
                _ if held.len() > 1 && random.bool() => drop(held.swap_remove(chosen)),
                _ => {}
            }
            assert_eq!(held.iter().map(|permit| permit.count).sum::<u32>() + semaphore.counts().free, 40);
        }
        drop(held);
        let counts = semaphore.counts();
        assert_eq!((counts.free, counts.free_without_key, counts.held.len()), (40, 30, 0));
    }
}
