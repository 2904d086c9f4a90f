-- Every futures quote that passed validation. A quote that a later version of its file repeats is kept once.
CREATE TABLE quote_revisions (
    batch_id BIGINT NOT NULL,
    market VARCHAR NOT NULL, -- The market's name in the settings.
    product VARCHAR NOT NULL, -- base, peak, offpeak or gas.
    trade_date DATE NOT NULL, -- The trading day.
    delivery_start TIMESTAMPTZ NOT NULL, -- Midnight on the project's clock; for gas, 06:00 in Berlin.
    delivery_end TIMESTAMPTZ NOT NULL, -- The same time on the day after the last.
    price_eur_mwh DOUBLE NOT NULL, -- The settlement, or else the mid of bid and ask. Gas is on its file's heating value.
    bid_eur_mwh DOUBLE, -- The bid, if the file has one.
    ask_eur_mwh DOUBLE, -- The ask, if the file has one.
    line BIGINT NOT NULL,
    superseded_by_batch_id BIGINT
);

-- The current quote of each contract and trading day. It holds all that the files do; a run sees only earlier days.
CREATE TABLE quotes (
    market VARCHAR NOT NULL,
    product VARCHAR NOT NULL, -- base, peak, offpeak or gas.
    trade_date DATE NOT NULL,
    delivery_start TIMESTAMPTZ NOT NULL, -- Midnight on the project's clock; for gas, 06:00 in Berlin.
    delivery_end TIMESTAMPTZ NOT NULL, -- The same time on the day after the last.
    price_eur_mwh DOUBLE NOT NULL, -- The settlement, or else the mid of bid and ask. Gas is on its file's heating value.
    bid_eur_mwh DOUBLE,
    ask_eur_mwh DOUBLE,
    batch_id BIGINT NOT NULL,
    line BIGINT NOT NULL
);
