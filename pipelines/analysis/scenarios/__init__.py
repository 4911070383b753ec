"""What each scenario would change."""
