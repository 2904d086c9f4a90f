"""series -> models. Each model is fitted once, however many studies and nights share it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from nightwatt.alerts import Alert
from nightwatt.errors import InputError
from nightwatt.flows.histories import Histories
from nightwatt.flows.run import Run
from nightwatt.models.fitting import due_date, fingerprint_of, require_stable
from nightwatt.models.history import History
from nightwatt.models.model import Model
from nightwatt.models.outlook import Fitted, Outlook
from nightwatt.project.inbox import fingerprint
from nightwatt.studies.night import Need
from nightwatt.tasks.model import fit_model, make_forecast
from nightwatt.tasks.step import named
from nightwatt.warehouse.results import record_model

# An input that ended longer ago says nothing of tomorrow.
_RECENT = timedelta(days=7)


@dataclass(frozen=True)
class Request:
    need: Need
    drivers: tuple[str, ...]  # the series behind the model's drivers
    clock: str | None = None  # the time zone of the model's days, if it is not the project's

    @property
    def series(self) -> list[str]:
        return [self.need.series, *self.drivers, *self.need.model.inputs]

    def with_inputs(self, inputs: Sequence[str]) -> "Request":
        model = self.need.model.model_copy(update={"inputs": tuple(inputs)})
        return replace(self, need=replace(self.need, model=model))

    @property
    def specification(self) -> str:
        model = self.need.model
        return fingerprint([self.series, model.name, model.history_days, *filter(None, [self.clock])])


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    model_id: int
    action: str
    message: str | None = None
    why_without_inputs: str | None = None


@dataclass(frozen=True, eq=False)
class Modelled:
    outlook: Outlook
    fits: Mapping[str, tuple[Request, Fit]]  # by kind
    alerts: tuple[Alert, ...]


class Modelling:
    def __init__(self, run: Run, histories: Histories) -> None:
        self._run, self._histories = run, histories
        self._fits: dict[Request, Fit] = {}
        self._forecast: set[int] = set()

    def fits_for(self, needs: Mapping[str, Need]) -> dict[str, tuple[Request, Fit]]:
        companions = {kind for need in needs.values() for kind in need.model.model.companions}
        requests = {
            kind: self._request(need, needs) for kind, need in needs.items() if kind not in companions
        }
        for request in requests.values():
            for series in (request.need.series, *request.drivers):
                self._histories.require_fresh(series)
        return {kind: self._with_what_there_is(request) for kind, request in requests.items()}

    def models_for(self, needs: Mapping[str, Need]) -> Modelled:
        """The fits, brought up to the run's morning, with their forecasts recorded."""
        run, fits = self._run, self.fits_for(needs)
        fitted = {
            kind: Fitted(fit.model, self._history(request, run.as_of))
            for kind, (request, fit) in fits.items()
        }
        outlook = Outlook(fitted, run.project.calendar, run.project.settings.seed)
        for kind, (request, fit) in fits.items():
            if fit.model_id not in self._forecast:
                rows = named(f"forecast {request.need.series}", make_forecast)(outlook, kind)
                run.store.append("forecasts", rows, run_id=run.run_id, model_id=fit.model_id)
                self._forecast.add(fit.model_id)
        alerts = [alert for kind, own in fits.items() for alert in self._about_inputs(needs[kind], *own)]
        return Modelled(outlook, fits, tuple(alerts))

    def _with_what_there_is(self, request: Request) -> tuple[Request, Fit]:
        """Inputs only help a model, so one that cannot have them does without."""
        since = self._run.as_of - _RECENT
        recent = [
            name
            for name in request.need.model.inputs
            if self._histories.reaches(name, since) or not self._histories.why_stale(name)
        ]
        request, bare = request.with_inputs(recent), request.with_inputs([])
        try:
            return request, self._fit(request)
        except InputError as error:
            if request == bare:
                raise
            return bare, replace(self._fit(bare), why_without_inputs=str(error))

    def _about_inputs(self, need: Need, request: Request, fit: Fit) -> Iterator[Alert]:
        model = f"The model of '{need.series}'"
        if fit.why_without_inputs:
            yield Alert("input-missing", f"{model} does without its inputs: {fit.why_without_inputs}.")
        for name in need.model.inputs:
            if why := self._histories.why_stale(name):
                how = "beyond its end" if name in request.need.model.inputs else "altogether"
                yield Alert("input-missing", f"{model} does without '{name}' {how}. {why}")

    def _request(self, need: Need, needs: Mapping[str, Need]) -> Request:
        """Studies share it if they can. A joint model keeps the clock of its other series."""
        calendar = self._run.project.calendar
        drivers = tuple(needs[driver].series for driver in need.model.model.drivers)
        is_apart = need.on_auction_clock and not drivers and calendar.auction != calendar
        return Request(
            Need(need.series, need.model), drivers, calendar.auction.timezone if is_apart else None
        )

    def _fit(self, request: Request) -> Fit:
        if request not in self._fits:
            run = self._run
            fit = self._fits[request] = self._due_or_last_good(request)
            run.store.add(
                "model_runs", run_id=run.run_id, model_id=fit.model_id, action=fit.action, message=fit.message
            )
        return self._fits[request]

    def _due_or_last_good(self, request: Request) -> Fit:
        today = self._run.as_of
        # A history that was too short on the day that the fit was due may be long enough today.
        for as_of in dict.fromkeys([due_date(request.need.model, today), today]):
            try:
                return self._as_of(request, as_of)
            except InputError as error:
                failure = error
        for earlier in self._earlier(request, today):
            try:
                model = request.need.model.model.load(earlier["parameters"])
                require_stable(model, self._history(request, today))
            except (InputError, ValueError):
                continue
            message = f"The model of {earlier['fitted_as_of']} is used instead of a new one: {failure}."
            return Fit(model, earlier["model_id"], "fallback", message)
        raise failure

    def _as_of(self, request: Request, as_of: date) -> Fit:
        run, settings = self._run, request.need.model
        history = self._history(request, as_of)
        made_from = fingerprint([fingerprint_of(history), run.version])
        for earlier in self._earlier(request, as_of):
            if earlier["fingerprint"] == made_from:
                return Fit(settings.model.load(earlier["parameters"]), earlier["model_id"], "kept")
        model, diagnostics = named(f"fit {settings.name} to {history.series}", fit_model)(settings, history)
        model_id = record_model(
            run.store,
            diagnostics,
            run_id=run.run_id,
            series=history.series,
            model=settings.name,
            fitted_as_of=as_of,
            specification=request.specification,
            fingerprint=made_from,
            parameters=model.store(),
        )
        return Fit(model, model_id, "fitted")

    def _earlier(self, request: Request, as_of: date) -> list[dict[str, Any]]:
        return self._run.store.frame(
            "earlier_fits", specification=request.specification, as_of=as_of
        ).to_dicts()

    def _history(self, request: Request, as_of: date) -> History:
        calendar = self._run.project.calendar
        calendar = replace(calendar, timezone=request.clock or calendar.timezone)
        own, *others = (
            replace(self._histories.of(name, as_of), calendar=calendar) for name in request.series
        )
        drivers, inputs = others[: len(request.drivers)], others[len(request.drivers) :]
        return replace(own, drivers={driver.kind: driver for driver in drivers}, inputs=tuple(inputs))
