"""The distribution of each transition's stays, and the checks of the model's assumptions."""
