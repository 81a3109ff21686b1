//! The hand-over of updates, under loom's model checker. It compiles the real mailbox against loom's
//! atomics. Each closure reads a cell that its sender wrote, and writes it again when it runs and
//! when it is dropped, so loom reports any hand-over that leaves those unordered.

#![allow(unsafe_code, dead_code)]

extern crate alloc;

#[path = "../src/mailbox.rs"]
mod mailbox;

use std::sync::Arc;

use loom::{cell::UnsafeCell, sync::atomic as atomics, thread};
use mailbox::{Mailbox, Queue, Update};

/// What a closure owns.
struct Owned {
    number: UnsafeCell<u32>,
    /// Counts those that have not been dropped.
    _alive: Arc<()>,
}

impl Owned {
    fn replace(&mut self, number: u32) -> u32 {
        // SAFETY: loom fails the test if another access is not ordered with this one.
        self.number.with_mut(|old| unsafe { old.replace(number) })
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        self.replace(0);
    }
}

fn post(mailbox: &Mailbox, alive: &Arc<()>, at: u64, number: u32) {
    let mut owned = Owned { number: UnsafeCell::new(0), _alive: alive.clone() };
    owned.replace(number);
    let update = Update::new(at, move |ran: &mut Vec<u32>| ran.push(owned.replace(0)));
    let _ = mailbox.post(update);
}

fn run(queue: &mut Queue, mailbox: &Mailbox, now: u64, ran: &mut Vec<u32>) {
    if queue.collect(mailbox, now) {
        // SAFETY: all updates here are for this type.
        unsafe { queue.run_due(mailbox, now, std::ptr::from_mut(ran).cast()) };
    }
}

fn model(test: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(2);
    builder.check(test);
}

#[test]
fn each_update_runs_once_in_its_senders_order_and_not_early() {
    model(|| {
        let mailbox = Arc::new(Mailbox::default());
        let alive = Arc::new(());
        let senders = [&[(0, 1), (0, 2)][..], &[(2, 3)]].map(|updates| {
            let mailbox = mailbox.clone();
            let alive = alive.clone();
            thread::spawn(move || {
                updates.iter().for_each(|&(at, number)| post(&mailbox, &alive, at, number));
            })
        });
        let mut queue = Queue::new();
        let mut ran = Vec::new();
        run(&mut queue, &mailbox, 0, &mut ran);
        senders.into_iter().for_each(|sender| sender.join().unwrap());
        run(&mut queue, &mailbox, 1, &mut ran);
        assert_eq!(ran, [1, 2]);
        run(&mut queue, &mailbox, 2, &mut ran);
        assert_eq!(ran, [1, 2, 3]);
        drop(mailbox);
        assert_eq!(Arc::strong_count(&alive), 1);
    });
}

#[test]
fn no_update_is_leaked_when_the_graph_goes() {
    model(|| {
        let mailbox = Arc::new(Mailbox::default());
        let alive = Arc::new(());
        let sender = {
            let mailbox = mailbox.clone();
            let alive = alive.clone();
            thread::spawn(move || (1..3).for_each(|number| post(&mailbox, &alive, 0, number)))
        };
        let mut queue = Queue::new();
        run(&mut queue, &mailbox, 0, &mut Vec::new());
        mailbox.abandon();
        drop((queue, mailbox));
        sender.join().unwrap();
        assert_eq!(Arc::strong_count(&alive), 1);
    });
}
