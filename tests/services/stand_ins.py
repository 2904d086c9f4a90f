"""One server that answers as each of the services does, traps included. All its values are invented."""

import json
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from math import cos, pi
from urllib.parse import parse_qsl, urlsplit
from zlib import crc32
from zoneinfo import ZoneInfo

from tests.sites import answer

KEY = "k3y/quite-private"
BERLIN = ZoneInfo("Europe/Berlin")
HOUR, DAY = 3600, 86_400


def midnight(day, zone=BERLIN):
    return int(datetime(day.year, day.month, day.day, tzinfo=zone).timestamp())


QUARTERS = midnight(date(2025, 10, 1))
IMBALANCE_QUARTERS = int(datetime(2025, 3, 4, 11, 15, tzinfo=UTC).timestamp())


def noise(instant):
    return crc32(str(instant).encode() * 3) / 2**32


def price(instant):
    """The same for two hours on end, so that a curve of type A03 omits points."""
    instant -= instant % (2 * HOUR)
    return round(70 - 30 * cos(2 * pi * instant / DAY) + 25 * noise(instant // DAY) + 9 * noise(instant), 2)


def temperature(instant):
    return round(2 - 3 * cos(2 * pi * instant / DAY) + 4 * cos(instant / DAY / 2) + noise(instant), 1)


def stamp(instant, pattern="%Y-%m-%dT%H:%M:%S"):
    return datetime.fromtimestamp(instant, UTC).strftime(pattern)


def dates(first, end):
    return [first + timedelta(offset) for offset in range((end - first).days)]


def as_json(document, status=200):
    return json.dumps(document).encode(), status


@dataclass
class Services:
    today: date
    lacking: set = field(default_factory=set)  # days without prices
    correction: float = 0.0  # added to Energinet's prices and to the weather
    copies: int = 2  # of each of ENTSO-E's series
    eia_rows: int = 5000
    no_data_status: int = 200

    def __call__(self, request):
        answer(*self.answer_to(request.path, request.headers))(request)

    def answer_to(self, target, headers):
        parts = urlsplit(target)
        route = {"dataset": self.energinet, "api": self.entsoe, "app": self.smard, "v2": self.eia}
        route |= {"v1": self.open_meteo, "stats": self.ecb}
        return route[parts.path.split("/")[1]](
            parts.path.split("/")[-1], dict(parse_qsl(parts.query)), headers
        )

    def has(self, instant):
        day = datetime.fromtimestamp(instant, BERLIN).date()
        return day <= self.today and day not in self.lacking

    def energinet(self, name, query, headers):
        first, end = (date.fromisoformat(query[side][:10]) for side in ("start", "end"))
        if name == "GasDailyBalancingPrice":
            levels = {day: 30 + 3 * noise(day) for day in dates(first, min(end, self.today))}
            records = [
                {
                    "GasDay": f"{day}T00:00:00",
                    "EEXSpotIndexEUR_MWh": level,
                    "THEPriceDKK_kWh": level * 0.00746,
                }
                for day, level in levels.items()
            ]
        else:
            time, column, step, since, until = {
                "Elspotprices": ("HourUTC", "SpotPriceEUR", HOUR, 0, QUARTERS),
                "DayAheadPrices": ("TimeUTC", "DayAheadPriceEUR", 900, QUARTERS, 2**32),
                "RegulatingBalancePowerdata": (
                    "HourUTC",
                    "ImbalancePriceEUR",
                    HOUR,
                    0,
                    IMBALANCE_QUARTERS - 900,
                ),
                "ImbalancePrice": ("TimeUTC", "ImbalancePriceEUR", 900, IMBALANCE_QUARTERS, 2**32),
            }[name]
            [area] = json.loads(query["filter"])["PriceArea"]
            records = [
                {
                    time: stamp(t),
                    "PriceArea": area,
                    column: price(t) + self.correction if self.has(t) else None,
                }
                for t in range(max(midnight(first), since), min(midnight(end), until), step)
            ]
        return as_json(
            {"total": 10**6, "dataset": name, "records": records[: int(query.get("limit", 100)) or None]}
        )

    def entsoe(self, name, query, headers):
        if headers.get("SECURITY_TOKEN") != KEY:
            return f"Unauthorized: {headers.get('SECURITY_TOKEN')}".encode(), 401
        first, end = (
            datetime.strptime(query[side] + "Z", "%Y%m%d%H%M%z").astimezone(BERLIN).date()
            for side in ("periodStart", "periodEnd")
        )
        sequence = "classificationSequence_AttributeInstanceComponent.position"
        prices = f"<currency_Unit.name>EUR</currency_Unit.name><{sequence}>%d</{sequence}>"
        power = "<quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>"
        plant = power + "<MktPSRType><psrType>%s</psrType></MktPSRType>"
        root, element, heads = {
            "A44": ("Publication", "price.amount", [(prices % 2, 3), *[(prices % 1, 1)] * self.copies]),
            "A65": ("GL", "quantity", [(power, 1)]),
            "A69": ("GL", "quantity", [(plant % "B16", 1), (plant % "B18", 2), (plant % "B19", 3)]),
        }[query["documentType"]]
        series = [
            f"<TimeSeries>{head}<curveType>A03</curveType>{self._period(day, element, factor)}</TimeSeries>"
            for day in reversed(dates(first, end))
            for head, factor in heads
            if self.has(midnight(day))
        ]
        if not series:
            reason = "<Reason><code>999</code><text>No matching data found for Data item</text></Reason>"
            return (
                f"<Acknowledgement_MarketDocument>{reason}</Acknowledgement_MarketDocument>".encode(),
                self.no_data_status,
            )
        body = "".join(series[:100] if root == "Publication" else series)
        return f'<{root}_MarketDocument xmlns="urn:any:7:3">{body}</{root}_MarketDocument>'.encode(), 200

    def _period(self, day, element, factor):
        start, end = midnight(day), midnight(day + timedelta(1))
        step = 900 if start >= QUARTERS else HOUR
        points = "".join(
            f"<Point><position>{position}</position><{element}>{price(t) * factor}</{element}></Point>"
            for position, t in enumerate(range(start, end, step), start=1)
            if t == start or price(t) != price(t - step)
        )
        first, last = (stamp(t, "%Y-%m-%dT%H:%MZ") for t in (start, end))
        interval = f"<timeInterval><start>{first}</start><end>{last}</end></timeInterval>"
        return f"<Period>{interval}<resolution>PT{step // 60}M</resolution>{points}</Period>"

    def smard(self, name, query, headers):
        chart, _, resolution, milliseconds = name.removesuffix(".json").split("_")
        start, step = int(milliseconds) // 1000, HOUR if resolution == "hour" else 900
        monday = datetime.fromtimestamp(start, BERLIN).date()
        if monday.weekday() or midnight(monday) != start or monday > self.today:
            return b"Not Found", 404
        share = 1 if chart in ("4169", "252", "253") else step / HOUR
        instants = range(start, midnight(monday + timedelta(7)), step)
        series = [[t * 1000, price(t) * share if self.has(t) else None] for t in instants]
        return as_json({"meta_data": {"version": 1}, "series": series})

    def eia(self, name, query, headers):
        if headers.get("X-Api-Key") != KEY:
            return as_json({"error": {"code": "API_KEY_INVALID"}}, 403)
        first, last = (date.fromisoformat(query[side]) for side in ("start", "end"))
        rows = [
            {"period": str(day), "series": "RNGWHHD", "value": f"{3 + noise(day):.2f}", "units": "$/MMBTU"}
            | ({"value": None} if day in self.lacking else {})
            for day in dates(first + timedelta(1), min(last, self.today - timedelta(8)))
            if day.weekday() < 5
        ]
        warnings = {"warnings": [{"warning": "incomplete return"}]} if len(rows) > self.eia_rows else {}
        response = {"total": str(2 * len(rows)), "data": rows[: self.eia_rows]} | warnings
        body, status = as_json({"response": response, "request": {"params": {"api_key": KEY}}})
        return body.replace(b"/", b"\\/"), status

    def open_meteo(self, name, query, headers):
        first, last = (date.fromisoformat(query[side]) for side in ("start_date", "end_date"))
        if last > self.today + timedelta(15):
            return as_json({"error": True, "reason": "Parameter 'end_date' is out of allowed range"}, 400)
        instants, variable = range(midnight(first, UTC), midnight(last, UTC) + DAY, HOUR), query["hourly"]
        wind = "m/s" if query.get("wind_speed_unit") == "ms" else "km/h"
        hourly = {
            "time": [stamp(t, "%Y-%m-%dT%H:%M") for t in instants],
            variable: [temperature(t) + self.correction for t in instants],
        }
        units = {variable: "°C" if variable.startswith("temperature") else wind}
        return as_json({"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly})

    def ecb(self, name, query, headers):
        days = dates(self.today - timedelta(90 if "90d" in name else 400), self.today)
        cubes = "".join(
            f"<Cube time='{day}'><Cube currency='USD' rate='{1.1 + noise(day) / 50:.4f}'/>"
            "<Cube currency='DKK' rate='7.46'/></Cube>"
            for day in reversed(days)
            if day.weekday() < 5
        )
        spaces = 'xmlns:gesmes="urn:gesmes" xmlns="http://www.ecb.int/vocabulary/2002-08-01/eurofxref"'
        return f"<gesmes:Envelope {spaces}><Cube>{cubes}</Cube></gesmes:Envelope>".encode(), 200
