"""How many vehicles there were, and how many were available when. No model is involved."""
