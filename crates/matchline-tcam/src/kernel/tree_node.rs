//! A node of a B-tree of IPv4 addresses, as the kernels compare it.

/// Values in rising order, which fill a cache line.
///
/// AVX2 compares only signed numbers. Each value has its top bit flipped, which puts unsigned numbers
/// in the same order as signed ones.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct TreeNode(pub(super) [i32; TreeNode::VALUES]);

impl TreeNode {
    pub(crate) const VALUES: usize = 16;

    /// A node of up to [`VALUES`](Self::VALUES). It is filled up with the highest value, which is
    /// below none.
    pub(crate) fn new(values: &[u32]) -> Self {
        debug_assert!(values.len() <= Self::VALUES && values.is_sorted());
        Self(std::array::from_fn(|at| Self::signed(values.get(at).copied().unwrap_or(u32::MAX))))
    }

    #[inline(always)]
    pub(super) fn signed(value: u32) -> i32 {
        value.cast_signed() ^ i32::MIN
    }
}
