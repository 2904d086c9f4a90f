-- Each market on each night.
CREATE TABLE market_runs (
    run_id BIGINT NOT NULL,
    market VARCHAR NOT NULL, -- The market's name in the settings.
    trade_date DATE, -- The trading day of its newest quotes. Null if it has no curve.
    gas_heating_value VARCHAR, -- higher or lower: the basis of its gas in every table.
    book_value_eur DOUBLE, -- What its open trades have gained, at tonight's curve.
    margin_eur DOUBLE, -- The cash that a 95% move against the book would call.
    margin_days INTEGER, -- The trading days of that move.
    message VARCHAR, -- Why it has no curve, or what to know about its book.
    file_ids BIGINT[] -- The files behind its quotes, its spot series and its book.
);

-- Each night's price for every hour of power and gas day, as far as there are quotes.
CREATE TABLE forward_curve (
    run_id BIGINT NOT NULL,
    market VARCHAR NOT NULL,
    commodity VARCHAR NOT NULL, -- power or gas.
    start TIMESTAMPTZ NOT NULL,
    hours DOUBLE NOT NULL,
    price_eur_mwh DOUBLE NOT NULL, -- Gas is on the heating value of its quotes.
    is_spot BOOLEAN NOT NULL -- Whether this is a past period of a contract in delivery, at its spot price.
);

-- Each open trade at the night's curve. An expired quarter or year has a row for each contract that it became.
CREATE TABLE mark_to_market (
    run_id BIGINT NOT NULL,
    market VARCHAR NOT NULL,
    product VARCHAR NOT NULL,
    delivery_start TIMESTAMPTZ NOT NULL,
    delivery_end TIMESTAMPTZ NOT NULL, -- When it has ended: midnight after the last day, or 06:00 for gas.
    position_mw DOUBLE NOT NULL, -- What is held; negative if sold.
    price_eur_mwh DOUBLE NOT NULL, -- The curve's mean over the delivery, with past hours at the spot price.
    value_eur DOUBLE NOT NULL, -- The volume times that price less the trade's.
    volume_mwh DOUBLE NOT NULL,
    price_source VARCHAR NOT NULL, -- quote, or model if the contract has no quote of its own.
    trade_price_eur_mwh DOUBLE NOT NULL, -- The price at which it was traded.
    trade_date DATE, -- The day on which it was.
    counterparty VARCHAR, -- With whom.
    line BIGINT -- Its line in the book's file.
);

-- What a plant on a market expects to buy in each month, and how much of that is hedged. A sale is negative.
CREATE TABLE exposures (
    run_id BIGINT NOT NULL,
    name VARCHAR NOT NULL,
    commodity VARCHAR NOT NULL, -- power, gas or carbon.
    month DATE NOT NULL, -- Its first day.
    exposure_mwh DOUBLE NOT NULL, -- The expected purchases less sales. For carbon, the fuel that pays for it.
    hedged_mwh DOUBLE NOT NULL, -- The futures bought less sold, with tonight's orders.
    held_mwh DOUBLE NOT NULL, -- The same without them.
    exposure_t DOUBLE, -- For carbon, the tonnes.
    price_eur DOUBLE, -- The month's expected price, for a MWh or a tonne.
    price_q05_eur DOUBLE, -- One scenario in twenty has a lower one.
    price_q95_eur DOUBLE -- And one in twenty a higher one.
);

ALTER TABLE backtest_scores ADD COLUMN
    margin_call_eur DOUBLE; -- On a market, the most that the policy's book lost on one day since the round before.

ALTER TABLE backtest_scores ADD COLUMN
    turnover_mwh DOUBLE; -- On a market, the futures bought and sold in a round, power and gas together.

ALTER TABLE backtest_summary ADD COLUMN
    overrun_spread_eur DOUBLE; -- The standard deviation of a round's cost less what was expected of it.

ALTER TABLE backtest_summary ADD COLUMN
    largest_margin_call_eur DOUBLE; -- The largest of the rounds' margin calls.

ALTER TABLE backtest_summary ADD COLUMN
    turnover_mwh DOUBLE; -- The mean turnover of a round.
