//! The buffer of one edge.
//!
//! Blocks need their tokens in one piece, and the `memory` schedule needs every slot to be usable.
//! So this is a ring that straightens itself when a read or a write would wrap. A few waiting tokens
//! are moved to the front. A long delay is left where it is and rotated about once a lap.

use core::{mem::MaybeUninit, ptr, slice};

use crate::block::{Span, TokenInfo, Tokens};

pub(crate) struct Fifo {
    store: Tokens,
    /// The store, or a slice of the caller's that stands in for it.
    base: *mut u8,
    capacity: usize,
    /// The oldest token of the history.
    head: usize,
    /// The history and the waiting tokens.
    len: usize,
    history: usize,
}

// SAFETY: `base` points into `store`, or into a slice of tokens that is lent for the present call.
unsafe impl Send for Fifo {}
// SAFETY: nothing is written through `&Fifo`.
unsafe impl Sync for Fifo {}

impl Fifo {
    /// Holds `history` and `delay` default tokens, and has `room` for more.
    pub fn new(token: TokenInfo, history: usize, delay: usize, room: usize) -> Self {
        let len = history.saturating_add(delay);
        let store = Tokens::new(token, len.saturating_add(room), len);
        Self { base: store.start(), capacity: store.len(), store, head: 0, len, history }
    }

    /// The tokens that wait to be consumed.
    #[inline]
    pub fn waiting(&self) -> usize {
        self.len - self.history
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn history(&self) -> usize {
        self.history
    }

    #[inline]
    pub fn token_size(&self) -> usize {
        self.store.token.size
    }

    /// Becomes an empty view of `capacity` tokens at `start`.
    ///
    /// # Safety
    /// They stay valid while this is in use, and it has no history. Every token passes through once,
    /// so nothing is ever moved; if the slice is read-only, nothing may be written either.
    #[inline]
    pub unsafe fn bind(&mut self, start: *mut u8, capacity: usize) {
        (self.base, self.capacity, self.head, self.len) = (start, capacity, 0, 0);
    }

    /// Becomes a view of `count` waiting tokens at `start`, until [`Fifo::settle`].
    ///
    /// # Safety
    /// They and the history before them stay valid until then, and nothing is written meanwhile.
    #[inline]
    pub unsafe fn view(&mut self, start: *mut u8, count: usize) {
        self.base = start.wrapping_sub(self.history * self.token_size());
        (self.capacity, self.head, self.len) = (self.history + count, 0, self.history + count);
    }

    /// Ends a view whose tokens have all been consumed, and keeps a copy of the history.
    #[inline]
    pub fn settle(&mut self) {
        if self.base != self.store.start() {
            assert!(self.len <= self.store.len());
            // SAFETY: the view is still valid, and the store has room for what is left of it.
            unsafe {
                ptr::copy_nonoverlapping(
                    self.slot(self.head),
                    self.store.start(),
                    self.len * self.token_size(),
                )
            };
            (self.base, self.capacity, self.head) = (self.store.start(), self.store.len(), 0);
        }
    }

    /// The next `count` waiting tokens, which must be there, with the history before them.
    #[inline]
    pub fn read(&mut self, count: usize) -> Span {
        assert!(self.history + count <= self.len, "a block was fired without its tokens");
        if self.head + self.history + count > self.capacity {
            self.move_to_back();
        }
        Span { start: self.slot(self.head + self.history), history: self.history }
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.head += count;
        self.len -= count;
        if self.head >= self.capacity {
            self.head -= self.capacity;
        }
    }

    /// Room for `count` more tokens, which count once they are committed.
    #[inline]
    pub fn write(&mut self, count: usize) -> *mut u8 {
        let end = self.head + self.len;
        if end + count <= self.capacity { self.slot(end) } else { self.make_room(count) }
    }

    #[inline]
    pub fn commit(&mut self, count: usize) {
        self.len += count;
    }

    /// All waiting tokens with room for `count` more directly behind: where they start, and where
    /// the room does.
    #[inline]
    pub fn straight(&mut self, count: usize) -> (Span, *mut u8) {
        if self.len + count > self.capacity {
            self.grow(count);
        } else if self.head + self.len + count > self.capacity {
            self.move_to_front();
        }
        let span = Span { start: self.slot(self.head + self.history), history: self.history };
        (span, self.slot(self.head + self.len))
    }

    /// Appends a copy of `count` tokens.
    ///
    /// # Safety
    /// `source` points at that many tokens of this edge's type.
    #[inline]
    pub unsafe fn push(&mut self, source: *const u8, count: usize) {
        // SAFETY: `write` gives room for them. Two views of one slice of the caller's may overlap.
        unsafe { ptr::copy(source, self.write(count), count * self.token_size()) };
        self.commit(count);
    }

    /// Leaves a gap at the front for a history and `delay` tokens that [`Fifo::exchange`] fills in.
    #[cfg(feature = "std")]
    #[inline]
    pub fn restart(&mut self, delay: usize) {
        (self.base, self.capacity) = (self.store.start(), self.store.len());
        (self.head, self.len) = (0, self.history + delay);
    }

    /// Takes the tail that the frame before left in `home`, and leaves this frame's there.
    #[cfg(feature = "std")]
    pub fn exchange(&mut self, home: &mut Self) {
        assert!(
            self.head == 0
                && self.len >= home.len
                && (self.store.token.id)() == (home.store.token.id)()
        );
        home.move_to_front();
        let bytes = home.len * self.token_size();
        // SAFETY: these are two buffers of one type, each with `home.len` tokens at those places.
        unsafe {
            // A view has its history already.
            if self.base == self.store.start() {
                ptr::copy_nonoverlapping(home.base, self.base, bytes);
            }
            ptr::copy_nonoverlapping(self.slot(self.len - home.len), home.base, bytes);
        }
    }

    #[inline]
    fn slot(&self, index: usize) -> *mut u8 {
        self.base.wrapping_add(index * self.token_size())
    }

    fn make_room(&mut self, count: usize) -> *mut u8 {
        let end = self.head + self.len;
        if self.len + count > self.capacity {
            self.grow(count);
        } else if end > self.capacity {
            return self.slot(end - self.capacity);
        } else if self.waiting() <= self.history.max(self.capacity / 2) {
            self.move_to_front();
        } else {
            self.move_to_back();
            return self.base;
        }
        self.slot(self.len)
    }

    fn move_to_front(&mut self) {
        let (size, head, len) = (self.token_size(), self.head, self.len);
        if head + len > self.capacity {
            self.bytes().rotate_left(head * size);
        } else if head > 0 && len > 0 {
            self.bytes().copy_within(head * size..(head + len) * size, 0);
        }
        self.head = 0;
    }

    fn move_to_back(&mut self) {
        let (size, end) = (self.token_size(), (self.head + self.len) % self.capacity);
        self.bytes().rotate_left(end * size);
        self.head = self.capacity - self.len;
    }

    /// Steady running never comes here: only the end of a stream, a new batch size, and inputs
    /// that are pushed unevenly.
    #[cold]
    fn grow(&mut self, count: usize) {
        self.move_to_front();
        let store = Tokens::new(self.store.token, 2 * self.len + count, self.len);
        // SAFETY: both hold at least `len` tokens of one type.
        unsafe { ptr::copy_nonoverlapping(self.base, store.start(), self.len * self.token_size()) };
        (self.base, self.capacity, self.store) = (store.start(), store.len(), store);
    }

    fn bytes(&mut self) -> &mut [MaybeUninit<u8>] {
        // SAFETY: `base` has `capacity` slots, and they are only ever moved by whole tokens.
        unsafe { slice::from_raw_parts_mut(self.base.cast(), self.capacity * self.token_size()) }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use proptest::{collection::vec, prelude::*};

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn equals_a_queue_and_never_grows_while_it_has_room(
            (history, delay, room) in (0..5usize, 0..20usize, 1..12usize),
            steps in vec((any::<bool>(), 1..8usize), 0..200),
        ) {
            let mut fifo = Fifo::new(TokenInfo::of::<u32>(), history, delay, room);
            let mut queue = VecDeque::from(std::vec![0u32; history + delay]);
            let mut next = 1..;
            for (write, count) in steps {
                if write && queue.len() + count <= history + delay + room {
                    let tokens: Vec<u32> = next.by_ref().take(count).collect();
                    // SAFETY: `count` tokens of the right type.
                    unsafe { fifo.push(tokens.as_ptr().cast(), count) };
                    queue.extend(tokens);
                } else if !write && history + count <= queue.len() {
                    let start = fifo.read(count).start.cast::<u32>();
                    // SAFETY: the span holds the history and the tokens.
                    let seen = unsafe { slice::from_raw_parts(start.sub(history), history + count) };
                    prop_assert_eq!(seen, &queue.make_contiguous()[..history + count]);
                    fifo.consume(count);
                    queue.drain(..count);
                }
                prop_assert_eq!(fifo.capacity, history + delay + room);
            }
        }
    }
}
