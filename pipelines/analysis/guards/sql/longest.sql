-- Inputs: records, stays. Variables: from_us, end_us (the estimation window), by_records, most, fewest.
-- One row is one of an unavailable state's longest closed records or, in a change log, stays; with its share of all down time.
WITH down_states AS (
    SELECT state_id, state FROM states WHERE NOT available
), lengths AS (
    SELECT state_id, vehicle_id, start_us, end_us FROM records WHERE getvariable('by_records') AND end_us IS NOT NULL
    UNION ALL
    SELECT state_id, vehicle_id, start_us, end_us FROM stays
    WHERE NOT getvariable('by_records') AND start_seen AND next_id IS NOT NULL
), longest AS (
    SELECT state, unnest(max({'length_us': end_us - start_us, 'start_us': start_us, 'vehicle_id': vehicle_id},
        getvariable('most')), recursive := true)
    FROM lengths JOIN down_states USING (state_id)
    WHERE end_us > getvariable('from_us') AND start_us < getvariable('end_us')
    GROUP BY state HAVING count(*) >= getvariable('fewest')
), total AS (
    SELECT sum(end_us - greatest(start_us, getvariable('from_us'))) AS down_us
    FROM stays SEMI JOIN down_states USING (state_id) WHERE end_us > getvariable('from_us')
)
SELECT state, vehicle_id, start_us, length_us,
    (least(start_us + length_us, getvariable('end_us')) - greatest(start_us, getvariable('from_us'))) / down_us AS share
FROM longest, total WHERE down_us > 0 ORDER BY state, length_us DESC, start_us;
