//! A node of a B-tree of IPv4 addresses, as the kernels compare it.

/// An IPv4 address with its top bit flipped. That puts addresses in the order of signed numbers,
/// which are all that AVX2 can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct TreeValue(pub(super) i32);

impl TreeValue {
    #[inline(always)]
    pub(crate) fn new(address: u32) -> Self {
        Self(address.cast_signed() ^ i32::MIN)
    }
}

/// Values in rising order, which fill a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct TreeNode(pub(super) [TreeValue; TreeNode::VALUES]);

impl TreeNode {
    pub(crate) const VALUES: usize = 16;

    /// A node of up to [`VALUES`](Self::VALUES) addresses. It is filled up with the highest, which
    /// is below none.
    pub(crate) fn new(addresses: &[u32]) -> Self {
        debug_assert!(addresses.len() <= Self::VALUES && addresses.is_sorted());
        let address = |at| addresses.get(at).copied().unwrap_or(u32::MAX);
        Self(std::array::from_fn(|at| TreeValue::new(address(at))))
    }
}
