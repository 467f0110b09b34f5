//! Charts for the docs.
