//! The instruction sets that a search can be told to use.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::kernel::{Kernel, Portable};

/// An instruction set that the search can use. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Isa {
    /// x86-64 with AVX-512 F, BW, DQ and VL. VBMI2 is used too, if it is there.
    Avx512,
    /// x86-64 with AVX2.
    Avx2,
    /// Plain integer instructions, on any processor.
    Portable,
}

impl Isa {
    /// Every instruction set, fastest first.
    pub const ALL: &[Self] = &[Self::Avx512, Self::Avx2, Self::Portable];

    /// Whether this processor has it.
    pub fn is_supported(self) -> bool {
        self.kernel().is_some()
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::ALL.iter().copied().find(|isa| isa.is_supported()).unwrap_or(Self::Portable)
    }

    /// Its kernel, if this processor has it.
    pub(crate) fn kernel(self) -> Option<Kernel> {
        match self {
            Self::Avx512 => Kernel::avx512(),
            Self::Avx2 => Kernel::avx2(),
            Self::Portable => Some(Kernel::Portable(Portable)),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
