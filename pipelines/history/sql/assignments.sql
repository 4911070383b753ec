-- Inputs: records, membership. Variables: start_us, end_us, limit_us (the window), has_base, intervals_are_history, since_us.

-- One row is a time in which a vehicle belonged to the fleet and its state can be known.
CREATE OR REPLACE TEMP TABLE new_assignments AS
WITH logged AS (
    SELECT vehicle_id, coalesce(min(start_us) FILTER (NOT has_intervals), getvariable('limit_us')) AS first_change_us
    FROM records GROUP BY vehicle_id
), early_records AS (
    SELECT vehicle_id, start_us, coalesce(end_us, first_change_us) AS end_us
    FROM records JOIN logged USING (vehicle_id) WHERE has_intervals AND start_us < first_change_us
    UNION ALL SELECT vehicle_id, first_change_us, first_change_us FROM logged
), known AS (
    -- With no base state, the time between intervals is unknown until the change log begins. Counting the
    -- intervals alone would make the vehicle look always down, so only those that lead up to it count.
    -- Where the intervals give every state, all count, and the gaps between them get no stays.
    SELECT vehicle_id, if(getvariable('intervals_are_history'), min(start_us), max(start_us)) AS known_us FROM (
        SELECT vehicle_id, start_us FROM early_records WHERE NOT getvariable('has_base')
        QUALIFY coalesce(start_us > max(end_us) OVER (
            PARTITION BY vehicle_id ORDER BY start_us ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), true))
    GROUP BY vehicle_id
), listed AS (
    SELECT vehicle_id, coalesce(start_us, getvariable('start_us')) AS start_us,
        coalesce(end_us, getvariable('limit_us')) AS end_us
    FROM membership FULL JOIN logged USING (vehicle_id)
), numbered AS (
    SELECT *, sum(opens) OVER (PARTITION BY vehicle_id ORDER BY start_us) AS period FROM (
        SELECT *, coalesce(start_us > max(end_us) OVER (
            PARTITION BY vehicle_id ORDER BY start_us ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), true)::INTEGER AS opens
        FROM listed)
), clipped AS (
    SELECT vehicle_id, greatest(min(start_us), getvariable('start_us'), any_value(known_us)) AS start_us,
        least(max(end_us), getvariable('end_us')) AS end_us, least(max(end_us), getvariable('limit_us')) AS limit_us
    FROM numbered LEFT JOIN known USING (vehicle_id)
    WHERE getvariable('has_base') OR known_us IS NOT NULL
    GROUP BY vehicle_id, period
)
SELECT * FROM clipped WHERE start_us < limit_us;

-- One row is an assignment, old or new, that differs before since_us: as when the roster was mended.
CREATE OR REPLACE TEMP TABLE moved_assignments AS
WITH old AS (
    SELECT vehicle_id, start_us, least(limit_us, getvariable('since_us')) FROM store.assignments
    WHERE start_us < getvariable('since_us')
), new AS (
    SELECT vehicle_id, start_us, least(limit_us, getvariable('since_us')) FROM new_assignments
    WHERE start_us < getvariable('since_us')
)
(FROM old EXCEPT FROM new) UNION (FROM new EXCEPT FROM old);

DELETE FROM store.assignments;
INSERT INTO store.assignments BY NAME
WITH named AS (
    SELECT vehicle_id, group_name, (1, coalesce(start_us, 0), group_name) AS recency FROM store.roster
    WHERE coalesce(start_us < getvariable('limit_us'), true) AND coalesce(end_us > getvariable('start_us'), true)
    UNION ALL SELECT vehicle_id, group_name, (0, max(start_us), group_name) FROM store.used_rows
    WHERE group_name IS NOT NULL AND start_us < getvariable('limit_us') GROUP BY vehicle_id, group_name
), newest AS (
    SELECT vehicle_id, arg_max(group_name, recency) AS group_name FROM named WHERE group_name IS NOT NULL GROUP BY vehicle_id
), spelt_alike AS (
    SELECT vehicle_id, min(group_name) OVER (PARTITION BY lower(group_name)) AS group_name FROM newest
)
FROM new_assignments LEFT JOIN spelt_alike USING (vehicle_id);
