-- Variables: first_vehicle, last_vehicle (a batch). One row is a stay that is a failure or not available.
SELECT vehicle_id AS vehicle, position, state_id AS state, coalesce(previous_id, -1) AS previous_state,
    start_us, end_us, start_seen, next_id IS NULL AS censored, operating_us
FROM store.stays SEMI JOIN (FROM store.states WHERE failure OR NOT available) USING (state_id)
WHERE vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle');
