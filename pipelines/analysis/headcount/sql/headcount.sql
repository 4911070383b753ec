-- One row is an instant at which the number of vehicles observed or available changes, and by how much.
WITH marked AS NOT MATERIALIZED (
    SELECT start_us, end_us, previous_id IS NULL AS appears, next_id IS NULL AS vanishes, own.available::INTEGER AS up,
        up - coalesce(previous.available::INTEGER, 0) AS rise
    FROM store.stays JOIN store.states AS own USING (state_id)
    LEFT JOIN store.states AS previous ON previous.state_id = previous_id
), steps AS (
    SELECT start_us AS time_us, appears::INTEGER AS observed, rise AS available FROM marked WHERE appears OR rise <> 0
    UNION ALL SELECT end_us, -1, -up FROM marked WHERE vanishes
)
SELECT time_us, observed::TINYINT AS observed, available::TINYINT AS available FROM steps ORDER BY time_us;
