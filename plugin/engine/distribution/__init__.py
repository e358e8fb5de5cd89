"""Where trips go, and what can be reached. See docs/distribution.md."""
