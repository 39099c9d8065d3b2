//! The largest files that are read. The limits on what they hold are in [`crate::limits`].

/// The most bytes of one file.
pub const FILE_BYTES: u64 = 256 << 20;

/// The deepest nesting of XML elements, or of the lists and mappings of YAML, GeoJSON and LIF.
pub const NESTING: usize = 64;

/// The most elements and texts of an XML file, or values of a GeoJSON, LIF or YAML file, with any aliases expanded.
pub const NODES: usize = 10_000_000;

/// The most rows of a plan that is sampled at a fixed step.
pub const SAMPLES: usize = 10_000_000;

/// The most orders of a file, or tasks of a problem of the League of Robot Runners.
pub const ORDERS: usize = 10_000_000;
