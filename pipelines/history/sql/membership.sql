-- Inputs: records, store.roster. Variables: start_us, end_us, limit_us (the window), by_records.

-- One row is a vehicle that the roster does not list, and when it joined and left by its records. Null is the window's edge.
CREATE OR REPLACE TEMP TABLE presence AS
WITH spans AS (
    SELECT vehicle_id, count(DISTINCT start_us // 86400000000) AS days, min(start_us) AS first_us, max(start_us) AS latest_us,
        max(CASE WHEN has_intervals THEN coalesce(end_us, getvariable('limit_us')) ELSE start_us END) AS last_us
    FROM records ANTI JOIN store.roster USING (vehicle_id) WHERE getvariable('by_records') GROUP BY vehicle_id
), gaps AS (
    -- A vehicle's usual gap between days with a record. The fleet's counts as one more, so that a lone record has one.
    SELECT *, coalesce(sum(latest_us - first_us) OVER () / nullif(sum(days - 1) OVER (), 0), 0) AS fleet_gap_us,
        ((latest_us - first_us + fleet_gap_us) / days)::BIGINT AS gap_us,
        greatest(5 * gap_us, 5 * fleet_gap_us, 14 * 86400000000) AS silence_us
    FROM spans
)
-- One that is silent at an edge for so long joined one usual gap before its first record, or left one after its last.
SELECT vehicle_id,
    CASE WHEN first_us - getvariable('start_us') > silence_us THEN first_us - gap_us END AS start_us,
    CASE WHEN getvariable('end_us') - last_us > silence_us THEN last_us + gap_us + 1 END AS end_us,
    last_us + silence_us AS missed_us -- when its silence first shows that it has left
FROM gaps;

-- One row is a time in which a vehicle is known to have belonged to the fleet.
CREATE OR REPLACE TEMP VIEW membership AS
SELECT vehicle_id, start_us, end_us FROM store.roster UNION ALL SELECT vehicle_id, start_us, end_us FROM presence;
