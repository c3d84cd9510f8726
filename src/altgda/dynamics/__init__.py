"""Running methods on a payoff matrix."""
