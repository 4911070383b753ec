-- Inputs: months, and the distance analysis's tables. Makes the inputs of cells.sql from distance.
CREATE OR REPLACE TEMP VIEW exposed AS
SELECT vehicle_id, number, sum((end_distance - start_distance)::DECIMAL(18, 3))::DOUBLE AS exposure,
    (min(start_distance) + max(end_distance)) / 2 AS odometer
FROM store.distances JOIN months USING (month) GROUP BY vehicle_id, number;

CREATE OR REPLACE TEMP VIEW counted AS
SELECT vehicle_id, episode, component, number
FROM store.failures JOIN store.failure_distances USING (vehicle_id, episode) JOIN months USING (month);
