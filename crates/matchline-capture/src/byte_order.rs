//! The byte order of a file, or of a header that the capturing host wrote in its own order.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Order {
    #[default]
    Little,
    Big,
}

impl Order {
    /// The order in which the first four of `bytes` spell `magic`.
    pub(crate) fn of_magic(bytes: &[u8], magic: u32) -> Option<Self> {
        let word = *bytes.first_chunk()?;
        if word == magic.to_le_bytes() {
            Some(Self::Little)
        } else if word == magic.to_be_bytes() {
            Some(Self::Big)
        } else {
            None
        }
    }

    /// The order of a field that is known to hold a small number: the one that reads it as the
    /// smaller. It is `None` if both read the same.
    pub(crate) fn of_small_number(field: &[u8]) -> Option<Self> {
        match field.iter().cmp(field.iter().rev()) {
            std::cmp::Ordering::Less => Some(Self::Big),
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => Some(Self::Little),
        }
    }

    #[inline(always)]
    pub(crate) fn u16(self, bytes: &[u8], at: usize) -> u16 {
        u16::from_le_bytes(self.little(bytes, at))
    }

    #[inline(always)]
    pub(crate) fn u32(self, bytes: &[u8], at: usize) -> u32 {
        let value = u32::from_le_bytes(Self::Little.little(bytes, at));
        if self == Self::Big { value.swap_bytes() } else { value }
    }

    pub(crate) fn i64(self, bytes: &[u8], at: usize) -> i64 {
        i64::from_le_bytes(self.little(bytes, at))
    }

    /// A field's bytes, least significant first. The caller has checked that they are there.
    #[inline(always)]
    fn little<const N: usize>(self, bytes: &[u8], at: usize) -> [u8; N] {
        let mut field = [0; N];
        field.copy_from_slice(&bytes[at..at + N]);
        if self == Self::Big {
            field.reverse();
        }
        field
    }
}
