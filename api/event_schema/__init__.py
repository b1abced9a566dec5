"""The events in the OpenAPI description: a schema for each type, and the webhook that carries them."""

import re
from functools import cache
from typing import Any

from pydantic.json_schema import models_json_schema

from api.event_schema.fields import Common, Fields
from api.event_schema.types import NOTICE, TYPES, EventType
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure

Schema = dict[str, Any]

_PLACE = "#/components/schemas/"
_GROUP = "EventFields"  # keeps the groups' names apart from those of the routes' models
_HEADERS = {
    "webhook-id": "The `alert_id`.",
    "webhook-timestamp": "Unix seconds, of this attempt.",
    "webhook-signature": "As the Standard Webhooks specification has it, with the route's secret.",
}


def describe_events(description: Schema) -> Schema:
    components = description["components"]
    return description | {
        "components": components | {"schemas": components["schemas"] | _schemas()},
        "webhooks": {"alert": {"post": _webhook()}},
    }


@cache
def _schemas() -> dict[str, Schema]:
    groups = dict.fromkeys(group for event_type in (NOTICE, *TYPES.values()) for group in _groups_of(event_type))
    _, found = models_json_schema(
        [(group, "validation") for group in groups], ref_template=f"{_PLACE}{_GROUP}{{model}}"
    )
    schemas = {f"{_GROUP}{name}": schema for name, schema in found["$defs"].items()}
    names = {kind: re.sub(r"[._]", "", kind.title()) + "Event" for kind in TYPES}
    schemas |= {names[kind]: _of_type({"const": kind}, TYPES[kind]) for kind in TYPES}
    schemas["NoticeEvent"] = _of_type({"pattern": r"^notice\."}, NOTICE)
    names |= {f"notice.{key}": "NoticeEvent" for key in load_procedure(DEFAULT_PROCEDURE).notices}
    schemas["Event"] = {
        "description": "Ignore types and fields that you do not know. A procedure's own notices are `NoticeEvent`.",
        "oneOf": [{"$ref": _PLACE + name} for name in dict.fromkeys(names.values())],
        "discriminator": {"propertyName": "type", "mapping": {kind: _PLACE + name for kind, name in names.items()}},
    }
    events = {"type": "array", "items": {"$ref": f"{_PLACE}Event"}}
    schemas["Events"] = {"type": "object", "properties": {"events": events}, "required": ["events"]}
    alert_id = {"type": "string", "description": "The same on every route and attempt, so that a repeat can be told."}
    own = {"type": "object", "properties": {"alert_id": alert_id}, "required": ["alert_id"]}
    schemas["Alert"] = {"allOf": [{"$ref": f"{_PLACE}Event"}, own]}
    return schemas


def _groups_of(event_type: EventType) -> tuple[type[Fields], ...]:
    return (Common, *event_type[1:])


def _of_type(rule: Schema, event_type: EventType) -> Schema:
    parts = [{"$ref": f"{_PLACE}{_GROUP}{group.__name__}"} for group in _groups_of(event_type)]
    own = {"type": "object", "properties": {"type": {"type": "string", **rule}}, "required": ["type"]}
    return {"description": f"{event_type[0]}.", "allOf": [*parts, own]}


def _webhook() -> Schema:
    header = {"in": "header", "required": True, "schema": {"type": "string"}}
    return {
        "operationId": "receive_alert",
        "summary": "An alert, sent to a route whose URL is http:// or https://",
        "parameters": [{"name": name, "description": meaning, **header} for name, meaning in _HEADERS.items()],
        "requestBody": {"required": True, "content": {"application/json": {"schema": {"$ref": f"{_PLACE}Alert"}}}},
        "responses": {"2XX": {"description": "It is taken. After any other answer, it is tried again."}},
    }
