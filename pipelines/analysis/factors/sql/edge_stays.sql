-- Input: next_edges (for each day from day_zero_us, the first edge of a month after its start). Variable: day_zero_us.
-- One row is a stay that may reach the edge of a month, or that ends a period of observation.
SELECT vehicle_id AS vehicle, start_us, end_us, operating_us, operating
FROM (
    SELECT * FROM store.stays
    JOIN next_edges ON day = greatest(start_us - getvariable('day_zero_us'), 0) // 86400000000
    WHERE end_us >= edge_us OR next_id IS NULL
) JOIN store.states USING (state_id);
