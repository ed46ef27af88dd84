"""The `file` source: whatever is new or changed under a path, a folder or a glob."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from hashlib import blake2b
from pathlib import Path

from turnpoint.core.vintage import Vintage
from turnpoint.errors import TurnpointError, one_line
from turnpoint.files.decode import containers
from turnpoint.files.options import ReadOptions
from turnpoint.files.rivals import Rivals
from turnpoint.sources.fetch import Failure, Fetched, Receipt, Request

KEEP_ONE = (
    "none of its new files is stored: leave only the newest, and import any earlier release with "
    "its --vintage"
)

Members = dict[str, list[Vintage]]
"""A series' vintages in one file, by the name of each file that it packs, or else by its own."""


@dataclass(frozen=True)
class Claim:
    """A series' interest in one file."""

    series_id: str
    name: str
    """Its id in the file."""
    names_the_file: bool
    """Its `path` is this very file, which must then hold it."""
    may_be_unnamed: bool
    """A series without a name in this file could be it."""


@dataclass(frozen=True)
class Delivery:
    """What a new or changed file holds of one series."""

    members: Members
    receipt: Receipt


def fetch(request: Request) -> Iterator[Fetched]:
    claims: dict[tuple[Path, ReadOptions], list[Claim]] = defaultdict(list)
    for series_id, origin in request.series.items():
        if origin.path is None:
            yield Failure(series_id, f"series.{series_id}.path: the file source needs this key")
            continue
        name = origin.id or series_id
        options = ReadOptions(**origin.model_dump(include=set(ReadOptions.model_fields)))
        target = request.workspace / Path(origin.path).expanduser()
        files = containers.matching(origin.path, request.workspace)
        has_namesake = any(containers.stem(file.name) == name for file in files)
        for file in files:
            claims[file, options].append(Claim(series_id, name, file == target, not has_namesake))
    deliveries: dict[str, list[Delivery]] = defaultdict(list)
    for file, options in sorted(claims, key=lambda key: containers.reading_order(str(key[0]))):
        for outcome in _fetch_file(request, file, options, claims[file, options]):
            if isinstance(outcome, Failure):
                yield outcome
            else:
                deliveries[outcome.receipt.series_id].append(outcome)
    for series_id, own in deliveries.items():
        yield from _unless_they_disagree(series_id, own)


def _unless_they_disagree(series_id: str, deliveries: list[Delivery]) -> list[Fetched]:
    """All are held back, since to store the first would let the files' names choose."""
    rivals = Rivals(way_out=KEEP_ONE)
    fetched: list[Fetched] = []
    try:
        for delivery in deliveries:
            for name, vintages in delivery.members.items():
                fetched += rivals.checked(name, vintages)
            fetched.append(delivery.receipt)
    except TurnpointError as error:
        return [Failure(series_id, one_line(error))]
    return fetched


def _fetch_file(
    request: Request, file: Path, options: ReadOptions, claims: list[Claim]
) -> Iterator[Delivery | Failure]:
    # Relative where possible, so that moving a workspace does not make its files new.
    inside = file.is_relative_to(request.workspace)
    item = (file.relative_to(request.workspace) if inside else file).as_posix()
    due = claims
    try:
        content = containers.load(file)
        digest = blake2b(content, digest_size=16).hexdigest()
        fingerprints = {claim: _fingerprint(digest, claim, options) for claim in claims}
        due = [
            claim
            for claim in claims
            if request.receipts.get((claim.series_id, item)) != fingerprints[claim]
        ]
        found = _read(item, content, options, claims, due) if due else {}
    except TurnpointError as error:
        yield from (Failure(claim.series_id, one_line(error)) for claim in due)
        return
    for claim in due:
        if claim.names_the_file and not any(found[claim].values()):
            cause = f"{item}: has no values of {claim.name}; set series.{claim.series_id}.id"
            yield Failure(claim.series_id, f"{cause} to its name in the file")
        else:
            yield Delivery(found[claim], Receipt(claim.series_id, item, fingerprints[claim]))


def _fingerprint(digest: str, claim: Claim, options: ReadOptions) -> str:
    """Of the content, since a copy can keep size and time; and of how it is to be read."""
    reading = f"{digest} {claim.name} {options.model_dump_json(exclude_none=True)}"
    return blake2b(reading.encode(), digest_size=16).hexdigest()


def _read(
    item: str, content: bytes, options: ReadOptions, claims: list[Claim], due: list[Claim]
) -> dict[Claim, Members]:
    """Whole or not at all: nothing is kept of a file that turns out bad."""
    # Imported here so that a run with no new file does not load Arrow.
    from turnpoint.files.reader import checked
    from turnpoint.files.recognition import read_member
    from turnpoint.files.tables.histories import UNNAMED, Found

    found: dict[Claim, Members] = {claim: defaultdict(list) for claim in due}
    is_sole = len({claim.name for claim in claims}) == 1
    for member in containers.members(item, content):
        by_name = defaultdict(list)
        for each in read_member(member, options, {UNNAMED, *(claim.name for claim in due)}):
            by_name[each.vintage.series_id].append(each)
        for claim in due:
            is_namesake = containers.stem(member.name) == claim.name
            own = list(by_name[claim.name])
            if is_namesake or (is_sole and claim.may_be_unnamed):
                own += by_name[UNNAMED]
            found[claim][member.name] += checked(
                [Found(replace(each, series_id=claim.series_id), place) for each, place in own]
            )
    return found
