"""From tokens to states and scores."""
