-- Inputs: store.stays, records, components (each logged name's group), entry_costs (each state's cost_per_visit).
-- Variables: first_vehicle, last_vehicle (a batch), rule_us, has_costs, down_time_known, needs_records.
-- The result counts failure records in no episode.

-- One row is a failure episode: from entering a failure state until the vehicle is next sound.
CREATE OR REPLACE TEMP TABLE episodes AS
WITH down_states AS (
    SELECT * FROM store.states WHERE failure OR NOT available
), down AS (
    -- A stretch of down stays begins after a sound stay or a gap, and its episode at its first failure state.
    SELECT stays.*, own.failure, own.available, own.cost_per_hour,
        last_value(CASE WHEN previous.state_id IS NULL THEN position END IGNORE NULLS) OVER (
            PARTITION BY vehicle_id ORDER BY position ROWS UNBOUNDED PRECEDING) AS stretch
    FROM store.stays JOIN down_states AS own USING (state_id)
    LEFT JOIN down_states AS previous ON previous.state_id = previous_id
    WHERE vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
), openings AS (
    SELECT vehicle_id, stretch, min(position) AS episode FROM down WHERE failure GROUP BY ALL
), summed AS (
    SELECT vehicle_id, episode, min(start_us) AS start_us, max(end_us) AS end_us, min(operating_us) AS operating_us,
        max(previous_id) FILTER (position = episode) AS from_id, max(state_id) FILTER (position = episode) AS state_id,
        bool_or(position = episode AND start_seen) AS start_seen, bool_or(next_id IS NULL) AS censored,
        sum((end_us - start_us) * (NOT available)::BIGINT)::DOUBLE / 3.6e9 AS down_hours,
        sum(((end_us - start_us) / 3600 * coalesce(cost_per_hour, 0))::BIGINT)::DOUBLE / 1e6 AS cost,
        sum((entry_cost * 1e4)::BIGINT)::DOUBLE / 1e4 AS entry_cost
    FROM down JOIN openings USING (vehicle_id, stretch) LEFT JOIN entry_costs USING (state_id)
    WHERE position >= episode GROUP BY vehicle_id, episode
)
SELECT *, row_number() OVER same_instant AS turn, count(*) OVER (PARTITION BY vehicle_id, start_us) AS turns
FROM summed WINDOW same_instant AS (PARTITION BY vehicle_id, start_us ORDER BY episode);

-- One row is a record that names a component or a cost, or a failure record that might be hidden, with its episode.
CREATE OR REPLACE TEMP TABLE episode_records AS
WITH telling AS (
    SELECT vehicle_id, start_us, end_us, place, has_intervals, failure, component, cost,
        if(failure, sum(failure::INTEGER) OVER (PARTITION BY vehicle_id, start_us ORDER BY place), 1) AS turn
    FROM records JOIN store.states USING (state_id)
    WHERE getvariable('needs_records') AND (failure OR ((component IS NOT NULL OR cost IS NOT NULL) AND NOT available))
        AND vehicle_id BETWEEN getvariable('first_vehicle') AND getvariable('last_vehicle')
), instants AS NOT MATERIALIZED (
    SELECT vehicle_id, start_us, max(end_us) AS end_us, max(turns) AS turns FROM episodes GROUP BY ALL
), placed AS (
    -- A record lies in the episode under way at its time, or else, if it lasts, in the next that it reaches.
    SELECT telling.*,
        CASE WHEN telling.start_us < earlier.end_us OR telling.start_us = earlier.start_us THEN earlier.start_us
            WHEN has_intervals AND coalesce(telling.end_us > later.start_us, true) AND later.start_us IS NOT NULL
                THEN later.start_us
            WHEN telling.start_us = earlier.end_us THEN earlier.start_us END AS episode_us
    FROM telling
    ASOF LEFT JOIN instants AS earlier ON earlier.vehicle_id = telling.vehicle_id AND earlier.start_us <= telling.start_us
    ASOF LEFT JOIN instants AS later ON later.vehicle_id = telling.vehicle_id AND later.start_us > telling.start_us
), last_turns AS (
    SELECT placed.*, if(start_us = episode_us, least(turn, turns), turns) AS episode_turn
    FROM placed LEFT JOIN (SELECT vehicle_id, start_us AS episode_us, turns FROM instants) USING (vehicle_id, episode_us)
)
SELECT last_turns.vehicle_id, episode, last_turns.start_us, place, failure, component, last_turns.cost
FROM last_turns LEFT JOIN episodes
    ON episodes.vehicle_id = last_turns.vehicle_id AND episodes.start_us = episode_us AND episodes.turn = episode_turn;

INSERT INTO new_failures BY NAME
WITH named AS (
    -- Each component that the failure records name; failing that, the first that any record names.
    SELECT vehicle_id, episode, counted_as, logged_as
    FROM episode_records JOIN components USING (component) WHERE episode IS NOT NULL
    QUALIFY failure OR row_number() OVER (PARTITION BY vehicle_id, episode ORDER BY NOT failure, start_us, place) = 1
), parts AS (
    SELECT vehicle_id, episode, counted_as AS component, min(logged_as) AS logged_component FROM named GROUP BY ALL
), shares AS (
    SELECT vehicle_id, episode, count(*) AS failures FROM parts GROUP BY ALL
), order_costs AS (
    -- An order's cost goes to its own component. With none of the episode's (null), it is shared by all of them.
    SELECT vehicle_id, episode, parts.component, sum(round(cost * 1e4)::HUGEINT)::DOUBLE / 1e4 AS cost
    FROM (
        SELECT vehicle_id, episode, counted_as AS component, cost
        FROM episode_records LEFT JOIN components USING (component) WHERE episode IS NOT NULL AND cost IS NOT NULL
    ) LEFT JOIN parts USING (vehicle_id, episode, component)
    GROUP BY ALL
), own_costs AS (
    SELECT vehicle_id, episode, component, cost AS own_cost FROM order_costs WHERE component IS NOT NULL
), shared_costs AS (
    SELECT vehicle_id, episode, coalesce(max(cost) FILTER (component IS NULL), 0) AS shared_cost FROM order_costs GROUP BY ALL
)
SELECT vehicle_id, episode, component, logged_component, from_id, state_id, start_us, end_us, censored, operating_us,
    CASE WHEN getvariable('down_time_known') THEN down_hours / coalesce(failures, 1) END AS down_hours,
    CASE WHEN coalesce(shared_cost, entry_cost) IS NOT NULL THEN
        coalesce(own_cost, 0) + (coalesce(shared_cost, 0) + coalesce(entry_cost, 0)) / coalesce(failures, 1) END AS order_cost,
    if(getvariable('has_costs'), cost / coalesce(failures, 1) + coalesce(order_cost, 0), order_cost) AS cost,
    lag(episode) OVER repeats AS previous_episode, lag(start_us) OVER repeats AS previous_start_us,
    operating_us - lag(operating_us) OVER repeats AS gap_operating_us,
    coalesce(start_us - lag(end_us) OVER repeats <= getvariable('rule_us'), false) AS secondary_by_rule
FROM episodes LEFT JOIN parts USING (vehicle_id, episode) LEFT JOIN shares USING (vehicle_id, episode)
LEFT JOIN own_costs USING (vehicle_id, episode, component) LEFT JOIN shared_costs USING (vehicle_id, episode)
WINDOW repeats AS (PARTITION BY vehicle_id, component ORDER BY episode)
-- An episode under way when observation began is no failure, but its repair can be one that does not hold.
QUALIFY start_seen;

SELECT count(*) FROM episode_records JOIN store.observed_periods AS periods USING (vehicle_id)
WHERE failure AND episode IS NULL AND episode_records.start_us >= periods.start_us AND episode_records.start_us < limit_us;
