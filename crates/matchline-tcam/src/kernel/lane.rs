//! The words that a kernel may load into the 32-bit lanes of a vector.

#![allow(unsafe_code)]

use matchline_encoder::word::Position;

use crate::packed::{BlockLine, Candidate, TopEntry};

/// A packed word that is a `u32` in memory.
///
/// # Safety
///
/// The type must have the layout of a `u32`, so that a slice of it can be read as vectors.
pub(crate) unsafe trait Lane: Copy {
    /// The `u32` that it is.
    fn bits(self) -> u32;
}

// SAFETY: It is a `u32`.
unsafe impl Lane for u32 {
    #[inline(always)]
    fn bits(self) -> u32 {
        self
    }
}

macro_rules! transparent_lanes {
    ($($word:ty),*) => {$(
        const _: () = assert!(size_of::<$word>() == size_of::<u32>());

        // SAFETY: Each type in the list below is a `repr(transparent)` wrapper of a `u32`.
        unsafe impl Lane for $word {
            #[inline(always)]
            fn bits(self) -> u32 {
                self.get()
            }
        }
    )*};
}

transparent_lanes!(BlockLine, Candidate, Position, TopEntry);
