//! Carries closures from any thread to the graph's, and back again to be freed.
//!
//! Both ways are linked stacks. A sender pushes with compare-and-swap, and a taker takes the whole
//! stack with one swap, so no node is ever read by two threads and nobody waits for a thread that has
//! been preempted. The graph's side only moves boxes between those stacks and a queue of fixed room.

#![allow(unsafe_code)]

use alloc::{boxed::Box, collections::VecDeque};
use core::{
    any::Any,
    panic::{RefUnwindSafe, UnwindSafe},
    ptr,
};

use crate::atomics::{
    AtomicBool, AtomicPtr, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

/// The most updates that may wait.
pub(crate) const CAPACITY: usize = 1024;

/// A closure on a graph's blocks, and the iteration before which it is to run.
pub(crate) struct Update {
    at: u64,
    closure: Box<dyn Any + Send>,
    call: unsafe fn(&mut dyn Any, *mut u8),
    /// While it lies on a stack, the update below it.
    next: *mut Self,
}

// SAFETY: the closure is `Send`, and only the stack that owns both updates follows `next`.
unsafe impl Send for Update {}
// SAFETY: the closure is reached through `&mut` alone.
unsafe impl Sync for Update {}
impl UnwindSafe for Update {}
impl RefUnwindSafe for Update {}

impl Update {
    /// The type `B` of the blocks is not kept, so that a graph which borrows needs no destructor of its own.
    pub fn new<B, F: FnMut(&mut B) + Send + 'static>(at: u64, closure: F) -> Box<Self> {
        unsafe fn call<B, F: FnMut(&mut B) + 'static>(closure: &mut dyn Any, blocks: *mut u8) {
            let closure: &mut F = closure.downcast_mut().expect("the two were made together");
            // SAFETY: `Queue::run_due` makes its caller answer for the blocks.
            closure(unsafe { &mut *blocks.cast::<B>() });
        }
        Box::new(Self { at, closure: Box::new(closure), call: call::<B, F>, next: ptr::null_mut() })
    }
}

/// Updates that one thread owns, linked from the first.
struct List(*mut Update);

impl List {
    fn reversed(self) -> Self {
        self.fold(Self(ptr::null_mut()), |mut rest, mut update| {
            update.next = core::mem::replace(&mut rest.0, ptr::null_mut());
            Self(Box::into_raw(update))
        })
    }
}

impl Iterator for List {
    type Item = Box<Update>;

    fn next(&mut self) -> Option<Box<Update>> {
        // SAFETY: every link comes from `Box::into_raw`, and the list is its only owner.
        let update = (!self.0.is_null()).then(|| unsafe { Box::from_raw(self.0) })?;
        self.0 = update.next;
        Some(update)
    }
}

impl Drop for List {
    fn drop(&mut self) {
        self.for_each(drop);
    }
}

#[derive(Debug, Default)]
struct Stack(AtomicPtr<Update>);

impl Stack {
    fn push(&self, update: Box<Update>) {
        let update = Box::into_raw(update);
        let mut top = self.0.load(Relaxed);
        loop {
            // SAFETY: the update is this thread's until the swap succeeds.
            unsafe { (*update).next = top };
            match self.0.compare_exchange_weak(top, update, Release, Relaxed) {
                Ok(_) => return,
                Err(now) => top = now,
            }
        }
    }

    /// All of it, the newest first.
    fn take(&self) -> List {
        List(self.0.swap(ptr::null_mut(), Acquire))
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        self.take();
    }
}

/// What the senders share with the graph.
#[derive(Debug, Default)]
pub(crate) struct Mailbox {
    posted: Stack,
    spent: Stack,
    /// The updates that have been posted and have not run.
    waiting: AtomicUsize,
    closed: AtomicBool,
}

/// Why an update was not taken.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Undelivered {
    Full,
    Closed,
}

impl Mailbox {
    /// Frees the updates that have run, and posts this one.
    pub fn post(&self, update: Box<Update>) -> Result<(), Undelivered> {
        self.spent.take();
        if self.closed.load(Relaxed) {
            return Err(Undelivered::Closed);
        }
        let one_more = |waiting| (waiting < CAPACITY).then_some(waiting + 1);
        self.waiting.fetch_update(Relaxed, Relaxed, one_more).map_err(|_| Undelivered::Full)?;
        self.posted.push(update);
        Ok(())
    }

    #[inline]
    pub fn has_mail(&self) -> bool {
        !self.posted.0.load(Relaxed).is_null()
    }

    pub fn set_closed(&self, closed: bool) {
        self.closed.store(closed, Relaxed);
    }

    /// Closes it and frees what it holds, since a closure may keep the mailbox alive.
    pub fn abandon(&self) {
        self.set_closed(true);
        self.posted.take();
        self.spent.take();
    }

    fn hand_back(&self, update: Box<Update>) {
        self.spent.push(update);
    }
}

/// The graph's side: the updates that have arrived, in the order in which they are to run.
pub(crate) struct Queue(VecDeque<Box<Update>>);

impl Queue {
    pub fn new() -> Self {
        Self(VecDeque::with_capacity(CAPACITY))
    }

    /// The iteration before which the next update is to run.
    pub fn next(&self) -> Option<u64> {
        self.0.front().map(|update| update.at)
    }

    /// Takes in what has been posted, before iteration `now`. Returns whether any update is due.
    pub fn collect(&mut self, mailbox: &Mailbox, now: u64) -> bool {
        if mailbox.has_mail() {
            for mut update in mailbox.posted.take().reversed() {
                update.at = update.at.max(now);
                let place = self.0.partition_point(|other| other.at <= update.at);
                self.0.insert(place, update);
            }
        }
        self.next().is_some_and(|at| at <= now)
    }

    /// Runs the updates that are due before iteration `now`.
    ///
    /// # Safety
    /// `blocks` points at the type that they were made for, and nothing else uses it meanwhile.
    pub unsafe fn run_due(&mut self, mailbox: &Mailbox, now: u64, blocks: *mut u8) {
        while let Some(mut update) = self.pop(mailbox, now) {
            // SAFETY: the caller vouches for the blocks.
            unsafe { (update.call)(&mut *update.closure, blocks) };
            mailbox.hand_back(update);
        }
    }

    /// Hands all updates back without running them.
    pub fn cancel(&mut self, mailbox: &Mailbox) {
        while let Some(update) = self.pop(mailbox, u64::MAX) {
            mailbox.hand_back(update);
        }
    }

    fn pop(&mut self, mailbox: &Mailbox, now: u64) -> Option<Box<Update>> {
        let update = self.0.pop_front_if(|update| update.at <= now)?;
        mailbox.waiting.fetch_sub(1, Relaxed);
        Some(update)
    }
}
