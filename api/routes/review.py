"""The chief's review, its marks, and the fixtures made from them."""

from datetime import date
from typing import Annotated, Literal

from fastapi import Depends, Query, Request, Response

from api.access.auth import CallerDep
from api.review_csv import review_csv
from api.routes.common import Body, RecordDep, ServiceDep, guarded_router
from api.routes.possible import PossibleDep
from listener.alerts.alert import DRILL_CHANNEL
from listener.config.time_zone import zone_of
from listener.service.monitor.marked_fixtures import MarkedFixtures, Scoring
from listener.service.state.marks import Marks, Verdict
from listener.service.state.review import Period, Review, build_review

router = guarded_router("review")


class Marking(Body):
    verdict: Verdict | None
    """Null takes the mark off."""


class Fixtures(Scoring):
    outdated: bool
    """The settings or the marks have changed since."""


async def _marks(request: Request) -> Marks:
    marks: Marks = request.app.state.marks
    return marks


async def _fixtures(request: Request) -> MarkedFixtures:
    fixtures: MarkedFixtures = request.app.state.fixtures
    return fixtures


MarksDep = Annotated[Marks, Depends(_marks)]
FixturesDep = Annotated[MarkedFixtures, Depends(_fixtures)]


@router.get(
    "/review", response_model=Review, responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
)
def get_review(
    service: ServiceDep,
    period: Period = "week",
    day: Annotated[date | None, Query(ge=date(2000, 1, 1), lt=date(3000, 1, 1), description="Any day of it.")] = None,
    kind: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> Response:
    """One week or month, by the site's calendar. The present one unless `day` is given."""
    context = service.context
    zone, answer_s = zone_of(context.configuration.time_zone), context.setup.profile.timers.answer_s
    channels = [state.name for state in service.channels.all() if state.name != DRILL_CHANNEL]
    review = build_review(context.archive, period, day, zone, context.clock.wall(), answer_s, channels)
    if kind == "json":
        return Response(review.model_dump_json(), media_type="application/json")
    disposition = f'attachment; filename="review-{period}-{review.first_day}.csv"'
    return Response(review_csv(review), media_type="text/csv", headers={"Content-Disposition": disposition})


@router.put("/review/maydays/{mayday_id}", status_code=204)
def mark_mayday(marks: MarksDep, caller: CallerDep, record: RecordDep, body: Marking) -> None:
    """It changes the review and the fixtures, and nothing about the alarm."""
    marks.put("mayday", record.mayday.id, body.verdict, caller.name, {"channel": record.mayday.channel})


@router.put("/review/possible/{event_id}", status_code=204)
def mark_possible(marks: MarksDep, caller: CallerDep, possible: PossibleDep, body: Marking) -> None:
    """Its audio is kept for as long as it is marked."""
    marks.put("possible", possible["id"], body.verdict, caller.name, possible)


@router.get("/review/fixtures")
def get_fixture_scores(fixtures: FixturesDep) -> Fixtures:
    scoring = fixtures.scoring
    return Fixtures(**dict(scoring), outdated=scoring.state == "done" and scoring.basis != fixtures.basis())


@router.post("/review/fixtures", status_code=202)
def score_fixtures(fixtures: FixturesDep, caller: CallerDep) -> Fixtures:
    """Save all that is marked as fixtures, and score the present settings on them, in the background."""
    fixtures.start(caller.name)
    return get_fixture_scores(fixtures)
