-- Inputs: exposed (a vehicle's month), counted (a failure), months, fleet. Variable: year_us.

-- One row is a vehicle in a month, as estimators/factors takes it.
CREATE OR REPLACE TEMP TABLE cells AS
WITH counts AS (
    SELECT vehicle_id, number, count(DISTINCT episode) AS failures FROM counted GROUP BY ALL
)
SELECT row_number() OVER (ORDER BY vehicle, number) - 1 AS cell, vehicle_id, vehicle, "group", number AS month,
    built_us / getvariable('year_us') AS built, ((start_us + end_us) / 2 - built_us) / getvariable('year_us') AS age,
    odometer, coalesce(exposure, 0) AS exposure, coalesce(failures, 0) AS failures
FROM exposed FULL JOIN counts USING (vehicle_id, number) JOIN months USING (number) JOIN fleet USING (vehicle_id);

-- One row is a component's failures in a cell.
SELECT cell, component, count(*) AS failures
FROM counted JOIN cells ON cells.vehicle_id = counted.vehicle_id AND month = number
WHERE component IS NOT NULL GROUP BY ALL ORDER BY ALL;
