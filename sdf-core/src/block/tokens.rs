//! Heap memory for tokens whose type is known only by its [`TokenInfo`].

use alloc::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use core::ptr::{self, NonNull};

use super::TokenInfo;

const CACHE_LINE: usize = 64;

/// An array of tokens. Every slot always holds a valid one.
pub(crate) struct Tokens {
    allocation: NonNull<u8>,
    layout: Layout,
    start: *mut u8,
    len: usize,
    pub token: TokenInfo,
}

// SAFETY: this owns its memory, and tokens are `Send`.
unsafe impl Send for Tokens {}
// SAFETY: tokens are `Sync`, and writing through `start` is for those who have it alone.
unsafe impl Sync for Tokens {}

impl Tokens {
    /// `len` default tokens. Unless they are few, number `aligned` starts a cache line.
    pub fn new(token: TokenInfo, len: usize, aligned: usize) -> Self {
        let bytes = len.checked_mul(token.size).expect("a buffer is larger than the address space");
        let align = if bytes < 4 * CACHE_LINE { token.align } else { token.align.max(CACHE_LINE) };
        let padding = (aligned * token.size).wrapping_neg() % align;
        let layout = Layout::from_size_align(bytes.saturating_add(padding), align)
            .expect("a buffer is larger than the address space");
        let allocation = match layout.size() {
            0 => ptr::without_provenance_mut(align),
            // SAFETY: the size is not zero.
            _ => unsafe { alloc(layout) },
        };
        let allocation = NonNull::new(allocation).unwrap_or_else(|| handle_alloc_error(layout));
        let this = Self {
            allocation,
            layout,
            start: allocation.as_ptr().wrapping_add(padding),
            len,
            token,
        };
        // SAFETY: `len` slots follow the padding, which is a multiple of the token's alignment.
        unsafe { (token.fill)(this.start, len) };
        this
    }

    #[inline]
    pub fn start(&self) -> *mut u8 {
        self.start
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }
}

impl Drop for Tokens {
    fn drop(&mut self) {
        if self.layout.size() > 0 {
            // SAFETY: allocated in `new` with this layout. Tokens are `Copy` and need no drop.
            unsafe { dealloc(self.allocation.as_ptr(), self.layout) };
        }
    }
}
