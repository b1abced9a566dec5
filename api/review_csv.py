"""The chief's review as one table."""

from collections.abc import Iterator

from api.report_formats import as_csv
from listener.service.state.review import Figures, Review

_ITEM = "id", "who", "words", "outcome", "seconds_to_answer", "counts_as", "mark", "by"
_LATER = "result", "false_possibles"
"""Last, so that the columns of a chief's own spreadsheet stay where they were."""
_FIGURES = [name for name in Figures.model_fields if name not in _LATER]
_COLUMNS = "section", "time", "channel", *_FIGURES, *_ITEM, "minutes", "times", *_LATER


def review_csv(review: Review) -> bytes:
    return as_csv([_COLUMNS, *(tuple(map(row.get, _COLUMNS)) for row in _rows(review))])


def _rows(review: Review) -> Iterator[dict[str, object]]:
    about = f"{review.first_day} to {review.last_day}, {review.time_zone}" + ", cut short" * (not review.complete)
    yield {"section": "total", "time": str(review.first_day), "words": about, **dict(review.totals)}
    for channel, figures in review.channels.items():
        yield {"section": "channel", "channel": channel, **dict(figures)}
    for day, figures in review.days.items():
        if review.log_begins and review.log_begins <= day <= review.today:
            yield {"section": "day", "time": str(day), **dict(figures)}
    for item in review.items:
        mark = item.mark
        yield dict(item) | {"section": item.kind, "mark": mark and mark.verdict, "by": mark and mark.by}
    for fault in review.faults:
        yield dict(fault) | {"section": "deaf" if fault.deaf else "fault", "who": fault.subject, "words": fault.cause}
    for check in review.checks:
        yield dict(check) | {"section": "radio check", "outcome": check.result, "words": check.summary}
