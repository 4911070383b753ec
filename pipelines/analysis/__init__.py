"""From stays to figures: reduce in SQL, estimate on the small results, and solve."""
