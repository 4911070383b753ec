-- One row is the part of a month in which a vehicle was observed without a break, and between readings.
-- Sums are of decimals, so that threads cannot reorder them.
CREATE OR REPLACE TEMP TABLE distance_months AS
WITH pieces AS (
    SELECT vehicle_id, period, day, start_distance, end_distance, end_us - start_us AS length_us, operating_us,
        NULL AS episode, NULL AS cost
    FROM recent_distances
    UNION ALL SELECT vehicle_id, period, day, distance, distance, 0, 0, episode, cost FROM failures_by_distance
)
SELECT vehicle_id, period, date_trunc('month', day)::DATE AS month,
    min(start_distance) AS start_distance, max(end_distance) AS end_distance,
    max(end_distance)::DECIMAL(18, 3) - min(start_distance)::DECIMAL(18, 3) AS distance,
    sum(length_us) AS length_us, sum(operating_us) AS operating_us,
    count(DISTINCT episode) AS failures, sum(cost::DECIMAL(28, 6)) AS cost
FROM pieces GROUP BY ALL;

-- The rows of distance_by_vehicle_month.
SELECT vehicle, group_name, month, sum(end_distance - start_distance ORDER BY period) AS distance,
    sum(operating_us) / 3.6e9 AS operating_hours, sum(failures)::BIGINT AS failures, sum(cost)::DOUBLE AS cost
FROM distance_months JOIN vehicles USING (vehicle_id) GROUP BY ALL ORDER BY vehicle, month;
