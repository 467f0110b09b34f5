//! The 2D scheme on machine words.
