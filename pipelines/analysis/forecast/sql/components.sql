-- Input: down_now (each vehicle that is down, and since when).
-- Variables: since_us (the earliest of those), limit_us (the window's).

-- One row is a vehicle that is down, and the components that the records of this visit name.
SELECT vehicle, string_agg(DISTINCT component, ', ' ORDER BY component)
FROM used_rows JOIN states USING (state_id) JOIN vehicles USING (vehicle_id)
JOIN down_now USING (vehicle)
WHERE start_us >= getvariable('since_us') AND start_us < getvariable('limit_us')
    AND start_us >= down_now.since_us AND NOT available AND component IS NOT NULL
GROUP BY vehicle;
