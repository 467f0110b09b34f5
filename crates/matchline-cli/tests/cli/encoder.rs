//! Tests of `encoder`.
