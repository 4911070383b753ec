-- One row is a failure: an episode, and one component that failed in it.
CREATE OR REPLACE VIEW failures AS SELECT
    vehicle, -- The vehicle.
    component, -- The component, or its group of related ones; null if none was named.
    logged_component, -- The component as logged.
    make_timestamp(start_us) AS time, -- When the episode began, in UTC.
    make_timestamp(end_us) AS end_time, -- When the vehicle was next available.
    censored, -- Whether observation ended first.
    state, -- The failure state entered.
    episode, -- The `position` in `sojourns` of the episode's first stay.
    down_hours, -- The episode's unavailable hours, divided evenly among its failures.
    cost, -- The episode's cost, divided likewise.
    previous_episode, -- The vehicle's last episode with this component, which it may follow from.
    make_timestamp(previous_start_us) AS previous_time, -- When that one began.
    gap_operating_us / 3.6e9 AS gap_operating_hours, -- Operating hours between the two.
    secondary_by_rule, -- Whether it came within `window_days` of that repair's end.
    secondary_probability -- The model's probability that it is secondary; null outside the estimation window.
FROM store.failures JOIN store.vehicles USING (vehicle_id) JOIN store.states USING (state_id);

-- One row is a local day.
CREATE OR REPLACE VIEW availability_by_day AS SELECT
    day, -- The day.
    sum(observed_hours) AS observed_hours, -- Vehicle hours observed.
    sum(available_hours) / nullif(sum(observed_hours), 0) AS availability -- The share of them available.
FROM fleet_hours GROUP BY day;

-- One row is a component, over the whole history.
CREATE OR REPLACE VIEW failures_by_component AS SELECT
    component, -- The component; null where none was named.
    count(*) AS failures, -- Its failures.
    sum(down_hours) AS down_hours, -- Their unavailable hours.
    sum(cost) AS cost, -- Their cost.
    count(*) FILTER (secondary_by_rule) AS secondary_by_rule, -- How many the plain rule flags.
    sum(secondary_probability) AS secondary_by_model -- How many the model expects to be secondary.
FROM store.failures GROUP BY component;

-- One row is the newest run, without its summary and config.
CREATE OR REPLACE VIEW latest_run AS SELECT
    * EXCLUDE (summary, config)
FROM runs ORDER BY run_number DESC LIMIT 1;

-- One row is a state in the newest run.
CREATE OR REPLACE VIEW latest_states AS SELECT
    *
FROM state_results SEMI JOIN latest_run USING (run_id);

-- One row is a transition in the newest run.
CREATE OR REPLACE VIEW latest_transitions AS SELECT
    *
FROM transition_results SEMI JOIN latest_run USING (run_id);

-- One row is a fleet task in the newest run, as measured or under a scenario.
CREATE OR REPLACE VIEW latest_tasks AS SELECT
    *
FROM task_results SEMI JOIN latest_run USING (run_id);

-- One row is a scenario in the newest run.
CREATE OR REPLACE VIEW latest_scenarios AS SELECT
    *
FROM scenario_results SEMI JOIN latest_run USING (run_id);

-- One row is a run, with how its headline figures moved.
CREATE OR REPLACE VIEW run_trends AS SELECT
    run_id, -- The run.
    run_number, -- Its place among the runs.
    window_end, -- How far its data reached, in UTC.
    availability, -- Its availability.
    availability - lag(availability) OVER in_order AS availability_change, -- Since the run before.
    risk_per_hour, -- Its risk per vehicle hour.
    risk_per_hour - lag(risk_per_hour) OVER in_order AS risk_change, -- Since the run before.
    secondary_share, -- Its share of secondary failures.
    secondary_share - lag(secondary_share) OVER in_order AS secondary_share_change -- Since the run before.
FROM runs WINDOW in_order AS (ORDER BY run_number);
