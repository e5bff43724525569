//! `spreadline._native`: what the Python package needs of Rust. It parses, calls
//! [`spreadline::jobs`] and converts, and computes nothing.

mod actor;
mod call_state;
mod command;
mod context;
mod errors;
mod events;
mod findings;
mod frames;
mod keywords;
mod kinds;
mod position;
mod request;
mod rig;
mod selector;
mod stats;
mod table;
mod work;
mod workers;

/// The compiled part of Spreadline. Use the names in `spreadline` instead.
#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        command::{control, keywords, main, perform, scenario},
        context::PythonContext,
        findings::{PythonFindings, plotly_js, returns, save_files},
        frames::zone_name,
        position::PythonPosition,
        rig::{play, synthetic_pair},
        stats::{adf, engle_granger, half_life, johansen},
    };

    #[pymodule_export]
    const VERSION: &str = spreadline::VERSION;
}
