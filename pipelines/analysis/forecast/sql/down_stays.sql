-- Variable: end_us (the window's).
-- One row is a visit's stay in a state that is not available, in any order. One that reaches the window's end has not ended.
-- Where the base state is such a state, a vehicle is not known to be in it before its first record.
SELECT vehicle_id AS vehicle, position, own.state_id AS state, greatest(start_us, known_us) AS start_us,
    if(next_id IS NULL AND end_us >= getvariable('end_us'), LATEST_US, end_us) AS end_us,
    coalesce(next.available, false) AS returned, opens_visit
FROM visit_stays JOIN states AS own USING (state_id) LEFT JOIN states AS next ON next.state_id = next_id
JOIN (SELECT vehicle_id, min(known_us) AS known_us FROM periods GROUP BY vehicle_id) USING (vehicle_id)
WHERE NOT own.available AND end_us >= known_us;
