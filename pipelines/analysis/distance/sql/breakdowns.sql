-- Input: distance_months. One row is a vehicle's part in one MDBF.
WITH months AS (
    SELECT vehicle, group_name, strftime(month, '%Y-%m') AS month, failures, cost, distance
    FROM distance_months JOIN vehicles USING (vehicle_id)
), counted AS (
    SELECT vehicle, episode, component, state, cost::DECIMAL(28, 6) AS cost FROM failures_by_distance
    JOIN vehicles USING (vehicle_id) JOIN states USING (state_id) LEFT JOIN spellings USING (spelling_id)
), parts AS (
    SELECT 'vehicle' AS breakdown, vehicle AS name, vehicle, sum(distance) AS distance, sum(failures) AS failures,
        sum(cost) AS cost
    FROM months GROUP BY ALL
    UNION ALL SELECT 'month', month, vehicle, sum(distance), sum(failures), sum(cost) FROM months GROUP BY ALL
    UNION ALL SELECT 'group', group_name, vehicle, sum(distance), sum(failures), sum(cost)
    FROM months WHERE group_name IS NOT NULL GROUP BY ALL
    UNION ALL SELECT 'component', component, vehicle, NULL, count(*), sum(cost)
    FROM counted WHERE component IS NOT NULL GROUP BY ALL
    UNION ALL SELECT 'state', state, vehicle, NULL, count(DISTINCT episode), sum(cost) FROM counted GROUP BY ALL
)
-- A component or a state is exposed to the whole of its vehicle's distance.
SELECT breakdown, name, coalesce(distance, max(distance) FILTER (breakdown = 'vehicle') OVER (PARTITION BY vehicle))::DOUBLE
    AS distance, failures::BIGINT AS failures, cost::DOUBLE AS cost
FROM parts ORDER BY breakdown, name, vehicle;
