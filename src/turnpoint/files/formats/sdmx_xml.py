"""SDMX-ML data, generic and structure-specific, read without a structure definition."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

from turnpoint.errors import DataError
from turnpoint.files.formats.observations import update_day
from turnpoint.files.formats.sdmx_series import SdmxSeries

NO_RESULTS = "100"
INCOMPLETE = {"130", "413", "500", "503", "510"}
"""SDMX's codes for a reply that was cut short or put off."""

ATTRIBUTE = re.compile(
    r"(TITLE|PUBL|SOURCE|UNIT_MULT|UNIT_INDEX|TIME_|BASE_PER|LAST_UPDATE|COMPIL|COMMENT|OBS_).*"
    r"|BREAKS|COLLECTION|CONF_STATUS|COVERAGE|DECIMALS|DISS_ORG|DOM_SER_IDS|NAT_TITLE|UNIT"
)
"""A structure-specific message mixes these with the dimensions, and they must stay out of ids."""


def parse_xml(name: str, text: str) -> Element:
    if "<!DOCTYPE" in text:
        raise DataError(f"{name}: XML with a document type is not a publisher's reply")
    try:
        return fromstring(text.lstrip("\ufeff \t\r\n"))
    except ParseError as error:
        raise DataError(f"{name}: broken XML ({error}); download it again") from None


def series_in(name: str, text: str) -> Iterator[SdmxSeries]:
    root = parse_xml(name, text)
    _refuse_notices(name, root)
    header = root.find("{*}Header")
    if header is None:
        return
    agency, flow = _origin(header)
    prepared = update_day(header.findtext("{*}Prepared", ""))
    for data_set in root.iterfind("{*}DataSet"):
        if any(
            key.endswith("action") and action == "Delete" for key, action in data_set.attrib.items()
        ):
            raise DataError(f"{name}: lists changes, not whole series; ask without the history")
        if data_set.find("{*}Obs") is not None:
            raise DataError(f"{name}: not grouped by series; ask without dimensionAtObservation")
        for element in data_set.iterfind(".//{*}Series"):
            generic = element.find("{*}SeriesKey") is not None
            key, attributes, observations = (_generic if generic else _specific)(element)
            day = update_day(attributes.get("LAST_UPDATE", "")) or prepared
            yield SdmxSeries(agency, flow, key, day, observations)


def _refuse_notices(name: str, root: Element) -> None:
    notices = {
        element.get("code", ""): " ".join("".join(element.itertext()).split())
        for path in (".//{*}ErrorMessage", "{*}Footer/{*}Message")
        for element in root.iterfind(path)
    }
    if "413" in notices or root.find(".//{*}queued") is not None:
        raise DataError(
            f"{name}: not data but a notice that the request was queued; ask for fewer series"
        )
    if (fault := root.find(".//{*}faultcode")) is not None:
        notices[fault.text or ""] = root.findtext(".//{*}faultstring", "")
    is_data = root.tag.endswith("Data")
    for code, words in notices.items():
        if code in INCOMPLETE or not (is_data or code == NO_RESULTS):
            raise DataError(f"{name}: not data but the publisher's error {code}: {words[:200]}")
    if not (is_data or notices):
        raise DataError(f"{name}: not data but an SDMX {root.tag.rpartition('}')[2]} message")


def _origin(header: Element) -> tuple[str, str]:
    """The agency, and the data flow or else the structure, which the ECB names `ECB_EXR1`."""
    sender = header.find("{*}Sender")
    agency = "" if sender is None else sender.get("id", "")
    flow = header.findtext("{*}DataSetID", "")
    if (reference := header.find("{*}Structure//{*}Ref")) is not None:
        agency, flow = reference.get("agencyID", agency), reference.get("id", flow)
    elif urn := re.search(r"=([^:]+):([^(]+)", header.findtext("{*}Structure//{*}URN", "")):
        agency, flow = urn.groups()
    return agency, re.sub(r"^ECB_(\w+?)\d$", r"\1", flow)


Parts = tuple[dict[str, str], dict[str, str], list[tuple[str, str]]]


def _generic(series: Element) -> Parts:
    def values(tag: str) -> dict[str, str]:
        found = series.iterfind(f"{{*}}{tag}/{{*}}Value")
        return {value.get("id", ""): value.get("value", "") for value in found}

    def value(observation: Element, tag: str) -> str:
        element = observation.find(f"{{*}}{tag}")
        return "" if element is None else element.get("value", "")

    observations = [
        (value(observation, "ObsDimension"), value(observation, "ObsValue"))
        for observation in series.iterfind("{*}Obs")
    ]
    return _in_key_order(values("SeriesKey")), values("Attributes"), observations


def _specific(series: Element) -> Parts:
    key = {
        dimension: code
        for dimension, code in series.attrib.items()
        if not (ATTRIBUTE.fullmatch(dimension) or " " in code or dimension.startswith("{"))
    }
    observations = [
        (observation.get("TIME_PERIOD", ""), observation.get("OBS_VALUE", ""))
        for observation in series.iterfind("{*}Obs")
    ]
    return _in_key_order(key), series.attrib, observations


def _in_key_order(key: dict[str, str]) -> dict[str, str]:
    """Eurostat's keys start with `freq`, and its XML lists them backwards."""
    return dict(reversed(key.items())) if list(key)[-1:] == ["freq"] else key
