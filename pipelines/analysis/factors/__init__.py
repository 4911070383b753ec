"""What drives failures: group, age, season, wear, and single vehicles."""
