-- Inputs: screened, stretched, and fates (what became of each stretch).

-- One row is a point on a vehicle's distance run: its first good reading, and its last of each day.
CREATE OR REPLACE TEMP TABLE mileage AS
WITH days AS MATERIALIZED (
    SELECT vehicle_id, min(time_us) AS first_us, min(reading + meter_offset) AS first_distance,
        max(time_us) AS last_us, max(reading + meter_offset) AS last_distance
    FROM stretched JOIN fates USING (vehicle_id, stretch) WHERE reason IS NULL
    GROUP BY vehicle_id, time_us // 86400000000
), firsts AS MATERIALIZED (
    SELECT vehicle_id, min(first_us) AS time_us, min(first_distance) AS distance FROM days GROUP BY vehicle_id
)
SELECT * FROM firsts
UNION ALL
SELECT vehicle_id, last_us, last_distance FROM days JOIN firsts USING (vehicle_id) WHERE last_us > time_us;

-- One row is a reading that is set aside.
CREATE OR REPLACE TEMP VIEW set_aside AS
SELECT file_id, position, vehicle_id, time_us, reading, reason FROM screened WHERE reason IS NOT NULL
UNION ALL
SELECT file_id, position, vehicle_id, time_us, reading, reason
FROM stretched JOIN fates USING (vehicle_id, stretch) WHERE reason IS NOT NULL;

-- One row is a change of meter.
CREATE OR REPLACE TEMP VIEW changed_meters AS
SELECT vehicle_id, first_us AS time_us, first_reading AS reading, change, estimated AS estimated_distance
FROM fates WHERE change IS NOT NULL;
