//! The vector kernels, and the choice between them. All of the crate's `unsafe` is under here.
//!
//! The indexes are written once, for any [`Instructions`]. A kernel supplies the few steps that
//! differ between instruction sets, and has the rest compiled for its own. A value of a kernel's
//! type can be made only by detecting its instructions, so holding one is the proof that its
//! `unsafe` blocks need.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod instructions;
mod lane;
mod portable;
mod tree_node;

pub(crate) use instructions::{GROUPS_AT_ONCE, Instructions, LIST_SLACK, MOST_MARKS, Marks, pass};
pub(crate) use lane::Lane;
pub(crate) use portable::Portable;
pub(crate) use tree_node::{TreeNode, TreeValue};

/// Evaluates an expression with `cpu` as the [`Instructions`] of a [`Kernel`]. Each arm compiles it
/// for one instruction set.
macro_rules! with_kernel {
    ($kernel:expr, |$cpu:ident| $work:expr) => {
        match $kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512Vbmi2($cpu) => $work,
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512($cpu) => $work,
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2($cpu) => $work,
            Kernel::Portable($cpu) => $work,
        }
    };
}

pub(crate) use with_kernel;

/// A kernel that this processor can run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512Vbmi2(avx512::Avx512Vbmi2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    Portable(Portable),
}

#[cfg(target_arch = "x86_64")]
impl Kernel {
    pub(crate) fn avx512() -> Option<Self> {
        let cpu = avx512::Avx512::detect()?;
        match cpu.with_vbmi2() {
            Some(cpu) => Some(Self::Avx512Vbmi2(cpu)),
            None => Some(Self::Avx512(cpu)),
        }
    }

    pub(crate) fn avx2() -> Option<Self> {
        avx2::Avx2::detect().map(Self::Avx2)
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Kernel {
    pub(crate) fn avx512() -> Option<Self> {
        None
    }

    pub(crate) fn avx2() -> Option<Self> {
        None
    }
}
