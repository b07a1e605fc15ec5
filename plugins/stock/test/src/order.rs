//! The order of the test classes in one JVM.

use std::cmp::Reverse;

use jhost_build_model::test::Order;

use crate::{
    affected::{Rank, Reasons},
    forks::{Durations, outermost},
};

/// Takes them sorted by name. Unless the project sets an order, the likeliest failures go first,
/// and among equals the quickest.
pub fn arrange(
    classes: &mut [String],
    order: Option<Order>,
    reasons: &Reasons,
    durations: &Durations,
) {
    let rank = |class: &String| reasons.get(class).map(|(rank, _)| *rank);
    let millis = |class: &String| durations.get(outermost(class)).copied();
    match order {
        None => classes.sort_by_key(|class| {
            let urgency = rank(class).map(|rank| (rank, millis(class)));
            // Those without a reason to run go last, still by name.
            (urgency.is_none(), urgency)
        }),
        Some(Order::FailedFirst) => classes.sort_by_key(|it| rank(it) != Some(Rank::Failed)),
        Some(Order::LongestFirst) => classes.sort_by_key(|it| Reverse(millis(it))),
        Some(Order::ReverseAlphabetical) => classes.reverse(),
        // The launcher has the clock and the dice.
        Some(Order::Alphabetical | Order::Hourly | Order::Random { .. }) => {}
    }
}
