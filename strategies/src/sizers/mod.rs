mod fixed;
mod risk_budget;

pub use fixed::{FixedSize, FixedSizeFields};
pub use risk_budget::{RiskBudget, RiskBudgetFields};
