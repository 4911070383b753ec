"""Names and figures as text, for every stage."""
