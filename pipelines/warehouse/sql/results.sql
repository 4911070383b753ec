-- One row is a published run.
CREATE TABLE runs (
    run_id VARCHAR, -- The run's name, and that of its folder under runs/.
    run_number INTEGER, -- Its place among this warehouse's runs, from 1.
    started_at TIMESTAMP, -- When it began, in UTC.
    roadcall_version VARCHAR, -- The version that made it.
    new_files INTEGER, -- How many new or changed files it read.
    window_start TIMESTAMP, -- The start of the time that it estimated on, in UTC.
    window_end TIMESTAMP, -- The end of that time, in UTC.
    vehicles INTEGER, -- Vehicles observed.
    rows_used BIGINT, -- Log rows used, over the whole history.
    availability DOUBLE, -- The model's long-run share of time available.
    availability_lower DOUBLE, -- Its 95% interval's lower end.
    availability_upper DOUBLE, -- Its upper end.
    observed_availability DOUBLE, -- The share of observed hours that were available.
    risk_per_hour DOUBLE, -- The cost of unwelcome states per vehicle hour.
    risk_per_hour_lower DOUBLE, -- Its 95% interval's lower end.
    risk_per_hour_upper DOUBLE, -- Its upper end.
    cost_per_hour DOUBLE, -- The cost of all states per vehicle hour; negative is a profit.
    secondary_share DOUBLE, -- The share of failures that are repairs that did not hold.
    secondary_share_lower DOUBLE, -- Its 95% interval's lower end.
    secondary_share_upper DOUBLE, -- Its upper end.
    warnings VARCHAR[], -- What the run had to say.
    summary JSON, -- The whole of its summary.json.
    config JSON -- The config that it ran with.
);

-- One row is a run that failed or was killed, entered by the next that succeeded.
CREATE TABLE failed_runs (
    run_id VARCHAR, -- The run's name, which holds its start in UTC.
    error VARCHAR -- What went wrong.
);

-- One row is a state in a run.
CREATE TABLE state_results (
    run_id VARCHAR, -- The run.
    state VARCHAR, -- The state.
    share DOUBLE, -- Its limit probability.
    share_lower DOUBLE, -- Its 95% interval's lower end.
    share_upper DOUBLE, -- Its upper end.
    embedded_probability DOUBLE, -- Its share of visits.
    mean_hours DOUBLE, -- Its hours over its exits.
    mean_hours_lower DOUBLE, -- Its 95% interval's lower end.
    mean_hours_upper DOUBLE, -- Its upper end.
    observed_hours DOUBLE, -- The hours spent in it.
    observed_share DOUBLE, -- Their share of all observed hours.
    risk_part DOUBLE, -- Its part of the risk per hour.
    cost_part DOUBLE -- Its part of the cost per hour.
);

-- One row is a transition in a run.
CREATE TABLE transition_results (
    run_id VARCHAR, -- The run.
    from_state VARCHAR, -- The state left.
    to_state VARCHAR, -- The state entered.
    count BIGINT, -- How often it was seen.
    probability DOUBLE, -- Its share of the state's exits.
    probability_lower DOUBLE, -- Its 95% interval's lower end.
    probability_upper DOUBLE, -- Its upper end.
    mean_hours DOUBLE, -- The mean stay before it.
    mean_hours_lower DOUBLE, -- Its 95% interval's lower end.
    mean_hours_upper DOUBLE, -- Its upper end.
    family VARCHAR, -- The family of its stays' distribution in the model.
    shape DOUBLE, -- The shape; for the lognormal, sigma.
    gof_p_value DOUBLE, -- The bootstrap p-value of the best family's fit.
    exponential_p_value DOUBLE, -- The same for the exponential.
    largest_gap DOUBLE, -- The largest gap between the observed and fitted distribution functions.
    verdict VARCHAR -- Fits, close enough, poor, or too little data.
);

-- One row is a family fitted to a transition's stays in a run.
CREATE TABLE fit_results (
    run_id VARCHAR, -- The run.
    from_state VARCHAR, -- The state left.
    to_state VARCHAR, -- The state entered.
    family VARCHAR, -- The family.
    shape DOUBLE, -- Its fitted shape.
    mean_hours DOUBLE, -- Its fitted mean.
    log_likelihood DOUBLE, -- The maximum of the log-likelihood.
    bic DOUBLE, -- The Bayesian information criterion; the lowest is chosen.
    reason VARCHAR -- Why it could not be fitted.
);

-- One row is a check of an assumption in a run.
CREATE TABLE check_results (
    run_id VARCHAR, -- The run.
    assumption VARCHAR, -- What is checked.
    p_value DOUBLE, -- The test's p-value.
    passed BOOLEAN, -- Whether the assumption stands; null if it could not be tested.
    effect_size DOUBLE, -- How far off it is.
    effect VARCHAR, -- What that number is.
    meaning VARCHAR -- What a failure means for the figures.
);

-- One row is a fleet task in a run, as measured or under a scenario.
CREATE TABLE task_results (
    run_id VARCHAR, -- The run.
    scenario VARCHAR, -- The scenario; null for the fleet as measured.
    task VARCHAR, -- The task.
    required INTEGER, -- Vehicles needed at once.
    fleet_size INTEGER, -- Vehicles owned.
    probability DOUBLE, -- The binomial probability of having enough.
    probability_lower DOUBLE, -- Its 95% interval's lower end.
    probability_upper DOUBLE, -- Its upper end.
    target DOUBLE, -- The probability to reach.
    met BOOLEAN, -- Whether it is reached.
    required_availability DOUBLE, -- The least availability per vehicle that reaches it.
    required_fleet_size INTEGER, -- The least fleet that reaches it.
    observed_probability DOUBLE -- The share of time, or of days at the task's hour, with enough in fact.
);

-- One row is a scenario in a run.
CREATE TABLE scenario_results (
    run_id VARCHAR, -- The run.
    scenario VARCHAR, -- The scenario.
    availability DOUBLE, -- Availability under it.
    availability_lower DOUBLE, -- Its 95% interval's lower end.
    availability_upper DOUBLE, -- Its upper end.
    risk_per_hour DOUBLE, -- Risk per vehicle hour under it.
    profit_per_hour DOUBLE, -- Profit per vehicle hour under it.
    availability_change DOUBLE, -- Its availability less the measured one; for `since`, less the one before.
    availability_change_lower DOUBLE, -- Its paired 95% interval's lower end.
    availability_change_upper DOUBLE, -- Its upper end.
    net_yearly_gain DOUBLE, -- The fleet's yearly gain, less the scenario's annual cost.
    net_yearly_gain_lower DOUBLE, -- Its 95% interval's lower end.
    net_yearly_gain_upper DOUBLE, -- Its upper end.
    exceeds_noise BOOLEAN -- Whether the change's interval leaves out zero.
);

-- One row is a group of vehicles in a run.
CREATE TABLE group_results (
    run_id VARCHAR, -- The run.
    group_name VARCHAR, -- The group.
    vehicles INTEGER, -- Its vehicles.
    availability DOUBLE, -- Its availability.
    availability_lower DOUBLE, -- Its 95% interval's lower end.
    availability_upper DOUBLE, -- Its upper end.
    risk_per_hour DOUBLE, -- Its risk per vehicle hour.
    risk_per_hour_lower DOUBLE, -- Its 95% interval's lower end.
    risk_per_hour_upper DOUBLE -- Its upper end.
);

-- One row is a calendar month in a run.
CREATE TABLE month_results (
    run_id VARCHAR, -- The run.
    month VARCHAR, -- The local month, as 2026-01.
    availability DOUBLE, -- The model's availability, estimated on that month alone.
    availability_lower DOUBLE, -- Its 95% interval's lower end.
    availability_upper DOUBLE, -- Its upper end.
    observed_availability DOUBLE, -- The share of that month's observed hours that were available.
    risk_per_hour DOUBLE, -- Risk per vehicle hour.
    risk_per_hour_lower DOUBLE, -- Its 95% interval's lower end.
    risk_per_hour_upper DOUBLE -- Its upper end.
);

-- One row is a component in a run.
CREATE TABLE component_results (
    run_id VARCHAR, -- The run.
    component VARCHAR, -- The component.
    count BIGINT, -- Its failures.
    down_hours DOUBLE, -- Their unavailable hours.
    secondary_by_rule BIGINT, -- How many the plain rule flags.
    expected_by_chance DOUBLE, -- How many it would flag if every repair held.
    secondary_share DOUBLE, -- The model's share of secondary failures.
    secondary_share_lower DOUBLE, -- Its 95% interval's lower end.
    secondary_share_upper DOUBLE, -- Its upper end.
    hours_lost DOUBLE, -- Unavailable hours of its secondary failures.
    cost_lost DOUBLE -- Their cost.
);

-- One row is a finding on the data's quality in a run.
CREATE TABLE quality_results (
    run_id VARCHAR, -- The run.
    finding VARCHAR, -- Its kind, as named in the summary's `quality`.
    subject VARCHAR, -- The reason, transition, vehicle or day that it concerns.
    count BIGINT -- How many rows or stays.
);

-- One row is an hour of the fleet's history.
CREATE TABLE fleet_hours (
    start_time TIMESTAMP, -- The hour's start, in UTC.
    day DATE, -- Its local day.
    hour TINYINT, -- Its local hour of the day.
    observed_hours DOUBLE, -- Vehicle hours observed in it.
    available_hours DOUBLE -- Those of them in an available state.
);

-- One row is a failure.
CREATE TABLE store.failures (
    vehicle_id INTEGER, -- The vehicle.
    episode INTEGER, -- The position of the stay that began the episode.
    component VARCHAR, -- The component, or its group of related ones.
    logged_component VARCHAR, -- The component as logged.
    from_id SMALLINT, -- The state before.
    state_id SMALLINT, -- The failure state entered.
    start_us BIGINT, -- The episode's start.
    end_us BIGINT, -- Its end.
    censored BOOLEAN, -- Whether its end was not seen.
    operating_us BIGINT, -- The vehicle's operating time before it.
    down_hours DOUBLE, -- This failure's part of the episode's unavailable hours.
    cost DOUBLE, -- Its part of the episode's cost.
    previous_episode INTEGER, -- The last episode of the same vehicle and component.
    previous_start_us BIGINT, -- That episode's start.
    gap_operating_us BIGINT, -- Operating time since then.
    secondary_by_rule BOOLEAN, -- Whether it came within the rule's window of that episode's end.
    secondary_probability DOUBLE -- The model's probability that it is secondary.
);

-- One row is the reduced input of the newest run, which scenarios are tried on.
CREATE TABLE store.totals (
    unit VARCHAR, -- A vehicle, or a block of time.
    state VARCHAR, -- The state.
    next_state VARCHAR, -- The next state; null for censored stays.
    count BIGINT, -- How many stays.
    hours DOUBLE, -- Their hours.
    hours_squared DOUBLE -- The sum of their squared hours.
);
