-- A bid's block orders: one row for each block and period of its run.
CREATE TABLE bid_blocks (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    block VARCHAR NOT NULL, -- Its name in the order.
    exclusive_group VARCHAR, -- Of the blocks in one group, the exchange takes one at most.
    price_eur_mwh DOUBLE NOT NULL, -- A sale is in the money if its periods' mean price is above this; a purchase, if below.
    start TIMESTAMPTZ NOT NULL,
    hours DOUBLE NOT NULL,
    volume_mw DOUBLE NOT NULL -- A sale is negative, as on the exchange.
);

ALTER TABLE bid_periods ADD COLUMN
    heat_value_eur_mwh DOUBLE; -- What one more MWh of heat load would cost, in the plan for the scenarios' mean.

ALTER TABLE bid_scenarios ADD COLUMN
    intraday_mw DOUBLE; -- What is sold after the auction to follow a heat error; negative if bought.

ALTER TABLE settled_periods ADD COLUMN
    intraday_mw DOUBLE; -- What is sold after the auction to follow a heat error; negative if bought.

ALTER TABLE settlements ADD COLUMN
    intraday_mwh DOUBLE; -- What is taken as traded intraday, bought and sold together.

ALTER TABLE settlements ADD COLUMN
    intraday_eur DOUBLE; -- What those trades bring in, which the profit counts too.

ALTER TABLE settlements ADD COLUMN
    blocks_taken INTEGER; -- The blocks that were in the money, and count as taken: an upper bound. Null if none was bid, or you gave the volumes.

ALTER TABLE backtest_scores ADD COLUMN
    stock_eur DOUBLE; -- The worth of the heat that the round added to the store. The summary's mean and extra costs are net of it.

ALTER TABLE backtests ADD COLUMN
    hindsight_cost_eur DOUBLE; -- For a bid, a round's mean cost in the best schedule found for the whole span with all of it known.

ALTER TABLE backtests ADD COLUMN
    hindsight_bound_eur DOUBLE; -- No such schedule costs less than this.
