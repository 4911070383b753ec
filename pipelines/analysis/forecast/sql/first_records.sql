-- Input: store.used_rows. Variables: has_base, limit_us (the window's).

-- One row is a vehicle that is not on the roster, and the time from which it is known. A base state counts such a
-- vehicle from the start of the logs, which nobody could have done before its first record.
CREATE OR REPLACE TEMP TABLE first_records AS
SELECT vehicle_id, if(min(start_us) < getvariable('limit_us'), min(start_us), 2305843009213693952) AS known_us
FROM store.used_rows ANTI JOIN store.roster USING (vehicle_id)
WHERE getvariable('has_base') GROUP BY vehicle_id;
