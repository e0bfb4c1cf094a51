//! Avoids a trip through Tokio's scheduler when a future wakes its own task, by polling it again immediately.
//!
//! hyper passes a request's body through a channel whose two ends are in one task, so each `POST`
//! wakes the task that is running it. Tokio treats that as a yield: it queues the task again and
//! wakes another worker, which costs more than a validation does.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::AcqRel};
use std::task::{Context, Poll, Wake, Waker};

use futures_util::task::AtomicWaker;

const IDLE: u8 = 0;
const POLLING: u8 = 1;
const WOKEN: u8 = 2;

/// After so many polls in a row, other tasks get their turn.
const POLLS_IN_A_ROW: usize = 2;

#[derive(Default)]
struct Wakes {
    state: AtomicU8,
    task: AtomicWaker,
}

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if self.state.fetch_or(WOKEN, AcqRel) & POLLING == 0 {
            self.task.wake();
        }
    }
}

pub async fn repoll<F: Future>(mut future: Pin<&mut F>) -> F::Output {
    let wakes = Arc::new(Wakes::default());
    let waker = Waker::from(wakes.clone());
    poll_fn(|task| {
        wakes.task.register(task.waker());
        for _ in 0..POLLS_IN_A_ROW {
            wakes.state.swap(POLLING, AcqRel);
            let polled = future.as_mut().poll(&mut Context::from_waker(&waker));
            if wakes.state.swap(IDLE, AcqRel) & WOKEN == 0 || polled.is_ready() {
                return polled;
            }
        }
        task.waker().wake_by_ref();
        Poll::Pending
    })
    .await
}

#[cfg(test)]
mod tests {
    use std::pin::pin;
    use std::time::Duration;

    use super::*;

    /// How often a task is polled before a future that wakes itself so many times is done.
    async fn polls_of_task(mut self_wakes: usize) -> usize {
        let restless = pin!(poll_fn(|context| {
            let Some(left) = self_wakes.checked_sub(1) else { return Poll::Ready(()) };
            self_wakes = left;
            context.waker().wake_by_ref();
            Poll::Pending
        }));
        let (mut future, mut polls) = (pin!(repoll(restless)), 0);
        poll_fn(|context| {
            polls += 1;
            future.as_mut().poll(context)
        })
        .await;
        polls
    }

    #[tokio::test]
    async fn one_self_wake_costs_no_turn_and_a_restless_future_still_yields() {
        assert_eq!((polls_of_task(1).await, polls_of_task(9).await), (1, 5));
    }

    #[tokio::test]
    async fn no_wake_from_another_thread_is_lost() {
        let (sender, mut receiver) = tokio::sync::mpsc::channel(1);
        std::thread::spawn(move || (0..20_000).try_for_each(|_| sender.blocking_send(())));
        let counting = async move {
            let mut count = 0;
            while receiver.recv().await.is_some() {
                count += 1;
            }
            count
        };
        let task = tokio::spawn(async { repoll(pin!(counting)).await });
        assert_eq!(tokio::time::timeout(Duration::from_secs(60), task).await.unwrap().unwrap(), 20_000);
    }
}
