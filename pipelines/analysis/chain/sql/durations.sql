-- Input: stays_within. One row is a distinct length of a state's stays that ended one way.
-- A stay whose start was not seen says nothing of shape. Lengths off the whole second keep five digits.
WITH lengths AS (
    SELECT state_id, next_id, end_us - start_us AS length_us FROM stays_within WHERE start_seen
), stepped AS (
    SELECT *, CASE WHEN length_us % 1000000 = 0 THEN 1
        ELSE pow(10, greatest(floor(log10(length_us)) - 4, 0))::BIGINT END AS step
    FROM lengths
)
SELECT state_id, next_id, (length_us + step // 2) // step * step / 3.6e9 AS hours, count(*) AS count
FROM stepped GROUP BY ALL;
