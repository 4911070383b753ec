-- Inputs: records, restarts. Variables: first_vehicle, last_vehicle (a batch), base_id.

-- One row is a change-log row that the stays to be built depend on, or the base state from the beginning of time.
CREATE OR REPLACE TEMP VIEW changes AS
SELECT vehicle_id, start_us, place, state_id FROM records JOIN restarts USING (vehicle_id)
WHERE NOT has_intervals AND start_us >= look_back_us
    AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
UNION ALL
SELECT vehicle_id, -2305843009213693952, 0, getvariable('base_id')::SMALLINT FROM restarts
WHERE getvariable('base_id') IS NOT NULL AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle');

-- One row puts a vehicle in a state. Where there are intervals, overlay.sql replaces this.
CREATE OR REPLACE TEMP VIEW steps AS SELECT * FROM changes;
