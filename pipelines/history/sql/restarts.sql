-- Inputs: records, moved_assignments, store.stays. Variable: since_us.

-- One row is a vehicle, and the time from which its stays are built anew: the start of its last stay that
-- began before any change. What came before that cannot differ, unless its assignments do.
CREATE OR REPLACE TEMP TABLE restarts AS
WITH last_stays AS (
    SELECT vehicle_id, max(start_us) AS restart_us FROM store.stays
    WHERE (end_us >= getvariable('since_us') OR next_id IS NULL) AND start_seen AND start_us < getvariable('since_us')
    GROUP BY vehicle_id
), times AS (
    SELECT vehicle_id, coalesce(restart_us, EARLIEST_US) AS restart_us
    FROM store.vehicles LEFT JOIN (FROM last_stays ANTI JOIN moved_assignments USING (vehicle_id)) USING (vehicle_id)
), last_changes AS (
    SELECT vehicle_id, max(start_us) FILTER (start_us < restart_us) AS look_back_us FROM records JOIN times USING (vehicle_id)
    WHERE NOT has_intervals AND restart_us > EARLIEST_US GROUP BY vehicle_id
)
SELECT vehicle_id, restart_us, coalesce(look_back_us, restart_us) AS look_back_us
FROM times LEFT JOIN last_changes USING (vehicle_id);

-- One row is a vehicle's first stay to be built anew. It knows what the kept stays hand on.
CREATE OR REPLACE TEMP TABLE first_rebuilt AS
SELECT stays.* FROM store.stays JOIN restarts USING (vehicle_id) WHERE start_us = restart_us
QUALIFY position = min(position) OVER (PARTITION BY vehicle_id);

DELETE FROM store.stays USING restarts WHERE stays.vehicle_id = restarts.vehicle_id AND start_us >= restart_us;

SELECT restart_us, coalesce(position - 1, 0) AS kept_stays, coalesce(operating_us, 0) AS operating_us,
    coalesce(previous_id, -1) AS previous_state, coalesce(previous_us, -1) AS previous_us, coalesce(visit, 0) AS visit
FROM restarts LEFT JOIN first_rebuilt USING (vehicle_id) ORDER BY vehicle_id;
