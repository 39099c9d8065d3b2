//! A batch of variants that are planned on other threads while a descent goes on.
//!
//! What is searched for is settled when a variant is asked for, and the variants are stored in that order once the
//! descent has ended. So nothing depends on which search finishes first.

use rustc_hash::FxHashSet;

use super::replan::NewVariant;
use super::{Extension, VariantId, VariantKey, Variants};
use crate::control::Stopped;
use crate::high::workers::{Job, Workers};

/// The variants that have been asked for and are not stored yet.
#[derive(Default)]
pub(in crate::high::ccbs) struct Batch {
    /// Each request in order, with what will answer it.
    requests: Vec<(Extension, VariantKey, Source)>,
    /// The keys that some request is to fill.
    keys: FxHashSet<VariantKey>,
}

/// Where a variant comes from.
enum Source {
    /// The cache has it, or will have it from an earlier request.
    Cache,
    /// It shares the path of this variant.
    Relative(VariantId),
    Search(Job<Result<NewVariant, Stopped>>),
}

impl Batch {
    /// Asks for the variant of an extension. The low level is started only if no known path will do.
    pub(in crate::high::ccbs) fn request<'a>(
        &mut self,
        variants: &Variants<'a>,
        extension: Extension,
        workers: &Workers<'_, 'a>,
    ) {
        let Extension { parent, ref added } = extension;
        let key = variants.key(parent, added);
        let source = if added.is_empty() || variants.known.contains_key(&key) || !self.keys.insert(key) {
            Source::Cache
        } else if let Some(relative) = variants.relative_with_path(parent, added, key.signature) {
            Source::Relative(relative)
        } else {
            Source::Search(workers.start(variants.search_or_deferral(parent, added)))
        };
        self.requests.push((extension, key, source));
    }

    /// Stores the new variants, and returns one for each request. It may be [deferred](super::Variant::deferred). An
    /// extension that adds nothing yields its parent.
    pub(in crate::high::ccbs) fn finish(self, variants: &mut Variants) -> Result<Vec<VariantId>, Stopped> {
        let store = |(Extension { parent, added }, key, source)| {
            let new = match source {
                Source::Cache if added.is_empty() => return Ok(parent),
                Source::Cache => return Ok(variants.known[&key]),
                Source::Relative(relative) => variants.reusing(relative, parent),
                Source::Search(job) => job.result()?,
            };
            variants.work += new.work;
            Ok(variants.add_known(key, new.variant, &added))
        };
        self.requests.into_iter().map(store).collect()
    }
}
