//! Delay and energy of match lines.
