//! The limit that requests about funding share, apart from their weight.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use chrono::TimeDelta;
use reqwest::RequestBuilder;

use crate::live::Time;
use crate::providers::http::Endpoint;
use crate::providers::venue::FUTURES;

/// Binance allows an address 500 calls in the period. The rest is left for retries and other programs.
const CALLS: usize = 450;
const PERIOD: TimeDelta = TimeDelta::minutes(5);

/// When the latest calls were made. No reply says how many are left.
#[derive(Default)]
pub(super) struct FundingAllowance(Mutex<VecDeque<Time>>);

impl FundingAllowance {
    /// Returns once another call is allowed.
    pub async fn wait(&self, endpoint: &Endpoint) {
        let oldest = {
            let calls = self.calls();
            calls.front().copied().filter(|_| calls.len() >= CALLS)
        };
        if let Some(time) = oldest.map(|it| it + PERIOD).filter(|it| *it > endpoint.clock.now()) {
            tracing::debug!(until = %time, "waiting for the allowance of funding requests");
            endpoint.clock.sleep_until(time).await;
        }
    }

    /// A request to the endpoint called `name`, which counts as a call.
    pub fn get(&self, endpoint: &Endpoint, name: &'static str) -> RequestBuilder {
        let mut calls = self.calls();
        if calls.len() >= CALLS {
            calls.pop_front();
        }
        calls.push_back(endpoint.clock.now());
        endpoint.get(&FUTURES.path(name))
    }

    fn calls(&self) -> MutexGuard<'_, VecDeque<Time>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
