-- Inputs: records, components. Variable: needed.
-- One row is a record of a failure, or one of time out of service that names a component or a cost.
CREATE OR REPLACE TEMP VIEW down_records AS
SELECT vehicle_id AS vehicle, start_us, if(has_intervals, coalesce(end_us, 2305843009213693952), start_us) AS end_us,
    place, failure, coalesce(spelling, -1) AS spelling, coalesce(round(cost * 1e4), 'NaN') AS cost
FROM records JOIN (FROM store.states WHERE failure OR NOT available) USING (state_id) LEFT JOIN components USING (component)
WHERE getvariable('needed') AND (failure OR component IS NOT NULL OR cost IS NOT NULL);
