-- One row counts the stays of one state, exit and length. A stay whose start was not seen says nothing of shape.
WITH lengths AS (
    SELECT state_id, coalesce(next_id, -1) AS next_id, end_us - start_us AS length_us,
        -- Lengths off the whole second keep five digits.
        if(length_us % 1000000 = 0, 1, pow(10, greatest(floor(log10(length_us)) - 4, 0))::BIGINT) AS step
    FROM recent_stays WHERE start_seen
)
SELECT state_id, next_id, (length_us + step // 2) // step * step / 3.6e9 AS hours, count(*) AS count
FROM lengths GROUP BY ALL ORDER BY ALL;
