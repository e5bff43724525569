//! One shard's results, and their bytes: a line of JSON, the tested pairs, and a checksum of both.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::error::Error;
use super::shard::Shard;
use super::tested_pairs::TestedPairs;
use super::universe::Scope;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The results of one [`Shard`], which mean little until a [`Merge`](super::Merge) has them all.
#[derive(Debug, Clone, PartialEq)]
pub struct Share {
    pub(super) header: ShareHeader,
    pub(super) tested: TestedPairs,
}

/// Which screen a share is of.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ShareHeader {
    spreadline: String,
    pub shard: Shard,
    /// The prices' fingerprint.
    pub prices: String,
    pub scope: Scope,
}

impl Share {
    pub(super) fn new(shard: Shard, prices: String, scope: Scope, tested: TestedPairs) -> Self {
        Self {
            header: ShareHeader { spreadline: VERSION.to_owned(), shard, prices, scope },
            tested,
        }
    }

    /// Which shard this is.
    pub fn shard(&self) -> Shard {
        self.header.shard
    }

    /// The ordered pairs that it tested.
    pub fn tested(&self) -> usize {
        self.tested.p_values.len()
    }

    /// Encodes it. The same shard of the same screen always gives the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec(&self.header).expect("a header's keys are all strings");
        bytes.push(b'\n');
        let mut bytes = postcard::to_extend(&self.tested, bytes).expect("a vector can grow");
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        bytes
    }

    /// Decodes what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// If the bytes were cut short or changed, or are from another version of Spreadline.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Maker {
            spreadline: String,
        }

        let (content, checksum) = bytes.split_last_chunk().ok_or(Error::Damaged)?;
        if *checksum != xxh3_128(content).to_le_bytes() {
            return Err(Error::Damaged);
        }
        let end = content.iter().position(|byte| *byte == b'\n').ok_or(Error::Damaged)?;
        let (header, tested) = (&content[..end], &content[end + 1..]);
        let Maker { spreadline } = serde_json::from_slice(header).map_err(|_| Error::Damaged)?;
        if spreadline != VERSION {
            return Err(Error::Version(spreadline));
        }
        Ok(Self {
            header: serde_json::from_slice(header).map_err(|_| Error::Damaged)?,
            tested: postcard::from_bytes(tested).map_err(|_| Error::Damaged)?,
        })
    }
}
