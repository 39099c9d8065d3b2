//! The `mapf` command.

fn main() {}
