//! The `gaugewire` command.

fn main() {}
