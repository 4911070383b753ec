-- Inputs: records, spellings. Variables: first_vehicle, last_vehicle (a batch).
-- One row is a record of a state that is a failure or not available.
CREATE OR REPLACE TEMP VIEW down_records AS
SELECT vehicle_id AS vehicle, start_us, if(has_intervals, coalesce(end_us, LATEST_US), start_us) AS end_us,
    place, failure, coalesce(spelling, -1) AS spelling, coalesce(round(cost * 1e4), 'NaN') AS cost, file_id, position
FROM records JOIN (FROM states WHERE failure OR NOT available) USING (state_id)
LEFT JOIN (SELECT spelling_id AS spelling, unnest(written) AS component FROM spellings) USING (component)
WHERE vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle');
