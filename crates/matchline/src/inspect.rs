//! What can be known of a rule set without traffic.
