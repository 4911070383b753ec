"""Failures, and which of them are repeat repairs."""
