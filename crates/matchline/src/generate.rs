//! Seeded rule sets and traffic.
