-- Inputs: months, store.distances. One row is a vehicle's distance in a month, and its odometer halfway.
SELECT vehicle_id, number, sum((end_distance - start_distance)::DECIMAL(18, 3))::DOUBLE AS exposure,
    (min(start_distance) + max(end_distance)) / 2 AS odometer
FROM store.distances JOIN months USING (month) GROUP BY vehicle_id, number;
