-- Inputs: restarts, and store.stays without those to be built anew. One row is a vehicle, and what its last kept stay hands on.
WITH last_stays AS (
    SELECT * FROM store.stays
    SEMI JOIN (SELECT vehicle_id, max(position) AS position FROM store.stays GROUP BY vehicle_id) USING (vehicle_id, position)
)
SELECT restart_us, coalesce(position, 0) AS kept_stays,
    coalesce(operating_us + (end_us - start_us) * operating::BIGINT, 0) AS operating_us,
    if(next_id IS NOT NULL, state_id, -1) AS previous_state,
    if(next_id IS NOT NULL AND start_seen, end_us - start_us, -1) AS previous_us
FROM restarts LEFT JOIN last_stays USING (vehicle_id) LEFT JOIN store.states USING (state_id) ORDER BY vehicle_id;
