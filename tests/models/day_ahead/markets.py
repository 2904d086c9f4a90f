"""Synthetic prices, wind, temperatures and heat loads, as days by hours from a Monday."""

from datetime import timedelta

import numpy as np
from scipy.signal import lfilter

from nightwatt.market_calendar import Days

DAYLIGHT = -np.cos(np.arange(24) * np.pi / 12)


def weather(days, seed, memory=0.97):
    """Hourly and autoregressive, with a variance of 1."""
    noise = np.random.default_rng(seed).standard_normal(24 * days)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise).reshape(days, 24)


def prices(days, seed=1):
    is_weekend = np.arange(days)[:, None] % 7 >= 5
    return 60 + 15 * DAYLIGHT - 20 * is_weekend + 5 * weather(days, seed, memory=0.9)


def temperatures(days, seed=2):
    return 2 + 2 * DAYLIGHT + 4 * weather(days, seed, memory=0.99)


def heat(temperatures, seed=3):
    """5 MW for each kelvin below 15 degrees, and 10 MW less on Sundays."""
    is_sunday = np.arange(len(temperatures))[:, None] % 7 == 6
    return 40 + 5 * np.maximum(15 - temperatures, 0) - 10 * is_sunday + weather(len(temperatures), seed, 0.9)


def days_ahead(history, count):
    return Days(history.known.end, history.known.end + timedelta(count))


def fitted(kind, history):
    return kind.fit(history, kind.default_history_days)


def draw(model, history, days=1, paths=500):
    shocks = np.random.default_rng(0).standard_normal((paths, days, model.shocks_per_day))
    return model.simulate(history, days_ahead(history, days), shocks, {})[history.kind]


def forecast(model, history, days=1):
    shocks = np.zeros((1, days, model.shocks_per_day))
    return model.simulate(history, days_ahead(history, days), shocks, {})[history.kind][0]
