-- Inputs: store.stays, first_records. Variable: end_us (the window's).

-- One row is a stay in a state that is not available, in any order. One that reaches the window's end has not ended.
-- Where the base state is such a state, a vehicle is not known to be in it before its first record.
SELECT vehicle_id AS vehicle, position, own.state_id AS state, greatest(start_us, known_us) AS start_us,
    if(next_id IS NULL AND end_us >= getvariable('end_us'), 2305843009213693952, end_us) AS end_us,
    coalesce(next.available, false) AS returned
FROM store.stays JOIN store.states AS own USING (state_id)
LEFT JOIN store.states AS next ON next.state_id = next_id
LEFT JOIN first_records USING (vehicle_id)
WHERE NOT own.available AND coalesce(end_us >= known_us, true);
