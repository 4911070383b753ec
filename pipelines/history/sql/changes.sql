-- Inputs: records, restarts. Variables: first_vehicle, last_vehicle (a batch), base_id, look_back_us (the earliest of the restarts').
-- One row is a change-log row that the stays to be built depend on, or the base state from the beginning of time.
CREATE OR REPLACE TEMP VIEW changes AS
SELECT vehicle_id AS vehicle, start_us, place, state_id AS state FROM records JOIN restarts USING (vehicle_id)
WHERE NOT has_intervals AND start_us >= look_back_us AND start_us >= getvariable('look_back_us')
    AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
UNION ALL
SELECT vehicle_id, EARLIEST_US, 0, getvariable('base_id')::SMALLINT FROM restarts
WHERE getvariable('base_id') IS NOT NULL AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle');
