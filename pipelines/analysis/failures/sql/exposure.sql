-- Input: store.stays. Variable: from_us.
-- One row is a vehicle, with its operating time before and within the estimation window.
-- `clock_us` is negative if it was not observed in that window.
CREATE OR REPLACE TEMP TABLE exposure AS
WITH by_state AS (
    SELECT vehicle_id, state_id, count(*) AS stays, min(start_us) AS first_us, max(end_us) AS last_us,
        sum(end_us - start_us) AS total_us,
        sum(if(start_us < getvariable('from_us'), least(end_us, getvariable('from_us')) - start_us, 0)) AS before_us
    FROM store.stays GROUP BY ALL
), by_vehicle AS (
    SELECT vehicle_id, greatest(min(first_us), getvariable('from_us')) AS from_us, max(last_us) - from_us AS clock_us,
        sum(if(operating, before_us, 0))::BIGINT AS earlier_us,
        sum(if(operating, total_us - before_us, 0))::BIGINT AS operating_us,
        sum(if(available, total_us, 0)) AS available_us, sum(if(available AND NOT operating, total_us, 0)) AS idle_us,
        sum(if(failure OR NOT available, stays, 0)) AS down_stays
    FROM by_state JOIN store.states USING (state_id) GROUP BY vehicle_id
)
SELECT * FROM by_vehicle JOIN store.vehicles USING (vehicle_id);
