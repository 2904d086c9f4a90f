"""Data services: what to ask each for, and how to read its answers. Nothing here touches the network."""

from nightwatt.errors import InputError, suggest
from nightwatt.services import ecb, eia, energinet, entsoe, open_meteo, smard
from nightwatt.services.service import Feed, Service
from nightwatt.settings.download import DOWNLOADS
from nightwatt.settings.series import SeriesSettings, Source

SERVICES: dict[str, Service] = {
    "ecb": ecb.SERVICE,
    "eia": eia.SERVICE,
    "energinet": energinet.SERVICE,
    "entsoe": entsoe.SERVICE,
    "open_meteo": open_meteo.SERVICE,
    "smard": smard.SERVICE,
}

_SUBJECTS = ("zone", "currency", "latitude", "longitude")


def service_of(source: Source) -> Service:
    if source.service not in SERVICES:
        raise InputError(f"no service is named '{source.service}'; {suggest(source.service or '', SERVICES)}")
    return SERVICES[source.service]


def feed_of(source: Source, settings: SeriesSettings) -> Feed:
    """Refuses a source that asks for what its service does not have."""
    service = service_of(source)
    if settings.kind not in service.kinds:
        raise InputError(f"{source.service} has no {settings.kind}; it has {', '.join(service.kinds)}")
    for key in _SUBJECTS:
        if getattr(source, key) is not None and key not in service.takes:
            raise InputError(f"{source.service} takes no `{key}`; remove it")
    return service.feed(source, settings)


def service_path(source: Source, settings: SeriesSettings) -> str:
    """The file whose versions the answers are. Neither `since` nor `address` changes it."""
    return f"{DOWNLOADS}/{source.service}-{feed_of(source, settings).name}"
