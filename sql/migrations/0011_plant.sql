-- The scenarios of a plant's own values, such as a COP, a tariff or an availability, for the rows of `trees`.
CREATE TABLE tree_values (
    tree_id VARCHAR NOT NULL,
    quantity VARCHAR NOT NULL, -- The column's name in the case, after the first key that has this value.
    node VARCHAR NOT NULL,
    path VARCHAR,
    start TIMESTAMPTZ NOT NULL,
    value DOUBLE NOT NULL -- In that key's unit, with money in EUR.
);

-- What each unit of a plant is expected to do: on a bid's delivery day, or over another study's horizon.
CREATE TABLE unit_totals (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    unit VARCHAR NOT NULL, -- The unit's name in the settings.
    running_hours DOUBLE NOT NULL, -- The hours in which it is on.
    starts DOUBLE, -- How often it starts; null in a study that leaves starts out.
    power_mwh DOUBLE NOT NULL, -- The power that it makes; negative for power-to-heat.
    heat_mwh DOUBLE NOT NULL, -- The heat that it makes.
    fuel_mwh DOUBLE NOT NULL, -- The fuel that it burns, or for power-to-heat the power that it takes.
    fuel_cost_eur DOUBLE NOT NULL, -- Its fuel with fees and carbon, or for power-to-heat its fees alone.
    om_cost_eur DOUBLE NOT NULL, -- Its variable operation and maintenance.
    start_cost_eur DOUBLE NOT NULL, -- Its starts.
    cost_eur DOUBLE NOT NULL, -- The sum of those three, not discounted.
    power_sales_eur DOUBLE NOT NULL, -- Its power at the spot price; negative for power-to-heat.
    co2_t DOUBLE NOT NULL -- The CO2 of its fuel.
);

-- What each unit did on a settled day. The columns are those of `unit_totals`.
CREATE TABLE settled_unit_totals (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    delivery_day DATE NOT NULL,
    unit VARCHAR NOT NULL, -- The unit's name in the settings.
    running_hours DOUBLE NOT NULL,
    starts DOUBLE NOT NULL,
    power_mwh DOUBLE NOT NULL,
    heat_mwh DOUBLE NOT NULL,
    fuel_mwh DOUBLE NOT NULL,
    fuel_cost_eur DOUBLE NOT NULL, -- Its fuel with fees and carbon, or for power-to-heat its fees alone.
    om_cost_eur DOUBLE NOT NULL,
    start_cost_eur DOUBLE NOT NULL, -- Its starts.
    cost_eur DOUBLE NOT NULL, -- The sum of those three.
    power_sales_eur DOUBLE NOT NULL,
    co2_t DOUBLE NOT NULL -- The CO2 of its fuel.
);

-- The whole plant in each scenario and period after the delivery day. Nothing is offered for these.
CREATE TABLE bid_look_ahead (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,
    probability DOUBLE NOT NULL, -- The scenario's probability.
    start TIMESTAMPTZ NOT NULL,
    hours DOUBLE NOT NULL,
    price_eur_mwh DOUBLE NOT NULL, -- The scenario's day-ahead price.
    heat_load_mw DOUBLE NOT NULL, -- Its heat load.
    output_mw DOUBLE NOT NULL,
    dumped_heat_mw DOUBLE NOT NULL,
    storage_mwh DOUBLE NOT NULL
);

-- Whether each of a plant's candidates would pay, if it alone were built, at full size.
CREATE TABLE investment_returns (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    unit VARCHAR NOT NULL, -- The candidate's name; storage.extension for the store's.
    capex_eur DOUBLE NOT NULL, -- What it costs to build.
    lifetime_years DOUBLE NOT NULL, -- How long it lasts.
    yearly_saving_eur DOUBLE NOT NULL, -- What it is expected to save in 8,760 hours, less its fixed O&M.
    npv_eur DOUBLE NOT NULL, -- The net present value: those savings over its life, discounted, less the capex.
    tail_npv_eur DOUBLE NOT NULL, -- The mean NPV in its worst scenarios: minus the CVaR of the loss.
    payback_years DOUBLE, -- The capex over the yearly saving; null if it saves nothing.
    paying_share DOUBLE NOT NULL -- The probability of the scenarios in which its NPV is positive.
);

ALTER TABLE investments ADD COLUMN
    size_share DOUBLE; -- On a plant, the share of its capacity that the plan builds. There capacity_mw is of its main output.

ALTER TABLE investments ADD COLUMN
    capacity_mwh DOUBLE; -- For the store's extension, what it would add at full size.

ALTER TABLE settlements ADD COLUMN
    om_cost_eur DOUBLE; -- The units' variable operation and maintenance, which the profit counts too.

ALTER TABLE settlements ADD COLUMN
    grid_cost_eur DOUBLE; -- The grid's fees, and the share of the price that exports lose. The profit counts them too.

ALTER TABLE settlements ADD COLUMN
    unmet_heat_cost_eur DOUBLE; -- Unmet heat at the plant's price for it, which the profit counts too.
